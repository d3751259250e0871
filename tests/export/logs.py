"""Order logs, and the check that a query rolls one up as the library does."""

from functools import cache

import numpy as np
import pandas as pd

from explainer import explain
from explainer.model.prediction import place
from tests.export.databases import as_arrow

KEY = "Customer ID"
MEASURES = [
    *("Days since last order", "Orders", "Total spend", "Average spend"),
    *("Usual Channel", "Total Quantity", "Average Unit price", "Age"),
]
DATES = {
    "dotted": lambda day: day.strftime("%d.%m.%y"),
    "unpadded": lambda day: f"{day.month}/{day.day}/{day.year} {day.hour}:30",
    "year first": lambda day: f"{day.year}/{day.month}/{day.day}",
    "packed": lambda day: int(day.strftime("%Y%m%d")),
    "unix": lambda day: int(day.timestamp()),
}


def log(seed, n=160):
    """With refunds, a customer who has only those, and blanks in every column."""
    rng = np.random.default_rng(seed)
    order = rng.integers(0, n // 2, n)
    customer = rng.integers(0, 25, n // 2)[order]
    minutes = rng.integers(0, 500_000, n // 2)[order]
    lines = pd.DataFrame(
        {
            KEY: [f"C{number}" if number else "Guest" for number in customer],
            "Order no": [f"A{number}" for number in order],
            "Date": pd.Timestamp("2025-01-01") + pd.to_timedelta(minutes, "min"),
            "Channel": rng.choice(["Web", "Shop", "Phone"], n),
            "Quantity": np.where((customer == 1) | (order % 9 == 0), -1, rng.integers(1, 9, n)),
            "Unit price": rng.lognormal(2, 1, n).round(2),
            "Age": 20 + 2 * customer,
        }
    )
    return lines.mask(rng.random(lines.shape) < 0.03)


def fit(lines, columns=None):
    return explain(lines, 4, per=KEY, columns=columns, method="cart", effort="quick")


@cache
def with_every_measure():
    return fit(log(0), MEASURES)


@cache
def with_dates(style):
    """A model, and its lines, whose dates are written in this style."""
    lines = log(2).dropna(subset="Date").reset_index(drop=True)
    lines["Date"] = lines["Date"].map(DATES[style])
    return fit(lines), lines


def check(database, model, lines, stored=None, **options):
    """`stored` are the same lines as the database holds them."""
    database.create("lines", as_arrow(lines) if stored is None else stored)
    found = database.run(model.sql(database.dialect, "lines", **options))
    measures = [name for name in MEASURES if name in model.preparation.kinds]
    found = found.set_axis([KEY, *measures, "cluster"], axis=1).set_index(KEY)
    rolled = place(model.tree, model.preparation, lines).table.frame.set_index(KEY)
    assert sorted(found.index) == sorted(rolled.index)
    for name, kind in model.preparation.kinds.items():
        dtype = float if kind == "number" else "str"
        np.testing.assert_equal(
            found[name][rolled.index].astype(dtype).tolist(), rolled[name].astype(dtype).tolist()
        )
    assert lines[KEY].map(found["cluster"]).fillna(0).tolist() == model.predict(lines).tolist()
