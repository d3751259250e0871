"""Explainable k-means: k segments, each defined by a few threshold rules.

The names in `__all__` are the public interface. Every module below them is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from explainer.builders.divide_and_share import divide_and_share
    from explainer.errors import InputError
    from explainer.estimator import ExplainableKMeans
    from explainer.explanation import load
    from explainer.pipeline import explain
    from explainer.reading.reader import read_table

__all__ = ["ExplainableKMeans", "InputError", "divide_and_share", "explain", "load", "read_table"]

# Imported on first use, so that reading a file does not wait for scikit-learn and numba.
_HOMES = {
    "ExplainableKMeans": "explainer.estimator",
    "InputError": "explainer.errors",
    "divide_and_share": "explainer.builders.divide_and_share",
    "explain": "explainer.pipeline",
    "load": "explainer.explanation",
    "read_table": "explainer.reading.reader",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'explainer' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
