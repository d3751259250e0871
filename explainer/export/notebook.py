"""A result as a short HTML table, for the output of a notebook's cell."""

from explainer.describe import summary
from explainer.export.templates import render
from explainer.model.record import Model

_MAX_SEGMENTS = 30


def to_html(model: Model) -> str:
    return render("notebook.html", model=model, cards=summary.cards(model)[:_MAX_SEGMENTS])
