"""Every method on the visitor's data: as a table, and as curves against the budget."""

from dataclasses import asdict

import pandas as pd
import streamlit as st
from streamlit.column_config import NumberColumn, TextColumn

from explainer.builders.methods import METHODS
from explainer.charts.price_curves import price_by_length, price_curves
from explainer.compare.rule_length import length_curve
from explainer.compare.scores import CurvePoint, MethodScore, by_method, price_curve, score_method
from explainer.describe.headline import EDITED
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
    "longest_rule": NumberColumn("Longest rule", help="In conditions. A range counts as two."),
    "conditions": NumberColumn(
        "Average rule", format="%.1f", help="The conditions in a row's rule, on average."
    ),
    "smallest_segment": TextColumn("Smallest segment", alignment="right"),
    "seconds": NumberColumn("Time", format="%.2f s", help="For the tree, without k-means."),
    "idea": TextColumn("How it works"),
}


def show_table(analysis: Analysis) -> None:
    st.caption(
        "Each method of finding rules, on your data and within your budget of rules. A low price "
        "and a high agreement are good. Only the search keeps to the limits on rules and segments, "
        "so another method can be cheaper, with longer rules or smaller segments."
    )
    if not (compile_status.is_ready() and asked_for("Run all methods", analysis)):
        return
    table, progress, rows, cheapest = st.empty(), st.empty(), [], analysis.fit.reference.cost
    current = None if analysis.model.edited else analysis.settings.method
    if current is None:
        edited = _row(score_method(analysis, analysis), "Edited tree (in use)", EDITED)
        rows.append(edited | {"seconds": None})
    for done, (name, method) in enumerate(METHODS.items()):
        progress.progress(done / len(METHODS), f"Running {method.title}…")
        other = by_method(session.study(), analysis, name)
        cheapest = min(cheapest, other.fit.reference.cost)
        label = method.title + " (in use)" * (name == current)
        rows.append(_row(score_method(other, analysis), label, method.summary))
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
        "What simplicity costs. On the left is what more rules gain, and on the right what longer "
        "rules gain. Pick the δ and the limit at which the thick line becomes flat. Click a name "
        "to hide it."
    )
    if not (compile_status.is_ready() and asked_for("Run all methods at all budgets", analysis)):
        return
    study, (left, right), progress = session.study(), st.columns([3, 2]), st.empty()
    picture = left.empty()
    curves: dict[str, list[CurvePoint]] = {}
    for done, (name, method) in enumerate(METHODS.items()):
        if not is_cached(_curve, study, analysis.settings, name):
            if curves:
                with picture:
                    main_chart(price_curves(curves, analysis), f"price_curves_{done}")
            progress.progress(done / len(METHODS), f"Running {method.title}…")
        curves[name] = _curve(study, analysis.settings, name)
    with picture:
        main_chart(price_curves(curves, analysis), "price_curves")
    progress.progress(1.0, "Searching with each limit on a rule's length…")
    with right:
        main_chart(price_by_length(*_lengths(study, analysis.settings), analysis), "lengths")
    progress.empty()


def _row(score: MethodScore, label: str, idea: str) -> dict[str, object]:
    shares = {key: percent(getattr(score, key)) for key in ("agreement", "smallest_segment")}
    return asdict(score) | shares | {"method": label, "idea": idea}


@cached(size=4)
def _lengths(
    study: Study, settings: Settings
) -> tuple[dict[int | None, MethodScore], list[MethodScore]]:
    """The search's scores by limit, and those of the other methods."""
    analysis = study.analysis(settings)
    others = [by_method(study, analysis, name) for name in METHODS if name != "search"]
    scores = [score_method(other, analysis) for other in others]
    return dict(length_curve(study, analysis)), scores


@cached(size=4 * len(METHODS))
def _curve(study: Study, settings: Settings, method: str) -> list[CurvePoint]:
    analysis = study.analysis(settings)
    return list(price_curve(study, by_method(study, analysis, method), analysis))
