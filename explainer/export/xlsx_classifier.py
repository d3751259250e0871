"""A sheet on which someone types one row's values, and a formula gives its segment."""

from collections.abc import Sequence
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range_abs, xl_rowcol_to_cell

from explainer.describe.expressions import segment_expressions
from explainer.describe.reasons import leaf_of, typical_row
from explainer.errors import InputError
from explainer.export.xlsx_formula import DAY, DURATION_FORMAT, FormulaWriter
from explainer.export.xlsx_text import write_text
from explainer.features.preparation import Feature
from explainer.model.prediction import columns_cut
from explainer.model.record import Model
from explainer.utils.wrapping import width, wrap

SHEET = "Classify"
_NAME_ROW, _NUMBER_ROW, _RULE_ROW, _HEADER_ROW = 3, 4, 5, 7
# The hidden columns: the segments' rules, the choices of all drop-down lists, and formula parts.
_RULES, _CHOICES, _PARTS = 4, 5, 6
_VALUE_WIDTH = 60
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16},
    "bold": {"bold": True, "valign": "top"},
    "header": {"bold": True, "bottom": 1},
    "result": {"bold": True, "font_size": 14, "text_wrap": True, "valign": "top"},
    "wrapped": {"text_wrap": True, "valign": "top", "align": "left"},
    "hint": {"font_color": "#595959", "indent": 1},
    "number": {"bg_color": "#FFF8DC", "border": 1, "border_color": "#BFBFBF", "align": "left"},
}
_STYLES["duration"] = _STYLES["number"] | {"num_format": DURATION_FORMAT}
_STYLES["text"] = _STYLES["number"] | {"num_format": "@"}  # or Excel makes a date of "1-2"


class Classifier:
    """It opens on a typical row. `names` is the range of the segments' numbers and names."""

    def __init__(self, book: Workbook, model: Model, names: str) -> None:
        self._model, self._names = model, names
        self._sheet = book.add_worksheet(SHEET)
        self._styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        self._columns = columns_cut(model.tree, model.preparation)
        self._example = typical_row(model)
        # A workbook that saves memory is written row by row, so the cells are collected first.
        self._cells: dict[tuple[int, int], tuple[Any, str | None, Any]] = {}
        self._hidden_rows = dict.fromkeys((_RULES, _CHOICES, _PARTS), 0)

    def write(self) -> None:
        self._put(0, 0, "Find a segment", "title")
        self._put(1, 0, "Type over the yellow cells. Leave one empty if its value is not known.")
        for column, title in enumerate(("Column", "Value")):
            self._put(_HEADER_ROW, column, title, "header")
        rows = enumerate(self._columns, _HEADER_ROW + 1)
        cells = {c: self._add_input(row, self._model.preparation.by_column[c]) for row, c in rows}
        try:
            self._add_results(FormulaWriter(self._model, cells, self._spill).formula())
        except InputError as error:  # the rows are still worth having
            self._put(_NAME_ROW, 0, str(error), "bold")
        self._flush()

    def _add_input(self, row: int, feature: Feature) -> str:
        """Returns the value's address."""
        value, style = self._example[feature.column], "number" if feature.is_number else "text"
        if feature.duration:
            value, style = feature.fill / DAY, "duration"
        self._put(row, 0, feature.shown_name, "wrapped")
        self._put(row, 1, value, style)
        self._put(row, 2, _hint(feature), "hint")
        if feature.is_number:
            allowed = {"validate": "decimal", "criteria": ">", "value": -1e307}
            allowed["error_message"] = "Type a number, or leave the cell empty."
        else:
            choices = self._hide(_CHOICES, self._model.preparation.categories(feature.column))
            allowed = {"validate": "list", "source": f"={choices}", "error_type": "warning"}
            allowed["error_message"] = "The segments were made without this value."
            allowed["show_error"] = feature.separator is None
        self._sheet.data_validation(row, 1, row, 1, allowed)
        return xl_rowcol_to_cell(row, 1)

    def _add_results(self, formula: str) -> None:
        """Each formula comes with its result, for viewers that do not calculate."""
        model, number = self._model, xl_rowcol_to_cell(_NUMBER_ROW, 1)
        expressions = segment_expressions(model.tree, model.preparation, model.node_weights)
        rules = [
            "\n".join(" ".join([opening, *clauses]).lstrip() for opening, clauses in rule.lines())
            for rule in expressions
        ]
        name = f'=IF({number}="","No segment: fill in more values",'
        name += f"VLOOKUP({number},{self._names},2,FALSE))"
        rule = f'=IF({number}="","",INDEX({self._hide(_RULES, rules)},{number}))'
        index = int(model.tree.cluster[leaf_of(model, self._example) or 0])
        for row, title, text, style, result in (
            (_NAME_ROW, "Segment", name, "result", model.names[index]),
            (_NUMBER_ROW, "Its number", formula, "wrapped", index + 1),
            (_RULE_ROW, "Its rule", rule, "wrapped", rules[index]),
        ):
            self._put(row, 0, title, "bold")
            self._cells[row, 1] = text, style, result
        # A row does not grow with a formula's result.
        self._sheet.set_row(_NAME_ROW, 20 * _lines(model.names, _VALUE_WIDTH * 2 // 3))
        self._sheet.set_row(_RULE_ROW, 15 * _lines(rules, _VALUE_WIDTH))

    def _spill(self, formula: str) -> str:
        row = self._hidden_rows[_PARTS]
        self._hidden_rows[_PARTS] += 1
        self._cells[row, _PARTS] = formula, None, ""
        return xl_rowcol_to_cell(row, _PARTS)

    def _hide(self, column: int, texts: Sequence[str]) -> str:
        """Add texts to a hidden column, and return their range."""
        first = self._hidden_rows[column]
        self._hidden_rows[column] += len(texts)
        for row, text in enumerate(texts, first):
            self._put(row, column, text)
        return xl_range_abs(first, column, first + len(texts) - 1, column)

    def _put(self, row: int, column: int, value: Any, style: str | None = None) -> None:
        self._cells[row, column] = value, style, None

    def _flush(self) -> None:
        sheet = self._sheet
        sheet.hide_gridlines(2)
        titles = [self._model.preparation.by_column[name].shown_name for name in self._columns]
        sheet.set_column(0, 0, min(max(map(width, ["Its number", *titles])) + 3, 50))
        sheet.set_column(1, 1, _VALUE_WIDTH)
        sheet.set_column(2, 2, 36)
        sheet.set_column(_RULES, _PARTS, options={"hidden": True})
        sheet.fit_to_pages(1, 0)
        for (row, column), (value, name, result) in sorted(self._cells.items()):
            style = [self._styles[name]] if name else []
            if result is not None:
                sheet.write_formula(row, column, value, *style, value=result)
            elif isinstance(value, str):
                write_text(sheet, row, column, value, *style)
            else:
                sheet.write(row, column, value, *style)


def _hint(feature: Feature) -> str | None:
    if feature.separator:
        return f"One or more, with “{feature.separator}” between them"
    if feature.duration:
        return "As hours:minutes:seconds"
    if feature.is_tick_box:
        return "Empty if not ticked"
    if feature.is_number:
        return "1 for yes, 0 for no" if feature.yes_no else None
    return "Choose from the list"


def _lines(texts: Sequence[str], line_width: int) -> int:
    """How many the longest text takes when it is wrapped."""
    counts = (sum(len(wrap(line, line_width)) for line in text.split("\n")) for text in texts)
    return min(max(counts), 20)
