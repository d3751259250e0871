"""One HTML file that needs no network and no script, and prints well."""

from explainer.describe import summary
from explainer.describe.outline import parts
from explainer.describe.profile_table import TINT_MEANING, profile_rows
from explainer.describe.traits import most_distinctive
from explainer.describe.trust import fitted_trust
from explainer.export import svg
from explainer.export.templates import render
from explainer.model.record import Model

_MAX_PROFILES = 30
_SEGMENTS_ACROSS = 6  # as many as fit on paper


def to_html(model: Model) -> str:
    cards = summary.cards(model)
    profiles = most_distinctive(model.profiles, _MAX_PROFILES)
    groups = [cards[i : i + _SEGMENTS_ACROSS] for i in range(0, model.k, _SEGMENTS_ACROSS)]
    return render(
        "report.html",
        model=model,
        cards=cards,
        drawings=[(letter, svg.draw(boxes)) for letter, boxes in parts(model)],
        tables=[(group, profile_rows(profiles, [c.number for c in group])) for group in groups],
        profiles_left_out=len(model.profiles) - len(profiles),
        tint_meaning=TINT_MEANING,
        trust=fitted_trust(model),
    )
