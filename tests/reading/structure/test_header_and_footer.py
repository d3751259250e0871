"""What lies above, inside and below a table."""

import numpy as np
import pytest

from explainer import read_table
from explainer.reading.reader import read_with
from tests.reading.files import AGES, BODY, HEADER, as_csv, assert_is_the_table, noted, read

CLEAN = HEADER + BODY


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Customers\n" + CLEAN, "row 1 above"),
        ("\n\nCustomers,,\n,,\n" + CLEAN, "row 3 above"),
        ("Sales, by region, 2024\n\n" + CLEAN, "row 1 above"),
        ("# Exported: today\n# By: Ann, Bo\n" + CLEAN, "rows 1 and 2 above"),
        ("Report,Sales\nDate,2024-01-05\nRows,6\n\n" + CLEAN, "rows 1, 2 and 3 above"),
        ("Report,Sales\nOwner,Ann\n" + CLEAN, "rows 1 and 2 above"),
        ("Person,,Place\n" + CLEAN, "row 1 above"),
        (HEADER + "years,USD,\n" + BODY, "row 2 below the header"),
        (HEADER + "How old are you?,What do you earn?,Where?\n" + BODY, "row 2 below the header"),
        (CLEAN.replace("52,", HEADER + "52,"), "row 4: the header"),
        ("Page,,\n" + CLEAN.replace("52,", f"Page,,\n{HEADER}52,"), "rows 5 and 6: the header"),
        (CLEAN.replace("52,", "\n , ,\n52,") + ",,\n\n", "2 empty rows"),
        (CLEAN + "256,7727,Total\n", "row 8, which holds totals"),
        (CLEAN + "\nTotal,7727,\n", "row 9, which holds totals"),
        (CLEAN + ",7727,\n", "row 8, which holds totals"),
        (CLEAN + "256,7727,\n", "row 8, which holds totals"),
        (CLEAN + ",7700,Summe\n", "row 8, which holds totals"),
        (CLEAN + "42.7,1288,Total\n", "row 8, which holds totals"),
        (CLEAN + ",,合计\n", "row 8, which holds totals"),
        (CLEAN + "256,7727,Total\n42.67,1287.83,Average\n\nPrinted by Ann\n", "row 9, which"),
        (CLEAN + "\nSource: the ledger\n", "row 9 below the table"),
        (CLEAN + ",#DIV/0!,\n" * 2, "row 9 below the table"),
        (CLEAN + "(6 rows)\n", "row 8 below the table"),
    ],
)
@pytest.mark.slow
def test_what_is_not_data_is_left_out_and_noted(text, note):
    table = read(text)
    assert_is_the_table(table)
    assert noted(table, note)
    assert_is_the_table(read_with(text.encode(), table.options))


def test_margins_and_spacer_columns_are_dropped():
    assert_is_the_table(read("".join(f",,{line.replace(',', ',,')}\n" for line in CLEAN.split())))


@pytest.mark.parametrize(
    "row",
    ["33,5000,Total", "900,90000,West", "40,7727,West", "61,3100,Max", ",,North Pole", "33,,"],
)
def test_a_last_row_that_only_looks_like_a_total_is_data(row):
    assert len(read(CLEAN + row).frame) == 7


@pytest.mark.parametrize(
    ("text", "rows", "note"),
    [
        ("shop,a,b\nx,120,3\ny,310,8\nz,95,4\n,525,15\n", 3, "row 5, which holds totals"),
        ("shop,a\nx,120.5\ny,310\n,430.5\n", 2, "row 4, which holds totals"),
        ("a,b\n120,31\n310,87\n95,44\n525,162\n", 3, "row 5, which holds totals"),
        ("shop,a\n" + "x,3\ny,4\n" * 9 + "z,9000\n,9063\n", 19, "row 21, which holds totals"),
        ("a,b\n1,2\n2,1\n1,3\n4,6\n", 4, "Row 5 was kept as data"),
        ("shop,a\nx,120\ny,310\nz,95\nw,525\n", 4, "Row 5 was kept as data"),
    ],
)
def test_sums_without_a_label_are_left_out_or_noted(text, rows, note):
    table = read(text)
    assert (len(table.frame), noted(table, note)) == (rows, True)


def test_small_counts_and_average_ratings_are_not_summaries():
    assert len(read("a,b\n1,0\n0,1\n0,0\n1,1\n0,0\n2,2\n").frame) == 6
    assert len(read("rating,x\nAverage,1\nGood,5\nPoor,3\nAverage,3\n").frame) == 4


