"""Models and rows that the tests of descriptions, exports and pages share."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

from explainer import explain, read_table
from explainer.describe.summary import cards
from explainer.samples import SAMPLES
from explainer.tree import GrowingTree

CUSTOMERS = SAMPLES["Customers"].path
AWKWARD = [
    'O\'Neil "Jr"',
    "<b>bold</b> &amp; <img src=x>",
    "$5 to $9",
    "{0} %{x} {{ 7*7 }}",
    "back\\slash \\n\\",
    "=1+1",
    "收入（元）",
    "*a* _b_ `c` [d](e) :red[f] :smile: -> */ --",
]
AWKWARD_NAMES = {number: f"{text} #{number}" for number, text in enumerate(AWKWARD, 1)}


@cache
def customers(k=5, **options):
    return explain(read_table(CUSTOMERS), k, method="exgreedy", **options)


def awkward_frame():
    """Awkward text as the names of number columns, and as categories."""
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(400, len(AWKWARD))).round(2), columns=AWKWARD)
    frame[frame > 2] = np.nan
    frame["kind; 'x'"] = rng.choice(np.array([*AWKWARD, None]), len(frame))
    return frame


@cache
def awkward(missing="median"):
    """Eight segments whose rules mention every awkward column and category."""
    frame = awkward_frame()
    model = explain(frame, 8, method="imm", columns=list(frame), missing=missing)
    cuts = [(i, 0.0 if f.category else 1.1) for i, f in enumerate(model.preparation.features)]
    return with_chain(model, cuts).rename(AWKWARD_NAMES)


def rule_lines(model):
    """Each line of each segment's rule, as a card shows it."""
    return [" ".join(clauses) for card in cards(model) for _, clauses in card.rule.lines()]


def with_chain(model, cuts):
    """The model with a chain of cuts: a row stops at the first (feature, threshold) it exceeds."""
    tree, node = GrowingTree(), 0
    for index, (feature, threshold) in enumerate(cuts):
        node, off = tree.split(node, feature, threshold)
        tree.cluster[node], tree.cluster[off] = (index + 1) % model.k, index % model.k
    frozen = tree.freeze()
    rows = frozen.totals(frozen.leaves)
    return replace(model, tree=frozen, node_rows=rows.astype(np.intp), node_weights=rows)


@cache
def hard_thresholds():
    """A model with 120 thresholds that are hard to spell, and rows on and beside each."""
    rng = np.random.default_rng(1)
    short = [round(value, places) for value in rng.normal(0, 50, 10) for places in (1, 3, 7, 11)]
    long = rng.normal(size=70) * 10.0 ** rng.integers(-300, 300, 70).clip(-300, [20, 300] * 35)
    special = [0.0, 0.1, 0.1 + 0.2, 1 / 3, -7.0, 2.0**53, 2.0**63, 1e22, 1e23, 5e-300]
    thresholds = sorted({*map(float, [*short, *long, *special])}, reverse=True)
    model = explain(pd.DataFrame({"x": [0.5, 1.5, 2.5, 9.5]}), 3, method="cart")
    values = [np.nextafter(t, way) for t in thresholds for way in (-np.inf, t, np.inf)]
    return with_chain(model, [(0, t) for t in thresholds]), pd.DataFrame({"x": values})


def edge_rows(model):
    """The fitted rows, then copies with a value on a threshold, just past it, blank or unseen."""
    frame = model.table.frame[list(model.preparation.kinds)]
    frame = frame.astype({n: "str" for n in frame if frame[n].dtype == "category"})
    pieces, tree = [frame], model.tree
    for node in np.flatnonzero(tree.left >= 0):
        feature, cut = model.preparation.features[tree.feature[node]], tree.threshold[node]
        if feature.category is None:
            values = [cut, np.nextafter(cut, np.inf), np.nan, np.inf, -np.inf]
        else:
            values = [f"  {feature.category} ", "never seen", None, ""]
        pieces += [frame.head(20).assign(**{feature.column: value}) for value in values]
    return pd.concat(pieces, ignore_index=True).astype(frame.dtypes)


def retyped_file(folder):
    """A file whose categories a database takes for booleans and numbers, or leaves untidy."""
    rows = product(["yes", "no"], ["07", "8", ""], ["New  York", " Oslo\t", "n/a"], range(3))
    path = folder / "retyped.csv"
    path.write_text(
        "member,floor,city,copy\n" + "".join(f"{m},{f},{c},{n}\n" for m, f, c, n in rows)
    )
    return path


def retyped_model(path, missing):
    table = read_table(path, kinds=dict.fromkeys(["member", "floor", "city"], "category"))
    return explain(
        table, 8, 1.0, method="cart", columns=["member", "floor", "city"], missing=missing
    )
