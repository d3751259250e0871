"""Labelled rows keep every value, and Parquet keeps every type too."""

import csv
import datetime
import io
import json
from decimal import Decimal
from functools import cache
from uuid import UUID

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from explainer import explain, read_table
from explainer.cli import main
from explainer.export.formats import labelled_file
from explainer.reading.formats import parquet, sources
from explainer.reading.reader import as_table
from tests.reading.files import written

X = [0.5, 1.5, 9.5]
KEY, BIG = UUID(int=2**127 + 5), 2**53 + 1
DAY = datetime.date(2024, 3, 1)
# A value, its type, and its text.
TYPES = {
    "uuid": (KEY.bytes, pa.uuid(), str(KEY)),
    "key": (Decimal(BIG), pa.decimal128(22, 2), f"{BIG}.00"),
    "long": (Decimal("0.12345678901234567891"), pa.decimal256(50, 20), "0.12345678901234567891"),
    "tiny": (Decimal("1e-9"), pa.decimal128(38, 9), "0.000000001"),
    "big": (BIG, pa.int64(), str(BIG)),
    "unsigned": (2**64 - 1, pa.uint64(), str(2**64 - 1)),
    "small": (7, pa.int8(), "7"),
    "single": (0.1, pa.float32(), "0.1"),
    "digits": ("1.50", pa.string(), "1.50"),
    "bytes": (b"\xff\x00", pa.binary(), "0xff00"),
    "flag": (True, pa.bool_(), "True"),
    "day": (DAY, pa.date32(), "2024-03-01"),
    "clock": (1, pa.time64("ns"), "00:00:00.000000001"),
    "at": (0, pa.timestamp("ms", "Europe/Oslo"), "1970-01-01 01:00:00+01:00"),
    "level": ("low", pa.dictionary(pa.int8(), pa.string()), "low"),
    "vector": ([0.5] * 1_001, pa.list_(pa.float64()), json.dumps([0.5] * 1_001)),
    "keys": ([BIG, None], pa.list_(pa.int64()), f"[{BIG}, null]"),
    "home": (
        {"city": "Köln", "since": DAY},
        pa.struct({"city": pa.string(), "since": pa.date32()}),
        '{"city": "Köln", "since": "2024-03-01"}',
    ),
    "counts": ([("a", 1)], pa.map_(pa.string(), pa.int32()), '[["a", 1]]'),
    "nothing": (None, pa.null(), ""),
}
TYPED = pa.table(
    {"x": X} | {name: pa.array([v, v, None], kind) for name, (v, kind, _) in TYPES.items()}
)


@cache
def model():
    return explain(pd.DataFrame({"x": X}), 2, method="cart")


def as_parquet(table):
    return written(lambda file: pq.write_table(table, file))


def texts(data, fitted=None):
    content = labelled_file(fitted or model(), as_table(data), ".csv")
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def typed(data, fitted=None):
    return pq.read_table(io.BytesIO(labelled_file(fitted or model(), as_table(data), ".parquet")))


@pytest.fixture(scope="module", params=["parquet", "arrow"])
def table(request):
    return read_table(as_parquet(TYPED)) if request.param == "parquet" else as_table(TYPED)


def test_text_holds_every_value_in_full(table):
    first, _, blank = texts(table)
    assert {name: first[name] for name in TYPES} == {name: t[2] for name, t in TYPES.items()}
    assert {blank[name] for name in TYPES} == {""}


def test_a_sheet_holds_as_text_what_its_numbers_cannot(table):
    book = openpyxl.load_workbook(io.BytesIO(labelled_file(model(), table, ".xlsx")))
    first = dict(zip(*list(book["Rows"].values)[:2], strict=True))
    names = ["uuid", "key", "long", "big", "bytes", "vector", "keys", "home"]
    assert [first[name] for name in names] == [TYPES[name][2] for name in names]
    assert first["tiny"] == 1e-9


def test_parquet_keeps_every_type(table):
    labelled = typed(table)
    assert labelled.select(TYPED.column_names).equals(pq.read_table(io.BytesIO(as_parquet(TYPED))))
    assert labelled.schema.types[-3:] == [pa.int64(), pa.string(), pa.string()]
    assert labelled["cluster"].to_pylist() == [1, 1, 2]
    assert labelled["rule"].to_pylist() == [row["rule"] for row in texts(table)]


def test_nan_is_not_null():
    values = typed(read_table(as_parquet(pa.table({"x": X, "y": [np.nan, None, 1]}))))["y"]
    assert values.is_null().to_pylist() == [False, True, False]


