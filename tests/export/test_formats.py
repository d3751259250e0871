"""One entry in FORMATS is all that a new format needs."""

from pathlib import Path

import pandas as pd
import pytest

from explainer.cli import main
from explainer.export.formats import FORMATS, Format
from tests.examples import CUSTOMERS, customers

FIT = ["fit", str(CUSTOMERS), "-k", "3", "--method", "cart"]


def to_markdown(model):
    return "".join(f"- {name}\n" for name in model.names)


def write_lines(file, batches, _model):
    for batch in batches:
        file.write(batch.cells.to_json(orient="records", lines=True).encode())


def refuse_all(cells):
    return f"{len(cells)} rows are too many."


def lines_format(**more):
    return Format(
        "Rows (JSON Lines)",
        "application/jsonl",
        f"{__name__}:write_lines",
        flag="labels",
        help="as JSON Lines",
        panel="spreadsheet",
        labels_rows=True,
        **more,
    )


@pytest.fixture(autouse=True)
def new_formats(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = Format(
        "Names (Markdown)",
        "text/markdown",
        f"{__name__}:to_markdown",
        flag="name-list",
        help="the names as a list",
        panel="document",
    )
    monkeypatch.setitem(FORMATS, ".md", names)
    monkeypatch.setitem(FORMATS, ".jsonl", lines_format())


def clusters(path):
    return pd.read_json(path, lines=True)["cluster"].tolist()


def test_the_library_exports_it():
    model = customers()
    model.export("names.md")
    model.export("rows.jsonl")
    assert Path("names.md").read_text(encoding="utf-8") == to_markdown(model)
    assert clusters("rows.jsonl") == model.predict(model.table).tolist()


def test_the_command_line_offers_it_and_writes_it(capsys):
    with pytest.raises(SystemExit):
        main(["fit", "--help"])
    shown = " ".join(capsys.readouterr().out.split())
    assert "--name-list OUT.md the names as a list" in shown
    assert "or OUT.jsonl, as JSON Lines" in shown

    outputs = ["--name-list", "names.md", "--labels", "rows.jsonl", "--save", "model.json"]
    assert main([*FIT, "--name", "1=Regulars", *outputs]) == 0
    assert main(["label", "model.json", str(CUSTOMERS), "-o", "again.jsonl"]) == 0
    assert Path("names.md").read_text(encoding="utf-8").startswith("- Regulars\n")
    assert len(clusters("rows.jsonl")) == 2_000
    assert clusters("again.jsonl") == clusters("rows.jsonl")


def test_the_share_page_offers_it(open_page):
    app = open_page("share", sample="Customers", method="CART")
    disabled = {each.proto.label: each.proto.disabled for each in app.get("download_button")}
    assert (disabled["Names (Markdown)"], disabled["Rows (JSON Lines)"]) == (False, False)


def test_its_size_check_stops_the_command_and_disables_its_button(open_page, monkeypatch, capsys):
    monkeypatch.setitem(FORMATS, ".jsonl", lines_format(size_check=f"{__name__}:refuse_all"))
    assert main([*FIT, "--labels", "rows.jsonl"]) == 2
    assert "2000 rows are too many." in capsys.readouterr().err
    app = open_page("share", sample="Customers", method="CART")
    disabled = [each.proto.label for each in app.get("download_button") if each.proto.disabled]
    assert disabled == ["Rows (JSON Lines)"]
    assert "2000 rows are too many" in app.main.caption[0].value
