"""What δ means everywhere: a budget of ⌊(1+δ)k⌋ leaves for k clusters."""

import math

from explainer.utils.validation import Interval, check

DELTA = Interval(0)


def leaf_budget(k: int, delta: float) -> int:
    check("delta", delta, DELTA)
    # Without the 1e-9, (1 + 0.16) * 25 is 28.999999999999996.
    return math.floor((1 + float(delta)) * k + 1e-9)
