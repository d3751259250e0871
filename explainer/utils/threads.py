"""Spread work that releases the GIL over the processor's cores."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import pairwise
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_MAX_THREADS = 8
_MIN_WORK_PER_THREAD = 200_000  # array cells
# Each worker holds a batch in memory, and past a few the single reading thread is the bottleneck.
_MAX_STREAM_WORKERS = 4
_READ_AHEAD = 2  # extra batches that keep the workers busy while that thread handles a result


def thread_count() -> int:
    """EXPLAINER_THREADS, or else the cores that this process may use. No result depends on it."""
    chosen = os.environ.get("EXPLAINER_THREADS", "")
    if chosen.isdecimal() and int(chosen) > 0:
        return int(chosen)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MAX_THREADS)


def parallel_map(function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """Results in the order of `items`.

    Each call has a pool of its own, so nesting cannot deadlock, one visitor does not queue behind
    another, and a forked process inherits no dead threads.
    """
    workers = min(thread_count(), len(items))
    if workers <= 1:
        return [function(item) for item in items]
    with ThreadPoolExecutor(workers) as pool:
        return list(pool.map(function, items))


def map_slices(function: Callable[[slice], Result], length: int, work: int) -> list[Result]:
    """Cover range(length) with one slice per thread, or with a single slice if `work` is small."""
    parts = max(1, min(thread_count(), length, work // _MIN_WORK_PER_THREAD))
    bounds = [length * part // parts for part in range(parts + 1)]
    return parallel_map(function, [slice(start, stop) for start, stop in pairwise(bounds)])


def parallel_imap(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """A lazy `map` on threads. `Executor.map` would read all the items at once."""
    workers = min(thread_count(), _MAX_STREAM_WORKERS)
    running: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(workers) as pool:
        for item in items:
            running.append(pool.submit(work, item))
            if len(running) > _READ_AHEAD + workers:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
