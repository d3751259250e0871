"""The flags that make `fit` write files."""

import argparse
from collections.abc import Sequence
from typing import Any

from explainer.cli.file_flags import read_options
from explainer.cli.labelling import label_file
from explainer.errors import InputError
from explainer.explanation import Explanation
from explainer.export.formats import FORMATS, Format, ending_of
from explainer.reading.table import Table
from explainer.utils.atomic_file import check_outputs


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("files to write")
    group.add_argument("--save", metavar="OUT.json", help="the model, for label, sql and the app")
    for flag, endings in _endings_by_flag().items():
        group.add_argument(f"--{flag}", dest=flag, **output_help(endings))


def output_help(endings: Sequence[str]) -> dict[str, Any]:
    """The `metavar` and `help` of a flag that takes a file with one of these endings."""
    first, *others = endings
    choices = [FORMATS[first].help, *(f"or OUT{e}, {FORMATS[e].help}" for e in others)]
    return {"metavar": f"OUT{first}", "help": "; ".join(choices)}


def check_output_arguments(arguments: argparse.Namespace) -> None:
    exports = _exports(arguments)
    outputs = [path for path in (arguments.save, *exports.values()) if path is not None]
    check_outputs(outputs, filter(None, [arguments.file, arguments.centers]))
    for flag, path in exports.items():
        _format(flag, path)


def check_rows_fit(table: Table, arguments: argparse.Namespace) -> None:
    """If the table is too large for an output, say so before the fit and not after it."""
    for flag, path in _exports(arguments).items():
        if reason := _format(flag, path).why_too_large(table):
            raise InputError(reason)


def write_outputs(result: Explanation, arguments: argparse.Namespace) -> list[str]:
    """Returns notes about rows outside the sample."""
    if arguments.save is not None:  # first, so that it is kept if a later file is refused
        result.save(arguments.save)
    notes = []
    for flag, path in _exports(arguments).items():
        if _format(flag, path).labels_rows and arguments.sample is not None:
            drift, _ = label_file(result, arguments.file, read_options(arguments), path)
            notes = drift.notes()
        else:
            result.export(path)
    return notes


def _endings_by_flag() -> dict[str, list[str]]:
    endings: dict[str, list[str]] = {}
    for ending, entry in FORMATS.items():
        if entry.flag:
            endings.setdefault(entry.flag, []).append(ending)
    return endings


def _exports(arguments: argparse.Namespace) -> dict[str, str]:
    """The path of each export flag that was given."""
    paths = vars(arguments)
    return {flag: paths[flag] for flag in _endings_by_flag() if paths[flag] is not None}


def _format(flag: str, path: str) -> Format:
    """Any other ending is refused, so that a later release can give it a meaning."""
    return FORMATS[ending_of(path, _endings_by_flag()[flag])]
