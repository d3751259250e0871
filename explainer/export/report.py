"""One HTML file that needs no network and no script, and prints well."""

from explainer.describe import summary
from explainer.describe.caveats import caveats
from explainer.describe.outline import parts
from explainer.describe.stakes import ranked_segments
from explainer.describe.traits import most_distinctive, without_opposites
from explainer.describe.trust import fitted_trust
from explainer.export import svg
from explainer.export.templates import render
from explainer.model.record import Model

_MAX_PROFILES = 30
_SEGMENTS_ACROSS = 6  # as many as fit on paper
_TREE_WIDTH = 820


def to_html(model: Model) -> str:
    profiles = most_distinctive(model.profiles, _MAX_PROFILES)
    cards = summary.cards(model)
    return render(
        "report.html",
        model=model,
        caveats=caveats(model),
        cards=cards,
        ranked=[cards[number - 1] for number in ranked_segments(model)],
        drawings=[
            (letter, svg.draw(model, boxes, room=_TREE_WIDTH)) for letter, boxes in parts(model)
        ],
        profiles=profiles,
        profiles_left_out=len(without_opposites(model.profiles)) - len(profiles),
        segments_across=_SEGMENTS_ACROSS,
        trust=fitted_trust(model),
    )
