"""The scan of plain numbers, against Python's `float` and against reading every cell as text."""

import gzip

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from explainer import read_table
from explainer.reading.formats import delimited, scanning, sources
from explainer.reading.formats.records import parse_records
from explainer.reading.formats.scanning import scan_records
from explainer.reading.streaming import stream_tables
from explainer.reading.table import ReadOptions


def scanned(cells):
    records = scan_records("".join(f"{cell}\n" for cell in cells).encode(), ",", 1, [0])
    return records and records.cells.column(0).to_numpy()


@pytest.mark.parametrize("spelling", ["{!r}", "{:.4f}", "{:.0f}", "{:.18e}", "{:.3E}", "{:.17g}"])
def test_every_number_is_the_nearest_float(spelling):
    random = np.random.default_rng(0)
    values = random.normal(size=20_000) * 10.0 ** random.integers(-30, 11, 20_000)
    cells = [spelling.format(value) for value in values.tolist()]
    assert scanned(cells).tobytes() == np.array([float(cell) for cell in cells]).tobytes()


def test_numbers_next_to_a_tie_are_rounded_the_right_way():
    floats = np.random.default_rng(0).uniform(1, 10, 5_000).tolist()
    ties = [(int(value * 2**52) * 2 + int(np.spacing(value) * 2**52)) for value in floats]
    cells = [f"{(tie * 10**18 >> 53) + above}e-18" for tie in ties for above in (0, 1)]
    assert scanned(cells).tolist() == [float(cell) for cell in cells]


@pytest.mark.parametrize(
    "cell",
    [
        *("007", "-01", "+1", " 1", "1 ", '"1"', "-", ".", "1e", "1e+", "e5", "1.2.3", "1,5"),
        *("nan", "inf", "1e999", "1e1000", "1000000000000000", "0x10", "1_000", "１", "", "1\r2"),
        "0.12345678901234567890",  # more digits than fit
        "562949953421312.0625",  # halfway between two floats
    ],
)
def test_any_other_spelling_is_declined(cell):
    assert scanned(["1", "2"]) is not None
    assert scanned(["1", cell, "2"]) is None


def test_a_block_is_declined_or_has_the_cells_that_arrow_finds():
    random, accepted = np.random.default_rng(0), 0
    numbers = ["1", "-2.5", ".5", "3.", "0", "-0", "1e3", "", "0.000000000000000000000123"]
    texts = ["", "a", "é b", '"x,y"', '"two\nlines"', '"a ""b"""', 'in"side', '""', "7"]
    for _ in range(600):
        is_plain = np.append(random.random(random.integers(4)) < 0.5, True)
        random.shuffle(is_plain)
        rows = [[random.choice(numbers if p else texts) for p in is_plain] for _ in range(3)]
        block = bytearray(
            "".join(",".join(r) + random.choice(["\n", "\r\n"]) for r in rows), "utf-8"
        )
        if random.random() < 0.5:
            block[random.integers(len(block))] = random.choice(list(b',"\n\r.-e0'))
        plain = np.flatnonzero(is_plain).tolist()
        if records := scan_records(bytes(block), ",", len(is_plain), plain):
            accepted += 1
            cells, widths, _ = parse_records(bytes(block), ",", len(is_plain))
            naive = [c.cast(pa.float64()) if p else c for c, p in zip(cells, is_plain, strict=True)]
            assert records.cells.columns == naive
            assert widths.tolist() == records.widths.tolist()
            assert b"".join(records.lines.to_pylist()) == block
    assert 100 < accepted < 600


HEADER = "id,region,2023,units,share,rare\n"
ODDITIES = {
    "nothing": "",
    "the header again": HEADER,
    "an empty row": ",,,,,\n",
    "a heading": "\nNorth,,,,,\n",
    "a short row": "9000,West,1.5\n",
    "a word": "9000,West,1.5,many,0.250,\n",
    "a marker": "9000,West,NA,3,0.250,\n",
    "a leading zero": "9000,West,1.5,007,0.250,\n",
    "a late fraction": "9000,West,1.5,2.5,0.250,\n",
    "a decimal comma": '9000,West,1.5,3,"1.000,5",\n',
    "a quoted line break": '9000,"West\nEnd",1.5,3,0.250,\n',
}


