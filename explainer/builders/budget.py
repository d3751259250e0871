"""What δ means everywhere: a budget of ⌊(1+δ)k⌋ leaves for k clusters."""

import math
from numbers import Real

from explainer.errors import InputError


def check_delta(delta: float) -> None:
    if not isinstance(delta, Real) or not 0 <= delta < math.inf:
        raise InputError(f"delta must be a number, 0 or more (0.5 is usual), not {delta!r}.")


def leaf_budget(k: int, delta: float) -> int:
    check_delta(delta)
    # Without the nudge, (1 + 0.16) * 25 is 28.999999999999996.
    return math.floor((1 + float(delta)) * k + 1e-9)
