"""Read one sheet of a workbook. Run as a script, in a process of its own.

The workbook library is native code that allocates what a file declares: gigabytes for a sheet with
one cell far from the rest. Damage can make it panic or abort, which must not end the server.

Standard input is a pickled (content, sheet or None, cell limit, memory limit in bytes). Standard
output is a pickled (sheet names, chosen name, filled rows by their number).
"""

import contextlib
import io
import pickle
import re
import sys
import zipfile
from typing import Any

import python_calamine as calamine

TOO_LARGE, LOCKED = 3, 4  # exit statuses

# For xlsx and ods: the parts that hold cells, what marks an error cell, and its mark as text.
_ERROR_MARKS = (
    (r"xl/worksheets/[^/]+\.xml", rb' t="e"(?=[^<>]*>)', b' t="str"'),
    (r"content\.xml", rb' office:string-value="" calcext:value-type="error"', b""),
)


def _limit_memory(size: int) -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):  # already lower, or not supported
            resource.setrlimit(resource.RLIMIT_AS, (size, size))
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _with_errors_as_text(content: bytes) -> bytes:
    """The library reads an error cell as a blank one. As text, #DIV/0! can be noted."""
    if not content.startswith(b"PK"):
        return content
    book, changed = zipfile.ZipFile(io.BytesIO(content)), {}
    for name in book.namelist():
        for part, error, text in _ERROR_MARKS:
            if re.fullmatch(part, name) and re.search(error, cells := book.read(name)):
                changed[name] = re.sub(error, text, cells)
    if not changed:
        return content
    with zipfile.ZipFile(rewritten := io.BytesIO(), "w") as copy:
        for name in book.namelist():
            copy.writestr(name, changed.get(name) or book.read(name))
    return rewritten.getvalue()


def _table_cells(sheet: calamine.CalamineSheet) -> float:
    """About how many cells of a table the sheet holds, where a word counts less than a number."""
    if not sheet.height:
        return 0.0
    rows = sheet.to_python(nrows=200)
    size = sum(0.3 if isinstance(cell, str) else 1 for row in rows for cell in row if cell != "")
    return size * sheet.height / len(rows)


def _sheet_with_table(book: calamine.CalamineWorkbook, max_cells: int) -> calamine.CalamineSheet:
    """The first visible sheet that is at least half as full as the fullest."""
    worksheets = [m for m in book.sheets_metadata if m.typ == calamine.SheetTypeEnum.WorkSheet]
    visible = [m for m in worksheets if m.visible == calamine.SheetVisibleEnum.Visible]
    sheets = [book.get_sheet_by_name(metadata.name) for metadata in visible or worksheets]
    if any(sheet.height * sheet.width > max_cells for sheet in sheets):
        sys.exit(TOO_LARGE)
    sizes = [_table_cells(sheet) for sheet in sheets]
    return next(s for s, size in zip(sheets, sizes, strict=True) if 2 * size >= max(sizes))


def _read(content: bytes, wanted: str | None, max_cells: int) -> tuple[Any, ...]:
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(_with_errors_as_text(content)))
    if wanted is not None and wanted not in book.sheet_names:
        return book.sheet_names, None, {}
    sheet = book.get_sheet_by_name(wanted) if wanted else _sheet_with_table(book, max_cells)
    if sheet.height * sheet.width > max_cells:
        sys.exit(TOO_LARGE)
    rows = enumerate(sheet.to_python(), start=(sheet.start or (0, 0))[0] + 1)
    return book.sheet_names, sheet.name, {n: row for n, row in rows if row.count("") < len(row)}


def main() -> None:
    content, wanted, max_cells, max_memory = pickle.load(sys.stdin.buffer)
    _limit_memory(max_memory)
    try:
        pickle.dump(_read(content, wanted, max_cells), sys.stdout.buffer)
    except calamine.PasswordError:
        sys.exit(LOCKED)
    except MemoryError:
        sys.exit(TOO_LARGE)


if __name__ == "__main__":
    main()
