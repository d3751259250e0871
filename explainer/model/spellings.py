"""Read new rows as a model needs them, whatever types another program gave their columns."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from explainer.errors import InputError
from explainer.features.matrix import read_alone, read_as
from explainer.features.preparation import Preparation
from explainer.reading.table import Table
from explainer.utils.pandas_compat import STR
from explainer.utils.text import listing

_TRUTHS = {
    **dict.fromkeys(("true", "yes", "y", "t", "1"), ("true", "True", "TRUE", "1")),
    **dict.fromkeys(("false", "no", "n", "f", "0"), ("false", "False", "FALSE", "0")),
}
_NUMBER = re.compile(r"[+-]?[0-9]{1,15}(\.[0-9]+)?")
_MAX_SPELLINGS = 1_000  # per column

# Per category column, the texts in the fitted file that the reader cleaned into a category or
# into a blank (None). SQL does no such cleaning, so the query lists these texts.
Spellings = dict[str, dict[str, str | None]]


def type_variants(categories: Sequence[str]) -> dict[str, str]:
    """The category that each text stands for, starting with the category's own text.

    A database or pandas turns "yes" into a boolean and "07" into 7 or 7.0, and our own CSV puts an
    apostrophe before "@home". Such a spelling counts unless it could mean two of the categories.
    """
    yes_or_no = all(category.lower() in _TRUTHS for category in categories)
    found = {c: dict.fromkeys([c, *_retyped(c, yes_or_no)]) for c in categories}
    claims = Counter(text for texts in found.values() for text in texts)
    return {t: c for c, texts in found.items() for t in texts if t == c or claims[t] == 1}


def file_spellings(preparation: Preparation, table: Table) -> Spellings:
    found: Spellings = {}
    for name, feature in preparation.by_column.items():
        if feature.is_number or feature.separator:
            continue
        first = np.flatnonzero(~table.original[name].duplicated() & table.original[name].notna())
        texts = table.original[name].iloc[first].astype(STR).str.strip(" ")
        meanings = read_as(table, name, "category").iloc[first]
        known = preparation.categories(name)
        tidied = [
            (text, None if pd.isna(meaning) else meaning)
            for text, meaning in zip(texts, meanings, strict=True)
            if text and text not in known and (pd.isna(meaning) or meaning in known)
        ]
        if tidied:
            found[name] = dict(tidied[:_MAX_SPELLINGS])
    return found


def raw_texts(
    preparation: Preparation, spellings: Spellings, column: str
) -> dict[str | None, list[str]]:
    """The texts that a raw cell may hold for each category, and for a blank (None)."""
    categories = preparation.categories(column)
    meant: dict[str, str | None] = dict.fromkeys(["", "NaN", "nan"])
    meant |= type_variants(categories)
    meant |= spellings.get(column, {})
    texts: dict[str | None, list[str]] = {category: [] for category in (None, *categories)}
    for text, meaning in meant.items():
        texts[meaning].append(text)
    return texts


def read_for(preparation: Preparation, table: Table) -> pd.DataFrame:
    """The clustered columns, parsed; a known category is spelled as the model spells it."""
    if absent := [f"“{name}”" for name in preparation.kinds if name not in table.frame.columns]:
        raise InputError(
            f"The table lacks {listing(absent, most=8)}, which the segments are built on. "
            "Columns are matched by name: add or rename them."
        )
    columns = {
        name: read_as(table, name, kind)
        if kind == "number"
        else _respelled(table, name, preparation)
        for name, kind in preparation.kinds.items()
    }
    return pd.DataFrame(columns, copy=False)


def _retyped(category: str, yes_or_no: bool) -> list[str]:
    texts = list(_TRUTHS[category.lower()]) if yes_or_no else []
    if _NUMBER.fullmatch(category):
        number = float(category)
        texts += [repr(number), repr(number).removesuffix(".0")]
    elif category.startswith(tuple("=+-@")):
        texts.append(f"'{category}")
    return texts


def _respelled(table: Table, name: str, preparation: Preparation) -> pd.Series:
    feature, categories = preparation.by_column[name], preparation.categories(name)
    fold = str.casefold if feature.ignores_case else str
    meant = {fold(text): category for text, category in type_variants(categories).items()}
    # The reader spells ordered answers differently, and the model knows nothing of that order.
    is_unlike = table.column(name).order and not (feature.order or preparation.reading(name))
    parsed = read_as(read_alone(table, name, "category") if is_unlike else table, name, "category")
    texts = [meant.get(fold(text), text) for text in parsed.cat.categories]
    names = pd.Index(list(dict.fromkeys([*categories, *texts])), dtype=STR)
    codes = np.append(names.get_indexer(texts), -1)[parsed.cat.codes.to_numpy()]
    # "NA" may be Namibia to the model, though the reader took it for a blank in this file.
    # And "2 years" may be an answer to the model, though the reader took it for the number 2.
    unknown = np.flatnonzero((codes < 0) | (bool(feature.order) & (codes >= len(categories))))
    written = table.original[name].iloc[unknown].astype(STR).str.strip()
    found = names[: len(categories)].get_indexer(written)
    codes[unknown] = np.where(found < 0, codes[unknown], found)
    return pd.Series(pd.Categorical.from_codes(codes, names), name=name)
