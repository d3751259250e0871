import pandas as pd
import pytest

from explainer.describe.histograms import column_histograms
from explainer.reading.reader import as_table


@pytest.mark.parametrize(
    ("values", "counts"),
    [
        ([*range(1, 13)] * 2, [2] * 12),
        ([*range(-8, 16)] * 2, [4] * 12),
        ([0.5, 0.5, 8.5], [2, *[0] * 14, 1]),
        ([-1.7e308, 1.7e308], [1, *[0] * 14, 1]),
        ([7, 7, None], [2]),
    ],
)
def test_bars_cover_equal_ranges(values, counts):
    table = as_table(pd.DataFrame({"amount": values}), {"amount": "number"})
    assert column_histograms(table) == [counts]
