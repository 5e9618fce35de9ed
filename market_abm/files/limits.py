"""The largest inputs that are read. Each is far above real use, and is checked before the work that it guards."""

MEGABYTE = 1_000_000

TABLE_BYTES = 500 * MEGABYTE
ROWS = 5_000_000
COLUMNS = 2_000
CELLS = 50_000_000
FILES = 5_000
YAML_BYTES = MEGABYTE
YAML_DEPTH = 30
YAML_VALUES = 200_000
