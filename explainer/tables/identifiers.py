"""Tell columns that name things from columns that measure them.

Leaving a real measure out does more harm than the reverse, so being all distinct, sorted or five
digits long is never enough: it takes a name that says so, or a pattern that no measure has.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from explainer.arrays import Floats
from explainer.tables.cells import Cells, all_whole, matching


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_KEYS = _words(
    "id uid uuid guid identifier sku isbn ean upc gtin iban ssn fips barcode pk fk geoid "
    "mrn npi seqn hhid naics blz pernr kunnr matnr lifnr matricule matricola siren siret cpf cnpj"
)
_POSTCODES = _words(
    "zip zipcode postcode postal postalcode plz postleitzahl pincode cep postnr psč pocztowy npa "
    "irányítószám 邮编 邮政编码"
)
_PHONES = _words(
    "phone telephone tel mobile cell cellphone fax telefon telefono teléfono telefone téléphone "
    "telefoon msisdn handy mobil celular cellulare móvil whatsapp contact телефон 电话 手机"
)
_ROW_NUMBERS = _words("index idx row rows rowname rownames rownum obs seq sno")
# "Order number" is a key, but "children number" and the "key" of a song are not.
_NUMBERINGS = _words("no nr num nbr number numero número numéro key ref reference code cd #")
_PEOPLE_AND_PLACES = _words(
    "customer cust client user member account acct employee patient subject respondent "
    "participant store invoice flight"
)
_THINGS = _PEOPLE_AND_PLACES | _words(
    "order product prod item part serial ticket policy card case record row transaction txn trans "
    "receipt batch lot contract loan claim student person household branch shop vendor supplier "
    "session device tracking booking passenger movie site region dept department company stock "
    "emp registration reference sample s sl sr"
)
_MEASURES = _words(
    "age year yr income salary wage pay price cost amount revenue sales spend value balance count "
    "total sum score rate height weight length width size area volume population pop gdp cap "
    "profit assets budget debt quantity qty units distance duration time hours days months years "
    "tenure experience hour day week weeks month "
    "minutes seconds temperature temp bytes views per of avg mean jahr alter einkommen "
    "umsatz betrag preis kosten gewinn gehalt menge anzahl wert montant prix revenu salaire "
    "importe precio ingresos ventas valor importo turnover deposits loans liabilities equity "
    "earnings expenses exports imports capital funding valuation gross net worth followers"
)
# Alone, these name a key only if the values look like codes. Most could head an amount too.
_MAYBE_KEYS = (_THINGS | _NUMBERINGS) - _words("stock loan claim contract household") | _words(
    "cp cap индекс n nº cod codice codigo código kod gl material article tract kunde kunden kd "
    "debitor kreditor lieferant artikel konto kostenstelle beleg auftrag filiale cliente compte "
    "cuenta conto klant"
)
_KEY_ENDINGS = ("nummer", "编号", "編號", "番号", "번호", "序号", "コード", "代码", "номер", "код")
_LABELS = re.compile(r"cluster(?:_original)?(?:[ _.]?\(?\d+\)?)?", re.IGNORECASE)


class Integers(NamedTuple):
    """A sample of a column of whole numbers, in file order."""

    words: list[str]  # of the column's name
    values: Floats
    text: Cells
    rows: int  # in the whole table
    unnamed_first: bool  # the first column, with a blank header: how an index is saved


def name_words(name: str) -> list[str]:
    """ "CustomerID_2" gives customer and id."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name)
    return re.findall(r"[^\W\d_]+|#", spaced.lower())


def names_cluster_labels(name: str) -> bool:
    return bool(_LABELS.fullmatch(name))


def named_as_key(words: list[str]) -> bool:
    """Whether the name alone says identifier, as store_id and OrderNo do."""
    if not words or {"of", "per"} & set(words):
        return False
    first, last = words[0], words[-1]
    if last in _KEYS or (first == "id" and not _MEASURES & set(words)):
        return True
    if len(words) > 1 and last in _NUMBERINGS and words[-2] in _THINGS | _KEYS:
        return True
    if words[-2:] in (["cost", "center"], ["cost", "centre"]):
        return True
    run_together = re.fullmatch("(.{3,}?)(?:id|key|no|num|number|code)", last)
    if run_together and run_together[1] in _THINGS:
        return True
    return last.endswith(_KEY_ENDINGS) or bool(re.fullmatch(r".{4,}nr|[^a-z]+id", last))