def report(oddity, footer=""):
    random = np.random.default_rng(0)
    lines = [
        f"{i},{random.choice(['West', 'East'])},{random.normal()},{random.integers(90)},"
        f"{random.uniform(1, 9):.3f},{'' if i % 70 else '1.50'}\n"
        for i in range(1, 5_001)
    ]
    return (HEADER + "".join([*lines[:4_000], oddity, *lines[4_000:]]) + footer).encode()


@pytest.fixture
def scan_everything(monkeypatch):
    """Switches the scan on for small files, and returns the list of what it then gives."""
    monkeypatch.setattr(sources, "CHUNK_BYTES", 4_000)
    results = []

    def recorded(*arguments):
        results.append(scan_records(*arguments))
        return results[-1]

    def switch_on():
        monkeypatch.setattr(delimited, "LARGE_BYTES", 0)
        monkeypatch.setattr(scanning, "scan_records", recorded)
        return results

    return switch_on


def assert_scanning_changes_nothing(content, switch_on):
    naive, results = read_table(content), switch_on()
    fast = read_table(content)
    assert sum(records is not None for records in results) > 10
    assert (fast.columns, fast.notes, fast.options) == (naive.columns, naive.notes, naive.options)
    pd.testing.assert_frame_equal(fast.frame, naive.frame, check_exact=True)
    pd.testing.assert_frame_equal(fast.original, naive.original, check_exact=True)
    return fast


@pytest.mark.parametrize("oddity", ODDITIES)
def test_a_file_reads_the_same_with_and_without_the_scan(oddity, scan_everything):
    assert_scanning_changes_nothing(report(ODDITIES[oddity]), scan_everything)


@pytest.mark.parametrize("footer", ["Total,,1,222000,25000,108\n", ",,,222000,25000,108\n"])
def test_a_scanned_file_may_end_in_totals(footer, scan_everything):
    total = int(read_table(report("")).frame["units"].sum())
    content = gzip.compress(report("", footer.replace("222000", str(total))))
    assert len(assert_scanning_changes_nothing(content, scan_everything).frame) == 5_000


def test_subtotals_are_left_out_of_a_scanned_file(scan_everything):
    groups = [
        f"shop,{n}.5,{n + 7}\n" * 200 + f"Total,{200 * n + 100},{200 * (n + 7)}\n"
        for n in range(50)
    ]
    content = ("name,sales,units\n" + "".join(groups)).encode()
    assert len(assert_scanning_changes_nothing(content, scan_everything).frame) == 10_000


def test_rows_beyond_the_guess_of_their_number_are_all_there(scan_everything, monkeypatch):
    content, wanted = report(""), read_table(report("")).frame
    monkeypatch.setattr(delimited.DelimitedGrid, "_guess_rows", lambda _: 2_000)
    pd.testing.assert_frame_equal(
        assert_scanning_changes_nothing(content, scan_everything).frame, wanted
    )


def test_a_header_of_years_is_still_known_when_it_comes_again(scan_everything):
    header, rows = "country,2022,2023\n", "Chad,1.5,2\nPeru,3,4.5\n" * 4_000
    content = (header + rows + header + rows).encode()
    assert len(assert_scanning_changes_nothing(content, scan_everything).frame) == 16_000


def test_a_scanned_file_streams_as_it_reads(scan_everything, tmp_path):
    (path := tmp_path / "report.csv").write_bytes(report(ODDITIES["a late fraction"]))
    whole, results = read_table(path), scan_everything()
    parts = [part.original for part in stream_tables(path, ReadOptions())]
    assert any(results)
    assert "".join(p.to_csv(index=False, header=False) for p in parts) == whole.original.to_csv(
        index=False, header=False
    )
