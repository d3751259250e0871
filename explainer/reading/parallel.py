"""Work on several batches at once, without reading far ahead."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from explainer.utils.threads import thread_count

Item = TypeVar("Item")
Result = TypeVar("Result")

# Each worker holds a batch in memory, and past a few the single reading thread is the bottleneck.
_MOST_WORKERS = 4
_AHEAD = 2  # batches that keep the workers busy while that thread deals with a result


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Like `map`, on threads. `Executor.map` would take in all items at once."""
    workers = min(thread_count(), _MOST_WORKERS)
    running: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(workers) as pool:
        for item in items:
            running.append(pool.submit(work, item))
            if len(running) > _AHEAD + workers:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
