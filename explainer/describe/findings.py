"""What the segments show, one short sentence each. They head the pictures and the slides."""

import numpy as np

from explainer.describe.headline import reliance
from explainer.describe.stakes import Stake, stakes
from explainer.describe.summary import Card, reference_name
from explainer.describe.traits import most_different_columns
from explainer.model.record import WHOLE, Model, Outcome
from explainer.utils.text import count, listing, percent, shorten

_NAME_LENGTH, _TITLE_LENGTH, _LIST_LENGTH = 80, 40, 100
_LOPSIDED = 1.15  # times the share of the rows; a share of the total above it earns a "but"


def of_rows(model: Model) -> str:
    rows = count(int(model.node_rows[0]), model.noun)
    return f"{rows} {'form' if model.node_rows[0] > 1 else 'forms'} {count(model.k, 'segment')}"


def of_definition(model: Model) -> str:
    titles = [shorten(title, _TITLE_LENGTH) for title, _ in reliance(model)]
    rules = count(model.tree.n_leaves, "rule")
    if len(columns := listing(titles)) > _LIST_LENGTH:
        columns = count(len(titles), "column")
    return f"They are defined by {rules} on {columns}." if titles else ""


def of_sizes(model: Model) -> str:
    if model.k == 1:
        return f"One segment holds every {model.noun}"
    largest, shares = int(model.shares.argmax()), model.shares
    if percent(shares.min()) == percent(shares.max()):
        return f"Each segment holds {percent(shares[0])} of {model.whole}"
    name = _quoted(model, largest + 1)
    return f"The largest segment, {name}, holds {percent(shares[largest])} of {model.whole}"


def of_outcome(model: Model, outcome: Outcome) -> str:
    """It names the segment that stands out most, unless chance would explain its lead."""
    at_stake, means = stakes(model), outcome.profile.means
    if model.k == 1:
        return at_stake[WHOLE].level
    clear = [stake for stake in at_stake[1:] if _is_clear(stake, model)]
    if not clear:
        return f"{outcome.name} differs between the segments no more than chance would explain"
    above = [stake for stake in clear if means[stake.segment] > means[WHOLE]]
    heavy = [stake for stake in above if outcome.shares[stake.segment] > _LOPSIDED * stake.size]
    if heavy:
        top = max(heavy, key=lambda stake: means[stake.segment])
        return f"{_quoted(model, top.segment)} is {top.contrast.replace(', ', ' but ', 1)}"
    top = max(clear, key=lambda stake: abs(means[stake.segment] - means[WHOLE]))
    name = _quoted(model, top.segment)
    return f"{outcome.measure} is {top.mean} in {name}, against {at_stake[WHOLE].mean} overall"


def of_differences(model: Model) -> str:
    profiles = [p for p in most_different_columns(model.profiles, 2) if p.contrasts.any()]
    if model.k == 1 or not profiles:
        return f"The averages of all {model.noun}s"
    names = [shorten(profile.title or profile.column, _TITLE_LENGTH) for profile in profiles]
    return f"The segments differ most in {listing(names)}"


def of_tree(model: Model) -> str:
    depth, every = int(model.tree.depth.max()), f"every {model.noun}"
    if depth < 2:
        return f"{'One' if depth else 'No'} question is needed to place {every}"
    return f"At most {depth} questions place {every} in a segment"


def of_segment(model: Model, card: Card) -> str:
    contrast = card.outcome.contrast if card.outcome else ""
    return f"{card.number}. {card.name} – {contrast or f'{percent(card.share)} of {model.whole}'}"


def of_method(model: Model) -> str:
    if model.explains == "kmeans" and model.structure_kept is not None:
        kept = "all" if model.structure_kept == 1 else percent(model.structure_kept)
        return f"Method: the rules keep {kept} of the structure that k-means finds"
    placed = f"{percent(model.agreement)} of {model.whole}"
    return f"Method: the rules agree with {reference_name(model)} on {placed}"


def _is_clear(stake: Stake, model: Model) -> bool:
    """Whether its interval leaves out the overall mean, and Profiles does not grey it."""
    outcome, number = stake.outcome, stake.segment
    overall = outcome.profile.means[WHOLE]
    own = [profile for profile in model.profiles if profile.column == outcome.profile.column]
    is_apart = outcome.low[number] > overall or outcome.high[number] < overall
    return bool(is_apart and not np.all([profile.by_chance[number] for profile in own]))


def _quoted(model: Model, number: int) -> str:
    name = model.names[number - 1]
    return f"“{name}”" if len(name) <= _NAME_LENGTH else f"No. {number}"
