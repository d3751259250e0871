"""Run trials: the quick ones at once, the others on request, a few between redraws."""

import time
from collections.abc import Sequence
from functools import partial

import streamlit as st

from explainer import warmup
from explainer.instances import sweeps
from explainer.instances.trials import Outcome, Trial, run_trial
from explainer.memo import Memo
from explainer.methods import METHODS
from explainer.text import count, listing

_AT_ONCE = 2.5  # rough seconds of work that need no asking
_BETWEEN_REDRAWS = 1.5
_KEPT = 20_000
_REQUESTED = "limits_requested"

# Outcomes are a few numbers each and hold nobody's data, so all visitors share them.
_outcomes = Memo()


def outcomes(trials: Sequence[Trial], seconds: float = _AT_ONCE) -> dict[Trial, Outcome]:
    """Those that are quick to get, or were got before."""
    with st.spinner("Growing trees…", show_time=True):
        for trial in sweeps.quickest(_possible_now(trials), seconds):
            _outcome(trial)
    return {trial: _outcome(trial) for trial in trials if _is_done(trial)}


def offer_the_rest(trials: Sequence[Trial]) -> None:
    """A button to run what is missing, or the progress of that run. Pair it with `advance`."""
    missing = _missing(trials)
    if missing and _is_requested(trials):
        total = len(_possible_now(trials))
        st.button("Stop", on_click=_request, args=((),), icon=":material/stop:")
        st.progress(1 - len(missing) / total, _status(missing))
    elif missing:
        label = f"Grow the other {count(len(missing), 'tree')} ({_duration(missing)})"
        st.button(label, on_click=_request, args=(trials,), type="primary", key="limits_run")


def note_omissions(trials: Sequence[Trial]) -> None:
    if not warmup.is_warm():
        st.caption("The other methods will join in once they are compiled for this computer.")
    elif left_out := set(trials) - set(sweeps.runnable(trials)):
        names = listing(sorted({METHODS[trial.method] for trial in left_out}))
        st.caption(f"Left out where one tree would take over a minute: {names}.")


def advance(trials: Sequence[Trial]) -> None:
    """Call it last: it works for a moment on a requested run, and then redraws the page."""
    if not _is_requested(trials) or not (missing := _missing(trials)):
        return
    started = time.monotonic()
    _outcome(missing[0])
    for trial in missing[1:]:
        # Stop before a long trial, so that the progress bar names it.
        if time.monotonic() - started + trial.rough_seconds > _BETWEEN_REDRAWS:
            break
        _outcome(trial)
    st.rerun()


def _outcome(trial: Trial) -> Outcome:
    return _outcomes.get("outcome", trial, partial(run_trial, trial), keep=_KEPT)


def _is_done(trial: Trial) -> bool:
    return _outcomes.has("outcome", trial)


def _possible_now(trials: Sequence[Trial]) -> list[Trial]:
    warm = warmup.is_warm()
    return sweeps.runnable(t for t in dict.fromkeys(trials) if warm or not t.needs_kernels)


def _missing(trials: Sequence[Trial]) -> list[Trial]:
    return [trial for trial in _possible_now(trials) if not _is_done(trial)]


def _request(trials: Sequence[Trial]) -> None:
    st.session_state[_REQUESTED] = tuple(trials)


def _is_requested(trials: Sequence[Trial]) -> bool:
    return st.session_state.get(_REQUESTED) == tuple(trials)


def _status(missing: Sequence[Trial]) -> str:
    now = missing[0]
    return f"{METHODS[now.method]} at k = {now.spec.k:,}; {_duration(missing)} left"


def _duration(trials: Sequence[Trial]) -> str:
    seconds = sweeps.rough_seconds(trials)
    if seconds < 90:
        return f"about {max(5, 5 * round(seconds / 5))} s"
    return f"about {round(seconds / 60)} min"
