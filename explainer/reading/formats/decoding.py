"""Bytes in any common encoding, to UTF-8."""

import codecs
import re
from collections.abc import Iterable, Iterator

from explainer.errors import InputError
from explainer.reading.formats.code_pages import guess_code_page

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1c\x1d\x7f]")


class Decoder:
    """Detects the encoding at the first byte that is not ASCII, however far down that is."""

    def __init__(self, encoding: str | None) -> None:
        self.encoding = _checked(encoding) if encoding else None
        self._guessed = False
        self._damaged = False

    def to_utf8(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        decoder = None
        for index, chunk in enumerate(chunks):
            if index == 0:
                self.encoding = self.encoding or _declared(chunk)
            if self.encoding is None and not chunk.isascii():
                self.encoding = self._detect(chunk)
            if self.encoding is not None:
                decoder = decoder or self._decoder(self.encoding)
                chunk = self._recode(decoder, chunk)
            if index == 0:
                _refuse_binary(chunk)
            # Fixed-width exports pad with NUL, and DOS ends a file with Ctrl-Z.
            yield chunk.replace(b"\0", b"").removesuffix(b"\x1a")
        if decoder:
            yield self._recode(decoder, b"")

    def notes(self) -> list[str]:
        notes = []
        if self._guessed:
            notes.append(
                f"The file is not UTF-8 and was read as {self.encoding}. "
                "If letters look wrong, set the encoding."
            )
        if self._damaged:
            notes.append(
                f"Some bytes are not valid {self.encoding}, so a few letters may be wrong. "
                "If the file has another encoding, set it."
            )
        return notes

    def _detect(self, chunk: bytes) -> str:
        text = codecs.getincrementaldecoder("utf-8")("replace").decode(chunk)
        broken = text.count("\ufffd") - chunk.count("\ufffd".encode())
        valid = len(text) - len(text.encode("ascii", "ignore")) - broken
        # Legacy East Asian text forms valid UTF-8 by chance, but under half of the time.
        if broken == 0 or valid >= 2 * broken:
            return "utf-8"
        self._guessed = True
        return guess_code_page(chunk)

    @staticmethod
    def _decoder(encoding: str) -> codecs.IncrementalDecoder:
        errors = "surrogateescape" if encoding == "utf-8" else "replace"
        return codecs.getincrementaldecoder(encoding)(errors)

    def _recode(self, decoder: codecs.IncrementalDecoder, chunk: bytes) -> bytes:
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeError as error:
            raise InputError(
                f"The file is not in the encoding {self.encoding}. Choose another."
            ) from error
        self._damaged |= self.encoding != "utf-8" and "\ufffd" in text
        text = text.replace("\ufeff", "")  # joined files have a byte-order mark at each join
        try:
            return text.encode()
        except UnicodeEncodeError:
            self._damaged = True
            return _STRAY_BYTE.sub(_as_western_letter, text).encode(errors="replace")


def _as_western_letter(stray: re.Match[str]) -> str:
    """A lone byte in a UTF-8 file was most likely typed in Windows' Western code page."""
    return bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace")


def _checked(encoding: str) -> str:
    try:
        b"a".decode(encoding, "ignore")  # also refuses codecs that are not for text
        return codecs.lookup(encoding).name.removesuffix("-sig")
    except (LookupError, ValueError) as error:
        raise InputError(
            f"There is no encoding called {encoding!r}. Try utf-8, cp1252 or shift_jis."
        ) from error


def _declared(start: bytes) -> str | None:
    """The encoding that a byte-order mark, a pattern of zero bytes or an escape code shows."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    start = start[:4096]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) * 10 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "iso2022_jp" if b"\x1b$B" in start else None


def _refuse_binary(chunk: bytes) -> None:
    start = chunk[:8192]
    if len(_CONTROL.findall(start)) > 1 + len(start) / 50 or start.count(0) > 0.9 * len(start):
        raise InputError(
            "This file holds binary data, not a table. Save the table as CSV, xlsx or Parquet."
        )
