"""Run trials in another process, on one core and at the lowest priority.

On a thread of the server they would compete with every page for the GIL. `multiprocessing` cannot
be used: its child imports the main module, which under Streamlit is a page.
"""

import os
import pickle
import subprocess
import sys
from contextlib import suppress

from explainer.teaching.instances.trials import Trial, TrialOutcome, run_trial

_ONE_THREAD = dict.fromkeys(("EXPLAINER_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
_LOWEST_PRIORITY = 19


class TrialWorker:
    """The process starts with the first trial. It ends when its input closes, as at a crash."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def run(self, trial: Trial) -> TrialOutcome:
        """If the trial fails, the process prints why, and the next trial starts a new one."""
        process = self._process = self._process or _start()
        assert process.stdin and process.stdout
        try:
            pickle.dump(trial, process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError) as error:
            self.close()
            raise ChildProcessError(f"The worker ended with status {process.returncode}") from error

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(OSError):
                process.communicate()


def _start() -> subprocess.Popen[bytes]:
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        env={**os.environ, **_ONE_THREAD, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0),  # on Windows
    )
    if hasattr(os, "setpriority"):
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, process.pid, _LOWEST_PRIORITY)
    return process


def serve() -> None:
    """Answer each pickled trial on standard input with its pickled outcome."""
    answers = sys.stdout.fileno()  # unbuffered, so nothing is left to write if the server has gone
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        while True:
            os.write(answers, pickle.dumps(run_trial(pickle.load(sys.stdin.buffer))))
