"""The query rolls a log up to the same values, and so the same segments, as the library."""

from itertools import product

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import sqlglot

from explainer import explain
from explainer.export.sql_dialects import DIALECTS
from tests.export.databases import DECIMAL, as_arrow

KEY = "Customer ID"
MEASURES = [
    *("Days since last order", "Orders", "Total spend", "Average spend"),
    *("Usual Channel", "Total Quantity", "Average Unit price", "Age"),
]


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


def check(database, model, lines, stored=None, **options):
    """`stored` are the same lines as the database holds them."""
    database.create("lines", as_arrow(lines) if stored is None else stored)
    found = database.run(model.sql(database.dialect, "lines", **options))
    measures = [name for name in MEASURES if name in model.preparation.kinds]
    found = found.set_axis([KEY, *measures, "cluster"], axis=1).set_index(KEY)
    rolled = explain(lines, 1, per=KEY, method="cart").table.frame.set_index(KEY)
    assert sorted(found.index) == sorted(rolled.index)
    for name, kind in model.preparation.kinds.items():
        dtype = float if kind == "number" else "str"
        np.testing.assert_equal(
            found[name][rolled.index].astype(dtype).tolist(), rolled[name].astype(dtype).tolist()
        )
    assert lines[KEY].map(found["cluster"]).fillna(0).tolist() == model.predict(lines).tolist()


def test_every_measure_on_next_months_log(database):
    check(database, fit(log(0), MEASURES), log(1))


def test_a_table_with_its_own_names_and_types(database):
    model, lines = fit(log(0)), log(1)
    typed = as_arrow(lines.assign(Date=lines["Date"].dt.date), types={"Unit price": DECIMAL})
    names = ["who", "order_no", "date", "channel", "quantity", "unit_price", "age"]
    check(
        database, model, lines, typed.rename_columns(names), snake_case=True, columns={KEY: "who"}
    )


DATES = {
    "dotted": lambda day: day.strftime("%d.%m.%y"),
    "unpadded": lambda day: f"{day.month}/{day.day}/{day.year} {day.hour}:30",
    "year first": lambda day: f"{day.year}/{day.month}/{day.day}",
    "packed": lambda day: int(day.strftime("%Y%m%d")),
    "unix": lambda day: int(day.timestamp()),
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("dialect", "style"),
    [*product(["duckdb", "sqlite", "postgres", "mysql"], DATES), ("spark", "unpadded")],
)
def test_dates_as_in_the_fitted_file(connect, dialect, style):
    database = connect(dialect)
    typed = log(2).dropna(subset="Date").reset_index(drop=True)
    lines = typed.assign(Date=typed["Date"].map(DATES[style]))
    model = fit(lines)
    check(database, model, lines)
    if style in ("dotted", "unix"):
        check(database, model, lines, as_arrow(typed, types={"Date": pa.timestamp("us")}))


def test_an_order_total_on_each_line(database):
    lines = log(3)[[KEY, "Order no"]].dropna().reset_index(drop=True)
    lines["Order total"] = lines["Order no"].str[1:].astype(int) * 1.25 + 3
    model = fit(lines)
    assert model.preparation.roll_up.amount_repeats
    check(database, model, lines)


@pytest.mark.slow
def test_the_query_parses_in_every_dialect():
    model = fit(log(0), MEASURES)
    for dialect in DIALECTS:
        query = sqlglot.parse_one(model.sql(dialect), dialect=dialect)
        assert query.find(sqlglot.exp.Group).sql() == "GROUP BY line_key"
