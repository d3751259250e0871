"""The methods that grow a tree.

To add a method, write a module with a `grow` function, as `Builder` describes it, and give it an
entry in METHODS. The library, the command line and the pages all read that table.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from explainer.tree import Tree
from explainer.utils.palette import segment_colour

if TYPE_CHECKING:  # it loads scipy, and the command line only needs the names
    from explainer.builders.task import Task

# Yields one tree for each of the ascending leaf budgets. `Tree.cluster` indexes `Task.centers`.
Builder = Callable[["Task", Sequence[int]], Iterator[Tree]]


@dataclass(frozen=True)
class Method:
    title: str
    summary: str
    module: str  # imported on first use, since most of them load numba
    colour_index: int  # in the palette
    # Rough seconds per center, and per million of (cells × √k). They only order work and warn of
    # a wait.
    pace: tuple[float, float] = (4e-4, 0.04)
    is_random: bool = False  # it draws features by position

    @property
    def colour(self) -> str:
        return segment_colour(self.colour_index)

    def builder(self) -> Builder:
        return resolve_name(self.module).grow


METHODS = {
    "search": Method(
        "Search",
        "Improves many starting trees",
        "explainer.builders.search",
        colour_index=0,
        pace=(5e-3, 0.28),
        is_random=True,
    ),
    "divide_and_share": Method(
        "Divide-and-Share",
        "The cheapest of several random draws",
        "explainer.builders.best_draw",
        colour_index=1,
        pace=(2e-4, 0.008),
        is_random=True,
    ),
    "imm": Method(
        "IMM",
        "Misplaces the fewest rows at each cut; k rules",
        "explainer.builders.baselines.imm",
        colour_index=2,
        pace=(2e-4, 0.02),
    ),
    "exkmc": Method(
        "ExKMC",
        "IMM, then the best extra splits",
        "explainer.builders.baselines.exkmc",
        colour_index=3,
        pace=(2e-4, 0.03),
    ),
    "exgreedy": Method(
        "Ex-Greedy",
        "Takes the cheapest cut; k rules",
        "explainer.builders.baselines.exgreedy",
        colour_index=4,
    ),
    "exshallow": Method(
        "ExShallow",
        "Ex-Greedy with shorter rules; k rules",
        "explainer.builders.baselines.exshallow",
        colour_index=5,
    ),
    "cart": Method(
        "CART",
        "Learns the clusters as class labels",
        "explainer.builders.baselines.cart",
        colour_index=7,
        pace=(2e-4, 0.35),
    ),
}
