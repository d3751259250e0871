"""Pieces of the sentences in notes and refusals."""

from collections.abc import Iterable, Sequence

_LISTED = 5


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def quoted(text: str) -> str:
    return f"“{text if len(text) <= 40 else text[:39] + '…'}”"


def listed(items: Sequence[object], total: int | None = None) -> str:
    """The first few of `total` items: "3, 8 and 9", or "3, 8, 9, 12, 20 and 7 more"."""
    shown = [str(item) for item in items[:_LISTED]]
    if rest := (total or len(items)) - len(shown):
        shown.append(f"{rest:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def all_quoted(texts: Iterable[str]) -> str:
    return listed([quoted(text) for text in texts])


def rows_listed(rows: Sequence[object], total: int | None = None) -> str:
    return ("row " if (total or len(rows)) == 1 else "rows ") + listed(rows, total)
