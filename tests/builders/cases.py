"""Small seeded inputs, shared by the builders' tests."""

import numpy as np

from explainer.builders.options import TreeOptions
from explainer.builders.task import Task
from explainer.clustering.reference import kmeans_reference


def clustered(seed, n=60, d=3, k=4):
    """Overlapping clusters with uneven weights. The first feature has many ties."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(k, d))[rng.integers(k, size=n)] + rng.normal(size=(n, d))
    X[:, 0] = X[:, 0].round()
    weights = rng.uniform(1, 5, n)
    return X, weights, kmeans_reference(X, k, weights, seed)


def task_of(seed, follows_labels=False, **shape):
    X, weights, reference = clustered(seed, **shape)
    options = TreeOptions(effort="quick", seed=seed)
    return Task(X, weights, reference.centers, reference.labels, follows_labels, options)


def squared(X, centers):
    return ((X[:, None] - centers) ** 2).sum(axis=2)


def same_tree(a, b):
    fields = ("feature", "threshold", "left", "right", "cluster")
    return all(np.array_equal(getattr(a, name), getattr(b, name)) for name in fields)
