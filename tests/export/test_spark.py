import re
from pathlib import Path

import pytest

from explainer import read_table
from tests import examples


@pytest.mark.parametrize("infer", [True, False])
def test_a_csv_with_or_without_types(spark, infer):
    model = examples.customers(6, columns=("Age", "Income", "Uses the app"))
    rows = spark.read.csv(str(examples.CUSTOMERS), header=True, inferSchema=infer)
    rows.createOrReplaceTempView("customers")
    labelled = spark.sql(model.sql("spark")).collect()
    assert [row["cluster"] for row in labelled] == list(model.predict(model.table))


def test_the_documented_way_labels_every_row_from_a_sample(spark):
    page = (Path(__file__).parents[2] / "docs" / "sharing.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```py\n(.*?)```", page, re.DOTALL)
    names = {}
    exec(example.replace('"customers.csv"', repr(str(examples.CUSTOMERS))), names)
    expected = names["result"].predict(read_table(examples.CUSTOMERS))
    assert len(names["sample"]) < len(expected) / 2
    assert [row["cluster"] for row in names["labelled"].collect()] == list(expected)
