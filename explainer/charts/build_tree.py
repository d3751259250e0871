"""The growing tree, for Graphviz."""

import graphviz

from explainer.teaching.playback.growing_tree import DrawnNode, TreeSnapshot
from explainer.utils.palette import ACCENT, NEUTRAL, ink_on, segment_colour
from explainer.utils.text import for_dot

_POINTS_PER_INCH = 72
_CHIPS_PER_LINE = 3
_MIN_WIDTH, _MIN_HEIGHT = 280, 200  # so that a small tree is not enlarged to fill its frame


def growing_tree(snapshot: TreeSnapshot) -> graphviz.Digraph:
    """Every node is pinned. Boxes are filled, since Graphviz does not follow the app's theme."""
    graph = graphviz.Digraph(
        engine="neato",
        graph_attr={"bgcolor": "transparent", "splines": "false", "pad": "0.05"},
        node_attr={"fontname": "Helvetica", "fontsize": "12", "width": "0", "height": "0"},
        edge_attr={"arrowhead": "none"},
    )
    # Two invisible corners keep the picture's size fixed while the tree grows.
    spare, height = max(0, _MIN_WIDTH - snapshot.width) / 2, max(snapshot.height, _MIN_HEIGHT)
    for name, x, y in (("first", -spare, 0), ("last", snapshot.width + spare, height)):
        graph.node(name, pos=_pinned(x, y), shape="point", style="invis")
    by_number = {node.number: node for node in snapshot.nodes}
    for node in snapshot.nodes:
        look = _question(node) if node.question else {"label": _chips(node), "shape": "plain"}
        graph.node(_name(node), pos=_pinned(node.x, node.y), **look)
        if node.parent is not None:
            _join(graph, by_number[node.parent], node)
    return graph


def _join(graph: graphviz.Digraph, parent: DrawnNode, child: DrawnNode) -> None:
    colour, width = (ACCENT, "2") if parent.active else (NEUTRAL, "1")
    graph.edge(_name(parent), _name(child), color=colour, penwidth=width)
    # Pinned too, since neato would put an edge's own label on top of the edge.
    answer, aside = ("yes", -17) if child.is_left else ("no", 15)
    beside = _pinned((parent.x + child.x) / 2 + aside, (parent.y + child.y) / 2 - 2)
    graph.node(
        f"a{child.number}", answer, pos=beside, shape="plain", fontsize="10", fontcolor=NEUTRAL
    )


def _name(node: DrawnNode) -> str:
    """A split node gets a new name. Otherwise the browser animates it, and may lose its box."""
    return f"{'cut' if node.question else 'leaf'}{node.number}"


def _pinned(x: float, y: float) -> str:
    return f"{x / _POINTS_PER_INCH:.3f},{-y / _POINTS_PER_INCH:.3f}!"


def _question(node: DrawnNode) -> dict[str, str]:
    return {
        "label": graphviz.nohtml("\\n".join(map(for_dot, node.question))),
        "shape": "box",
        "style": "filled",
        "margin": "0.07,0.03",
        "fillcolor": "#F4F5F7",
        "color": ACCENT if node.active else NEUTRAL,
        "penwidth": "2.5" if node.active else "1",
    }


def _chips(node: DrawnNode) -> str:
    cells = []
    for center, shared in node.chips:
        colour = segment_colour(center)
        ring = f'border="3" color="{ACCENT}"' if shared else 'border="0"'
        cells.append(
            f'<td bgcolor="{colour}" width="20" height="20" {ring}>'
            f'<font color="{ink_on(colour)}">{center + 1}</font></td>'
        )
    lines = [
        cells[start : start + _CHIPS_PER_LINE] for start in range(0, len(cells), _CHIPS_PER_LINE)
    ]
    if node.more:
        more = f'<font color="{NEUTRAL}">+{node.more:,}</font>'
        lines.append([f'<td colspan="{_CHIPS_PER_LINE}">{more}</td>'])
    rows = "".join(f"<tr>{''.join(line)}</tr>" for line in lines)
    return f'<<table border="0" cellspacing="2" cellpadding="1">{rows}</table>>'
