import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

from explainer.utils.cache import Cache, cached, is_cached


class Counter:
    def __init__(self):
        self.caches, self.calls = {}, 0

    @cached(size=2)
    def double(self, number):
        self.calls += 1
        return 2 * number

    @cached(size=2)
    def halve(self, number):
        return number / 2


def test_only_the_most_recently_used_results_are_kept():
    cache = Cache(2)
    for key in "abac":
        cache.get(key, key.upper)
    assert [key in cache for key in "abc"] == [True, False, True]


def test_threads_that_want_one_result_compute_it_once():
    cache, calls, together = Cache(1), [], threading.Barrier(4)

    def ask(_):
        together.wait()
        return cache.get("key", lambda: calls.append(1) or sum(range(300_000)))

    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(ask, range(4)))) == 1
    assert len(calls) == 1


def test_a_failure_is_not_cached():
    cache = Cache(1)
    with pytest.raises(ZeroDivisionError):
        cache.get("key", lambda: 1 / 0)
    assert "key" not in cache
    assert cache.get("key", lambda: 5) == 5


def test_each_owner_and_each_function_has_its_own_results():
    first, second = Counter(), Counter()
    assert [first.double(4), first.double(4), first.halve(4)] == [8, 8, 2]
    assert first.calls == 1
    assert is_cached(Counter.double, first, 4)
    assert not is_cached(Counter.double, first, 5)
    assert not is_cached(Counter.double, second, 4)


def test_an_owner_is_freed_without_waiting_for_the_garbage_collector():
    owner = Counter()
    owner.double(1)
    reference = weakref.ref(owner)
    del owner
    assert reference() is None
