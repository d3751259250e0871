"""The flags by which `fit` writes files."""

import argparse

from explainer.commands.file_flags import read_options
from explainer.commands.labelling import label_file
from explainer.errors import InputError
from explainer.explanation import Explanation
from explainer.export.files import check_outputs, whole_file
from explainer.export.formats import ROW_FORMATS, TREE_FORMATS, document, format_of
from explainer.tables.table import Table

# Each flag's usual ending and its help. The model comes first, so that it outlives a later refusal.
_DOCUMENTS = {
    "save": (".json", "the model, for `label`, `sql` and the app"),
    "report": (".html", "a report in one file"),
    "slides": (".pptx", "a PowerPoint deck"),
    "tree": (".svg", "the tree; or OUT.dot"),
    "python": (".py", "the rules as a Python function"),
}


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("files to write")
    for flag, (ending, what) in _DOCUMENTS.items():
        group.add_argument(f"--{flag}", metavar=f"OUT{ending}", help=what)
    group.add_argument(
        "--labels", metavar="OUT.csv", help="every row with its segment; or OUT.tsv, or OUT.xlsx"
    )


def check_output_arguments(arguments: argparse.Namespace) -> None:
    outputs = [getattr(arguments, flag) for flag in (*_DOCUMENTS, "labels")]
    inputs = filter(None, [arguments.file, arguments.centers])
    check_outputs([path for path in outputs if path is not None], inputs)
    for path, endings in ((arguments.labels, ROW_FORMATS), (arguments.tree, TREE_FORMATS)):
        if path is not None:
            format_of(path, endings)


def check_rows_fit(table: Table, arguments: argparse.Namespace) -> None:
    """Refuse a workbook that Excel could not hold before the fit, not after it."""
    if arguments.labels is not None and format_of(arguments.labels, ROW_FORMATS) == ".xlsx":
        from explainer.export.xlsx_file import why_not_excel

        if obstacle := why_not_excel(table.original):
            raise InputError(obstacle)


def write_outputs(result: Explanation, arguments: argparse.Namespace) -> list[str]:
    """Returns notes about rows outside the sample."""
    for flag, (ending, _) in _DOCUMENTS.items():
        if (path := getattr(arguments, flag)) is not None:
            with whole_file(path) as file:
                file.write(
                    document(result, format_of(path, TREE_FORMATS) if flag == "tree" else ending)
                )
    if arguments.labels is None:
        return []
    if arguments.sample is None:
        result.export(arguments.labels)
        return []
    drift, _ = label_file(result, arguments.file, read_options(arguments), arguments.labels)
    return drift.notes()
