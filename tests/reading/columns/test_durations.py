import datetime

import numpy as np
import pandas as pd
import pytest

from explainer import read_table
from explainer.reading.reader import as_table
from tests.reading.files import as_xlsx, noted, read_column


@pytest.mark.parametrize(
    ("name", "cells", "seconds"),
    [
        ("x", ["00:08:29", "01:00:00.5", "0", "n/a"], [509, 3600.5, 0, np.nan]),
        ("x", ["1:02", "3:45", "1:00:02"], [62, 225, 3602]),
        ("x", ["41:02", "12:45", "9:10"], [2462, 765, 550]),
        ("Lap", ["11:02.5", "12:45", "-9:10"], [662.5, 765, -550]),
        ("Hours worked", ["7:30", "8:15", "9:00"], [27_000, 29_700, 32_400]),
        ("Break (hh:mm)", ["0:30", "1:15", "0:05"], [1800, 4500, 300]),
        ("Time to arrival", ["09:00:00", "14:30:00", "20:00:00"], [32_400, 52_200, 72_000]),
        ("x", ["8m 29s", "1h2m", "45s", "2d 1h"], [509, 3720, 45, 176_400]),
        ("x", ["1 hour, 5 mins", "1,5 Std.", "250 ms"], [3900, 5400, 0.25]),
        ("x", ["30 s", "2 min", "45 s"], [30, 120, 45]),
        ("x", ["45 min"] * 9 + ["1 h 5 min"], [2700] * 9 + [3900]),
        ("x", ["PT8M", "PT1H2M3.5S", "P1DT1S"], [480, 3723.5, 86_401]),
        ("x", ["0 days 00:08:29", "1 day, 2:00:00", "1.00:00:01"], [509, 93_600, 86_401]),
        ("x", ["-1 days +23:59:00", "0 days 00:01:00"], [-60, 60]),
        ("Wait", ["5m", "12m", "3m"], [300, 720, 180]),
    ],
)
def test_durations_are_seconds(name, cells, seconds):
    table = read_column(name, cells)
    np.testing.assert_array_equal(table.frame[name], seconds)
    assert table.column(name).duration and table.column(name).used
    assert table.original[name].tolist() == cells


@pytest.mark.parametrize(
    ("name", "cells", "kind"),
    [
        ("x", ["09:15:00", "14:30:12", "00:10:00"], "date"),
        ("Time", ["9:15", "14:30", "23:10"], "date"),
        ("Time", ["00:00:10", "00:00:20", "00:00:30", "00:00:40"], "date"),
        ("Start", ["05:15", "06:30", "04:10"], "date"),
        ("Avg start", ["05:15", "06:30", "04:10"], "date"),
        ("Duration", ["1:15 pm", "2:30 am", "4:10 pm"], "date"),
        ("Pool", ["25m", "50m"] * 4, "category"),
        ("Age", ["20s", "30s", "40s"] * 4, "category"),
        ("Term", ["P1M", "P6M"] * 4, "category"),
        ("Commute", ["15 min", "1 hour"] * 9 + ["over 2 hours"], "category"),
        ("Wait", ["70 min", "5 min", "12 min"], "number"),
    ],
)
def test_what_only_looks_like_a_duration(name, cells, kind):
    column = read_column(name, cells).column(name)
    assert (column.kind, column.duration) == (kind, False)


def test_two_parts_are_noted_with_the_way_to_read_them_otherwise():
    assert noted(read_column("Call", ["1:02", "3:45", "2:10"]), "minutes and seconds", "hh:mm")


def test_a_kind_that_is_set_settles_the_doubt():
    table = read_column("x", ["09:00:00", "14:30:00"], kinds={"x": "number"})
    assert table.frame["x"].tolist() == [32_400, 52_200]


@pytest.mark.parametrize("unit", ["s", "ms", "ns"])
def test_timedeltas(unit):
    waits = pd.to_timedelta([509, None, 90_000], unit="s").as_unit(unit)
    table = as_table(pd.DataFrame({"x": waits}))
    np.testing.assert_array_equal(table.frame["x"], [509, np.nan, 90_000])
    assert table.column("x").duration


def test_a_sheet_stores_durations_as_times():
    cells = [datetime.time(0, 8, 29), datetime.timedelta(hours=25), datetime.time(1, 0)]
    table = read_table(as_xlsx(("Data", [["x", "y"], *([cell, 1] for cell in cells)])))
    assert table.frame["x"].tolist() == [509, 90_000, 3600]
