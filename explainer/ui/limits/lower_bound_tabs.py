"""The three tabs on the Ω(log²k/δ) instance."""

import streamlit as st

from explainer.charts.hard_instances import first_cuts, grid_cut
from explainer.charts.instance_costs import damage_bars, grid_costs
from explainer.teaching.instances import damage, sweeps
from explainer.teaching.instances.lower_bound import LowerBoundInstance
from explainer.teaching.instances.trials import LowerBoundSpec
from explainer.ui.limits import trial_runner
from explainer.ui.limits.instance_controls import chosen_grid, gap_slider
from explainer.ui.limits.instance_export import show_export_buttons
from explainer.ui.widgets import control_row, fine_print, main_chart, zoom_container
from explainer.utils.text import rounded


def show_instance() -> None:
    st.markdown(
        "**For a huge k, some data make every tree of (1+δ)k leaves cost Ω(log²k/δ) times "
        "k-means.** Ω means “at least a constant times”. Here is a small version: centers on a "
        "grid, each with two rows, one step up and one step down on every feature. A cut *damages* "
        "a center by parting it from either."
    )
    with control_row():
        spec = chosen_grid()
        grid = spec.build()
        gap = gap_slider(grid, "limits_gap")
    show_cut_pictures(grid, gap)
    _show_range()
    show_export_buttons(spec)


def show_cut_pictures(grid: LowerBoundInstance, gap: int) -> None:
    picture, counts = st.columns([3, 2])
    with picture:
        main_chart(grid_cut(grid, gap), "grid_cut")
    with counts:
        main_chart(first_cuts(grid, gap), "first_cuts")


def show_costs() -> None:
    st.markdown(
        "**A raw random tree's cost rises about as 1/δ; the others find lucky cuts.** A smaller δ "
        "means a finer grid. That shrinks the *planted cost*, which has each row at its own "
        "center, but not the cost of a parted row."
    )
    with control_row():
        spec = chosen_grid()
        action = st.container()
    plans = {over: sweeps.grid_sweep(spec, over) for over in ("delta", "k")}
    trials = plans["delta"] + plans["k"]
    outcomes = trial_runner.outcomes(trials)
    by_delta, by_k = (sweeps.summarize(spec, over, plan, outcomes) for over, plan in plans.items())
    main_chart(grid_costs(by_delta, by_k), "limits_grid_costs")
    with action:
        trial_runner.show_progress(trials)
    fine_print(
        "note",
        "A *raw* tree is one run of Divide-and-Share, with the wide strip. Lines are means, and "
        "bands the spread. The grey shapes are the lower bound, and the guarantee for the paper's "
        "narrower strip. Neither has a stated constant, so each is scaled to fit the raw trees in "
        "its panel: compare slopes, not heights.",
    )
    trial_runner.note_omissions(trials)
    _show_range()
    trial_runner.advance(trials)


def show_lemmas() -> None:
    st.markdown(
        "**The proof, step by step.** Centers are far apart, so a parted row is costly. Every "
        "early cut does damage, so a tree damages at least 2δk centers, and its δk spare leaves "
        "can mend only δk of them."
    )
    with control_row():
        spec = chosen_grid()
        action = st.container()
    trials = sweeps.grid_trials([spec])
    outcomes = trial_runner.outcomes(trials)
    table, bars = st.columns([6, 5], gap="medium")
    with table, zoom_container("lemmas"):
        _show_checks(_checks(spec) + damage.tree_checks(spec, outcomes.values()))
        grid = spec.build()
        st.caption(
            f"There are d = {grid.d:,} features, and the grid's step is ε = 1/{grid.steps}. The "
            "planted cost has each row at its own center."
        )
    with bars:
        found = sweeps.curves(outcomes, "k", "damaged")
        bound = damage.tree_damage_bound(spec.k, spec.delta)
        if found:
            main_chart(damage_bars(found, bound), "limits_damage")
        else:
            st.info("Once trees are grown, the centers that they damage are counted here.")
    with action:
        trial_runner.show_progress(trials)
    trial_runner.note_omissions(trials)
    _show_range()
    trial_runner.advance(trials)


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
            "A failure refutes nothing: the lemmas assume the paper's number of features, and the "
            "theorem's range of k and δ."
        )


def _show_range() -> None:
    st.caption(
        f"**The theorem starts past k = {rounded(damage.theorem_starts_at() / 1e12, 2)} × 10¹²**, "
        "since it needs ln³k/√k < δ < 1/100. An instance that fits in a computer shows the "
        "mechanism, and what these methods pay. It does not show that every tree must pay: with "
        "few centers, some cuts damage none."
    )
