import numpy as np
import pandas as pd
import pytest

from explainer.features.rollup.day_numbers import day_text, read_days

STAMPS = pd.Series(pd.to_datetime(["2025-01-05 23:30", "2025-03-21 00:10", "2024-12-02 08:00"]))
DATES = ["2025-01-05", "2025-03-21", "2024-12-02"]


def dates_of(cells, expected=None):
    days = read_days(pd.Series(cells), expected).of_line
    return [None if np.isnan(day) else day_text(day) for day in days]


@pytest.mark.parametrize(
    "layout",
    [
        *("%Y-%m-%dT%H:%M:%S+09:00", "%Y/%m/%d", "%d.%m.%Y %H:%M", "%d. %m. %Y", "%m/%d/%Y"),
        *("%d/%m/%y %H:%M", "%Y%m%d", "%d-%b-%y", "%A, %B %d, %Y %I:%M %p", "%Y年%m月%d日"),
        "%a %b %d %H:%M:%S +0000 %Y",
    ],
)
def test_dates_as_text(layout):
    assert dates_of([stamp.strftime(layout) for stamp in STAMPS]) == DATES


@pytest.mark.parametrize(
    "cells",
    [
        STAMPS,
        STAMPS.dt.tz_localize("Asia/Tokyo"),
        STAMPS.dt.date,
        (STAMPS - pd.Timestamp(0)).dt.total_seconds(),
        (STAMPS - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1),
        ["1/5/2025 23:30", "3/21/2025 0:10", "12/2/2024 8:00"],
        ["5 janv. 2025", "viernes, 21 de marzo de 2025", "2. Dezember 2024"],
        ["2025-01-05", "21/03/2025", "02/12/2024"],
    ],
)
def test_dates_of_other_types_and_languages(cells):
    assert dates_of(cells) == DATES


def test_what_is_no_date_is_blank():
    cells = ["2025-02-30", "9999-12-31", "1900-01-01", "soon", None, "10:30", "2025-02-28"]
    assert dates_of(cells) == [None] * 6 + ["2025-02-28"]


def test_day_and_month_are_told_apart_by_the_shorter_period_or_by_the_fitted_log():
    cells = ["01/02/2025", "09/02/2025"]
    assert dates_of(cells) == ["2025-02-01", "2025-02-09"]
    assert read_days(pd.Series(cells)).guessed
    assert dates_of(cells, "mm/dd/yyyy") == ["2025-01-02", "2025-09-02"]
    assert not read_days(pd.Series(cells), "mm/dd/yyyy").guessed
    assert dates_of([*cells, "13/02/2025"], "mm/dd/yyyy")[0] == "2025-02-01"
