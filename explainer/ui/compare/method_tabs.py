"""Every method on the visitor's data: as a table, and as curves against the budget."""

from dataclasses import asdict, replace

import pandas as pd
import streamlit as st
from streamlit.column_config import NumberColumn, TextColumn

from explainer.builders.methods import METHODS
from explainer.charts.comparison import price_curves
from explainer.compare.scores import CurvePoint, price_curve, score_method
from explainer.settings import Settings
from explainer.study import Analysis, Study
from explainer.ui import compile_status, session
from explainer.ui.compare.on_request import asked_for
from explainer.ui.widgets import main_chart
from explainer.utils.cache import cached, is_cached
from explainer.utils.text import percent

_COLUMNS = {
    "method": TextColumn("Method"),
    "price": NumberColumn(
        "Price",
        format="%.4f",
        help="The rules' cost divided by the cost of the clusters that they follow. "
        "1 means no extra cost.",
    ),
    "agreement": TextColumn(
        "Agreement",
        help="The share of rows that the rules keep in their cluster.",
        alignment="right",
    ),
    "leaves": NumberColumn("Rules", help="One per leaf of the tree."),
    "depth": NumberColumn("Depth", help="The most questions that the tree asks about one row."),
    "conditions": NumberColumn("Conditions", format="%.1f", help="In a row's rule, on average."),
    "seconds": NumberColumn("Time", format="%.2f s", help="For the tree, without k-means."),
    "idea": TextColumn("How it works"),
}


def show_table(analysis: Analysis) -> None:
    st.caption(
        "Each method of finding rules, on your data and within your budget of rules. A low price "
        "and a high agreement are good. Point at a column's name to see what it means."
    )
    if not (compile_status.is_ready() and asked_for("Run all methods", analysis)):
        return
    table, progress, rows, cheapest = st.empty(), st.empty(), [], analysis.fit.reference.cost
    for done, (name, method) in enumerate(METHODS.items()):
        progress.progress(done / len(METHODS), f"Running {method.title}…")
        other = _by(session.study(), analysis, name)
        cheapest = min(cheapest, other.fit.reference.cost)
        score = score_method(other, analysis)
        label = method.title + " (in use)" * (name == analysis.settings.method)
        words = {"method": label, "agreement": percent(score.agreement), "idea": method.summary}
        rows.append(asdict(score) | words)
        table.dataframe(pd.DataFrame(rows), column_config=_COLUMNS, hide_index=True)
    progress.empty()

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown("Use on every page:", width="content")
        for name, method in METHODS.items():
            in_use, pick = name == analysis.settings.method, ({"method": name},)
            st.button(method.title, disabled=in_use, on_click=st.session_state.update, args=pick)
    if cheapest < 0.999 * analysis.fit.reference.cost:
        saving = percent(1 - cheapest / analysis.fit.reference.cost)
        st.caption(
            f"Another method found a k-means clustering that costs {saving} less than the one "
            "used here. If you pick that method, its price is measured against that clustering."
        )


def show_curves(analysis: Analysis) -> None:
    st.caption(
        "What you gain from more rules. Pick the δ at which the thick line (your method) becomes "
        "flat. Here a method can reuse its smaller trees, so it may do better than in the Methods "
        "tab. Click a name to hide its line."
    )
    if not (compile_status.is_ready() and asked_for("Run all methods at all budgets", analysis)):
        return
    study, picture, progress = session.study(), st.empty(), st.empty()
    curves: dict[str, list[CurvePoint]] = {}
    for done, (name, method) in enumerate(METHODS.items()):
        if not is_cached(_curve, study, analysis.settings, name):
            if curves:
                with picture:
                    main_chart(price_curves(curves, analysis), f"price_curves_{done}")
            progress.progress(done / len(METHODS), f"Running {method.title}…")
        curves[name] = _curve(study, analysis.settings, name)
    progress.empty()
    with picture:
        main_chart(price_curves(curves, analysis), "price_curves")


def _by(study: Study, analysis: Analysis, method: str) -> Analysis:
    return study.analysis(replace(analysis.settings, method=method))


@cached(size=4 * len(METHODS))
def _curve(study: Study, settings: Settings, method: str) -> list[CurvePoint]:
    analysis = study.analysis(settings)
    return list(price_curve(_by(study, analysis, method), analysis))
