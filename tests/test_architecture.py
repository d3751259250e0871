"""Imports run one way, down the layers of docs/architecture.md."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter

import explainer
from explainer.utils.paths import APP_HOME

LAYERS = [
    "errors utils",
    "tree",
    "clustering reading",
    "builders",
    "estimator settings warmup samples",
    "features",
    "describe explanation model",
    "study",
    "pipeline teaching",
    "compare",
    "charts",
    "export",
    "cli ui",
    "__main__ __init__",
]
LAYER = {part: level for level, parts in enumerate(LAYERS) for part in parts.split()}
# `save`, `export` and `sql` are methods of the result, and import their format when called.
UPWARD = {("explanation", "export")}
PACKAGE = APP_HOME / "explainer"
MODULES = {
    ".".join(path.relative_to(APP_HOME).with_suffix("").parts): ast.parse(path.read_bytes())
    for path in PACKAGE.rglob("*.py")
}


def imported(nodes):
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                whole = f"{node.module}.{alias.name}"
                yield whole if whole in MODULES else node.module


def part(module):
    return module.split(".")[1]


def test_no_import_goes_up_a_layer():
    upward = {
        (part(module), part(target))
        for module, tree in MODULES.items()
        for target in imported(ast.walk(tree))
        if target.startswith("explainer.") and LAYER[part(target)] > LAYER[part(module)]
    }
    assert upward == UPWARD


def test_modules_import_each_other_in_no_circle():
    graph = {module: set(imported(tree.body)) for module, tree in MODULES.items()}
    assert set(TopologicalSorter(graph).static_order()) >= set(MODULES)


def test_only_the_ui_imports_streamlit():
    users = {
        part(module)
        for module, tree in MODULES.items()
        if any(target.split(".")[0] == "streamlit" for target in imported(ast.walk(tree)))
    }
    assert users == {"ui"}


def test_pages_are_short_scripts_without_functions():
    for page in [APP_HOME / "app.py", *(APP_HOME / "pages").glob("*.py")]:
        tree = ast.parse(page.read_bytes())
        assert tree.body[-1].end_lineno < 60
        assert not any(isinstance(node, ast.FunctionDef) for node in ast.walk(tree))


def test_the_public_names():
    names = ["ExplainableKMeans", "divide_and_share", "explain", "load", "read_table"]
    assert explainer.__all__ == names
    assert [getattr(explainer, name).__name__ for name in names] == names


def test_the_command_line_starts_without_the_slow_libraries():
    assert loaded_by("build_parser()", {"numba", "sklearn", "streamlit"}) == "set()"


def loaded_by(call, libraries):
    code = f"import sys, explainer.cli; explainer.cli.{call}; print({libraries} & set(sys.modules))"
    return subprocess.check_output([sys.executable, "-c", code], text=True).strip()
