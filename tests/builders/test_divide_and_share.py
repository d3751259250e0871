import math

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.stats import ks_2samp

from explainer import divide_and_share
from explainer.builders.budget import leaf_budget
from explainer.builders.divide_and_share import paper_epsilon, wide_epsilon
from explainer.errors import InputError


def literal_loop(centers, epsilon, rng, X):
    """The paper's two boxes, word for word. Returns leaves, cost and the number of draws."""
    leaves, draws = [(centers, X)], 0
    while any(len(held) > 1 for held, _ in leaves):
        i, theta, sigma = rng.integers(centers.shape[1]), rng.random(), rng.choice([-1, 1])
        draws += 1
        after = []
        for held, rows in leaves:
            if len(held) > 1:
                median = np.median(held, axis=0)
                reach = math.sqrt(theta) * np.linalg.norm(held - median, axis=1).max()
                cut = median[i] + sigma * reach
                left = held[held[:, i] <= cut + epsilon * reach]
                right = held[held[:, i] >= cut - epsilon * reach]
                if len(left) and len(right):
                    after += [(left, rows[rows[:, i] <= cut]), (right, rows[rows[:, i] > cut])]
                    continue
            after.append((held, rows))
        leaves = after
    return len(leaves), sum(((rows - held[0]) ** 2).sum() for held, rows in leaves), draws


def splits(run):
    return [(step, split) for step in run.steps for split in step.splits]


def awkward_centers(seed):
    """Few distinct values, so that ties and duplicates abound."""
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 14), rng.integers(1, 5)
    return rng.integers(0, 4, shape).astype(float) if seed % 2 else rng.normal(size=shape)


@pytest.mark.slow
def test_skipping_failed_draws_agrees_with_the_literal_loop():
    rng = np.random.default_rng(0)
    centers = rng.normal(size=(6, 3)) * [1, 2, 0.5]
    X = centers.repeat(10, axis=0) + rng.normal(size=(60, 3)) * 0.4
    literal = np.array([literal_loop(centers, 0.12, rng, X) for _ in range(1_200)])
    runs = [divide_and_share(centers, 0.5, 0.12, rng) for _ in range(1_200)]
    fast = np.array(
        [(run.n_leaves, run.cost(X), sum(step.skipped + 1 for step in run.steps)) for run in runs]
    )
    assert literal[:, 0].mean() > 7  # sharing is common enough here to be tested
    for slow, quick in zip(literal.T, fast.T, strict=True):
        assert ks_2samp(slow, quick, method="asymp").pvalue > 0.01
        assert abs(slow.mean() - quick.mean()) < 3.5 * slow.std() * math.sqrt(2 / len(slow))


@pytest.mark.parametrize("epsilon", ["paper", "wide"])
@pytest.mark.parametrize(("k", "d", "delta"), [(3, 1, 0.9), (8, 2, 0.2), (15, 6, 0.5)])
@pytest.mark.slow
def test_expected_leaves_stay_within_the_budget(epsilon, k, d, delta):
    rng = np.random.default_rng(k)
    centers = rng.normal(size=(k, d))
    mean = np.mean([divide_and_share(centers, delta, epsilon, rng).n_leaves for _ in range(300)])
    assert k <= mean <= (1 + delta) * k
    if epsilon == "paper":
        assert mean <= math.exp(delta / 2) * k


@pytest.mark.parametrize("seed", range(40))
def test_a_center_reaches_a_leaf_labelled_with_itself(seed):
    centers = awkward_centers(seed)
    run = divide_and_share(centers, 0.5, ["paper", "wide", 0.2][seed % 3], seed)
    np.testing.assert_array_equal(centers[run.predict(centers)], centers)
    assert run.n_leaves == len(splits(run)) + 1


