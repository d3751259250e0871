"""Fixed samples of rows, for pictures and estimates."""

import numpy as np

from explainer.utils.arrays import Ints

PLOTTED_ROWS = 1_000


def sample_rows(n_rows: int, most: int, seed: int = 0) -> Ints:
    """All rows, or `most` of them drawn uniformly; in order."""
    if n_rows <= most:
        return np.arange(n_rows)
    return np.sort(np.random.default_rng(seed).choice(n_rows, most, replace=False))
