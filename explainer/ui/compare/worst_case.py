"""One chart of k-means, the visitor's tree and the hard instances."""

import streamlit as st

from explainer.charts.instance_costs import worst_case
from explainer.describe.summary import reference_name
from explainer.model.record import Model
from explainer.teaching.instances import sweeps
from explainer.teaching.instances.trials import LowerBoundSpec, Spec
from explainer.ui.limits import trial_runner
from explainer.ui.widgets import main_chart

_ABOUT = (
    "The paper built two tables to be hard for trees, and the Limits page explains them. These "
    "prices were measured on them, and are not bounds for your data. “Raw” is the mean of several "
    "single runs of Divide-and-Share."
)


def show_worst_case(model: Model) -> None:
    st.markdown("**The price**, beside the worst cases", help=_ABOUT)
    own = {reference_name(model, leading=True): 1.0, "Your rules": model.price}
    plans = sweeps.worst_cases()

    def draw(outcomes: sweeps.Outcomes) -> None:
        hard = {
            _title(spec): sweeps.curves(sweeps.shown(trials, outcomes), "k", "price")
            for spec, trials in plans.items()
        }
        main_chart(worst_case(own, hard), "worst_case")

    trial_runner.show_live([trial for trials in plans.values() for trial in trials], draw)


def _title(spec: Spec) -> str:
    name = "Lower-bound instance" if isinstance(spec, LowerBoundSpec) else "Greedy trap"
    return f"{name}, k = {spec.k}, δ = {spec.delta:g}"