@pytest.mark.parametrize("seed", range(20))
def test_radius_bounds_the_diameter_at_each_node(seed):
    centers = np.random.default_rng(seed).standard_cauchy((12, 1 + seed % 5))
    for _, split in splits(divide_and_share(centers, 0.5, "wide", seed)):
        diameter = pdist(centers[split.centers]).max()
        assert split.radius / math.sqrt(2) <= diameter <= 2 * split.radius * (1 + 1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_each_recorded_split_follows_the_published_formulas(seed):
    centers = np.random.default_rng(seed).normal(size=(10, 3)) + 5
    for step, split in splits(divide_and_share(centers, 0.5, 0.1, seed)):
        held = centers[split.centers]
        median = np.median(held, axis=0)
        reach = math.sqrt(step.theta) * np.linalg.norm(held - median, axis=1).max()
        cut, values = median[step.feature] + step.sigma * reach, held[:, step.feature]
        assert (split.median, split.threshold) == pytest.approx((median[step.feature], cut))
        assert split.half_width == pytest.approx(0.1 * reach)
        assert list(split.left_centers) == list(split.centers[values <= cut + 0.1 * reach])
        assert list(split.right_centers) == list(split.centers[values >= cut - 0.1 * reach])


def test_one_draw_splits_every_open_leaf_that_it_can():
    centers = np.random.default_rng(1).normal(size=(30, 2))
    run = divide_and_share(centers, 0.5, "wide", 1)
    open_leaves = {0: np.arange(30)}
    for step in run.steps:
        can_split = set()
        for node, held in open_leaves.items():
            offsets = centers[held] - np.median(centers[held], axis=0)
            reach = math.sqrt(step.theta) * np.linalg.norm(offsets, axis=1).max()
            if (step.sigma * offsets[:, step.feature]).max() >= (1 - run.epsilon) * reach > 0:
                can_split.add(node)
        assert {split.node for split in step.splits} == can_split
        for split in step.splits:
            del open_leaves[split.node]
            open_leaves |= {split.left: split.left_centers, split.right: split.right_centers}
    assert max(len(step.splits) for step in run.steps) > 1


class Scripted(np.random.Generator):
    """Hands out chosen uniform numbers, then real ones."""

    def __init__(self, *uniforms):
        super().__init__(np.random.PCG64(0))
        self.uniforms = list(uniforms)

    def random(self):
        return self.uniforms.pop(0) if self.uniforms else super().random()


def test_a_case_worked_out_by_hand():
    # The median of 0, 2, 4, 9, 14 is 4, and R = 10. With σ = +1 and θ = 1/4 the cut is at
    # 4 + 10/2 = 9, and ε = 0.1 makes the strip 8.5 to 9.5, which holds the fourth center.
    run = divide_and_share([[0], [2], [4], [9], [14]], 0.5, 0.1, Scripted(0.0, 0.75))
    step, split = splits(run)[0]
    assert (step.feature, step.sigma, step.theta) == (0, 1, 0.25)
    assert (split.median, split.radius, split.threshold, split.half_width) == (4, 10, 9, 0.5)
    assert (list(split.left_centers), list(split.right_centers)) == ([0, 1, 2, 3], [3, 4])
    assert list(split.shared) == [3]
    on_the_cut, past_it = run.tree.apply(np.array([[9.0], [np.nextafter(9, 10)]]))
    assert run.tree.path(on_the_cut)[0] == (0, True)
    assert run.tree.path(past_it)[0] == (0, False)


def test_the_two_named_widths():
    assert paper_epsilon(10, 0.5) == 1 / 384
    assert paper_epsilon(10, 0.05) == pytest.approx(0.05 / (15 * math.log(10)))
    epsilon = wide_epsilon(10, 0.5)
    assert ((1 + epsilon) / (1 - epsilon)) ** (2 * 3) == pytest.approx(1.5)
    assert divide_and_share(np.eye(10), 0.5).epsilon == 1 / 384


def test_one_center_or_only_copies_of_it_need_no_cut():
    for centers in ([[1.0, 2.0]], [[0.0, 2.0], [-0.0, 2.0], [0.0, 2.0]]):
        run = divide_and_share(centers, 0.5, "wide")
        assert (run.n_leaves, run.steps) == (1, ())
        assert list(run.predict([[5.0, 5.0]])) == [0]


def test_no_slack_gives_exactly_k_leaves():
    centers = np.random.default_rng(0).integers(0, 9, (20, 4))
    assert {divide_and_share(centers, 0, "wide", seed).n_leaves for seed in range(20)} == {20}


@pytest.mark.parametrize("scale", [2.0**-500, 2.0**500, 2.0**-1000, 2.0**1000])
def test_the_tree_does_not_depend_on_the_unit(scale):
    centers = np.random.default_rng(0).normal(size=(9, 4))
    plain, scaled = (divide_and_share(c, 0.5, "wide", 3).tree for c in (centers, centers * scale))
    np.testing.assert_array_equal(plain.feature, scaled.feature)
    np.testing.assert_allclose(plain.threshold * scale, scaled.threshold)


@pytest.mark.parametrize("seed", range(10))
def test_centers_one_float_apart_are_parted(seed):
    steps = np.random.default_rng(seed).integers(0, 4, (8, 2))
    centers = 1e15 + np.spacing(1e15) * steps
    run = divide_and_share(centers, 0.5, "wide", seed)
    np.testing.assert_array_equal(centers[run.predict(centers)], centers)


def test_a_deep_tree_overflows_no_stack():
    centers = 1.8 ** np.arange(-1_100.0, 1_100.0)[:, None]
    run = divide_and_share(centers, 0.5, "paper", 0)
    assert run.tree.depth.max() > 1_000
    np.testing.assert_array_equal(run.predict(centers), np.arange(len(centers)))


def test_an_exploding_tree_stops_at_the_leaf_limit():
    centers = np.random.default_rng(0).normal(size=(40, 3))
    with pytest.raises(InputError, match=r"limit of 10,000 leaves.*smaller epsilon"):
        divide_and_share(centers, 0.5, 0.95, 0)


def test_each_variant_costs_no_more_than_the_one_before_and_weights_count_as_copies():
    rng = np.random.default_rng(0)
    X, weights = rng.normal(size=(200, 2)), rng.integers(0, 4, 200)
    run = divide_and_share(X[:8], 0.5, 0.15, 0)
    variants = ("centers", "cluster_means", "leaf_means")
    costs = [run.cost(X, weights, to=variant) for variant in variants]
    assert costs[0] > costs[1] > costs[2]
    assert costs == pytest.approx([run.cost(X.repeat(weights, 0), to=to) for to in variants])
    assert run.cost(X) == pytest.approx(((X - X[:8][run.predict(X)]) ** 2).sum())


@pytest.mark.parametrize("seed", [7, np.int64(7)])
def test_a_seed_fixes_the_tree(seed):
    first, second = (divide_and_share(np.eye(6), 0.5, "wide", s).tree for s in (7, seed))
    np.testing.assert_array_equal(first.threshold, second.threshold)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], 0.5), "2-D"),
        ((np.empty((0, 2)), 0.5), "non-empty"),
        (([[np.nan]], 0.5), "NaN"),
        (([["a"]], 0.5), "numbers only"),
        (([[-1e308], [1e308]], 0.5), "too far apart"),
        (([[0]], -0.1), "delta"),
        (([[0]], np.nan), "delta"),
        (([[0]], 0.5, 1.0), "epsilon"),
        (([[0]], 0.5, 0), "epsilon"),
        (([[0]], 0.5, "narrow"), "epsilon"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        divide_and_share(*arguments)


def test_predict_checks_the_number_of_features():
    with pytest.raises(InputError, match="3 features, but the centers have 2"):
        divide_and_share(np.eye(2), 0.5).predict(np.eye(3))


@pytest.mark.parametrize(("k", "delta", "leaves"), [(25, 0.16, 29), (5, 0.5, 7), (3, 0.33, 3)])
def test_the_leaf_budget_minds_floating_point(k, delta, leaves):
    assert leaf_budget(k, delta) == leaves
