"""Show the trials that are done, and fill in the others as they arrive from the background."""

from collections.abc import Callable, Sequence

import streamlit as st

from explainer.builders.methods import METHODS
from explainer.teaching.instances import sweeps
from explainer.teaching.instances.trial_queue import Urgency, shared_queue
from explainer.teaching.instances.trials import Trial
from explainer.utils.text import listing

_SECONDS_BETWEEN_LOOKS = 2


def prepare_every_tab() -> None:
    shared_queue().ask(sweeps.headline_trials(), Urgency.HEADLINE)
    shared_queue().ask(sweeps.opening_trials(), Urgency.LATER)


def show_live(trials: Sequence[Trial], draw: Callable[[sweeps.Outcomes], None]) -> None:
    """Call `draw` now, and again every few seconds while trials are due.

    Streamlit keeps `draw`, so it must not hold a table.
    """
    queue = shared_queue()
    was_due = bool(queue.due(trials))

    @st.fragment(run_every=_SECONDS_BETWEEN_LOOKS if was_due else None)
    def look() -> None:
        if was_due and not queue.due(trials):
            st.rerun()  # only a run of the whole page stops the timer
        queue.ask(trials, Urgency.ON_SCREEN)
        draw(queue.outcomes(trials))
        if status := _status(trials):
            st.caption(status)

    look()


def _status(trials: Sequence[Trial]) -> str:
    """What the chart lacks, and why."""
    queue, parts = shared_queue(), []
    missing = set(trials) - set(queue.outcomes(trials))
    if due := queue.due(missing):
        parts.append(
            f":material/hourglass_top: Still growing {len(due):,} of {len(set(trials)):,} trees."
        )
    runnable = set(sweeps.runnable(missing))
    if too_slow := missing - runnable:
        parts.append(f"Skipped where one tree would take over a minute: {_methods(too_slow)}.")
    if runnable and not queue.may_run:
        parts.append("Some results are missing, because background work is off on this server.")
    if failed := set(filter(queue.fails, runnable)):
        parts.append(f"Some trees failed: {_methods(failed)}. The server's log has the details.")
    return " ".join(parts)


def _methods(trials: set[Trial]) -> str:
    return listing(sorted({METHODS[trial.method].title for trial in trials}))