@pytest.mark.parametrize("row", ["pending,later,West", "n/a,n/a,North", ",,North", "-,-,West"])
def test_a_first_row_without_numbers_is_data(row):
    frame = read(f"{HEADER}{row}\n{BODY}").frame
    assert (len(frame), frame["age"].dropna().tolist()) == (7, AGES)


@pytest.mark.parametrize(
    "rows", ["256,7727,Total", "\nSource: the ledger", ",#DIV/0!,", f"{HEADER}33,1,West"]
)
def test_one_switch_keeps_every_row(rows):
    assert len(read(CLEAN + rows, keep_totals=True).frame) == 6 + len(rows.strip().split("\n"))


@pytest.mark.parametrize(
    ("above", "last", "rows"),
    [
        ("Created", "Created", 5),
        ("Open", "Printed", 5),
        ("Confidential", "Confidential", 5),
        ("Exported to ledger", "Exported to ledger", 5),
        ("#1041", "#1042", 5),
        ("Created", "Created by Ann on Monday", 4),
        ("Open", "Confidential", 4),
    ],
)
def test_a_last_record_with_only_a_status_is_no_footnote(above, last, rows):
    table = read(f"status,a,b\nOpen,5,1\n{above},7,3\nClosed,2,9\nOpen,4,4\n{last},,\n")
    assert len(table.frame) == rows
    assert noted(table, "keeps every row") == (rows == 4)


@pytest.mark.parametrize(
    ("labels", "is_noted"),
    [
        (["Population, total"], False),
        (["Population, total", "Land area", "Exports"], False),
        (["Population, total", "Population, female", "Population, male"], True),
        (["Men", "Women", "Total"], True),
    ],
)
def test_a_label_with_total_in_it_is_noted_only_beside_its_parts(labels, is_noted):
    rows = [[label, 7 + 3 * i] for i, label in enumerate(sorted(labels * 4, key=len) * 2)]
    table = read_table(as_csv([["series", "value"], *rows, [labels[0], 1]]))
    assert noted(table, "add up others") == is_noted


def test_years_are_column_names_without_a_doubt():
    assert read("land,2021,2022\nA,5,7\nB,3,1\nC,9,4\n").notes == ()


@pytest.mark.parametrize("label", ["Total", ""])
def test_totals_under_more_rows_than_are_sampled(label):
    values = np.random.default_rng(0).lognormal(size=(9_000, 2)).round(2)
    rows = [["shop", "a", "b"], *(["x", *row] for row in values), [label, *values.sum(axis=0)]]
    assert np.array_equal(read_table(as_csv(rows)).frame[["a", "b"]], values)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (BODY, 6),
        ("A title\n" + BODY, 6),
        ("1,2,3\n4,5,6\n7,8,9\n", 3),
        ("2020,5.5\n2021,6.5\n2022,1.5\n", 3),
        ("red,big\nblue,small\nred,small\nblue,big\n", 4),
    ],
)
def test_no_header(text, rows):
    table = read(text)
    assert (len(table.frame), table.columns[0].name) == (rows, "Column 1")
    assert table.options.header_row == 0
    assert noted(table, "set the header row")


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("a,a,a (2)", ["a", "a (3)", "a (2)"]),
        ("a,,c", ["a", "Column 2", "c"]),
        ('" a ","two\nlines",NA', ["a", "two lines", "NA"]),
        ("age,2023,2024", ["age", "2023", "2024"]),
        ("2024,2023,2022", ["2024", "2023", "2022"]),
        ("0,1,2", ["0", "1", "2"]),
        ("Jan 2024,Feb 2024,2024-03-01", ["Jan 2024", "Feb 2024", "2024-03-01"]),
        ("North,,South\nx,y,x", ["North x", "y", "South x"]),
    ],
)
def test_column_names(header, names):
    frame = read(header + "\n7,1.5,40\n9,3,12\n4,8,33\n").frame
    assert (list(frame), len(frame)) == (names, 3)


def test_the_header_row_can_be_set():
    assert list(read("7,8\n1,2\n3,5\n", header_row=1).frame) == ["7", "8"]
    assert len(read(CLEAN, header_row=0).frame) == 7
    assert_is_the_table(read("a,b,c\n" + "1,2,x\n" * 300 + CLEAN, header_row=302))
