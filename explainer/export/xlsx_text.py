"""Users' text in a workbook. It never becomes a formula, a link or markup."""

import re
from typing import Any

from xlsxwriter.worksheet import Worksheet

# Excel allows 255 UTF-16 units between quotes. A text is also cut where XlsxWriter would see a
# function or a range in it, and where Excel would see an escape such as _x000D_.
_PIECE = re.compile(
    r"[\x00-\x1f]|[^\x00-\x1f](?:(?![(\x00-\x1f]|(?<=\.):|(?<=:)\.|(?<=_)x).){0,119}"
)


def write_text(sheet: Worksheet, row: int, column: int, text: str, *style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for XML
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)


def in_formula(text: str) -> str:
    pieces = [
        f"CHAR({ord(piece)})" if piece < " " else '"' + piece.replace('"', '""') + '"'
        for piece in _PIECE.findall(text)
    ]
    return "&".join(pieces) or '""'
