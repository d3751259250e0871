"""Run a few trials between redraws: the quick ones at once, the others on request."""

import math
import time
from collections.abc import Sequence
from functools import partial

import streamlit as st

from explainer import warmup
from explainer.builders.methods import METHODS
from explainer.teaching.instances import sweeps
from explainer.teaching.instances.trials import Trial, TrialOutcome, run_trial
from explainer.ui import compile_status
from explainer.utils.cache import Cache
from explainer.utils.text import count, listing

# Estimated seconds of work.
_BEFORE_DRAWING, _BETWEEN_REDRAWS, _WITHOUT_REQUEST = 1.0, 1.5, 8.0
_REQUESTED = "limits_requested"

# Outcomes are a few numbers each and hold nobody's data, so all visitors share them.
_outcomes = Cache(size=20_000)


def outcomes(trials: Sequence[Trial], wait_for_all: bool = False) -> dict[Trial, TrialOutcome]:
    """The outcomes that are cached, and those that take only a moment to compute."""
    seconds = math.inf if wait_for_all else _BEFORE_DRAWING
    with st.spinner("Growing trees…", show_time=True):
        for trial in sweeps.quickest(_possible_now(trials), seconds):
            _outcome(trial)
    return {trial: _outcome(trial) for trial in trials if trial in _outcomes}


def show_progress(trials: Sequence[Trial]) -> None:
    """Show the run's progress, or a button to run what is missing. Use it with `advance`."""
    planned, missing = _planned(trials), _missing(_possible_now(trials))
    if due := _missing(planned):
        status = f"{METHODS[due[0].method].title} at k = {due[0].spec.k:,}; {_duration(due)} left"
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.progress(1 - sweeps.rough_seconds(due) / sweeps.rough_seconds(planned), status)
            if _is_requested(trials):
                st.button("Pause", on_click=_request, args=((),))
    elif missing:
        label = f"Grow {count(len(missing), 'more tree')} ({_duration(missing)})"
        st.button(label, on_click=_request, args=(trials,), type="primary", key="limits_run")


def note_omissions(trials: Sequence[Trial]) -> None:
    left_out = set(trials) - set(sweeps.runnable(trials))
    if compile_status.is_ready() and left_out:
        names = listing(sorted({METHODS[trial.method].title for trial in left_out}))
        st.caption(f"Skipped where one tree would take over a minute: {names}.")


def advance(trials: Sequence[Trial]) -> None:
    """Call it last: while trials are due, it works for a moment and then redraws the page."""
    if not (due := _missing(_planned(trials))):
        return
    started = time.monotonic()
    _outcome(due[0])
    for trial in due[1:]:
        # Stop before a long trial, so that the progress bar names it.
        if time.monotonic() - started + trial.rough_seconds > _BETWEEN_REDRAWS:
            break
        _outcome(trial)
    st.rerun()


def _outcome(trial: Trial) -> TrialOutcome:
    return _outcomes.get(trial, partial(run_trial, trial))


def _possible_now(trials: Sequence[Trial]) -> list[Trial]:
    warm = warmup.is_warm()
    return sweeps.runnable(t for t in dict.fromkeys(trials) if warm or not t.needs_kernels)


def _planned(trials: Sequence[Trial]) -> list[Trial]:
    possible = _possible_now(trials)
    return possible if _is_requested(trials) else sweeps.quickest(possible, _WITHOUT_REQUEST)


def _missing(trials: Sequence[Trial]) -> list[Trial]:
    return [trial for trial in trials if trial not in _outcomes]


def _request(trials: Sequence[Trial]) -> None:
    st.session_state[_REQUESTED] = tuple(trials)


def _is_requested(trials: Sequence[Trial]) -> bool:
    return st.session_state.get(_REQUESTED) == tuple(trials)


def _duration(trials: Sequence[Trial]) -> str:
    seconds = sweeps.rough_seconds(trials)
    if seconds < 90:
        return f"about {max(5, 5 * round(seconds / 5))} s"
    return f"about {round(seconds / 60)} min"
