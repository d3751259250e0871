"""The one chart that holds k-means, the visitor's tree and the hard instances."""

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
        "Here it stands beside data that were built to defeat trees."
    )
    plans = sweeps.worst_cases()
    hard = {
        _title(spec): sweeps.curves(trial_runner.outcomes(trials, wait_for_all=True), "k", "price")
        for spec, trials in plans.items()
    }
    main_chart(worst_case(price, label, reference, hard), "worst_case")
    fine_print(
        "note",
        "A price is a tree's cost over that of the reference clustering, each cluster around its "
        "own mean. The paper's two instances are built to be hard, and grow harder with k. These "
        "are prices measured on them, not bounds for your data; a raw draw's is a mean.",
    )
    trial_runner.note_omissions([trial for trials in plans.values() for trial in trials])


def _title(spec: Spec) -> str:
    name = "Lower-bound instance" if isinstance(spec, LowerBoundSpec) else "Greedy trap"
    return f"{name}, k = {spec.k}, δ = {spec.delta:g}"
