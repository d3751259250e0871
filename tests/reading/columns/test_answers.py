"""Flags, tick boxes, lists of options and codes."""

import pandas as pd
import pytest

from explainer import read_table


def column(cells, name="Q", **options):
    frame = pd.DataFrame({"Spend": 1.5, name: cells * 10})
    return read_table(frame.to_csv(index=False).encode(), header_row=1, **options).column(name)


def test_zero_and_one_are_no_and_yes_unless_the_kind_is_set():
    assert (column(["0", "1", ""]).kind, column(["0", "1", ""]).yes_no) == ("number", True)
    assert not column([0, 1, 0.5]).yes_no
    assert not column([0, 1], kinds={"Q": "number"}).yes_no


@pytest.mark.parametrize("cells", [["Bike", ""], ["x", "x", "X", ""], ["1", "", ""], ["✓", ""]])
def test_one_word_or_nothing_is_a_tick_box(cells):
    found = column(cells)
    assert (found.kind, found.ticks, found.used) == ("category", (cells[0],), True)


def test_one_word_with_a_few_gaps_is_a_constant():
    assert column(["Spain"] * 30 + [""]).reason == "the same value in every row"


@pytest.mark.parametrize(
    ("cells", "separator", "options"),
    [
        (["Tea, Milk", "Milk", "Tea, Soda", "soda, Milk", "Soda"], ",", ("Milk", "Soda", "Tea")),
        (["Tea, Milk", "Milk, Tea", *["Neither"] * 2], ",", ("Milk", "Neither", "Tea")),
        (["Tea;Milk;", "Milk;", "Tea;"], ";", ("Milk", "Tea")),
        (["1|2", "2|3", "3", "1|3"], "|", ("1", "2", "3")),
        (["Web (a, b), TV", "TV", "TV, Web (a, b)"], ",", ("TV", "Web (a, b)")),
        (["Lyon, France", "Paris, France", "Bonn, Germany", "Ulm, Germany"], None, ()),
        (["Yes, often", "Yes, once", "No"], None, ()),
        (["Red, S", "Red, L", "Blue, S", "Blue, L"], None, ()),
    ],
)
def test_a_cell_with_several_options_has_a_tick_for_each(cells, separator, options):
    assert (column(cells).separator, column(cells).ticks) == (separator, options)


def test_options_are_found_among_many_combinations_and_write_ins():
    options = [f"Option {letter}" for letter in "ABCDEFGHI"]
    cells = [", ".join(o for i, o in enumerate(options) if n >> i & 1) for n in range(1, 512)]
    frame = pd.DataFrame({"Uses": [*cells, "Option A, my own idea"]})
    found = read_table(frame.to_csv(index=False).encode()).column("Uses")
    assert (found.kind, found.used, list(found.ticks)) == ("category", True, options)


@pytest.mark.parametrize(
    "name", ["Region", "sales_channel", "StoreType", "Type of client", "Vertriebskanal", "Sexo"]
)
def test_small_whole_numbers_under_such_a_name_are_codes(name):
    assert column([1, 2, 3], name).kind == column([0, 1], name).kind == "category"
    assert column([1, 2, 3], name, kinds={name: "number"}).kind == "number"


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Visits per channel", [1, 2, 3]),
        ("Channels", [1, 2, 3]),
        ("Age group", [1, 2, 3]),
        ("Region", [120, 4_500, 77]),
        ("Market", [1.5, 2.5]),
    ],
)
def test_other_numbers_stay_amounts(name, cells):
    assert column(cells, name).kind == "number"
