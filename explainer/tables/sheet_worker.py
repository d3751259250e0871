"""Read one sheet of a workbook. Run as a script, in a process of its own.

The workbook library is native code that allocates what a file declares: gigabytes for a sheet with
one cell far from the rest. Damage can make it panic or abort, which must not end the server.

Standard input is a pickled (content, sheet or None, most cells, most bytes of memory). Standard
output is a pickled (sheet names, chosen name, filled rows by their number).
"""

import contextlib
import io
import pickle
import sys
from typing import Any

import python_calamine as calamine

TOO_LARGE, LOCKED = 3, 4  # exit statuses


def _limit_memory(size: int) -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):  # already lower, or not supported
            resource.setrlimit(resource.RLIMIT_AS, (size, size))
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _worth(sheet: calamine.CalamineSheet) -> float:
    """About how many cells of a table the sheet holds, counting numbers above words."""
    if not sheet.height:
        return 0.0
    rows = sheet.to_python(nrows=200)
    worth = sum(0.3 if isinstance(cell, str) else 1 for row in rows for cell in row if cell != "")
    return worth * sheet.height / len(rows)


def _sheet_with_table(book: calamine.CalamineWorkbook, most_cells: int) -> calamine.CalamineSheet:
    """The first visible sheet that is at least half as full as the fullest."""
    grids = [m for m in book.sheets_metadata if m.typ == calamine.SheetTypeEnum.WorkSheet]
    visible = [m for m in grids if m.visible == calamine.SheetVisibleEnum.Visible]
    sheets = [book.get_sheet_by_name(metadata.name) for metadata in visible or grids]
    if any(sheet.height * sheet.width > most_cells for sheet in sheets):
        sys.exit(TOO_LARGE)
    worths = [_worth(sheet) for sheet in sheets]
    return next(s for s, worth in zip(sheets, worths, strict=True) if 2 * worth >= max(worths))


def _read(content: bytes, wanted: str | None, most_cells: int) -> tuple[Any, ...]:
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
    if wanted is not None and wanted not in book.sheet_names:
        return book.sheet_names, None, {}
    sheet = book.get_sheet_by_name(wanted) if wanted else _sheet_with_table(book, most_cells)
    if sheet.height * sheet.width > most_cells:
        sys.exit(TOO_LARGE)
    rows = enumerate(sheet.to_python(), start=(sheet.start or (0, 0))[0] + 1)
    return book.sheet_names, sheet.name, {n: row for n, row in rows if row.count("") < len(row)}


def main() -> None:
    content, wanted, most_cells, most_memory = pickle.load(sys.stdin.buffer)
    _limit_memory(most_memory)
    try:
        pickle.dump(_read(content, wanted, most_cells), sys.stdout.buffer)
    except calamine.PasswordError:
        sys.exit(LOCKED)
    except MemoryError:
        sys.exit(TOO_LARGE)


if __name__ == "__main__":
    main()
