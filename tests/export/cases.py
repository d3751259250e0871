"""Models and rows that every export of the rules as code is tried on."""

from dataclasses import replace
from functools import cache
from itertools import product

import pandas as pd

from explainer import explain
from explainer.reading.reader import as_table
from tests.examples import awkward, customers, edge_rows, with_chain
from tests.features import test_encoding

MIXED = ("Age", "Income", "Region", "Uses the app")
MODELS = {
    "customers": customers,
    "categories": lambda: customers(12, columns=MIXED, missing="median"),
    "skipping": lambda: customers(12, columns=MIXED, missing="skip"),
    "one segment": lambda: customers(1, missing="median"),
    "one segment, skipping": lambda: customers(1, missing="skip"),
    "awkward": lambda: awkward("auto"),
    "awkward, skipping": lambda: awkward("skip"),
}


def rows_for(model):
    """The edge rows, then a row with no value, and a row with only one for each column."""
    frame = edge_rows(model)
    full = frame.dropna().head(1)
    sparse = [full[[name]] for name in frame]
    return pd.concat([frame, *sparse, full[[]]], ignore_index=True).astype(frame.dtypes)


@cache
def survey(missing):
    """A model with an order, a flag, a tick box and options, and every mix of these answers."""
    answers = [
        [*test_encoding.ORDER, " STRONGLY agree", "Don't know", None],
        [0, 1, None],
        ["bike", "BIKE ", "no", None],
        ["Chat", "fax ,  CHAT", "Chatter, Post", "Fax", "", None],
    ]
    rows = pd.DataFrame(product(*answers), columns=test_encoding.COLUMNS)
    return test_encoding.chained(missing), rows


@cache
def accented():
    """Ordered answers beyond ASCII, and rows that have them in each letter case."""
    order = ["Très mauvais", "Mäßig", "Élevé", "Хорошо"]
    table = as_table(pd.DataFrame({"Note": order * 3}))
    table = replace(table, columns=(replace(table.columns[0], order=tuple(order)),))
    model = explain(table, 4, method="cart", columns=["Note"], plain=True)
    cases = [case(answer) for answer in order for case in (str, str.lower, str.upper)]
    return with_chain(model, [(0, 3.0), (0, 2.0), (0, 1.0)]), pd.DataFrame({"Note": cases})
