"""Databases and spreadsheets have LOWER but no case folding, so "MÄSSIG" would miss "Mäßig"."""

from collections.abc import Iterable


def letter_cases(texts: Iterable[str]) -> list[str]:
    """Each text in each usual letter case."""
    return [
        form for text in texts for form in (text, text.lower(), text.upper(), text.capitalize())
    ]
