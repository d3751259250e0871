"""Encodings, separators and quoting."""

import numpy as np
import pytest

from explainer import read_table
from explainer.errors import InputError
from explainer.reading.formats import sources
from tests.reading.files import BODY, HEADER, as_csv, assert_is_the_table, noted, read

CLEAN = HEADER + BODY


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        *((name, "Größe 東京 Süd") for name in ("utf-8", "utf-8-sig", "utf-16", "utf-32")),
        ("utf-16-le", "Größe Köln Süd"),
        ("utf-16-be", "Größe Köln Süd"),
        ("cp1252", "Größe Köln Süd"),
        ("cp1252", "Âge Genève Málaga São Søren €"),
        ("cp1250", "Dochód Łódź Gdańsk"),
        ("cp1250", "Příjem Plzeň Třebíč"),
        ("cp1250", "Jövedelem Győr Pécs"),
        ("cp1254", "Yaş İzmir Muğla"),
        ("cp1251", "Возраст Москва Казань"),
        ("koi8_r", "Возраст Москва Казань"),
        ("cp1253", "Ηλικία Αθήνα Πάτρα"),
        ("cp1255", "הכנסה ירושלים חיפה צפון אזור"),
        ("cp1256", "العمر القاهرة الرياض"),
        ("cp874", "รายได้ กรุงเทพ เชียงใหม่"),
        ("gbk", "年龄 北京 上海 广州"),
        ("big5", "年齡 台北 高雄"),
        ("shift_jis", "年齢 東京 さいたま"),
        ("euc_jp", "年齢 東京 さいたま スコア"),
        ("iso2022_jp", "年齢 東京 さいたま"),
        ("euc_kr", "나이 서울 부산"),
        ("mac_roman", "Größe Köln Süd"),
    ],
)
@pytest.mark.slow
def test_encodings(encoding, words):
    name, *cells = words.split()
    text = f"{name},x\n" + "".join(f"{cell},{i}.5\n" for i, cell in enumerate(cells))
    assert read_table(text.encode(encoding)).original[name].tolist() == cells


def test_a_guessed_encoding_is_noted_and_can_be_changed():
    content = "city,x\nMalmö,1\nLund,2\n".encode("cp1252")
    assert noted(read_table(content), "cp1252", "set the encoding")
    table = read_table(content, encoding="cp1251")
    assert (table.original["city"][0], table.notes) == ("Malmц", ())


def test_the_first_accent_may_come_far_down(monkeypatch):
    monkeypatch.setattr(sources, "CHUNK_BYTES", 200)
    table = read_table((HEADER + BODY * 400 + "40,5,Süd\n").encode("cp1252"))
    assert (table.frame["region"].iloc[-1], table.options.encoding) == ("Süd", "cp1252")


def test_one_legacy_byte_in_a_utf8_file():
    table = read_table("city,x\nKöln,1\nSüd,2\n".encode() + b"Gen\xe8ve,3\n")
    assert table.original["city"].tolist() == ["Köln", "Süd", "Genève"]
    assert noted(table, "not valid utf-8")


@pytest.mark.parametrize(
    "text",
    [
        *(CLEAN.replace(",", mark) for mark in (";", "\t", "|", " ", "   ", ", ", " ;\xa0")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", ",\n", ",,\r\n", "\r\r\n")),
        CLEAN.replace("\n", "\r\n", 3).rstrip(),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("West", "West\0\0") + "\x1a",
        CLEAN.replace(",West", ', "West" '),
        "sep=:\n" + CLEAN.replace(",", ":"),
        HEADER + BODY.replace("\n", ",\n"),
        HEADER.replace("\n", ",\n") + BODY,
        "\ufeff" + CLEAN.replace("52,", '\ufeff"age","income","region"\n52,'),
        pytest.param(CLEAN + ",,\n" * 50_000, id="a sheet's unused rows"),
        f"```csv\n{CLEAN}```\n",
    ],
)
def test_separators_padding_and_line_ends(text):
    assert_is_the_table(read(text))


@pytest.mark.parametrize(
    ("typed", "cell"),
    [
        ('"two\nlines"', "two\nlines"),
        ('"a;b|c\td, e"', "a;b|c\td, e"),
        ('"say ""hi"""', 'say "hi"'),
        (r'"say \"hi\", then go"', 'say "hi", then go'),
        ('5" disk', '5" disk'),
        ('"Big Joe', '"Big Joe'),
        ('"Weird Al" Yankovic', '"Weird Al" Yankovic'),
    ],
)
def test_quotes_never_swallow_a_row(typed, cell):
    table = read(f'x,note\n1,{typed}\n2,plain\n3,"quoted"\n')
    assert table.original["note"].tolist() == [cell, "plain", "quoted"]


@pytest.mark.parametrize("seed", range(20))
def test_any_cells_come_back_wherever_the_blocks_are_cut(seed, monkeypatch):
    random = np.random.default_rng(seed)
    monkeypatch.setattr(sources, "CHUNK_BYTES", int(random.integers(1, 300)))
    pieces = ["a", "é", " ", ",", ";", '"', "\n", "\r\n", "\t", "\\"]
    notes = ["x" + "".join(random.choice(pieces, random.integers(8))) for _ in range(30)]
    rows = [["size", "note", "weight"], *([i * i, note, i / 4] for i, note in enumerate(notes))]
    table = read_table(as_csv(rows, ",;\t"[seed % 3]))
    assert table.original["note"].tolist() == notes
    assert table.frame["size"].tolist() == [i * i for i in range(30)]


def test_one_column_is_not_split():
    assert read("spend\n60,10\n63,3\n7\n").frame["spend"].tolist() == [60.1, 63.3, 7]
    assert read("pay a year\n1 200\n3 400\n").frame["pay a year"].tolist() == [1200, 3400]
    assert read("full name\nAnn Lee\nBo Yu\n").original["full name"][0] == "Ann Lee"


def test_short_rows_are_padded_and_reported():
    table = read(CLEAN + "33,10\n" + BODY + "70")
    assert table.frame["age"].tolist()[6::7] == [33, 70]
    assert table.column("region").missing == 2
    assert noted(table, "fewer cells", "rows 8 and 15")


@pytest.mark.parametrize(
    ("text", "row"),
    [(CLEAN + "31,5,Lee, Ann\n" + BODY, 8), ("id,pay\n1,12,5\n2,9,25\n3,4,1\n", 2)],
)
def test_a_row_with_too_many_cells_is_refused(text, row):
    with pytest.raises(InputError, match=f"Row {row} has .* quotes"):
        read(text)


def test_row_names_without_a_header_as_r_writes_them():
    table = read('"a" "b"\n"1" 1.5 2\n"2" 3 4.5\n"3" 7 1\n')
    assert [column.name for column in table.columns if column.used] == ["a", "b"]
    assert table.frame["a"].tolist() == [1.5, 3, 7]
    assert noted(table, "names 2 of 3 columns")


def test_the_separator_is_found_below_hundreds_of_empty_lines():
    table = read_table(b"\n" * 450 + b"name;sales\nAsh;1.5\nElm;2.5\nOak;4\n")
    assert table.frame["sales"].tolist() == [1.5, 2.5, 4]
