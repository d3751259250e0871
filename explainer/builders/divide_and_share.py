"""Threshold Tree Construction with Divide-and-Share (Makarychev and Shan, section 3)."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from explainer.builders.budget import DELTA
from explainer.clustering.costs import cost_to_centers, cost_to_means
from explainer.errors import InputError
from explainer.tree import GrowingTree, Tree
from explainer.utils.arrays import Floats, Ints
from explainer.utils.validation import OneOf, check, checked_weights

PAPER_EPSILON_CAP = 1 / 384
LEAF_LIMIT = 10_000  # or ten leaves a center, if that is more

Epsilon = Literal["paper", "wide"] | float
Seed = int | np.random.Generator | np.random.RandomState | None


@dataclass(frozen=True, eq=False)
class Split:
    """What one draw did to one leaf. Centers are indices into the run's centers."""

    node: int
    left: int
    right: int
    median: float  # on the step's feature
    radius: float
    threshold: float
    half_width: float
    centers: Ints
    left_centers: Ints
    right_centers: Ints

    @property
    def shared(self) -> Ints:
        return np.intersect1d(self.left_centers, self.right_centers)


@dataclass(frozen=True, eq=False)
class Step:
    """A draw (feature, theta, sigma) that split a leaf, after `skipped` draws that split none."""

    feature: int
    theta: float
    sigma: int
    skipped: int
    splits: tuple[Split, ...]


@dataclass(frozen=True, eq=False)
class Run:
    """One raw tree, with empty cells kept and counted, and the steps that grew it."""

    centers: Floats
    epsilon: float
    steps: tuple[Step, ...]
    tree: Tree

    @property
    def n_leaves(self) -> int:
        return self.tree.n_leaves

    def predict(self, X: ArrayLike) -> Ints:
        """Each row's center, as an index. Among equal centers, the first is used."""
        return self.tree.predict(self._rows(X))

    def cost(
        self,
        X: ArrayLike,
        sample_weight: ArrayLike | None = None,
        *,
        to: Literal["centers", "cluster_means", "leaf_means"] = "centers",
    ) -> float:
        """The k-means cost of X, in one of the paper's three variants.

        With "centers" a leaf keeps its center. With "cluster_means" each center moves to the mean
        of all its leaves. With "leaf_means" each leaf is a cluster with a mean of its own.
        """
        check("to", to, OneOf(("centers", "cluster_means", "leaf_means")))
        rows = self._rows(X)
        weights = checked_weights(sample_weight, len(rows))
        leaves = self.tree.apply(rows)
        labels = self.tree.cluster[leaves]
        if to == "centers":
            return cost_to_centers(rows, labels, self.centers, weights)
        return cost_to_means(rows, leaves if to == "leaf_means" else labels, weights)

    def _rows(self, X: ArrayLike) -> Floats:
        rows, wanted = _finite_matrix(X, "X"), self.centers.shape[1]
        if rows.shape[1] != wanted:
            raise InputError(f"X has {rows.shape[1]} features, but the centers have {wanted}.")
        return rows


def paper_epsilon(k: int, delta: float) -> float:
    """The published ε, under which both the leaf bound and the cost bound are proved."""
    return min(delta / (15 * math.log(max(k, 2))), PAPER_EPSILON_CAP)


def wide_epsilon(k: int, delta: float) -> float:
    """The largest ε for which the paper's recurrence still gives E[leaves] ≤ (1+δ)k."""
    halvings = max(k, 2).bit_length() - 1
    growth = (1 + delta) ** (1 / (2 * halvings))
    return (growth - 1) / (growth + 1)


def divide_and_share(
    centers: ArrayLike, delta: float, epsilon: Epsilon = "paper", random_state: Seed = None
) -> Run:
    """Draw one threshold tree that separates `centers`, of shape (k, d).

    `epsilon` sets the width of the strip whose centers go to both children: "paper", "wide", or
    a number in (0, 1). With either name the expected number of leaves is at most (1 + delta)k;
    a single draw may have more. `delta=0` shares nothing.
    """
    points = _finite_matrix(centers, "centers").copy()
    if np.ptp(points / 2, axis=0).max() > np.finfo(float).max / 4 / math.sqrt(points.shape[1]):
        raise InputError("The centers lie too far apart for floating point. Rescale them.")
    width = _resolve_epsilon(epsilon, len(points), delta)
    grower = _Grower(points, width, np.random.default_rng(random_state))
    limit = max(LEAF_LIMIT, 10 * len(points))
    steps = []
    while grower.open_leaves:
        steps.append(grower.next_step())
        if grower.tree.n_leaves > limit:
            raise InputError(
                f"With epsilon = {width:g} so many centers are shared that the tree passed the "
                f"limit of {limit:,} leaves. Choose a smaller epsilon, or 'wide'."
            )
    return Run(points, width, tuple(steps), grower.tree.freeze())


