"""What δ means everywhere, a budget of ⌊(1+δ)k⌋ leaves, and how a method works up to one."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from explainer.utils.validation import Interval, check

State = TypeVar("State")

DELTA = Interval(0)
_MAX_K_FOR_ALL_BUDGETS = 20


def leaf_budget(k: int, delta: float) -> int:
    check("delta", delta, DELTA)
    # Without the 1e-9, (1 + 0.16) * 25 is 28.999999999999996.
    return math.floor((1 + float(delta)) * k + 1e-9)


def ladder(k: int) -> Iterator[int]:
    """The budgets that a randomised method passes on its way to a larger one. Endless.

    Up to 2k they are all whole numbers, or steps of 0.1 in δ if k is large.
    """
    if k <= _MAX_K_FOR_ALL_BUDGETS:
        yield from range(k, 2 * k)
    else:
        yield from (leaf_budget(k, tenths / 10) for tenths in range(10))
    budget = 2 * k
    while True:
        yield budget
        budget += max(1, budget // 4)


def is_milestone(k: int, budget: int) -> bool:
    """Whether δ is 0, 0.5 or 1, or beyond that. There, a search also tries new starts."""
    return budget in (k, leaf_budget(k, 0.5)) or budget >= 2 * k


def climb(
    k: int, budgets: Sequence[int], step: Callable[[State, int], State], state: State
) -> Iterator[State]:
    """The state at each ascending budget, reached by one `step` per rung of the ladder.

    A budget's result does not depend on which others are asked for. If no step makes the state
    worse, then no budget's result is worse than that of a rung below it.
    """
    rungs = ladder(k)
    reached, rung = 0, next(rungs)
    for budget in budgets:
        while rung <= budget:
            state, reached, rung = step(state, rung), rung, next(rungs)
        yield state if reached == budget else step(state, budget)
