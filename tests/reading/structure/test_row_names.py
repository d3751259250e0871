"""R writes a name for each row, and no heading above those."""

import pytest

from explainer.errors import InputError
from tests.reading.files import read

CARS = ["Fiat 128", "Volvo 142E", "Valiant", "Datsun 710"]


@pytest.mark.parametrize("separator", [",", "\t", ";"])
@pytest.mark.parametrize(
    ("header", "names", "values"),
    [
        ("a,b", "1234", [21.5, 18.1, 30.4, 15]),
        ("a,b", "1234", [21, 18, 30, 15]),
        ("a,b", "2579", [21.5, 18.1, 30.4, 15]),
        ("a,b", CARS, [21.5, 18.1, 30.4, 15]),
        ("visits,b", CARS, [21, 18, 30, 15]),
        ('"a","b"', [f'"{name}"' for name in CARS], [21, 18, 30, 15]),
        ('"a","b"', ['"9"', '"2"', '"7"', '"4"'], [21, 18, 30, 15]),
    ],
)
def test_row_names_are_a_column_of_their_own(header, names, values, separator):
    rows = [
        f"{name},{value},{4 + i}" for i, (name, value) in enumerate(zip(names, values, strict=True))
    ]
    table = read("\n".join([header, *rows]).replace(",", separator))
    assert table.frame.iloc[:, 1:].to_numpy().T.tolist() == [values, [4, 5, 6, 7]]
    assert list(table.frame)[::2] == ["Column 1", "b"]


def test_the_default_of_write_table():
    rows = (f'"{i}" {4 + i % 7 / 10} "{"ab"[i % 2]} c"' for i in range(1, 30))
    table = read("\n".join(['"width" "kind"', *rows]))
    assert [(column.name, column.kind) for column in table.columns] == [
        ("Column 1", "identifier"),
        ("width", "number"),
        ("kind", "category"),
    ]


@pytest.mark.parametrize(
    "text", ["id,pay\n1,1,200\n2,3,400\n3,2,050\n", "name,pay\nAnn,12,5\nBo,7,25\nCy,9,1\n"]
)
def test_commas_inside_numbers_are_not_taken_for_row_names(text):
    with pytest.raises(InputError, match=r"add a name for those.*If numbers contain a comma"):
        read(text)