def contact_detail(words: list[str]) -> str | None:
    """What the name says the column holds, if a postcode or a phone number."""
    subject = [word for word in words if word not in _NUMBERINGS | {"home", "work", "office"}]
    if not subject or _MEASURES & set(subject) - {"area"}:
        return None
    if subject[-1] in _POSTCODES or words[-2:] in (["post", "code"], ["pin", "code"]):
        return "postcodes"
    return "phone numbers" if subject[-1] in _PHONES else None


def why_identifier(column: Integers) -> str | None:
    """The reason to take whole numbers for identifiers, or None if they are a measure."""
    if reason := _by_name(column):
        return reason
    if _MEASURES & set(column.words) or column.values.min() < 0:
        return None
    return next(filter(None, (check(column) for check in _PATTERNS)), None)


def _by_name(column: Integers) -> str | None:
    words = column.words
    detail = contact_detail(words)
    if detail and np.median(column.values) >= (100 if detail == "postcodes" else 1e6):
        return detail
    if named_as_key(words):
        return "an identifier, by its name"
    if words and words[-1] == "code" and "of" not in words:
        return "codes, by the name"
    if len(words) == 1 and words[0] in _PEOPLE_AND_PLACES and column.values.max() > 1:
        return "an identifier, by its name"
    is_numbering = bool(words) and (set(words) <= _MAYBE_KEYS or words[-1] == "nr")
    if is_numbering and _look_like_codes(column.values):
        return "codes, by the name and their equal length"
    return None


def _look_like_codes(values: Floats) -> bool:
    """All of one length, five digits or more, and not rounded as amounts often are."""
    low, high = values.min(), values.max()
    if low < 10_000 or int(np.log10(low)) != int(np.log10(high)):
        return False
    return all_whole(values) and bool((values % 50 == 0).mean() < 0.5)


def may_be_codes(words: list[str], values: Floats) -> bool:
    """Grounds for a note, but not for leaving a column out: prices from a list repeat too."""
    if len(values) < 20 or _MEASURES & set(words) or not _look_like_codes(values):
        return False
    return 1 < len(np.unique(values)) <= len(values) / 2


def _row_numbers(column: Integers) -> str | None:
    values, words = column.values, column.words
    if len(values) < 3 or len(np.unique(values)) < len(values):
        return None
    low, high = values.min(), values.max()
    span = high - low + 1
    named = bool(words) and (set(words) <= _ROW_NUMBERS or words[-1] in _NUMBERINGS)
    if column.unnamed_first or words[:1] == ["unnamed"] or words == ["index", "level"]:
        return "row numbers"
    if named and span <= 2 * column.rows:
        return "row numbers"
    if low >= 1500 and high <= 2100:
        return None  # one row a year
    counts_up = span == len(values) and bool(np.all(np.diff(values) > 0))
    if counts_up and len(values) >= 10 and (low <= 1 or low >= 1000):
        return "row numbers"
    # So many measurements in so narrow a range would have had a tie. A few may be ranks.
    is_packed = span <= 1.5 * column.rows and len(values) >= (100 if low < 1000 else 30)
    return "a different number in every row" if is_packed else None


def _leading_zeros(column: Integers) -> str | None:
    # Two digits, as in a month or an hour, are a count with padding.
    padded = matching(column.text, r"""^(?:="|')?0\d{2,}"?$""") & (column.values > 0)
    return "codes with leading zeros" if padded.mean() >= 0.02 else None


def _long_codes(column: Integers) -> str | None:
    values = column.values
    low, high = values.min(), values.max()
    if high < 1e8:
        return None
    if matching(column.text, r"^\+\d{9,}$").mean() > 0.5:
        return "phone numbers"
    if matching(column.text, r"^\d{16,}$").mean() > 0.5:
        return "long codes"
    if low < 1e9 or len(values) < 10 or (values % 100 == 0).mean() > 0.5:
        return None
    same_length = int(np.log10(low)) == int(np.log10(high))
    in_digits = matching(column.text, r"^\d+$").all()
    return "long codes of one length" if same_length and in_digits else None


_PATTERNS: tuple[Callable[[Integers], str | None], ...] = (
    _row_numbers,
    _leading_zeros,
    _long_codes,
)
