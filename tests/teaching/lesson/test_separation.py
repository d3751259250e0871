import numpy as np
import pytest

from explainer import divide_and_share
from explainer.teaching.lesson.example import running_example
from explainer.teaching.lesson.separation import (
    chances_by_distance,
    costliest_place,
    first_cut,
    separation_bound,
    separation_chance,
)


@pytest.mark.parametrize("epsilon", [0, 0.2])
@pytest.mark.slow
def test_the_chance_is_that_of_the_algorithms_own_draws(epsilon):
    centers = np.array([[0.0, 0.0], [1.0, 3.0], [4.0, 1.0], [2.5, -2.0]])
    rows = np.array([[3.0, 1.2], [6.0, 3.0], [0.5, -1.0], [4.3, 0.2]])
    rng, separated, draws = np.random.default_rng(0), np.zeros(len(rows)), 0
    for _ in range(1_500):
        step = divide_and_share(centers, 0, epsilon or "paper", rng).steps[0]
        (split,) = step.splits
        goes_left = rows[:, step.feature] <= split.threshold
        separated += np.where(goes_left, 2 not in split.left_centers, 2 not in split.right_centers)
        draws += 1 + step.skipped
    exact = separation_chance(rows, 2, centers, epsilon)
    assert (np.abs(separated / draws - exact) <= 4 * np.sqrt(exact / draws)).all()


def test_with_sharing_the_chance_is_at_most_quadratic():
    rng = np.random.default_rng(0)
    for _ in range(200):
        centers = rng.normal(size=(rng.integers(2, 9), rng.integers(1, 6)))
        offsets = rng.normal(size=(50, centers.shape[1])) * 10 ** rng.uniform(-3, 1, (50, 1))
        epsilon = 10 ** rng.uniform(-3, -0.4)
        chance = separation_chance(centers[0] + offsets, 0, centers, epsilon)
        assert chance.any()
        assert (chance <= separation_bound(np.linalg.norm(offsets, axis=1), centers, epsilon)).all()


def test_without_sharing_the_chance_is_linear():
    chances = chances_by_distance(running_example().centers, 0.2, np.array([0.001, 0.01]))
    assert chances.without_sharing[1] / chances.without_sharing[0] == pytest.approx(10, rel=0.01)
    assert chances.with_sharing[1] / chances.with_sharing[0] == pytest.approx(100, rel=0.01)
    assert (chances.without_sharing > chances.bound).all()


def test_the_lessons_strip_is_the_algorithms():
    example, sharing = running_example(), 0
    for seed in range(50):
        step = divide_and_share(example.centers, 0, 0.2, seed).steps[0]
        (split,) = step.splits
        cut = first_cut(example, step.feature, split.threshold, 0.2)
        assert cut.half_width == pytest.approx(split.half_width)
        assert np.array_equal(cut.shared, split.shared)
        goes_left = example.X[:, step.feature] <= split.threshold
        assert set(cut.labels[goes_left]) <= set(split.left_centers)
        assert set(cut.labels[~goes_left]) <= set(split.right_centers)
        sharing += len(cut.shared) > 0
    assert sharing > 5


@pytest.mark.parametrize("feature", [0, 1])
def test_sharing_halves_the_cost_of_the_lessons_first_cut(feature):
    example = running_example()
    threshold = example.scaled(feature, costliest_place(example, feature))
    plain, sharing = (first_cut(example, feature, threshold, epsilon) for epsilon in (0, 0.2))
    assert set(sharing.separated) < set(plain.separated)
    assert 1 <= sharing.cost_ratio < plain.cost_ratio / 2
