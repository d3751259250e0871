"""A PowerPoint deck: a summary, the tree, one slide per segment, and the method."""

import io
from typing import Any

from pptx.enum.shapes import MSO_SHAPE

from explainer.describe import summary
from explainer.describe.caveats import caveats
from explainer.describe.headline import headline
from explainer.describe.outline import parts
from explainer.describe.summary import Card
from explainer.describe.trust import fitted_trust
from explainer.export.slide_parts import (
    BODY,
    HEIGHT,
    Area,
    add_bars,
    add_slide,
    add_text,
    fill,
    height_of,
    new_deck,
    paginate,
)
from explainer.export.slide_tree import draw_tree
from explainer.model.record import Model
from explainer.utils.text import shorten
from explainer.utils.wrapping import clip, one_line

_BARS_PER_SLIDE = 12
_MAX_TRAITS = 6
_BAR_HEIGHT = 58
_AXIS_LIMIT = 2.0  # standard deviations; a shared limit makes bars comparable between slides
_RULES = Area(BODY.left, BODY.top + 64, 400, BODY.height - 64)
_TRAITS = _RULES._replace(left=BODY.left + 430, width=BODY.width - 430)


def to_pptx(model: Model) -> bytes:
    deck, cards = new_deck(), summary.cards(model, _MAX_TRAITS)
    title = summary.title(model)
    deck.core_properties.title = shorten(one_line(title), 255)
    lead = [headline(model), *filter(None, [" ".join(caveats(model))])]
    for start in range(0, model.k, _BARS_PER_SLIDE):
        slide = add_slide(deck, _continued(title, start))
        _summary(slide, model, [] if start else lead, cards[start : start + _BARS_PER_SLIDE])
    for letter, boxes in parts(model):
        draw_tree(add_slide(deck, "The rules as a tree" + f", part {letter}" * bool(letter)), boxes)
    for card in cards:
        _segment(deck, card)
    _method(deck, model)
    file = io.BytesIO()
    deck.save(file)
    return file.getvalue()


def _summary(slide: Any, model: Model, lead: list[str], cards: list[Card]) -> None:
    area = BODY
    for text, size in zip(lead, (18, 14), strict=False):
        height = height_of(text, area, size)
        add_text(slide, area._replace(height=height), [text], size)
        area = area._replace(top=area.top + height, height=area.height - height)
    bars = [(clip(f"{c.number}. {c.name}", 56), c.share, c.colour) for c in cards]
    chart = add_bars(slide, _for_bars(area, len(bars)), "Share", bars, "0.0%")
    chart.value_axis.minimum_scale = 0
    chart.value_axis.maximum_scale = 1.12 * float(model.shares.max())
    chart.plots[0].has_data_labels = True
    chart.plots[0].data_labels.show_value = True


def _segment(deck: Any, card: Card) -> None:
    paragraphs = []
    for word, clauses in card.rule.lines():
        lines = "\n".join(map(one_line, clauses))
        paragraphs += [word, f"\t{lines}"] if word else [lines]
    size, pages = paginate(paragraphs, _RULES)
    for index, page in enumerate(pages):
        slide = add_slide(deck, _continued(f"{card.number}. {card.name}", index))
        band = slide.shapes.add_shape(MSO_SHAPE.RECTANGLE, *Area(0, 0, 16, HEIGHT).lengths)
        fill(band, card.colour)
        band.line.fill.background()
        band.shadow.inherit = False
        add_text(slide, BODY._replace(top=BODY.top - 10, height=26), [card.size], 18)
        _heading(slide, _RULES, "Who is in it")
        add_text(slide, _RULES, page, size)
        if not index:
            _traits(slide, card)


def _traits(slide: Any, card: Card) -> None:
    _heading(slide, _TRAITS, "How it differs from all rows")
    if not card.traits:
        add_text(slide, _TRAITS, [summary.NO_TRAITS], 18)
        return
    bars = [
        (f"{clip(t.profile.label, 30)}: {t.here} (all: {t.overall})", t.contrast, card.colour)
        for t in card.traits
    ]
    area = _for_bars(_TRAITS._replace(height=_TRAITS.height - 24), len(bars))
    chart = add_bars(slide, area, "Standard deviations from the overall average", bars, "0.0")
    reach = max(_AXIS_LIMIT, *(abs(trait.contrast) for trait in card.traits))
    chart.value_axis.minimum_scale, chart.value_axis.maximum_scale = -reach, reach
    below = area._replace(top=area.top + area.height, height=20)
    key = "Right: above the overall average. Left: below it. Longer: further from it."
    add_text(slide, below, [key], 12)


def _method(deck: Any, model: Model) -> None:
    trust = fitted_trust(model)
    verdict = [trust.verdict] if trust else []
    size, pages = paginate([*summary.method(model), *verdict, *model.notes], BODY)
    for index, page in enumerate(pages):
        add_text(add_slide(deck, _continued("How the segments were made", index)), BODY, page, size)


def _heading(slide: Any, area: Area, text: str) -> None:
    add_text(slide, area._replace(top=area.top - 30, height=24), [text], 18, bold=True)


def _for_bars(area: Area, bars: int) -> Area:
    return area._replace(height=min(area.height, 20 + _BAR_HEIGHT * bars))


def _continued(title: str, earlier: int) -> str:
    return f"{title} (continued)" if earlier else title
