import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from explainer.utils.cache import Memo


def test_only_the_most_recently_used_results_are_kept():
    memo = Memo()
    for key in "abac":
        memo.get("letters", key, key.upper, keep=2)
    assert [memo.has("letters", key) for key in "abc"] == [True, False, True]


def test_threads_that_want_one_result_compute_it_once():
    memo, calls, together = Memo(), [], threading.Barrier(4)

    def ask(_):
        together.wait()
        return memo.get("kind", "key", lambda: calls.append(1) or sum(range(300_000)))

    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(ask, range(4)))) == 1
    assert len(calls) == 1


def test_a_failure_is_not_remembered():
    memo = Memo()
    with pytest.raises(ZeroDivisionError):
        memo.get("kind", "key", lambda: 1 / 0)
    assert memo.get("kind", "key", lambda: 5) == 5
