"""The docs' examples run, and their links lead somewhere."""

import re
import shlex
import shutil

import pytest

from explainer.cli import build_parser, main
from explainer.utils.paths import APP_HOME, ASSETS

PAGES = [APP_HOME / "README.md", *sorted((APP_HOME / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```(?:\s*```text\n(.*?)```)?", re.DOTALL | re.MULTILINE)


def read(page):
    return page.read_text(encoding="utf-8")


def anchors(page):
    titles = re.findall(r"^#+ (.*)", read(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(read(p))], ids=lambda p: p.name)
def test_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ASSETS / "samples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code, shown in BLOCK.findall(read(page)):
        if language == "python":
            exec(code, names)
        for line in re.findall(r"^explainer (.+)", code, re.MULTILINE) if language == "sh" else ():
            assert main(shlex.split(line, comments=True)) == 0
        printed = capsys.readouterr().out
        assert printed == shown or not shown


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor


def test_the_reference_names_every_flag():
    parser = build_parser()
    commands = next(action.choices for action in parser._actions if action.choices)
    actions = [action for each in (parser, *commands.values()) for action in each._actions]
    reference = read(APP_HOME / "docs" / "reference.md")
    undocumented = [
        action.option_strings
        for action in actions
        if action.option_strings and not any(flag in reference for flag in action.option_strings)
    ]
    assert undocumented == []
