"""From one raw draw to the tree in use: the price of each, against the same reference."""

from explainer.builders.divide_and_share import Run
from explainer.builders.methods import METHODS
from explainer.clustering.costs import cost_ratio
from explainer.compare.scores import by_method
from explainer.study import Analysis
from explainer.teaching.playback.narration import price_text
from explainer.teaching.playback.run_setup import RunSetup
from explainer.teaching.playback.story import Bar, Ending
from explainer.utils.palette import ACCENT, NEUTRAL
from explainer.utils.text import count

_LABELS = {"divide_and_share": "Best of several draws", "search": "Search"}
_CAPTION = "For a price, each center first moves to the mean of its rows. Lower is better."
_OTHER_COLUMNS = "This draw cuts the clustered columns; the other trees, only the rule columns."


def bridge(setup: RunSetup, run: Run, in_use: Analysis, can_search: bool = True) -> Ending:
    dataset, model, reference = setup.dataset, in_use.model, in_use.fit.reference

    def bar(label: str, cost: float, note: str, colour: str) -> Bar:
        price = cost_ratio(cost, reference.cost)
        return Bar(label, note, price, price_text(price), colour)

    drawn = run.cost(dataset.X, dataset.weights, to="cluster_means")
    bars = [bar("This draw", drawn, _leaves(run.n_leaves), ACCENT)]
    methods = ["divide_and_share", *["search"] * can_search, in_use.settings.method]
    for method in dict.fromkeys(methods):
        fit, about = by_method(setup.study, in_use, method).fit, METHODS[method]
        is_in_use = method == in_use.settings.method and not model.edited
        note = _leaves(fit.tree.n_leaves) + ", in use" * is_in_use
        bars.append(bar(_LABELS.get(method, about.title), fit.cost, note, about.colour))
    if model.edited:
        note = f"{_leaves(model.tree.n_leaves)}, in use"
        bars.append(bar("Your edited tree", in_use.fit.cost, note, METHODS["search"].colour))
    name = "k-means" if model.explains == "kmeans" else "Your clusters"
    bars.append(bar(name, reference.cost, "no rules", NEUTRAL))
    waiting = "" if can_search else " The search is still being compiled."
    caption = _OTHER_COLUMNS if in_use.settings.choices.rule_columns else _CAPTION
    return Ending("The price, from one draw to the tree in use", tuple(bars), caption + waiting)


def _leaves(number: int) -> str:
    return count(number, "leaf", "leaves")
