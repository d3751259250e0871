import numpy as np
import pytest

from explainer.builders.rounding import roundest


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [
        (51_730, 52_410, 52_000),
        (34, 35, 34),
        (-3, 8, 0),
        (12, 18, 15),
        (-0.26, -0.24, -0.25),
        (1.2e150, 3.4e150, 2e150),
        (0.9e-150, 1.3e-150, 1e-150),
        (0.1 + 0.2, np.nextafter(0.1 + 0.2, 1), 0.1 + 0.2),
    ],
)
def test_roundest(low, high, expected):
    assert roundest(low, high) == expected
