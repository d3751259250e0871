"""Compiling ahead of time, and what must work without it."""

import subprocess
import sys

import numba
import numpy as np
import pytest

from explainer import warmup
from explainer.builders.fitting import fit_tree
from explainer.builders.methods import METHODS
from explainer.builders.options import TreeOptions
from explainer.clustering.reference import centers_reference
from explainer.utils import jit


def run_python(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def read_only(X):
    X.flags.writeable = False
    return X


def test_no_input_needs_a_kernel_or_signature_that_warming_up_left_out(warm):
    before = [len(kernel.overloads) for kernel in jit.KERNELS]
    assert max(before) == 1
    X = np.random.default_rng(0).random((30, 4)) * 100
    forms = (X.astype(np.float32), X.astype(int), np.asfortranarray(X), X[::2, :1], read_only(X))
    for form in forms:
        weights = read_only(np.ones(len(form), dtype=np.float32))
        reference = centers_reference(form, form[:3], weights)
        for method in METHODS:
            fit_tree(form, weights, reference, 5, TreeOptions(method=method, effort="quick"))
    assert [len(kernel.overloads) for kernel in jit.KERNELS] == before


def test_divide_and_share_runs_without_numba_and_then_the_background_warms_up(warm):
    code = """
import sys, threading
import numpy as np
from explainer import ExplainableKMeans, warmup
ExplainableKMeans(3, method="divide_and_share").fit(np.random.default_rng(0).random((50, 2)))
print("numba" in sys.modules, warmup.is_warm())
warmup.start_warm_up(), warmup.start_warm_up()
(thread,) = [thread for thread in threading.enumerate() if thread.name == "warm-up"]
thread.join()
print(warmup.is_warm())
"""
    assert run_python(code).split() == ["False", "False", "True"]


def test_warming_up_leaves_nothing_for_a_child_to_compile(warm):
    assert not jit.would_gain_from_caching()


@pytest.mark.parametrize("python", [sys.executable, "/no/such/python"])
def test_a_cold_cache_is_filled_by_a_child_or_else_here(warm, monkeypatch, python):
    started, run = [], subprocess.run
    monkeypatch.setattr(subprocess, "run", lambda *a, **k: started.append(run(*a, **k).returncode))
    monkeypatch.setattr(sys, "executable", python)
    monkeypatch.setattr(jit, "would_gain_from_caching", lambda: True)
    monkeypatch.setattr(warmup, "_warm", type(warmup._warm)())
    warmup._warm_up_gently()
    assert warmup.is_warm()
    assert started == ([] if python == "/no/such/python" else [0])


def test_a_kernel_works_with_no_folder_to_cache_in(monkeypatch):
    def double(x):
        return 2 * x

    monkeypatch.setattr(jit, "KERNELS", [])
    # This locator finds a folder only when NUMBA_CACHE_DIR is set.
    monkeypatch.setattr(numba.config, "CACHE_LOCATOR_CLASSES", "UserProvidedCacheLocator")
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    compiled = jit.kernel(double)
    assert compiled(4) == 8
    assert compiled.stats.cache_path is None
    assert not jit.would_gain_from_caching()


def test_editing_one_kernel_renames_the_cache_of_its_neighbours(tmp_path):
    callee = tmp_path / "callee.py"
    callee.write_text("from explainer.utils.jit import helper\nLIMIT = 1")
    before = jit._fingerprint.__wrapped__(tmp_path)
    callee.write_text("from explainer.utils.jit import helper\nLIMIT = 2")
    assert jit._fingerprint.__wrapped__(tmp_path) != before
