"""Time and memory of reading a clean CSV against pandas, and the time of rolling a log up.

Run: python -m benchmarks.reading
"""

import argparse
import io
import multiprocessing
import resource
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from explainer.features.rollup.rolled_table import roll_up
from explainer.reading.reader import read_table

COLUMNS = 20
READERS: dict[str, Callable[[Any], object]] = {"pandas": pd.read_csv, "ours": read_table}


class Case(NamedTuple):
    title: str
    decimals: int | None
    uploaded: bool = False  # read from bytes in memory, as the app does, and not from a path


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float  # summed over threads; other programs disturb it less
    peak_bytes: int


CASES = (
    Case("4 decimals, from a path", 4),
    Case("4 decimals, uploaded", 4, uploaded=True),
    Case("17 digits, from a path", None),
    Case("whole numbers, from a path", 0),
)


def write_file(path: Path, rows: int, decimals: int | None) -> None:
    values = np.random.default_rng(0).normal(500, 200, (COLUMNS, rows))
    values = values if decimals is None else values.round(decimals)
    csv.write_csv(pa.table({f"m{i}": column for i, column in enumerate(values)}), path)


def peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )


def read_once(reader: str, path: Path, case: Case) -> Cost:
    source = io.BytesIO(path.read_bytes()) if case.uploaded else path
    before, start, spent = peak_bytes(), time.perf_counter(), time.process_time()
    READERS[reader](source)
    return Cost(time.perf_counter() - start, time.process_time() - spent, peak_bytes() - before)


def in_fresh_process(work: Callable[..., Any], *arguments: object) -> Any:
    """A process's peak memory never falls, and its children inherit it."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(work, arguments)


def measure(case: Case, path: Path, rows: int, repeats: int) -> str:
    in_fresh_process(write_file, path, rows, case.decimals)
    # Not in turns: a virtual machine may be slow to supply memory that the last run did not use.
    sides = [
        [in_fresh_process(read_once, reader, path, case) for _ in range(repeats)]
        for reader in READERS
    ]
    theirs, ours = (min(run.seconds for run in runs) for runs in sides)
    their_work, our_work = (min(run.processor_seconds for run in runs) for runs in sides)
    peaks = [statistics.median(run.peak_bytes for run in runs) for runs in sides]
    their_peak, our_peak = (peak / (rows * COLUMNS * 8) for peak in peaks)
    return (
        f"| {case.title} | {path.stat().st_size / 1e6:.0f} MB | {theirs:.2f} s | {ours:.2f} s "
        f"| {ours / theirs:.2f} | {our_work / their_work:.2f} | {their_peak:.1f} | {our_peak:.1f} |"
    )


def write_log(path: Path, lines: int, shuffled: bool) -> None:
    """Two years of orders, with five lines to an order and five orders to a customer."""
    rng, orders = np.random.default_rng(0), lines // 5
    order = rng.integers(0, orders, lines)
    order = order if shuffled else np.sort(order)
    seconds = np.sort(rng.integers(0, 730 * 86_400, orders))
    customer = rng.integers(0, orders // 5, orders)[order]
    columns = {
        "Invoice no": np.char.add("A", order.astype(str)),
        "Customer ID": pa.array(np.char.add("C", customer.astype(str)), mask=order % 20 == 0),
        "Invoice date": np.datetime64("2024-01-01T00:00:00") + seconds[order],
        "Country": np.array(["France", "Spain", "Italy", "Poland"])[customer % 4],
        "Quantity": rng.integers(1, 12, lines) * np.where(order % 50 == 1, -1, 1),
        "Unit price": rng.lognormal(2, 1, lines).round(2),
    }
    csv.write_csv(pa.table(columns), path)


def read_and_roll_up(path: Path) -> np.ndarray:
    """The seconds of each step, as rows: on the clock, and of the processor."""
    clocks = [(time.perf_counter(), time.process_time())]
    table = read_table(path)
    clocks.append((time.perf_counter(), time.process_time()))
    roll_up(table, "Customer ID")
    clocks.append((time.perf_counter(), time.process_time()))
    return np.diff(clocks, axis=0)


def measure_log(path: Path, lines: int, shuffled: bool, repeats: int) -> str:
    in_fresh_process(write_log, path, lines, shuffled)
    runs = [in_fresh_process(read_and_roll_up, path) for _ in range(repeats)]
    reading, rolling = np.min(runs, axis=0)
    time_ratio, work_ratio = (reading + rolling) / reading
    return (
        f"| {'shuffled' if shuffled else 'by date'} | {path.stat().st_size / 1e6:.0f} MB "
        f"| {reading[0]:.2f} s | {rolling[0]:.2f} s | {time_ratio:.2f} | {work_ratio:.2f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--lines", type=int, default=5_000_000, help="of the order log")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    print(f"{arguments.rows:,} × {COLUMNS}, pandas {pd.__version__}, {pa.cpu_count()} cores.")
    print("Peak memory is in multiples of the float64 matrix.\n")
    print("| file | size | pandas | ours | time ratio | CPU ratio | pandas peak | our peak |")
    print("|---" * 8 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for case in CASES:
            row = measure(case, Path(folder) / "clean.csv", arguments.rows, arguments.repeats)
            print(row, flush=True)
        print(
            f"\nAn order log of {arguments.lines:,} lines. Ratios are of both steps to reading.\n"
        )
        print("| lines | size | reading | roll-up | time ratio | CPU ratio |")
        print("|---" * 6 + "|")
        for shuffled in (False, True):
            row = measure_log(
                Path(folder) / "log.csv", arguments.lines, shuffled, arguments.repeats
            )
            print(row, flush=True)


if __name__ == "__main__":
    main()
