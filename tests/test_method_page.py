"""docs/method.md maps the paper to code and tests, so all that it cites must exist."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs" / "method.md").read_text(encoding="utf-8")
CITED = sorted(set(re.findall(r"`((?:explainer|tests|assets)/[\w/.]+)(?:::(\w+))?`", PAGE)))


def test_every_test_is_cited_with_its_file():
    named = set(re.findall(r"\btest_\w+\b(?!\.py)", PAGE))
    assert named
    assert named <= {name for _, name in CITED}


@pytest.mark.parametrize(("path", "name"), CITED)
def test_what_is_cited_exists(path, name):
    assert (ROOT / path).exists()
    if name:
        source = (ROOT / path).read_text(encoding="utf-8")
        assert re.search(rf"^\s*(def|class) {name}\b", source, re.MULTILINE)
