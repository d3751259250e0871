"""What short rules cost: the search's price under each limit on their length."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from explainer.compare.scores import MethodScore, score_method
from explainer.errors import InputError
from explainer.study import Analysis, Study

_MAX_LIMITS = 5


def length_curve(study: Study, in_use: Analysis) -> Iterator[tuple[int | None, MethodScore]]:
    """Each limit with its tree's score, ascending, and ending with None for no limit.

    It leaves out limits that the search cannot meet, and stops where they no longer bind.
    """

    def score(limit: int | None) -> MethodScore:
        settings = replace(in_use.settings, method="search", max_conditions=limit)
        return score_method(study.analysis(settings), in_use)

    unlimited, shortest = score(None), max(1, math.ceil(math.log2(in_use.settings.k)))
    present = in_use.options.limits.max_conditions or shortest
    limits = range(shortest, max(unlimited.longest_rule, present))[:_MAX_LIMITS]
    for limit in sorted({*limits, present}):
        with suppress(InputError):
            yield limit, score(limit)
    yield None, unlimited
