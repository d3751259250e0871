"""Explainable k-means: k segments, each defined by a few threshold rules.

The names in `__all__` are the public interface. Every module below them is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from explainer.builders.divide_and_share import divide_and_share
    from explainer.estimator import ExplainableKMeans
    from explainer.export.model_file import load
    from explainer.tables.reading import read_table
    from explainer.workflow import explain

__all__ = ["ExplainableKMeans", "divide_and_share", "explain", "load", "read_table"]

# Imported on first use, so that reading a file does not wait for scikit-learn and numba.
_HOMES = {
    "ExplainableKMeans": "explainer.estimator",
    "divide_and_share": "explainer.builders.divide_and_share",
    "explain": "explainer.workflow",
    "load": "explainer.export.model_file",
    "read_table": "explainer.tables.reading",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'explainer' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
