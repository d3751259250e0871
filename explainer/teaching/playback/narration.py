"""What happens at each position of a playback, as plain text."""

import math

import numpy as np

from explainer.features.preparation import Feature
from explainer.features.wording import left_of_cut, value_text
from explainer.teaching.playback.cuts import Playback, PlaybackCut
from explainer.utils.text import count, listing, rounded


def narrate(playback: Playback, position: int) -> str:
    if cut := playback.cut_at(position):
        feature = playback.features[cut.step.feature]
        sentences = [_draw(cut, feature), _place(cut, feature), _strip(cut, feature), _rows(cut)]
        return " ".join(sentences)
    return _start(playback) if position == 0 else _end(playback)


def over_budget(playback: Playback) -> str | None:
    if playback.run.n_leaves <= playback.budget:
        return None
    return (
        f"This run has {playback.run.n_leaves:,} leaves, over the budget of {playback.budget:,}. "
        "The bound is on the average over all runs, not on each one."
    )


def question(cut: PlaybackCut, feature: Feature) -> tuple[str, str]:
    """The two lines of the cut's box in the tree. Yes leads left."""
    return left_of_cut(feature.shown_name, feature.category, *_threshold(cut, feature))


def _in_own_units(feature: Feature, scaled: float, resolution: float) -> tuple[float, int]:
    """A scaled value in its column's units, and the digits that it needs to show `resolution`."""
    value, beside = feature.to_own(np.array([scaled, scaled + resolution]))
    gap = abs(beside - value)
    digits = math.ceil(math.log10(abs(value) / gap)) + 1 if value and gap else 3
    return float(value), min(max(digits, 3), 15)


def _threshold(cut: PlaybackCut, feature: Feature) -> tuple[float, int]:
    split = cut.split
    return _in_own_units(feature, split.threshold, split.half_width or split.radius / 20)


def _start(playback: Playback) -> str:
    return (
        f"One cell holds all {count(len(playback.run.centers), 'center')} (the clusters' means), "
        "and each row belongs to the nearest one. Random cuts will now split the cell until "
        "every part has one center. The cuts never look at the rows."
    )


def _draw(cut: PlaybackCut, feature: Feature) -> str:
    splits = cut.step.splits
    if place := splits.index(cut.split):
        return (
            f"The same draw on {feature.name} also splits this cell ({place + 1} of {len(splits)})."
        )
    skipped = f"After {count(cut.step.skipped, 'draw')} that split nothing, the next"
    opening = skipped if cut.step.skipped else "The next draw"
    several = f" and splits {len(splits)} cells; here is the first" if len(splits) > 1 else ""
    return f"{opening} picks {feature.name}{several}."


def _place(cut: PlaybackCut, feature: Feature) -> str:
    split = cut.split
    radius = (
        rounded(split.radius * feature.scale)
        if feature.is_linear
        else f"{rounded(split.radius)} standard deviations"
    )
    coding = "" if feature.category is None else " (no is 0, yes is 1)"
    median = value_text(*_in_own_units(feature, split.median, split.radius / 20))
    return (
        f"The cell's {len(split.centers):,} centers have median {median}{coding} and radius "
        f"{radius}; the cut falls at {value_text(*_threshold(cut, feature))}."
    )


def _strip(cut: PlaybackCut, feature: Feature) -> str:
    split = cut.split
    if not split.half_width:
        return "With δ = 0 there is no strip."
    edges = (split.threshold - split.half_width, split.threshold + split.half_width)
    low, high = (value_text(*_in_own_units(feature, edge, split.half_width)) for edge in edges)
    strip, shared = f"The strip from {low} to {high}", [str(c + 1) for c in split.shared]
    if not shared:
        return f"{strip} holds no center."
    noun, pronoun = ("center", "it") if len(shared) == 1 else ("centers", "them")
    return f"{strip} holds {noun} {listing(shared, most=5)}, so both sides share {pronoun}."


def _rows(cut: PlaybackCut) -> str:
    if not cut.n_rows:
        return "No row lies in this cell."
    separated = f"{cut.n_separated:,}" if cut.n_separated else "None"
    verb = "is separated from its" if cut.n_separated <= 1 else "are separated from their"
    spared = f"; without sharing, {cut.n_spared:,} more would be" if len(cut.split.shared) else ""
    return f"{separated} of the cell's {count(cut.n_rows, 'row')} {verb} center{spared}."


def _end(playback: Playback) -> str:
    run = playback.run
    draws = sum(step.skipped + 1 for step in run.steps)
    sharing = sum(bool(len(cut.split.shared)) for cut in playback.cuts)
    return (
        f"Finished: {count(run.n_leaves, 'leaf', 'leaves')} for a budget of {playback.budget:,}, "
        f"from {count(draws, 'draw')}; {count(sharing, 'cut')} shared a center. With each row "
        f"measured to its leaf's original center, the cost is {rounded(playback.costs[-1])} times "
        "the reference clustering's."
    )
