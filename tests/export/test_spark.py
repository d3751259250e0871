import os
import re
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from explainer import read_table
from tests import examples


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    if not find_spec("pyspark") or not (shutil.which("java") or os.environ.get("JAVA_HOME")):
        reason = "needs Java, and PySpark from the `spark` extra"
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
    from pyspark.sql import SparkSession

    options = {
        "spark.master": "local[1]",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        with SparkSession.builder.config(map=options).getOrCreate() as session:
            yield session


def labels(spark, model, rows):
    rows.createOrReplaceTempView("data")
    result = spark.sql(model.sql("spark", "data"))
    assert result.columns == [*rows.columns, "cluster"]
    return [row["cluster"] or 0 for row in result.collect()]


def as_parquet(spark, frame, folder):
    columns = {n: c.to_numpy() if c.dtype == float else c for n, c in frame.items()}  # keeps NaN
    pq.write_table(pa.table(columns), folder / "rows.parquet")
    return spark.read.parquet(str(folder / "rows.parquet"))


@pytest.mark.parametrize("missing", ["median", "skip"])
def test_awkward_names_blanks_and_ties(spark, missing, tmp_path):
    model = examples.awkward(missing)
    frame = examples.edge_rows(model)
    assert labels(spark, model, as_parquet(spark, frame, tmp_path)) == list(model.predict(frame))


def test_thresholds_are_read_to_the_last_bit(spark, tmp_path):
    model, frame = examples.hard_thresholds()
    assert labels(spark, model, as_parquet(spark, frame, tmp_path)) == list(model.predict(frame))


@pytest.mark.parametrize("infer", [True, False])
def test_a_csv_with_or_without_types(spark, infer):
    model = examples.customers(6, columns=("Age", "Income", "Uses the app"))
    rows = spark.read.csv(str(examples.CUSTOMERS), header=True, inferSchema=infer)
    assert labels(spark, model, rows) == list(model.predict(model.table))


def test_the_documented_way_labels_every_row_from_a_sample(spark):
    page = (Path(__file__).parents[2] / "docs" / "sharing.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```py\n(.*?)```", page, re.DOTALL)
    names = {}
    exec(example.replace('"customers.csv"', repr(str(examples.CUSTOMERS))), names)
    expected = names["result"].predict(read_table(examples.CUSTOMERS))
    assert len(names["sample"]) < len(expected) / 2
    assert [row["cluster"] for row in names["labelled"].collect()] == list(expected)
