"""A slide for one segment: its figures, its rule, and how it differs from the others."""

from typing import Any

from explainer.describe import findings
from explainer.describe.stakes import stakes
from explainer.describe.summary import NO_TRAITS, Card
from explainer.export.deck_template import BODY, HEIGHT, LEFT, RIGHT, TWO_PARTS, Area
from explainer.export.slide_figures import HEADER_HEIGHT, Bar, Cell, add_bars, add_table
from explainer.export.slide_parts import (
    GREY,
    add_band,
    add_slide,
    add_text,
    fill_text,
    fitted,
    paginate,
)
from explainer.model.record import WHOLE, Model
from explainer.utils.text import count, percent
from explainer.utils.wrapping import one_line

MAX_TRAITS = 5
_FIGURES_HEIGHT, _HEADING_HEIGHT = 96, 30
_RULE = LEFT.below(_FIGURES_HEIGHT + _HEADING_HEIGHT)
_TRAITS = RIGHT.below(_FIGURES_HEIGHT)
_TRAIT_WIDTHS = [180, 92, 92]
_TRAIT_HEIGHT = 56
_AXIS_LIMIT = 2.0  # standard deviations; a shared limit makes bars comparable between slides


def add_segment(deck: Any, model: Model, card: Card) -> None:
    paragraphs = []
    for word, clauses in card.rule.lines():
        lines = "\n".join(map(one_line, clauses))
        paragraphs += [word, f"\t{lines}"] if word else lines.split("\n")
    size, pages = paginate(paragraphs, _RULE)
    for index, page in enumerate(pages):
        title = findings.of_segment(model, card) + " (continued)" * bool(index)
        slide = add_slide(deck, title, TWO_PARTS)
        rule, unused = slide.placeholders[1], slide.placeholders[2]
        rule.left, rule.top, rule.width, rule.height = _RULE.lengths
        fill_text(rule, page, size)
        unused.element.getparent().remove(unused.element)
        add_band(slide, Area(0, 0, 16, HEIGHT), card.colour)
        _figures(slide, model, card)
        _heading(slide, LEFT, "Who is in it")
        if not index:
            _traits(slide, model, card)


def _figures(slide: Any, model: Model, card: Card) -> None:
    figures = [(percent(card.share), f"of {model.whole}", count(card.rows, model.noun))]
    if (stake := card.outcome) and stake.is_known:
        outcome, overall = stake.outcome, stakes(model)[WHOLE].mean
        if outcome.has_total:
            figures.append((stake.share, f"of {outcome.name}", ""))
        interval = f"95 % interval: {stake.interval}" * (stake.interval != "–")
        figures.append((stake.mean, outcome.measure, interval))
        if outcome.has_total:
            figures.append((stake.index, "index", f"100 is the overall {overall}"))
    else:
        figures = [(*figures[0][:2], ""), (f"{card.rows:,}", f"{model.noun}s", "")]
    for place, (figure, what, detail) in enumerate(figures):
        area = Area(BODY.left + 215 * place, BODY.top + 4, 205, 40)
        add_text(slide, area, fitted(figure, area.width, 30, 1, bold=True), 30, bold=True)
        words = "\n".join(fitted(line, area.width, 13, 1) for line in (what, detail) if line)
        add_text(slide, area._replace(top=area.top + 40, height=34), words, 13, colour=GREY)


def _traits(slide: Any, model: Model, card: Card) -> None:
    if not card.traits:
        _heading(slide, RIGHT, "What sets it apart")
        add_text(slide, _TRAITS.below(_HEADING_HEIGHT), NO_TRAITS, 18)
        return
    rows = [
        [Cell(t.profile.label, centered=False), Cell(t.here, bold=True), Cell(t.overall, ink=GREY)]
        for t in card.traits
    ]
    area = _TRAITS._replace(top=_TRAITS.top - 22, height=HEADER_HEIGHT + _TRAIT_HEIGHT * len(rows))
    header = ["What sets it apart", "This segment", f"All {model.noun}s"]
    placed = add_table(slide, area, _TRAIT_WIDTHS, header, rows)
    beside = placed._replace(left=placed.left + placed.width, width=RIGHT.width - placed.width)
    bars = [Bar(trait.profile.label, trait.contrast, card.colour) for trait in card.traits]
    reach = max(_AXIS_LIMIT, *(abs(trait.contrast) for trait in card.traits))
    add_bars(slide, beside, "Standard deviations from the overall average", bars, (-reach, reach))
    key = beside._replace(top=beside.top - 15, height=15)
    add_text(slide, key, "lower | higher", 11, colour=GREY, centered=True)


def _heading(slide: Any, side: Area, text: str) -> None:
    add_text(slide, side.below(_FIGURES_HEIGHT + 8)._replace(height=18), text, 12, bold=True)
