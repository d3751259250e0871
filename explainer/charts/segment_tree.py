"""The finished tree as DOT, for the browser to draw and for export."""

from collections.abc import Collection

import graphviz

from explainer.describe.headline import EDITED
from explainer.describe.outline import NodeBox, Outline, outline
from explainer.model.record import Model
from explainer.utils.palette import ACCENT, INK, NEUTRAL, PAPER, ink_on
from explainer.utils.text import for_dot

_FONT = {"fontname": "Helvetica", "fontsize": "11"}  # app.css repeats the size
_LIT = {"color": ACCENT, "penwidth": "3"}


def to_dot(model: Model) -> str:
    return tree_dot(outline(model), remark=EDITED * model.edited)


def tree_dot(
    boxes: Outline, lit: Collection[int] = (), across: bool = True, remark: str = ""
) -> str:
    """Nodes in `lit` are outlined, as are the edges between them. It suits any background."""
    lit_node = _LIT if across else _LIT | {"group": "path"}  # a straight path keeps it narrow
    graph = graphviz.Digraph(
        graph_attr={
            "rankdir": "LR" if across else "TB",
            "bgcolor": "transparent",
            "ordering": "out",
            "nodesep": "0.1",
            "ranksep": "0.15",
        },
        node_attr={"shape": "box", "margin": "0.1,0.04", "height": "0.3", **_FONT},
        edge_attr={"color": NEUTRAL, "fontcolor": NEUTRAL, "arrowsize": "0.6", **_FONT},
    )
    if remark:
        graph.attr(label=remark, fontcolor=NEUTRAL, **_FONT)
    for box in boxes.values():
        label = graphviz.nohtml("\\n".join(map(for_dot, box.lines + box.small_print)))
        graph.node(str(box.node), label, **_look(box) | (lit_node if box.node in lit else {}))
    for box in boxes.values():
        branches = list(zip(box.children, ("Yes", "No"), strict=False))
        if not across and box.node in lit:  # all branches not taken then lie on one side
            branches.sort(key=lambda branch: branch[0] not in lit)
        for child, answer in branches:
            on_path = box.node in lit and child in lit
            graph.edge(str(box.node), str(child), f" {answer} ", **_LIT if on_path else {})
    return graph.source


def _look(box: NodeBox) -> dict[str, str]:
    return {
        "style": "rounded,filled" + ",dashed" * bool(box.more),
        "fillcolor": box.colour or PAPER,
        "color": box.colour or NEUTRAL,
        "fontcolor": ink_on(box.colour) if box.colour else INK,
    }
