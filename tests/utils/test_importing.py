import gc
import subprocess
import sys

import pytest

from explainer.utils.importing import importing
from explainer.utils.paths import APP_HOME


def test_garbage_collection_is_left_as_it_was_found():
    with pytest.raises(ImportError), importing():
        with importing():
            pass
        assert not gc.isenabled()
        raise ImportError
    assert gc.isenabled()


def test_the_first_screen_is_drawn_without_scikit_learn_which_then_follows(warm):
    code = f"""
import sys, threading
from streamlit.testing.v1 import AppTest
from explainer import warmup
start, warmup.start_importing_the_rest = warmup.start_importing_the_rest, lambda: None
app = AppTest.from_file({str(APP_HOME / "app.py")!r}, default_timeout=100).run()
print(any("Suggested k" in text.value for text in app.markdown), warmup.is_warm())
print({{"sklearn", "scipy.stats", "scipy.optimize"}} & set(sys.modules))
warmup.start_importing_the_rest = start
app.run()
[thread.join() for thread in threading.enumerate() if thread.name == "imports"]
print("sklearn.cluster" in sys.modules)
"""
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert printed.split() == ["True", "True", "set()", "True"]
