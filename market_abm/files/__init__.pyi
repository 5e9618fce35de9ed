from .documents import Document, load_yaml, parse_value
from .exporting import export_tables
from .inspection import Inspection, inspect_file
from .mending import fill_gaps, mend_impossible
from .options import ReadOptions
from .replacing import check_replaceable, replacing_file, replacing_folder
from .resampling import resample
from .series import Series, read_series
from .stamps import parse_date
from .table import Table, read_table
from .writing import write_csv, write_workbook

__all__ = [
    "Document",
    "Inspection",
    "ReadOptions",
    "Series",
    "Table",
    "check_replaceable",
    "export_tables",
    "fill_gaps",
    "inspect_file",
    "load_yaml",
    "mend_impossible",
    "parse_date",
    "parse_value",
    "read_series",
    "read_table",
    "replacing_file",
    "replacing_folder",
    "resample",
    "write_csv",
    "write_workbook",
]
