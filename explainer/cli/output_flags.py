"""The flags by which `fit` writes files."""

import argparse

from explainer.cli.file_flags import read_options
from explainer.cli.labelling import label_file
from explainer.errors import InputError
from explainer.explanation import Explanation
from explainer.export.formats import ROW_FORMATS, TREE_FORMATS, format_of
from explainer.reading.table import Table
from explainer.utils.atomic_file import check_outputs

# Each flag's endings and its help. Other endings are refused, so that they can gain a meaning.
_EXPORTS = {
    "report": ((".html",), "a report in one file"),
    "slides": ((".pptx",), "a PowerPoint deck"),
    "tree": (TREE_FORMATS, "the tree; or OUT.dot"),
    "python": ((".py",), "the rules as a Python function"),
    "labels": (ROW_FORMATS, "every row with its segment; or OUT.tsv, or OUT.xlsx"),
}


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("files to write")
    group.add_argument("--save", metavar="OUT.json", help="the model, for label, sql and the app")
    for flag, (endings, what) in _EXPORTS.items():
        group.add_argument(f"--{flag}", metavar=f"OUT{endings[0]}", help=what)


def check_output_arguments(arguments: argparse.Namespace) -> None:
    exports = _exports(arguments)
    outputs = [path for path in (arguments.save, *exports.values()) if path is not None]
    check_outputs(outputs, filter(None, [arguments.file, arguments.centers]))
    for flag, path in exports.items():
        format_of(path, _EXPORTS[flag][0])


def check_rows_fit(table: Table, arguments: argparse.Namespace) -> None:
    """Refuse a workbook that Excel could not hold before the fit, not after it."""
    if arguments.labels is not None and format_of(arguments.labels, ROW_FORMATS) == ".xlsx":
        from explainer.export.xlsx_file import why_not_excel

        if obstacle := why_not_excel(table.original):
            raise InputError(obstacle)


def write_outputs(result: Explanation, arguments: argparse.Namespace) -> list[str]:
    """Returns notes about rows outside the sample."""
    if arguments.save is not None:  # first, so that it outlives a later refusal
        result.save(arguments.save)
    notes = []
    for flag, path in _exports(arguments).items():
        if flag == "labels" and arguments.sample is not None:
            drift, _ = label_file(result, arguments.file, read_options(arguments), path)
            notes = drift.notes()
        else:
            result.export(path)
    return notes


def _exports(arguments: argparse.Namespace) -> dict[str, str]:
    return {flag: path for flag in _EXPORTS if (path := getattr(arguments, flag)) is not None}
