"""Seeded random visits: awkward tables, any settings, any page and tab. A message may refuse."""

import gc
import weakref
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from explainer.builders.methods import METHODS
from explainer.settings import MISSING, SCALES
from explainer.utils.paths import APP_HOME
from tests.ui.actions import open_tab

PAGES = sorted(path.stem for path in (APP_HOME / "pages").glob("*.py"))


def awkward_table(rng):
    n = int(rng.choice([2, 7, 40, 300]))
    pool = {
        "plain": rng.normal(size=n),
        "<b>$a$ \\ {x} 名": rng.lognormal(0, 3, n),
        "=ties": rng.integers(0, 3, n) + 0.5,
        "holes": np.where(rng.random(n) < 0.3, np.nan, rng.normal(size=n)),
        "huge": rng.normal(size=n) * 1e150,
        "tiny": rng.normal(size=n) * 1e-150,
        "offset": 1e12 + rng.normal(size=n),
        "constant": np.ones(n),
        "kind": rng.choice(["a", 'b "c"', "<i>", None], n),
        "flag": rng.choice(["yes", "no"], n),
        "cluster": rng.integers(0, 3, n),
    }
    names = rng.choice(list(pool), rng.integers(1, 6), replace=False)
    return pd.DataFrame({str(name): pool[name] for name in names})


def upload(app, frame):
    content = frame.to_csv(index=False).encode()
    app.switch_page("pages/data.py").run().file_uploader[0].set_value(("t.csv", content, "")).run()
    return app.session_state["sources"][app.session_state["sample"]]


def pick(rng, options):
    return options[rng.integers(len(options))]


def random_choices(rng, source):
    names = list(source.study.table.frame)
    return replace(
        source.choices,
        columns=pick(rng, [None, tuple(names)]),
        scale=pick(rng, SCALES),
        missing=pick(rng, MISSING),
        weights=pick(rng, [None, None, None, None, pick(rng, names)]),
        labels=pick(rng, [None, None, None, None, pick(rng, names)]),
    )


def check(app):
    assert not app.run().exception


@pytest.mark.parametrize("seed", range(12))
def test_every_tab_of_every_page_that_uses_the_table(open_page, seed):
    rng = np.random.default_rng(seed)
    app = open_page("data", effort="quick")
    source = upload(app, awkward_table(rng))
    source.choices = random_choices(rng, source)
    for page in rng.permutation(["data", "build", "segments", "compare", "share"]).tolist():
        app.session_state["k"] = pick(rng, [1, 2, 2, 3, 5, 14])
        app.session_state["delta"] = pick(rng, [0.0, 0.16, 0.5, 1.0])
        app.session_state["method"] = pick(rng, list(METHODS))
        app.session_state["present"] = bool(rng.random() < 0.2)
        check(app.switch_page(f"pages/{page}.py"))
        for label in [tab.label for tab in app.tabs][::-1]:
            open_tab(app, page, label)
        if page == "build" and not app.error:
            app.session_state["seeded"] = bool(rng.random() < 0.5)
            for step in (0, 2, 3, 999):
                app.session_state["step"] = step
                check(app)


@pytest.mark.parametrize("page", PAGES)
def test_any_control_may_be_moved_to_any_value(open_page, page):
    rng = np.random.default_rng(len(page))
    app = open_page(page, sample="Penguins", effort="quick")
    for _ in range(10):
        app.session_state["method"] = pick(rng, list(METHODS))
        controls = [app.selectbox(key="sample"), *app.slider, *app.toggle]
        control = pick(rng, [each for each in controls if not each.disabled])
        if control.type == "selectbox":
            control.set_value(pick(rng, control.options))
        elif control.type == "toggle":
            control.set_value(not control.value)
        else:
            control.set_value(type(control.value)(pick(rng, [control.min, control.max])))
        check(app)


def test_a_replaced_table_is_freed(open_page):
    app, tables = open_page("data", effort="quick"), []
    for seed in range(3):
        frame = pd.DataFrame(np.random.default_rng(seed).normal(size=(50, 2)), columns=["a", "b"])
        tables.append(weakref.ref(upload(app, frame).study.table))
        for page in ("data", "build", "segments", "compare", "share") if seed == 0 else ():
            check(app.switch_page(f"pages/{page}.py"))
            for label in [tab.label for tab in app.tabs if tab.label != "Worst case"][::-1]:
                open_tab(app, page, label)
    gc.collect()
    assert [table() is not None for table in tables] == [False, False, True]
