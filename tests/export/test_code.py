"""The SQL and the Python function are run, and must give the app's label on every row."""

import csv
import sqlite3
from contextlib import closing

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import sqlglot
from sqlglot import exp

from explainer import explain, load
from explainer.errors import InputError
from explainer.export.python_code import to_python
from explainer.export.sql_query import DIALECTS
from tests import examples
from tests.examples import AWKWARD, awkward, customers, edge_rows


def labels(rows):
    assert all(row[-1] != 0 for row in rows)
    return [row[-1] or 0 for row in rows]


def on_duckdb(model, frame, nan_as_null=True):
    columns = {n: pa.array(c, from_pandas=True) for n, c in frame.items()}
    if not nan_as_null:
        columns |= {n: pa.array(c.to_numpy()) for n, c in frame.items() if c.dtype == float}
    with duckdb.connect() as database:
        database.register("rows", pa.table(columns))
        return labels(database.execute(model.sql("duckdb", "rows")).fetchall())


def on_duckdb_with_nan(model, frame):
    return on_duckdb(model, frame, nan_as_null=False)


def on_sqlite(model, frame):
    with closing(sqlite3.connect(":memory:")) as database:
        frame.to_sql("rows", database, index=False)
        return labels(database.execute(model.sql("sqlite", "rows")).fetchall())


def function_of(model):
    module = {}
    exec(to_python(model), module)
    assert tuple(module["NAMES"].values()) == model.names
    return module["segment"]


def in_python(model, frame):
    return list(map(function_of(model), frame.to_dict("records")))


def in_python_with_nullable_types(model, frame):
    nullable = {name: "Float64" if frame[name].dtype == float else "string" for name in frame}
    return frame.astype(nullable).apply(function_of(model), axis=1).tolist()


engines = pytest.mark.parametrize(
    "run", [on_duckdb, on_duckdb_with_nan, on_sqlite, in_python, in_python_with_nullable_types]
)
MIXED = ("Age", "Income", "Region", "Uses the app")
MODELS = {
    "customers": customers,
    "categories": lambda: customers(12, columns=MIXED),
    "skipping": lambda: customers(12, columns=MIXED, missing="skip"),
    "one segment": lambda: customers(1),
    "one segment, skipping": lambda: customers(1, missing="skip"),
    "awkward": awkward,
    "awkward, skipping": lambda: awkward("skip"),
}


@engines
@pytest.mark.parametrize("name", MODELS)
@pytest.mark.slow
def test_every_row_gets_the_apps_label(run, name):
    model = MODELS[name]()
    frame = edge_rows(model)
    expected = model.predict(frame).tolist()
    assert set(expected) == set(range(0 if "skipping" in name else 1, model.k + 1))
    assert run(model, frame) == expected


@engines
def test_thresholds_are_read_to_the_last_bit(run):
    model, frame = examples.hard_thresholds()
    expected = model.predict(frame)
    assert (expected[1::3] != expected[2::3]).all()  # one bit changes the segment
    assert run(model, frame) == expected.tolist()


@engines
@pytest.mark.parametrize("missing", ["median", "skip"])
@pytest.mark.slow
def test_categories_match_whatever_type_they_were_given(run, missing, tmp_path):
    path = examples.retyped_file(tmp_path)
    fitted = examples.retyped_model(path, missing)
    fitted.save(tmp_path / "model.json")
    model, expected = load(tmp_path / "model.json"), fitted.predict(fitted.table).tolist()
    as_text = pd.read_csv(path, dtype=str, keep_default_na=False)
    as_guessed = pd.read_csv(path, true_values=["yes"], false_values=["no"])
    as_integers = as_guessed.astype({"floor": "Int64"})
    assert as_guessed.dtypes.tolist()[:2] == [bool, float]
    for frame in (as_text, as_guessed, as_integers):
        assert run(model, frame) == model.predict(frame).tolist() == expected


def test_duckdb_reads_the_file_itself():
    model = customers(12, columns=MIXED)
    with duckdb.connect() as database:
        database.read_csv(str(examples.CUSTOMERS)).create("customers")
        result = database.execute(model.sql()).df()
    assert list(result) == [*model.source_columns, "cluster"]
    assert result["cluster"].tolist() == model.predict(model.table).tolist()


@pytest.mark.parametrize("run", [on_duckdb, on_sqlite, in_python])
def test_numbers_may_be_stored_as_text(run):
    model = customers()
    with examples.CUSTOMERS.open() as file:
        frame = pd.DataFrame(list(csv.DictReader(file)))
    frame.iloc[::7, 1:6] = "NA"
    assert run(model, frame) == model.predict(frame).tolist()


def test_the_function_does_not_take_a_formatted_number_for_a_blank():
    with pytest.raises(ValueError, match="plain number"):
        function_of(customers(columns=("Age",)))({"Age": "1,234"})


def test_sqlite_reports_a_missing_column():
    with pytest.raises(sqlite3.OperationalError, match="no such column"):
        on_sqlite(customers(columns=("Age",)), customers().table.original.drop(columns="Age"))


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.slow
def test_each_dialect_parses_back_to_the_same_names_and_texts(dialect):
    (query,) = sqlglot.parse(awkward().sql(dialect), dialect)
    assert {column.name for column in query.find_all(exp.Column)} >= set(AWKWARD)
    assert {text.name for text in query.find_all(exp.Literal, exp.National)} >= set(AWKWARD)
    assert query.named_selects == ["*", "cluster"]


def test_an_existing_cluster_column_is_kept_under_another_name():
    frame = pd.DataFrame({"x": np.arange(9) / 2, "Cluster": 7, "cluster_original": "a"})
    model = explain(frame, 2, method="cart")
    with duckdb.connect() as database:
        database.from_df(frame).create("data")
        result = database.execute(model.sql(table="data")).df()
        other = database.execute(model.sql(table="data", column="group")).df()
    assert list(result) == ["x", "Cluster_original_2", "cluster_original", "cluster"]
    assert result["Cluster_original_2"].eq(7).all()
    assert list(other) == [*frame, "group"]


@pytest.mark.parametrize(
    ("table", "spelled"),
    [
        (None, "customers"),
        ("sales.customers", "sales.customers"),
        ('"My table"', '"My table"'),
        ("My table", '"My table"'),
        ("order", '"order"'),
        ("2024_sales", '"2024_sales"'),
        ("a; DROP TABLE b", '"a; DROP TABLE b"'),
        ("f(1)", '"f(1)"'),
        ("a -- b", '"a -- b"'),
        ("it's", '"it\'s"'),
    ],
)
def test_table_names(table, spelled):
    assert customers().sql(table=table).endswith(f"\nFROM {spelled} AS t\n")


def test_an_unknown_dialect_is_refused():
    with pytest.raises(InputError, match="one of 'duckdb', 'sqlite'"):
        customers().sql("oracle")
