from .documents import Document, load_yaml, parse_value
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
    "ReadOptions",
    "Series",
    "Table",
    "check_replaceable",
    "fill_gaps",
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
