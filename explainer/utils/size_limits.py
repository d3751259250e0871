"""Input that is larger than these limits is refused."""

MAX_CLUSTERS = 1_024
MAX_CATEGORIES = 200

MAX_FILE_BYTES = 2 * 1024**3
MAX_UNPACKED_BYTES = 4 * 1024**3  # of a gzipped file, a workbook or Parquet, once decompressed
MAX_ROWS = 20_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 500_000_000  # rows times columns: 4 GB as float64
MAX_SHEET_CELLS = 50_000_000  # a sheet is held as a dense rectangle, blank cells included
MAX_ROW_BYTES = 16 * 1024**2  # of one line of text
