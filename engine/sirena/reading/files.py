"""From a file's bytes to its text."""

import codecs
import os
from functools import partial
from itertools import islice

from sirena.errors import InputError
from sirena.reading.cleaning import CleanText, clean
from sirena.reading.dialects import unwrapped
from sirena.reading.limits import FILE_TOO_LARGE, MAX_FILE_BYTES
from sirena.reading.patterns import regex

_BLOCK = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_OTHER_KINDS = {
    b"%PDF-": "a PDF",
    b"{\\rtf": "a rich-text (RTF) document",
    b"PK\x03\x04": "a zip archive or an office document",
    b"\x1f\x8b": "compressed with gzip",
    b"(* Content-type: application/vnd.wolfram": "a Mathematica notebook",
}
_UNDECODED = regex("[\udc80-\udcff]")
# Spaces, dashes, quotes and the micro sign are the same in nearly all of Windows's code pages.
_UNCERTAIN = regex("[^\x00-\x7f\udca0\udc91-\udc94\udc96\udc97\udcb2\udcb5\udcb7]")
_FIRST_STATEMENT = regex(r"(?m)^.*?(?:\w[ \t]{0,9}=|[(\[{][-+0-9]|[ -~][*^][ -~])")
_FORMULA = regex(r"[=*/^+\[{]|\([-+\d(]|,\s*$|^\s*\S+\s*$")


def read_text(path: str | os.PathLike[str]) -> str:
    source = os.fspath(path)
    try:
        with open(source, "rb") as file:
            if os.fstat(file.fileno()).st_size > MAX_FILE_BYTES:
                raise InputError(FILE_TOO_LARGE, source)
            # One read of the largest size would reserve all of it, which `ulimit -v` may forbid.
            blocks = iter(partial(file.read, _BLOCK), b"")
            data = b"".join(islice(blocks, MAX_FILE_BYTES // _BLOCK + 1))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", source) from None
    return decode(data, source)


def decode(data: bytes, source: str | None = None) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a mark. Comments and titles may use a code page."""
    if len(data) > MAX_FILE_BYTES:
        raise InputError(FILE_TOO_LARGE, source)
    for start, kind in _OTHER_KINDS.items():
        if data.startswith(start):
            raise InputError(f"this file is {kind}: save it as plain text", source)
    encoding = _wide_encoding(data)
    if encoding is None:
        text = data.decode("utf-8", "surrogateescape")
    else:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            good = data[: error.start].decode(encoding).lstrip("\ufeff")
            cause = f"the file begins as {encoding.upper()}, but is damaged or cut short here"
            raise CleanText(good, source, good).error(cause, len(good)) from None
    text = text.lstrip("\ufeff")
    if "\0" in text:
        cause = "this is not a text file: it holds a null byte"
        raise CleanText(text, source, text).error(cause, text.index("\0"))
    return _from_code_page(text, source) if not text.isascii() and _UNDECODED.search(text) else text


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, ASCII shows by its null bytes.
    sample = data[:400]
    nulls = tuple(sample[place::4].count(0) * 8 > len(sample) for place in range(4))
    return {
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
    }.get((nulls[0], nulls[1], nulls[2], nulls[3]))


def _from_code_page(text: str, source: str | None) -> str:
    """Comments and titles are read as Windows-1252. In a formula, a guess could rename a symbol."""
    cleaned = clean(text, source, unwrapped)
    first = _FIRST_STATEMENT.search(cleaned.text)
    start = first.start() if first else 0
    for line in cleaned.text[start:].split("\n"):
        uncertain = (m for m in _UNCERTAIN.finditer(line) if _UNDECODED.match(m[0]))
        if (found := next(uncertain, None)) and _FORMULA.search(line):
            cause = (
                f"the byte 0x{ord(found[0]) & 0xFF:X} is not UTF-8, and it is ambiguous which "
                "character it stands for: save the file as UTF-8"
            )
            raise cleaned.error(cause, start + found.start())
        start += len(line) + 1
    page = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return text.translate(page)
