"""The slides that show all the segments at once: their sizes, their outcome and their averages."""

from typing import Any

import numpy as np

from explainer.describe.stakes import Stake, outcome_meaning, stakes
from explainer.describe.summary import Card
from explainer.describe.traits import key_columns, mean_in_words, shade
from explainer.export.deck_template import BODY, Area
from explainer.export.slide_figures import Bar, Cell, add_bars, add_table, add_whiskers
from explainer.export.slide_parts import GREY, add_text, fitted
from explainer.model.record import WHOLE, Model, Outcome
from explainer.utils.palette import NEUTRAL, ink_on, on_white
from explainer.utils.text import percent

_NUMBER_WIDTH = 34
_NOTE_HEIGHT, _NOTE_SIZE = 30, 11
_TABLE = BODY._replace(height=BODY.height - _NOTE_HEIGHT)
_MAX_COLUMNS = 5
_TINTS = "Averages. Orange is above that of all {}s and blue is below it; stronger is further."


def draw_sizes(slide: Any, model: Model, cards: list[Card]) -> None:
    rows = [
        [*_name(card), Cell(f"{card.rows:,}"), Cell(percent(card.share), bold=True)]
        for card in cards
    ]
    header = ["", "Segment", f"{model.noun.capitalize()}s", f"Share of {model.whole}"]
    beside = _beside(add_table(slide, BODY, [_NUMBER_WIDTH, 340, 100, 100], header, rows))
    bars = [Bar(f"{card.number}. {card.name}", card.share, card.colour) for card in cards]
    add_bars(slide, beside, header[-1], bars, (0, float(model.shares.max())))


def draw_outcome(slide: Any, model: Model, outcome: Outcome, cards: list[Card]) -> None:
    at_stake, numbers = stakes(model), [*(card.number for card in cards), WHOLE]
    names = [*map(_name, cards), _all(model)]
    rows = [[*name, *_figures(at_stake[n])] for name, n in zip(names, numbers, strict=True)]
    header = ["", "Segment", f"Share of {model.whole}", f"Share of {outcome.name}"]
    header += [outcome.measure, "95 % interval", "Index"]
    widths = [_NUMBER_WIDTH, 236, 82, 78, 78, 124, 50]
    beside = _beside(add_table(slide, _TABLE, widths, header, rows))

    means, low, high = outcome.profile.means, outcome.low, outcome.high
    colours = [*(card.colour for card in cards), NEUTRAL]
    bars = [
        Bar(name[1].text, float(means[n]) if outcome.rows[n] else None, colour)
        for name, n, colour in zip(names, numbers, colours, strict=True)
    ]
    chart = add_bars(slide, beside, outcome.measure, bars, outcome.reach)
    add_whiskers(chart, *(np.nan_to_num(d[numbers]).tolist() for d in (means - low, high - means)))
    _note(slide, outcome_meaning(model))


def draw_comparison(slide: Any, model: Model, cards: list[Card]) -> None:
    profiles = key_columns(model, _MAX_COLUMNS)
    rows = [
        [*_name(card), Cell(percent(card.share), bold=True)]
        + [Cell(mean_in_words(p, card.number), on_white(*shade(p, card.number))) for p in profiles]
        for card in cards
    ]
    rows.append([*_all(model), Cell(percent(1)), *(Cell(mean_in_words(p)) for p in profiles)])
    header = ["", "Segment", f"Share of {model.whole}", *(profile.label for profile in profiles)]
    each = min(520 / max(len(profiles), 1), 180)
    widths = [_NUMBER_WIDTH, BODY.width - _NUMBER_WIDTH - 84 - each * len(profiles), 84]
    add_table(slide, _TABLE, widths + [each] * len(profiles), header, rows)
    _note(slide, _TINTS.format(model.noun))


def _name(card: Card) -> list[Cell]:
    number = Cell(str(card.number), card.colour, ink_on(card.colour), bold=True)
    return [number, Cell(card.name, centered=False)]


def _all(model: Model) -> list[Cell]:
    return [Cell(""), Cell(f"All {model.noun}s", bold=True, centered=False)]


def _figures(stake: Stake) -> list[Cell]:
    figures = [Cell(percent(stake.size)), Cell(stake.share), Cell(stake.mean, bold=True)]
    return [*figures, Cell(stake.interval, ink=GREY), Cell(stake.index)]


def _beside(rows: Area) -> Area:
    return rows._replace(left=rows.left + rows.width + 8, width=BODY.width - rows.width - 8)


def _note(slide: Any, text: str) -> None:
    area = BODY.below(_TABLE.height + 4)
    add_text(slide, area, fitted(text, area.width, _NOTE_SIZE, lines=2), _NOTE_SIZE, colour=GREY)
