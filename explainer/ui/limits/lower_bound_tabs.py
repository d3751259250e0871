"""The three tabs on the Ω(log²k/δ) instance."""

import streamlit as st

from explainer.charts.hard_instances import first_cuts, grid_cut
from explainer.charts.instance_costs import damage_bars, grid_costs
from explainer.teaching.instances import damage, sweeps
from explainer.teaching.instances.trials import LowerBoundSpec
from explainer.ui import widgets
from explainer.ui.limits import trial_runner
from explainer.ui.limits.instance_controls import chosen_grid, gap_slider
from explainer.ui.limits.instance_export import show_export_buttons
from explainer.utils.text import rounded


def show_instance() -> None:
    st.markdown(
        "**For a huge k, there are data on which every tree with (1+δ)k leaves costs Ω(log²k/δ) "
        "times as much as k-means.** Ω means “at least a constant times”. In this small version, "
        "each center on the grid has two rows: one step up and one step down on every feature. A "
        "cut *damages* a center if it separates it from either row."
    )
    with widgets.control_row():
        spec = chosen_grid()
        grid = spec.build()
        gap = gap_slider(grid)
    widgets.charts_side_by_side(
        (3, 2), grid_cut=grid_cut(grid, gap), first_cuts=first_cuts(grid, gap)
    )
    _show_range()
    show_export_buttons(spec)


def show_costs() -> None:
    st.markdown(
        "**A raw random tree's cost rises about as 1/δ; the other methods find cuts that do "
        "little damage.** A smaller δ means a finer grid. That lowers the *planted cost* (each row "
        "assigned to its own center), but not the cost of a separated row."
    )
    with widgets.control_row():
        spec = chosen_grid()
    plans = {over: sweeps.grid_sweep(spec, over) for over in ("delta", "k")}

    def draw(outcomes: sweeps.Outcomes) -> None:
        panels = (sweeps.summarize(spec, over, plan, outcomes) for over, plan in plans.items())
        widgets.main_chart(grid_costs(*panels), "limits_grid_costs")

    trial_runner.show_live(plans["delta"] + plans["k"], draw)
    widgets.fine_print(
        "note",
        "A *raw* tree is one run of Divide-and-Share, with the wide strip. Lines show means, and "
        "bands show ranges. The dashed line is the lower bound, and the dotted line is the "
        "guarantee for the paper's narrower strip. The paper gives no constants, so both are "
        "scaled to fit the raw trees in each panel. Compare slopes, not heights.",
    )
    _show_range()


def show_lemmas() -> None:
    st.markdown(
        "**The proof, step by step.** Centers are far apart, so a separated row is expensive. "
        "Every early cut does damage, so a tree damages at least 2δk centers. Its δk extra leaves "
        "can repair only δk of them."
    )
    with widgets.control_row():
        spec = chosen_grid()
    trials = sweeps.grid_trials([spec])
    trial_runner.show_live(trials, lambda done: _show_damage(spec, sweeps.shown(trials, done)))
    _show_range()


def _show_damage(spec: LowerBoundSpec, outcomes: sweeps.Outcomes) -> None:
    table, bars = st.columns([6, 5], gap="medium")
    with table, widgets.zoom_container("lemmas"):
        _show_checks(_checks(spec) + damage.tree_checks(spec, outcomes.values()))
        grid = spec.build()
        st.caption(
            f"There are d = {grid.d:,} features, and the grid's step is ε = 1/{grid.steps}. The "
            "planted cost assigns each row to its own center."
        )
    with bars:
        found = sweeps.curves(outcomes, "k", "damaged")
        bound = damage.tree_damage_bound(spec.k, spec.delta)
        widgets.main_chart(damage_bars(found, bound), "limits_damage")


@st.cache_data(max_entries=200, show_spinner="Checking the lemmas…")
def _checks(spec: LowerBoundSpec) -> list[damage.LemmaCheck]:
    return damage.instance_checks(spec.build())


def _show_checks(checks: list[damage.LemmaCheck]) -> None:
    lines = ["| On this instance | Found | Needed | |", "|:--|--:|:--|:--|"]
    for check in checks:
        verdict = ":green-badge[holds]" if check.holds else ":orange-badge[fails]"
        needs = f"{check.formula} = {rounded(check.required)}".replace(" ", "&nbsp;")
        lines.append(f"| {check.claim} | {rounded(check.measured)} | {needs} | {verdict} |")
    st.markdown("\n".join(lines))
    if not all(check.holds for check in checks):
        st.caption(
            "A failure does not contradict the paper: its lemmas assume its number of features, "
            "and the theorem's range of k and δ."
        )


def _show_range() -> None:
    st.caption(
        "**The theorem applies only above "
        f"k = {rounded(damage.theorem_starts_at() / 1e12, 2)} × 10¹²**, since it needs "
        "ln³k/√k < δ < 1/100. A small instance shows the idea and these methods' costs. It does "
        "not show that every tree is expensive: with few centers, some cuts do no damage."
    )
