"""What the pages say while the kernels are compiled, and after that has failed."""

import pytest

from explainer import warmup
from explainer.ui import compile_status

PAGES = [("compare", "Methods"), ("compare", "More rules")]
ERROR = "TypingError: \x1b[1mno **match** for <b>[f](x)</b>\x1b[0m\n" + "and more " * 100


@pytest.fixture
def cold(warm, monkeypatch):
    monkeypatch.setattr(warmup, "is_warm", lambda: False)


@pytest.fixture
def failed(cold, monkeypatch):
    monkeypatch.setattr(warmup, "failure", lambda: ERROR)


def says_compiling(block):
    return any("being compiled" in info.value for info in block.info)


@pytest.mark.parametrize(("page", "tab"), PAGES)
def test_the_sidebar_and_the_page_say_that_compiling_goes_on(cold, open_page, page, tab):
    app = open_page(page, **{page: tab})
    assert says_compiling(app.sidebar)
    assert says_compiling(app.main)
    assert not app.error


@pytest.mark.parametrize(("page", "tab"), PAGES)
def test_the_sidebar_and_the_page_give_the_error_as_short_plain_text(failed, open_page, page, tab):
    app = open_page(page, **{page: tab})
    assert not app.exception
    assert not says_compiling(app)
    for block in (app.sidebar, app.main):
        assert block.error[0].value.startswith("Compiling failed")
        assert block.text[0].value.startswith("TypingError: no **match** for <b>[f](x)</b> and")
        assert len(block.text[0].value) <= 300


def test_after_a_failure_polling_stops_and_divide_and_share_is_used(open_page, monkeypatch):
    searched, expected = (
        open_page("compare", sample="Customers", method=method).main.subheader[0].value
        for method in ("Search", "Divide-and-Share")
    )
    monkeypatch.setattr(warmup, "is_warm", lambda: False)
    monkeypatch.setattr(warmup, "failure", lambda: ERROR)
    monkeypatch.setattr(compile_status, "_poll", lambda: pytest.fail("still polling"))
    app = open_page("compare", sample="Customers", method="Search")
    assert not app.exception
    assert not app.main.error
    assert app.main.subheader[0].value == expected != searched


def test_a_failure_while_polling_redraws_the_page(cold, open_page, monkeypatch):
    answers = iter([None])
    monkeypatch.setattr(warmup, "failure", lambda: next(answers, ERROR))
    app = open_page("segments")
    assert app.sidebar.error
    assert not says_compiling(app)