def test_views_as_polars_gives_them():
    words = pa.array(["a", None, "b"], pa.string_view())
    levels = pa.DictionaryArray.from_arrays(
        pa.array([0, 2, 2], pa.uint32()), pa.array(list("abc"), pa.string_view())
    )
    lists = pa.LargeListArray.from_arrays([0, 1, 2, 3], words)
    data = pa.table({"x": X, "words": words, "levels": levels, "lists": lists})
    assert typed(data).select(data.column_names).to_pydict() == data.to_pydict()


def test_python_objects():
    columns = {
        "x": X,
        "big": [BIG, None, 1],
        "array": [np.full(1_001, 0.5), np.array([np.nan]), None],
        "record": [{}, {}, None],
        "mixed": [1, "two", None],
        "bytes": [b"\xff", b"\xfe", None],
        "band": pd.cut([1, 2, 3], [0, 5]),
        "sparse": pd.arrays.SparseArray([1.5, 0, 0]),
    }
    first, second, _ = texts(columns)
    assert [first[name] for name in columns] == [
        *("0.5", str(BIG), TYPES["vector"][2], "{}", "1", "0xff", "(0, 5]", "1.5")
    ]
    assert second["array"] == "[null]"
    found = typed(columns).to_pydict()
    assert (found["big"], found["bytes"]) == (columns["big"], columns["bytes"])
    assert (found["record"], found["mixed"]) == (["{}", "{}", None], ["1", "two", None])


@pytest.mark.parametrize("keys", [pd.RangeIndex(5, 11, 2), [2.5, 900.5, 1.5], list("abc")])
def test_a_named_index_is_exported_but_not_clustered(keys):
    frame = pd.DataFrame({"x": X}, pd.Index(keys, name="who"))
    fitted = explain(frame, 2, method="cart")
    assert list(fitted.preparation.kinds) == ["x"]
    for data in (frame, pa.table(frame), read_table(frame.to_parquet())):
        assert typed(data)["who"].to_pylist() == list(keys)
        assert [row["who"] for row in texts(data)] == list(map(str, keys))


def test_an_index_never_takes_a_columns_name():
    frame = pd.DataFrame({"x": X, "id": list("abc")})
    assert list(as_table(frame.set_index("id", drop=False)).original) == ["x", "id"]
    levels = pd.MultiIndex.from_arrays([[7, 8, 9], X, X], names=["x", None, "y"])
    assert list(as_table(frame.set_index(levels)).original) == ["x (index)", "y", "x", "id"]


def test_a_rolled_up_key_keeps_its_type():
    keys = pa.array([Decimal(BIG + n // 2) for n in range(6)], pa.decimal128(22, 2))
    for key in (keys, pa.array([UUID(int=n // 2).bytes for n in range(6)], pa.uuid())):
        log = read_table(as_parquet(pa.table({"customer": key, "amount": [1.5, 2, 3, 4, 50, 60]})))
        fitted = explain(log, 2, method="cart", per="customer")
        assert typed(log, fitted)["customer"].combine_chunks() == key[::2]


def label(content, folder):
    paths = [str(folder / name) for name in ("model.json", "in", "out.parquet")]
    model().save(paths[0])
    (folder / "in").write_bytes(content)
    assert main(["label", paths[0], paths[1], "-o", paths[2]]) == 0
    return pq.ParquetFile(paths[2])


def test_streaming_keeps_every_type(tmp_path, monkeypatch):
    monkeypatch.setattr(parquet, "BATCH_CELLS", 20 * TYPED.num_columns)
    content = as_parquet(TYPED.take([0] * 40 + [2] * 20))
    labelled = label(content, tmp_path)
    assert labelled.num_row_groups == 3
    assert labelled.read().equals(typed(read_table(content)))
    assert labelled.read(TYPED.column_names).schema == pq.read_schema(io.BytesIO(content))


def test_numbers_in_text_become_numbers_where_nothing_is_lost(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "CHUNK_BYTES", 1_000)
    lines = [f"{n},5;{n % 7};1.20{n % 3},5;{n},5;${n};00{n}" for n in range(200)]
    content = "\n".join(["x;whole;pay;late;price;code", *lines, "1,5;;NA;about 3;€5;007"]).encode()
    labelled = label(content, tmp_path)
    assert labelled.num_row_groups > 1
    first, *_, last = (list(row.values())[:6] for row in labelled.read().to_pylist())
    assert first == [0.5, 0, 1200.5, "0,5", "$0", "000"]
    assert last == [1.5, None, None, "about 3", "€5", "007"]
    assert labelled.read().equals(typed(read_table(content)))
