"""Pieces of the sentences in notes and error messages."""

from collections.abc import Iterable, Sequence

from explainer.utils.text import listing, shorten

_LISTED = 5


def quoted(text: str) -> str:
    return f"“{shorten(text, 40)}”"


def _listed(items: Sequence[object], total: int | None = None) -> str:
    """The first few of `total` items: "3, 8 and 9", or "3, 8, 9, 12, 20 and 7 more"."""
    shown = [str(item) for item in items[:_LISTED]]
    if rest := (total or len(items)) - len(shown):
        shown.append(f"{rest:,} more")
    return listing(shown)


def all_quoted(texts: Iterable[str]) -> str:
    return _listed([quoted(text) for text in texts])


def rows_listed(rows: Sequence[object], total: int | None = None) -> str:
    return ("row " if (total or len(rows)) == 1 else "rows ") + _listed(rows, total)
