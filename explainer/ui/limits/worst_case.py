"""A chart of the visitor's tree beside k-means and the hard instances."""

import streamlit as st

from explainer.builders.methods import METHODS
from explainer.charts.instance_costs import worst_case
from explainer.describe.summary import reference_name
from explainer.teaching.instances import sweeps
from explainer.teaching.instances.trials import LowerBoundSpec, Spec
from explainer.ui import session
from explainer.ui.limits import trial_runner
from explainer.ui.widgets import fine_print, main_chart
from explainer.utils.text import for_markdown


def show_worst_case() -> None:
    model = session.analysis().model
    price, label = model.price, f"Your tree ({METHODS[model.settings.method].title})"
    reference = reference_name(model, leading=True)
    st.markdown(
        f"**Your tree on {for_markdown(model.source)} has a price of {price:.2f}.** "
        "The chart compares it with data that were built to be hard for trees."
    )
    plans = sweeps.worst_cases()
    hard = {
        _title(spec): sweeps.curves(trial_runner.outcomes(trials, wait_for_all=True), "k", "price")
        for spec, trials in plans.items()
    }
    main_chart(worst_case(price, label, reference, hard), "worst_case")
    fine_print(
        "note",
        "The price is a tree's cost divided by the cost of the clusters that it follows. The "
        "paper's two instances get harder as k grows. These prices were measured on them, and are "
        "not bounds for your data. “Raw” is the mean of several single runs of Divide-and-Share.",
    )
    trial_runner.note_omissions([trial for trials in plans.values() for trial in trials])


def _title(spec: Spec) -> str:
    name = "Lower-bound instance" if isinstance(spec, LowerBoundSpec) else "Greedy trap"
    return f"{name}, k = {spec.k}, δ = {spec.delta:g}"
