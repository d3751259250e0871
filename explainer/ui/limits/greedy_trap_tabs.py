"""The two tabs on the instance that traps greedy trees."""

import streamlit as st

from explainer.charts.hard_instances import bait_costs, bait_cut
from explainer.charts.instance_costs import trap_costs
from explainer.teaching.instances import sweeps
from explainer.teaching.instances.bait import BaitCut, bait_cuts
from explainer.teaching.instances.trials import RAW_DRAW, GreedyTrapSpec
from explainer.ui import widgets
from explainer.ui.limits import trial_runner
from explainer.ui.limits.instance_controls import SLIDER_WIDTH, seed_input
from explainer.ui.limits.instance_export import show_export_buttons
from explainer.utils.text import count, rounded


def show_bait() -> None:
    point = st.container()
    with widgets.control_row():
        k = st.select_slider(
            "Centers (k)",
            sweeps.TRAP_KS,
            sweeps.FIRST_TRAP.k,
            width=SLIDER_WIDTH,
            **widgets.persistent("limits_trap_k"),
        )
        taken = st.slider("IMM's cut number", 1, k // 2, key=f"limits_bait_{k}")
        with st.popover("More"):
            spec = GreedyTrapSpec(k, seed=seed_input("limits_trap_seed"))
    baits = cached_bait_cuts(spec)
    bait = baits[taken - 1]
    point.markdown(
        "**These data trap IMM, a greedy method.** It always makes the cut that separates the "
        "fewest points from their centers. A cut on a *bait* feature separates "
        f"**{count(bait.mistakes, 'point')}**, and a cut on any other feature (a *position*) at "
        f"least **{bait.position_mistakes}**. But that *stray* point must then join a distant "
        f"center, and its cost rises from 1 to **{rounded(bait.stray_cost)}**."
    )
    show_bait_pictures(spec, taken)
    st.caption(
        f"After all {len(baits)} baits, the cost is already {rounded(baits[-1].cost_ratio)} times "
        "the *planted cost* (each point assigned to its own center). The method ExKMC adds δk "
        "extra leaves to IMM's tree, but each leaf returns only one stray point to its center."
    )
    show_export_buttons(spec)


def show_bait_pictures(spec: GreedyTrapSpec, taken: int) -> None:
    baits = cached_bait_cuts(spec)
    widgets.charts_side_by_side(
        (3, 2),
        bait_cut=bait_cut(spec.build(), baits[taken - 1]),
        bait_costs=bait_costs(baits, taken),
    )


def show_costs() -> None:
    st.markdown("**The paper proves that here ExKMC costs Ω(k²/log k) times the planted cost.**")
    with widgets.control_row():
        delta = st.select_slider(
            "Extra leaves (δ)",
            (0.05, 0.1, 0.15, 0.2),
            sweeps.FIRST_TRAP.delta,
            help="The theorem on ExKMC holds for δ below 1/4.",
            width=SLIDER_WIDTH,
            **widgets.persistent("limits_trap_delta"),
        )
        with st.popover("More"):
            spec = GreedyTrapSpec(sweeps.TRAP_KS[0], delta, seed_input("limits_trap_seed"))
    trials = sweeps.trap_sweep(spec)

    def draw(outcomes: sweeps.Outcomes) -> None:
        sweep = sweeps.summarize(spec, "k", trials, outcomes)
        crossing = sweeps.crossover(sweep.curves.get("exkmc", []), sweep.curves.get(RAW_DRAW, []))
        st.markdown(_verdict(sweep, crossing))
        widgets.main_chart(trap_costs(sweep, crossing), "limits_trap_costs")

    trial_runner.show_live(trials, draw)
    widgets.fine_print(
        "note",
        "Costs are measured to the planted centers. Lines show means, and bands show the range of "
        "a random method's trees. A *raw* draw is one run of Divide-and-Share: it never looks at "
        "the rows, and meets the leaf budget on average. Search is the app's default method, at "
        "quick effort; it has no guarantee. The trap is built for the way IMM chooses cuts. CART "
        "is greedy too, but chooses differently.",
    )


@st.cache_data(max_entries=50, show_spinner=False)
def cached_bait_cuts(spec: GreedyTrapSpec) -> list[BaitCut]:
    return bait_cuts(spec.build())


def _verdict(sweep: sweeps.Sweep, crossing: tuple[float, float] | None) -> str:
    words = "The smallest traps are computed first. "
    if crossing:
        low, high = crossing
        words = f"Raw random draws become cheaper, on average, **between k = {low} and {high}**. "
    elif {"exkmc", RAW_DRAW} <= set(sweep.curves):
        words = "At the sizes computed so far, raw random draws cost even more. "
    if search := sweep.curves.get("search"):
        worst = max(point.high for point in search)
        words += f"Up to k = {search[-1].x}, the search's cost ratio is at most **{worst:.2f}**."
    return words
