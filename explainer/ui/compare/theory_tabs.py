"""The paper's claims on the visitor's data: raw draws, and Figure 2."""

import streamlit as st

from explainer.charts.comparison import leaves_spread, price_spread
from explainer.charts.elbow import cost_over_k, gain_over_k
from explainer.compare.raw_draws import (
    SPREAD_ROWS,
    STRIPS,
    DrawScore,
    averages,
    draw_count,
    raw_draws,
)
from explainer.study import Analysis
from explainer.ui import session
from explainer.ui.compare.on_request import asked_for
from explainer.ui.widgets import charts_side_by_side, linked_part, sample_caption, with_progress
from explainer.utils.cache import cached
from explainer.utils.text import percent, rounded


def show_claims(analysis: Analysis) -> None:
    """The two parts do not fit one screen, so the one that a link named comes first."""
    parts = {"Random draws": _show_spread, "More clusters": _show_figure_two}
    for name in sorted(parts, key=lambda name: name != linked_part("compare")):
        st.markdown(f"##### {name}", anchors=False)
        parts[name](analysis)


def _show_spread(analysis: Analysis) -> None:
    if not asked_for("Draw many trees", analysis):
        return
    settings, found = analysis.settings, session.editor().found  # edits do not change the draws
    each, draws = draw_count(found), drawn_trees(found)
    st.caption(
        "Divide-and-Share, the paper's algorithm, cuts at random without looking at the rows, so "
        "results vary. A center in the strip along a cut goes to both sides, which adds a leaf. "
        f"ε sets the strip's width. Here are {each} trees with the paper's ε and {each} "
        "with the app's wider one. Both stay within (1+δ)k leaves on average, but not always.",
    )
    charts_side_by_side(
        price_spread=price_spread(draws, analysis.fit.price),
        leaves_spread=leaves_spread(draws, settings.max_leaves),
    )
    lines = []
    for epsilon, name in STRIPS.items():
        mean = averages(draws, epsilon, settings.max_leaves)
        lines.append(
            f"**{name}**: on average, a price of {rounded(mean.price)} with {mean.leaves:.1f} "
            f"leaves; {percent(mean.over_budget)} of the trees exceed the budget."
        )
    st.markdown("  \n".join(lines))
    sample_caption(SPREAD_ROWS, len(analysis.matrix.X), "Prices are measured on")


def _show_figure_two(analysis: Analysis) -> None:
    k, delta = analysis.settings.k, analysis.settings.delta
    st.caption(
        "The paper compares (1+δ)k rules with only k clusters of k-means. That is fair where the "
        "curve on the right is near 1, because there k-means would gain little from the extra "
        "clusters. These are the two charts of the paper's Figure 2, on your data."
    )
    if not asked_for("Run k-means for each k", analysis):
        return
    sweep = session.kmeans_sweep()
    if not (ks := sweep.figure_two_ks(k, delta)):
        st.info("There are too few distinct rows to try more clusters.")
        return
    gains = with_progress((sweep.gain(each, delta) for each in ks), len(ks), "Running k-means…")
    charts_side_by_side(
        cost_over_k=cost_over_k(ks, [sweep.cost(each) for each in ks], k),
        gain_over_k=gain_over_k(ks, gains, k),
    )
    sample_caption(len(sweep.X), sweep.n_rows, "Computed on")


@cached(size=1)
def drawn_trees(analysis: Analysis) -> list[DrawScore]:
    return with_progress(raw_draws(analysis), 2 * draw_count(analysis), "Drawing trees…")
