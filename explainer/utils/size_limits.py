"""Input that is larger than these limits is refused."""

from explainer.errors import InputError

MAX_CLUSTERS = 1_024
MAX_CATEGORIES = 200

MAX_FILE_BYTES = 2 * 1024**3
MAX_UNPACKED_BYTES = 4 * 1024**3  # of a file, once decompressed
MAX_ROWS = 20_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 500_000_000  # rows times columns: 4 GB as float64
MAX_SHEET_CELLS = 50_000_000  # a sheet is held as a dense rectangle, blank cells included
MAX_ROW_BYTES = 16 * 1024**2  # of one line of text


class TooLargeError(InputError):
    """A file is too large to be read whole."""

    cause: str


def check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise _too_large(f"The file is larger than {MAX_FILE_BYTES:,} bytes")


def check_width(columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"The table has {columns:,} columns, and the limit is {MAX_COLUMNS:,}. "
            "Keep only the columns that you need."
        )


def fits(rows: int, columns: int) -> bool:
    return rows <= MAX_ROWS and rows * columns <= MAX_CELLS


def check_height(rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise _too_large(f"The table has more than {MAX_ROWS:,} rows")
    if rows * columns > MAX_CELLS:
        raise _too_large(f"The table has more than {MAX_CELLS:,} cells")


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise _too_large(f"The file unpacks to more than {MAX_UNPACKED_BYTES:,} bytes")


def _too_large(cause: str) -> TooLargeError:
    error = TooLargeError(
        f"{cause}, which is the limit. Fit on a sample with `explainer fit --sample N`, then "
        "label all of it with `explainer label`. A workbook must be saved as CSV first."
    )
    error.cause = cause
    return error
