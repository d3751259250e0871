import numpy as np
import pytest

from explainer.utils import text


@pytest.mark.parametrize(
    ("value", "written"),
    [(52000.0, "52,000"), (2015.0, "2015"), (0.1, "0.1"), (-0.0, "0"), (1e-9, "1e-09")],
)
def test_exact(value, written):
    assert text.exact(value) == written


def test_an_exact_number_reads_back_as_itself():
    rng = np.random.default_rng(0)
    for value in rng.normal(size=500) * 10.0 ** rng.integers(-30, 30, 500):
        assert float(text.exact(value).replace(",", "")) == value


@pytest.mark.parametrize(
    ("value", "written"),
    [(1234567.8, "1,234,568"), (12.345, "12.3"), (0.00123456, "0.00123"), (np.inf, "∞")],
)
def test_rounded(value, written):
    assert text.rounded(value) == written


@pytest.mark.parametrize(
    ("share", "written"),
    [
        (0, "0 %"),
        (0.0001, "under 0.1 %"),
        (0.031, "3.1 %"),
        (0.964, "96 %"),
        (0.997, "99.7 %"),
        (0.9999, "over 99.9 %"),
        (1, "100 %"),
    ],
)
def test_a_share_never_rounds_to_all_or_nothing(share, written):
    assert text.percent(share) == written


def test_listing():
    assert text.listing(["a"]) == "a"
    assert text.listing(list("abc"), "or") == "a, b or c"
    assert text.listing(list("abcde"), most=2) == "a, b and 3 more"


def test_only_our_commands_are_code_in_a_message():
    shown = text.message_for_markdown("“`a`” is large. Use `explainer fit --sample N`.")
    assert shown == r"“\`a\`” is large\. Use `explainer fit --sample N`\."


def test_markup_in_a_name_stays_text():
    assert text.for_markdown("*a* $1$ <b>") == r"\*a\* \$1\$ \<b\>"
    assert text.for_plotly("<b>%{x}&") == "&lt;b&gt;&#37;{x}&amp;"
    assert text.for_dot("a\\N\n&lt;") == "a\\\\N &amp;lt;"


@pytest.mark.parametrize(
    ("long", "short"),
    [
        ("yearly income", "yearly income"),
        ("total amount requested", "total amount…"),
        ("age of applicants here", "age of applica…"),
        ("high income…, and more", "high income…"),
    ],
)
def test_text_is_shortened_at_a_word_where_that_loses_little(long, short):
    assert text.shorten(long, 15) == short
