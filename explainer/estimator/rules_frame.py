"""A tree's conditions as the estimator's `rules_`."""

import numpy as np
import pandas as pd

from explainer.tree import Tree


def rules_frame(tree: Tree, names: list[str]) -> pd.DataFrame:
    conditions = [
        (number, int(tree.cluster[leaf]), names[feature], op, value)
        for number, leaf in enumerate(tree.leaves)
        for feature, (low, high) in tree.box(leaf).items()
        for op, value in ((">", low), ("<=", high))
        if np.isfinite(value)
    ]
    always = [(0, int(tree.cluster[0]), names[0], "<=", np.inf)]
    return pd.DataFrame(conditions or always, columns=["leaf", "cluster", "feature", "op", "value"])
