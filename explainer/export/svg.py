"""The tree as SVG, drawn without Graphviz."""

from explainer.describe.headline import EDITED
from explainer.describe.outline import Outline, outline
from explainer.export import box_layout
from explainer.export.templates import render
from explainer.model.record import Model


def to_svg(model: Model) -> str:
    return draw(outline(model), EDITED * model.edited)


def draw(boxes: Outline, remark: str = "") -> str:
    return render("tree.svg", tree=box_layout.lay_out(boxes), sizes=box_layout, remark=remark)