def _finite_matrix(values: ArrayLike, name: str) -> Floats:
    try:
        matrix = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers only: {error}.") from error
    if matrix.ndim != 2 or not matrix.size:
        raise InputError(f"{name} must be a non-empty 2-D array; its shape is {matrix.shape}.")
    if not np.isfinite(matrix).all():
        raise InputError(f"{name} must not hold NaN or infinity.")
    return matrix


def _resolve_epsilon(epsilon: Epsilon, k: int, delta: float) -> float:
    check("delta", delta, DELTA)
    if epsilon == "paper":
        return paper_epsilon(k, delta)
    if epsilon == "wide":
        return wide_epsilon(k, delta)
    if isinstance(epsilon, Real) and 0 < float(epsilon) < 1:
        return float(epsilon)
    raise InputError(f"epsilon must be 'paper', 'wide' or a number in (0, 1), not {epsilon!r}.")


class _OpenLeaf:
    """A leaf with two or more distinct centers.

    Geometry is measured from one of the centers and in units of their spread, so that neither a
    large offset nor values near 1e±150 cost precision or overflow when squared.
    """

    def __init__(self, node: int, members: Ints, points: Floats, epsilon: float) -> None:
        self.node, self.members = node, members
        self.origin = points[members[0]]
        relative = points[members] - self.origin
        ordered = np.sort(relative, axis=0)
        self.middle = ordered[(len(members) - 1) // 2] / 2 + ordered[len(members) // 2] / 2
        extents = np.concatenate([self.middle - ordered[0], ordered[-1] - self.middle])
        spread = extents.max()
        relative -= self.middle
        relative /= spread
        self.radius = float(spread * math.sqrt(np.einsum("ij,ij->i", relative, relative).max()))
        # The draw (i, σ, θ) splits this leaf when θ ≤ reach[i] for σ = −1, reach[d + i] for +1.
        self.reach = np.minimum(1.0, (extents / self.radius / (1 - epsilon)) ** 2)


class _Grower:
    def __init__(self, points: Floats, epsilon: float, rng: np.random.Generator) -> None:
        self.points, self.epsilon, self.rng = points, epsilon, rng
        self.tree = GrowingTree()
        self.open_leaves: list[_OpenLeaf] = []
        # Adding zero turns -0.0 into 0.0, so that equal centers have equal bytes.
        first = {row.tobytes(): i for i, row in reversed(list(enumerate(points + 0.0)))}
        self._place(0, np.array(sorted(first.values()), dtype=np.intp))

    def next_step(self) -> Step:
        """Draw from the paper's distribution, conditioned on splitting at least one leaf."""
        reach = np.array([leaf.reach for leaf in self.open_leaves])
        widest = reach.max(axis=0)
        cumulative = np.cumsum(widest)
        # 1 - random() is in (0, 1], which keeps both the choice and θ off zero.
        choice = int(np.searchsorted(cumulative, (1 - self.rng.random()) * cumulative[-1]))
        theta = float((1 - self.rng.random()) * widest[choice])
        skipped = int(self.rng.geometric(min(1.0, widest.mean()))) - 1
        side, feature = divmod(choice, self.points.shape[1])
        sigma = 1 if side else -1

        leaves, hit = self.open_leaves, theta <= reach[:, choice]
        self.open_leaves = [leaves[i] for i in np.flatnonzero(~hit)]
        splits = [self._divide(leaves[i], feature, theta, sigma) for i in np.flatnonzero(hit)]
        return Step(feature, theta, sigma, skipped, tuple(splits))

    def _divide(self, leaf: _OpenLeaf, feature: int, theta: float, sigma: int) -> Split:
        values = self.points[leaf.members, feature]
        origin, middle = leaf.origin[feature], leaf.middle[feature]
        outward = sigma * (values - origin - middle)
        distance = math.sqrt(theta) * leaf.radius
        half_width = self.epsilon * distance
        near = outward <= distance + half_width
        # The draw is known to succeed, so rounding must not leave the far side empty.
        far = outward >= min(distance - half_width, outward.max())
        in_left, in_right = (near, far) if sigma > 0 else (far, near)

        # Rounding must not move the cut past a center that only one child holds.
        lowest = values[~in_right].max(initial=-np.inf)
        highest = np.nextafter(values[~in_left].min(initial=np.inf), -np.inf)
        threshold = float(min(max(origin + (middle + sigma * distance), lowest), highest))

        left, right = self.tree.split(leaf.node, feature, threshold)
        self._place(left, leaf.members[in_left])
        self._place(right, leaf.members[in_right])
        return Split(
            node=leaf.node,
            left=left,
            right=right,
            median=float(origin + middle),
            radius=leaf.radius,
            threshold=threshold,
            half_width=half_width,
            centers=leaf.members,
            left_centers=leaf.members[in_left],
            right_centers=leaf.members[in_right],
        )

    def _place(self, node: int, members: Ints) -> None:
        self.tree.cluster[node] = int(members[0])
        if len(members) > 1:
            self.open_leaves.append(_OpenLeaf(node, members, self.points, self.epsilon))
