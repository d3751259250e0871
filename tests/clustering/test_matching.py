from itertools import permutations

import numpy as np
import pytest

from explainer.clustering.matching import best_match


@pytest.mark.parametrize("noise", [0.1, 1.0])
@pytest.mark.parametrize("seed", range(15))
def test_no_other_numbering_agrees_more(seed, noise):
    rng, k = np.random.default_rng(seed), 4
    labels, weights = rng.integers(k, size=30), rng.random(30)
    target = np.where(rng.random(30) < noise, rng.integers(k, size=30), rng.permutation(k)[labels])

    def agreement(numbers):
        return weights[np.array(numbers)[labels] == target].sum()

    numbers = best_match(labels, target, k, weights)
    assert sorted(numbers) == list(range(k))
    assert agreement(numbers) == pytest.approx(max(map(agreement, permutations(range(k)))))
