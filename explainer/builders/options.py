"""How a tree is to be grown."""

from dataclasses import dataclass

EFFORTS = ("quick", "normal", "thorough")


@dataclass(frozen=True, kw_only=True)
class TreeOptions:
    """All but the leaf budget, which varies along a curve. Builders read these from their task."""

    method: str = "search"
    effort: str = "normal"
    seed: int = 0
