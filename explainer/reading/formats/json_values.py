"""Parse JSON piece by piece, so that a file need not fit in memory."""

import json
import re
from collections.abc import Iterator
from typing import Any

from explainer.errors import InputError
from explainer.utils import size_limits

_NOT_SPACE = re.compile(r"[^ \t\r\n]")
_DECODER = json.JSONDecoder(strict=False)  # allows a tab or a line break inside a string


def json_values(chunks: Iterator[str]) -> Iterator[tuple[Any, bool]]:
    """The items of a list, or values that follow each other; and whether one is the whole file."""
    text = _Cursor(chunks)
    if not text.take("["):
        first = text.value()
        yield first, not text.peek()
        while text.peek():
            yield text.value(), False
        return
    if not text.take("]"):
        yield text.value(), False
        while text.take(","):
            yield text.value(), False
        if not text.take("]"):
            raise text.damaged()
    if text.peek():
        raise text.damaged()


class _Cursor:
    """A position in text that arrives in chunks."""

    def __init__(self, chunks: Iterator[str]) -> None:
        self._chunks = chunks
        self._text, self._position, self._lines_before = "", 0, 0

    def peek(self) -> str:
        """The next character that is not a space, or "" at the end."""
        while not (found := _NOT_SPACE.search(self._text, self._position)):
            self._position = len(self._text)
            if not self._read_on():
                return ""
        self._position = found.start()
        return found[0]

    def take(self, character: str) -> bool:
        is_next = self.peek() == character
        self._position += is_next
        return is_next

    def value(self) -> Any:
        self.peek()
        while True:
            try:
                value, self._position = _DECODER.raw_decode(self._text, self._position)
            except ValueError as error:
                self._read_on_or_refuse(getattr(error, "pos", self._position))
            else:
                return value

    def damaged(self, position: int | None = None) -> InputError:
        line = self._lines_before + self._text.count("\n", 0, position or self._position) + 1
        return InputError(
            f"This JSON file is damaged or incomplete at line {line:,}. "
            "Correct it or save it again."
        )

    def _read_on_or_refuse(self, fault: int) -> None:
        """A value that does not parse may just be cut off by the end of the chunk."""
        limit = size_limits.MAX_ROW_BYTES
        if len(self._text) - fault > limit / 2:
            raise self.damaged(fault)
        if len(self._text) - self._position > limit:
            raise InputError(
                f"One JSON object is longer than {limit:,} bytes, which is the limit. "
                "Save the records as a plain list, or one per line."
            )
        if not self._read_on():
            raise self.damaged(fault)

    def _read_on(self) -> bool:
        if not (chunk := next(filter(None, self._chunks), "")):
            return False
        self._lines_before += self._text.count("\n", 0, self._position)
        self._text, self._position = self._text[self._position :] + chunk, 0
        return True
