"""A PowerPoint deck: all the segments, the tree, each segment, and the method."""

import io
from collections.abc import Iterator
from typing import Any

from explainer.describe import findings, summary
from explainer.describe.caveats import caveats
from explainer.describe.headline import EDITED, headline
from explainer.describe.outline import parts
from explainer.describe.stakes import ranked_segments
from explainer.describe.summary import Card
from explainer.describe.trust import fitted_trust
from explainer.export.deck_template import (
    BODY,
    COVER,
    COVER_TEXT,
    TEXT,
    WIDTH,
    Area,
    add_notes,
    new_deck,
)
from explainer.export.slide_overviews import draw_comparison, draw_outcome, draw_sizes
from explainer.export.slide_parts import (
    GREY,
    add_band,
    add_slide,
    add_text,
    fill_text,
    fitted,
    paginate,
)
from explainer.export.slide_segment import MAX_TRAITS, add_segment
from explainer.export.slide_tree import draw_tree
from explainer.model.record import Model
from explainer.utils.text import shorten
from explainer.utils.wrapping import one_line

_SEGMENTS_PER_SLIDE = 12


def to_pptx(model: Model) -> bytes:
    deck = new_deck(shorten(one_line(summary.title(model)), 255))
    cards = summary.cards(model, MAX_TRAITS)
    _cover(deck, model)
    ranked = [cards[number - 1] for number in ranked_segments(model)]
    if outcome := model.outcome:
        for slide, own in _slides(deck, findings.of_outcome(model, outcome), ranked):
            draw_outcome(slide, model, outcome, own)
    else:
        for slide, own in _slides(deck, findings.of_sizes(model), ranked):
            draw_sizes(slide, model, own)
    for slide, own in _slides(deck, findings.of_differences(model), cards):
        draw_comparison(slide, model, own)
    for letter, boxes in parts(model):
        title = findings.of_tree(model) + f" (part {letter})" * bool(letter)
        draw_tree(add_slide(deck, title), model, boxes)
    for card in cards:
        add_segment(deck, model, card)
    _method(deck, model)
    file = io.BytesIO()
    deck.save(file)
    return file.getvalue()


def _cover(deck: Any, model: Model) -> None:
    slide = add_slide(deck, findings.of_rows(model), COVER)
    lines = [findings.of_definition(model), f"Source: {model.source}. {EDITED * model.edited}"]
    fill_text(slide.placeholders[1], [fitted(t, COVER_TEXT.width, 20, 2) for t in lines], 20)
    left = 0.0
    for index, share in enumerate(model.shares.tolist()):
        band = Area(left, 0, share * WIDTH, 36)
        add_band(slide, band, model.colour(index))
        left += band.width
    if found := caveats(model):
        below = COVER_TEXT._replace(top=COVER_TEXT.top + COVER_TEXT.height, height=50)
        add_text(slide, below, " ".join(found), 13, colour=GREY)


def _slides(deck: Any, title: str, cards: list[Card]) -> Iterator[tuple[Any, list[Card]]]:
    for start in range(0, len(cards), _SEGMENTS_PER_SLIDE):
        slide = add_slide(deck, title + " (continued)" * bool(start))
        yield slide, cards[start : start + _SEGMENTS_PER_SLIDE]


def _method(deck: Any, model: Model) -> None:
    """A few lines to show, and the rest in the speaker's notes."""
    trust, slide = fitted_trust(model), add_slide(deck, findings.of_method(model), TEXT)
    lines = summary.method_in_brief(model)
    size, _ = paginate(lines, BODY._replace(width=BODY.width - 30))  # less the bullets
    fill_text(slide.placeholders[1], lines, size, bullets=True)
    details = [headline(model), *summary.method_and_notes(model)]
    details += [trust.verdict] if trust else []
    add_notes(deck, slide, "\n".join(map(one_line, details)))
