"""The symbols such as Z1_ with which FORM abbreviates, and which `#write "%X"` explains."""

import re
from collections.abc import Iterator, Sequence

from sirena.reading.cleaning import CleanText, Edit
from sirena.reading.form.lines import Part
from sirena.reading.form.marks import EXTRA_SYMBOL
from sirena.reading.form.printed import without_spaces
from sirena.reading.limits import FILE_TOO_LARGE, MAX_FILE_BYTES
from sirena.reading.patterns import regex

FOR_A_COMPILER = "FORM has printed this for a compiler, in pieces: print it without the Format"
DEFINITION = regex(rf"\n( *)({EXTRA_SYMBOL}) ?=")
_USE = regex(rf"\b{EXTRA_SYMBOL}(?![\w(\[?])")


class ExtraSymbols:
    def __init__(self, source: CleanText) -> None:
        self._source = source
        self._values: dict[str, str] = {}
        self._room = MAX_FILE_BYTES

    def define(self, part: Part) -> None:
        """The optimiser's steps look alike, but are indented less and assign a symbol again."""
        text = self._source.text
        found = DEFINITION.match(text, part.start)
        assert found
        typed = without_spaces(text[part.value : part.end])
        value = _USE.sub(lambda use: self._value(use[0], part.value), typed[:-1])
        is_again = self._values.setdefault(found[2], value) != value
        if is_again or len(found[1]) == 3 or not typed.endswith(";"):
            raise self._source.error(FOR_A_COMPILER, part.start + 1)

    def substituted(self, start: int, end: int, arrays: Sequence[str]) -> Iterator[Edit]:
        """`arrays` are the names that `ExtraSymbols, array` has chosen."""
        text = self._source.text
        for name in arrays:
            if found := re.compile(rf"\b{name}[(\[]").search(text, start, end):
                cause = f"{name} holds FORM's extra symbols: use FromPolynomial before the Print"
                raise self._source.error(cause, found.start())
        for use in _USE.finditer(text, start, end) if text.find("_", start, end) >= 0 else ():
            yield *use.span(), self._value(use[0], use.start())

    def _value(self, name: str, at: int) -> str:
        """One that is not explained stays, for the parser to refuse."""
        if name not in self._values:
            return name
        self._room -= len(self._values[name])
        if self._room < 0:
            raise self._source.error(FILE_TOO_LARGE, at)
        return f"({self._values[name]})"
