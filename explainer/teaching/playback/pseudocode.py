"""The paper's algorithm in a few lines, and one cut's numbers for each line."""

from explainer.features.preparation import Feature
from explainer.teaching.playback.cuts import PlaybackCut
from explainer.teaching.playback.narration import median_text, threshold_text
from explainer.teaching.playback.story import CodeLine
from explainer.utils.arrays import Ints
from explainer.utils.text import count, rounded

LINES = (
    CodeLine("cell", 0, "while a cell has 2 or more centers:"),
    CodeLine("draw", 1, "draw θ ∈ (0, 1), σ = ±1, a feature"),
    CodeLine("each", 1, "for each such cell:"),
    CodeLine("measure", 2, "m, R ← median, radius"),
    CodeLine("cut", 2, "cut ← m + σ √θ R"),
    CodeLine("strip", 2, "strip ← cut ± ε √θ R"),
    CodeLine("share", 2, "both sides get the strip's centers"),
    CodeLine("split", 2, "split, unless a side is empty"),
)
_MOST_LISTED = 5


def numbers(cut: PlaybackCut, feature: Feature, epsilon: float) -> tuple[str, ...]:
    """In the column's own units, unless its scale is curved and the sums would not add up."""
    step, split = cut.step, cut.split
    unit, sign, theta = 1.0, "+" if step.sigma > 0 else "−", rounded(step.theta)
    median, place = rounded(split.median), rounded(split.threshold)
    own, units = f" → {threshold_text(cut, feature)}", " (scaled)"
    if feature.is_linear:
        median, place = median_text(cut, feature), threshold_text(cut, feature)
        unit, own, units = feature.scale, "", ""
    radius = rounded(split.radius * unit)
    return (
        f"this one has {len(split.centers):,}",
        f"θ = {theta}, σ = {sign}1, {feature.name}",
        _turn(cut),
        f"m = {median}, R = {radius}{units}",
        f"{median} {sign} √{theta} × {radius} = {place}{own}",
        f"{place} ± {rounded(split.half_width * unit)}, with ε = {rounded(epsilon)}",
        f"{_side(split.left_centers)}  |  {_side(split.right_centers)}",
        f"{count(cut.n_separated, 'row')} separated",
    )


def _turn(cut: PlaybackCut) -> str:
    """Draws that split no cell are not shown, and one draw may split several."""
    step = cut.step
    place = step.splits.index(cut.split)
    if len(step.splits) > 1:
        return (
            f"the {'same' if place else 'new'} draw splits cell {place + 1} of {len(step.splits)}"
        )
    if step.skipped:
        return f"after {count(step.skipped, 'draw')} that split none"
    return "the draw splits this one"


def _side(centers: Ints) -> str:
    if len(centers) > _MOST_LISTED:
        return count(len(centers), "center")
    return "{" + ", ".join(str(center + 1) for center in centers) + "}"
