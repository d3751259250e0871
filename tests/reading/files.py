"""One small table, and the ways of saving it."""

import csv
import gzip
import io
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import xlwt

from explainer import read_table

HEADER = "age,income,region\n"
BODY = "31,1200.5,West\n45,900.25,East\n52,3100,West\n28,450.75,East\n39,2000,West\n61,75.5,East\n"
AGES = [31, 45, 52, 28, 39, 61]
INCOMES = [1200.5, 900.25, 3100, 450.75, 2000, 75.5]
REGIONS = ["West", "East"] * 3
ROWS = [["age", "income", "region"], *map(list, zip(AGES, INCOMES, REGIONS, strict=True))]


def read(text, **options):
    return read_table(text.encode(), **options)


def assert_is_the_table(table):
    assert table.frame.to_dict("list") == {"age": AGES, "income": INCOMES, "region": REGIONS}
    assert [column.used for column in table.columns] == [True, True, False]


def noted(table, *words):
    return any(all(word in note for word in words) for note in table.notes)


def as_csv(rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue().encode()


def read_column(name, cells, **options):
    """A table of these cells beside a column that keeps blank rows from being skipped."""
    rows = [[name, "other"], *([cell, index % 3] for index, cell in enumerate(cells))]
    return read_table(as_csv(rows), header_row=1, **options)


def as_xlsx(*sheets, hidden=()):
    """Each sheet is (name, rows)."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets:
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    return written(book.save)


def as_xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for (row, column), value in np.ndenumerate(np.array(rows, dtype=object)):
        sheet.write(row, column, value)
    return written(book.save)


def written(save, **options):
    file = io.BytesIO()
    save(file, **options)
    return file.getvalue()


def as_statistical(form, frame, **options):
    with tempfile.TemporaryDirectory() as folder:
        getattr(pyreadstat, f"write_{form}")(frame, path := Path(folder, "file"), **options)
        return path.read_bytes()


def _frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


FORMATS = {
    "csv": as_csv,
    "tsv": lambda rows: as_csv(rows, "\t"),
    "gzip": lambda rows: gzip.compress(as_csv(rows), mtime=0),
    "zip": lambda rows: written(_frame(rows).to_csv, index=False, compression="zip"),
    "xlsx": lambda rows: as_xlsx(("Data", rows)),
    "xls": as_xls,
    "ods": lambda rows: written(_frame(rows).to_excel, index=False, engine="odf"),
    "parquet": lambda rows: written(_frame(rows).to_parquet),
    "json": lambda rows: _frame(rows).to_json(orient="records", indent=2).encode(),
    "jsonl": lambda rows: _frame(rows).to_json(orient="records", lines=True).encode(),
    "sav": lambda rows: as_statistical("sav", _frame(rows)),
}
