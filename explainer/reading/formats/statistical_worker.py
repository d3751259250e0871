"""Read an SPSS, Stata or SAS file. Run as a script, in a process of its own.

The library is native code, which a damaged file can crash or stall. That must not end the server.

Standard input is a pickled (path or content, reader's name, encoding, first row, bytes per chunk).
Standard output is a series of pickles: the metadata, then each chunk as (columns, is it the last).
"""

import datetime
import faulthandler
import io
import pickle
import sys
from collections.abc import Callable
from typing import Any

import pyreadstat

_SECONDS_PER_CHUNK = 300
_METADATA = (
    *("column_names", "column_labels", "number_rows", "readstat_variable_types"),
    *("variable_value_labels", "variable_measure", "missing_ranges"),
)


def _clock(seconds: float | None) -> str | None:
    if seconds is None:
        return None
    minutes, rest = divmod(round(abs(seconds), 3), 60)
    text = f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{rest:06.3f}".removesuffix(".000")
    return "-" * (seconds < 0) + text


def _read_chunk(read: Callable[..., Any], times_are_seconds: bool, **rows: int) -> list[list[Any]]:
    columns, _ = read(**rows)
    times = [
        name
        for name, values in columns.items()
        if isinstance(next((value for value in values if value is not None), None), datetime.time)
    ]
    if times and times_are_seconds:  # as a time of day, 25 hours would become 1
        seconds, _ = read(usecols=times, disable_datetime_conversion=True, **rows)
        columns.update({name: list(map(_clock, seconds[name])) for name in times})
    return list(columns.values())


def _send(message: Any) -> None:
    faulthandler.cancel_dump_traceback_later()  # the receiver may take its time
    pickle.dump(message, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def main() -> None:
    source, reader, encoding, offset, chunk_bytes = pickle.load(sys.stdin.buffer)
    # A portable file has no encoding to set, and only a system file declares missing values.
    fixed = {"encoding": encoding} if encoding and reader != "read_por" else {}
    declared = {"user_missing": True} if reader == "read_sav" else {}

    def read(**options: Any) -> Any:
        faulthandler.dump_traceback_later(_SECONDS_PER_CHUNK, exit=True)
        file = io.BytesIO(source) if isinstance(source, bytes) else source
        return getattr(pyreadstat, reader)(file, output_format="dict", **fixed, **options)

    _, metadata = read(metadataonly=True, **declared)
    _send({name: getattr(metadata, name) for name in _METADATA})
    row_bytes = sum(max(width, 8) for width in metadata.variable_storage_width.values())
    size = max(chunk_bytes // max(row_bytes, 1), 1)
    is_last = False
    while not is_last:
        columns = _read_chunk(read, reader != "read_dta", row_offset=offset, row_limit=size)
        offset += size
        is_last = not columns or len(columns[0]) < size or offset == metadata.number_rows
        _send((columns, is_last))


if __name__ == "__main__":
    main()
