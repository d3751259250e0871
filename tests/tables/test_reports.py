"""Tables laid out for reading, with rows and cells that are not records."""

import numpy as np
import pandas as pd
import pytest

from explainer import read_table
from explainer.tables import sources
from explainer.tables.streaming import stream_tables
from explainer.tables.table import ReadOptions
from tests.tables.files import FORMATS, as_csv, as_xlsx, noted, read

NAMES = ["region", "shop", "sales", "visits"]
EAST = [["East", "Ash", 120.5, 3], ["East", "Elm", 310, 8], ["East", "Oak", 95.25, 4]]
WEST = [["West", "Fir", 700, 1], ["West", "Yew", 44.5, 9]]
RECORDS = EAST + WEST
TITLE = ["Sales", "", "Page 1"]


def with_subtotals(east, west, total):
    return [NAMES, *EAST, [*east, 525.75, 15], *WEST, [*west, 744.5, 10], [*total, 1270.25, 25]]


REPORTS = {
    "Excel": (
        with_subtotals(["East Total", ""], ["West Total", ""], ["Grand Total", ""]),
        "rows 5, 8 and 9, which hold totals",
    ),
    "German": (
        with_subtotals(["East Ergebnis", ""], ["West Ergebnis", ""], ["Gesamtergebnis", ""]),
        "rows 5, 8 and 9, which hold totals",
    ),
    "SAP": (
        with_subtotals(["East", "*"], ["West", "*"], ["", "**"]),
        "rows 5, 8 and 9, which hold totals",
    ),
    "one star": ([NAMES, *RECORDS, ["*", "", 1270.25, 25]], "row 7, which holds totals"),
    "total and maximum": (
        [NAMES, *RECORDS, ["Total", "", 1270.25, 25], ["Max", "", 700, 9]],
        "row 8, which holds totals",
    ),
    "headings": ([NAMES, ["Coast"], *EAST, [], ["Hills"], *WEST], "rows 2 and 7: a heading"),
    "pages": (
        [TITLE, NAMES, *EAST, ["Sales", "", "Page 2"], NAMES, *WEST],
        "rows 6 and 7: the header or title",
    ),
    "balance": ([NAMES, *RECORDS, ["Closing balance", "", 5000]], "row 7 below the table"),
    "rounded average": ([NAMES, *RECORDS, ["Average", "", 254, 5]], "row 7, which holds totals"),
    "second table": (
        [NAMES, *RECORDS, [], ["area", "shops", "share"], ["East", 3, 41], ["West", 2, 59]],
        "rows 8, 9 and 10: another table",
    ),
}


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize("report", REPORTS)
def test_only_the_records_are_read(report, form):
    rows, note = REPORTS[report]
    table = read_table(FORMATS[form](rows))
    assert table.frame.to_numpy().tolist() == RECORDS
    assert noted(table, note)


def test_subtotals_can_be_kept():
    assert len(read_table(as_csv(REPORTS["Excel"][0]), keep_totals=True).frame) == 8


def test_a_company_called_total_is_no_subtotal():
    others = "".join(f"Firm {i},2020,{100 + i * i}\n" for i in range(20))
    table = read("firm,year,sales\nShell,2020,180\nTotal,2020,140\n" + others)
    assert table.frame["sales"].tolist()[:2] == [180, 140]


def test_a_record_with_only_a_name_stays():
    assert len(read_table(as_csv([NAMES, *EAST, ["North"], *WEST])).frame) == 6


def test_subtotals_are_followed_across_batches(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "CHUNK_BYTES", 300)
    group = [["East", "Ash", 100 + i * i, i % 4] for i in range(60)]
    subtotal = ["Subtotal", "", *(sum(row[i] for row in group) for i in (2, 3))]
    path = tmp_path / "report.csv"
    path.write_bytes(as_csv([NAMES, *[*group, subtotal] * 3]))
    streamed = pd.concat(part.frame for part in stream_tables(path, ReadOptions()))
    assert read_table(path).frame.to_numpy().tolist() == streamed.to_numpy().tolist() == group * 3


def test_figures_beside_the_table_are_not_clustered():
    rows = [NAMES, [*EAST[0], "", "Mean", 254.05], [*EAST[1], "", "Top", 700], EAST[2], *WEST]
    table = read_table(as_xlsx(("Data", rows)))
    assert [column.name for column in table.columns if column.used] == ["sales", "visits"]
    assert len(table.columns) == 6


def test_pandas_names_its_index_below_two_rows_of_names():
    summary = pd.DataFrame(RECORDS, columns=NAMES).groupby("shop")[NAMES[2:]].agg(["min", "max"])
    table = read(summary.to_csv())
    assert list(table.frame) == ["shop", "sales min", "sales max", "visits min", "visits max"]
    assert table.frame["sales min"].tolist() == [120.5, 310, 700, 95.25, 44.5]


def test_lines_saved_as_one_cell_are_noted():
    assert noted(read('"a,b,c"\n"1,2.5,x"\n"4,3.5,y"\n'), "several columns in one")


def pivot(values, how, margin):
    random = np.random.default_rng(0)
    sales = pd.DataFrame({"shop": random.choice(list("abcdef"), 200)})
    sales["line"] = random.choice(["Food", "Toys", "Books"], 200)
    sales[["sales", "units"]] = random.lognormal(4, 1, (200, 2)).round(2)
    options = {"margins": bool(margin), "margins_name": margin or "All"}
    return read(sales.pivot_table(values, "shop", "line", how, **options).round(1).to_csv())


@pytest.mark.parametrize(
    ("values", "how", "margin"),
    [
        ("sales", "sum", "All"),
        ("sales", "mean", "All"),
        ("sales", "count", "Grand Total"),
        ("sales", "mean", "Total Result"),
        (["sales", "units"], "sum", "All"),
    ],
)
def test_a_pivot_table_is_clustered_without_its_margins(values, how, margin):
    table, twin = pivot(values, how, margin), pivot(values, how, None)
    used = [column.name for column in table.columns if column.used]
    pd.testing.assert_frame_equal(table.frame[used], twin.frame.drop(columns="shop"))
    assert noted(table, margin, "not clustered")


@pytest.mark.parametrize(
    ("header", "kinds", "used", "note"),
    [
        ("shop,2023,2024,Total", {}, False, "not clustered"),
        ("shop,Jan,Feb,Summe", {}, False, "not clustered"),
        ("shop,North,South,All", {"All": "number"}, True, None),
        ("pupil,Maths,Art,Total", {}, True, "count twice"),
        ("order,Subtotal,Tax,Grand Total", {}, True, "count twice"),
        ("shop,North,South,Staff", {}, True, None),
    ],
)
def test_which_sums_of_columns_are_margins(header, kinds, used, note):
    table = read(f"{header}\na,12,30,42\nb,7,,7\nc,51,9,60\nd,3,88,91\n", kinds=kinds)
    assert table.columns[-1].used == used
    assert noted(table, note) if note else not table.notes


def test_a_total_of_something_else_is_a_measure():
    table = read("shop,2023,2024,Total\na,12,30,95\nb,7,5,14\nc,51,9,300\n")
    assert (table.column("Total").used, table.notes) == (True, ())
