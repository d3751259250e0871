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


@pytest.mark.parametrize(
    "names", [[f"gene{i}" for i in range(25)], [7 * i % 50 for i in range(25)]]
)
def test_row_names_beside_counts_and_words(names):
    counts = read("a,b\n" + "".join(f"{name},{i}.5,{5 * i}\n" for i, name in enumerate(names)))
    words = read("a\tb\n" + "".join(f"{name}\t{i}\tred\n" for i, name in enumerate(names)))
    assert list(counts.frame) == list(words.frame) == ["Column 1", "a", "b"]


def test_counts_of_many_lengths_are_not_decimals():
    table = read("a,b\n" + "".join(f"gene{i},{i},{5 * i * i}\n" for i in range(12)))
    assert table.frame["b"].tolist() == [5 * i * i for i in range(12)]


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
