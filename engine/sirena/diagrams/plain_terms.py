"""The fast way through terms that are a number times factors, as nearly all that FORM prints are.

A pattern only cuts such a term at its * signs. What a factor means is found by the general parser,
where the factor first stands, and kept by its text. If that parser ends anywhere but at the cut,
the term is left to it. So both ways give one value.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from sirena.reading.cursor import Cursor
from sirena.reading.patterns import regex
from sirena.reading.syntax import Call, Node


def _in_brackets(depth: int) -> str:
    flat = r"[^()\[\];]*"
    inner = f"(?:{_in_brackets(depth - 1)}{flat})*" if depth > 1 else ""
    return rf"[(\[]{flat}{inner}[)\]]"


_NAME = r"[A-Za-z][A-Za-z0-9]*(?:_(?!-))?"
ARGUMENTS = _in_brackets(4)
_FACTOR = regex(rf"{_NAME}(?:\.{_NAME}|{ARGUMENTS})?(?:\^-?[0-9]+)?")
# In the first column, a * may begin a comment.
_TIMES = r"(?:[ \n]* )?\*[ \n]*"
_NUMBER = r"[1-9][0-9]{0,17}(?:/[ \n]*[1-9][0-9]{0,17})?"
_TERM = regex(
    rf"[ \n]*((?:[-+][ \n]*)?(?:{_NUMBER}{_TIMES})?)"
    rf"({_FACTOR.pattern}(?:{_TIMES}{_FACTOR.pattern})*)"
    r"(?=[ \n]*(?:[+);,\]}]|-(?![->])|\Z))"
)
_MOST_IN_A_RUN = 10_000


@dataclass(slots=True, eq=False)
class PlainTerms(Call):
    """A sum. It has no arguments, so that its products are not evaluated one by one."""

    terms: list[tuple[int | Fraction, tuple[Node, ...], int]]
    """Each has its number, its factors and its place."""


class PlainTermReader:
    def __init__(self, cursor: Cursor, read_factor: Callable[[], Node]) -> None:
        self._cursor, self._read_factor = cursor, read_factor
        self._numbers: dict[str, int | Fraction] = {}
        self._products: dict[str, tuple[Node, ...]] = {}
        self._factors: dict[str, Node] = {}

    def read(self) -> PlainTerms | None:
        """As many as stand at the cursor."""
        cursor, numbers, products = self._cursor, self._numbers, self._products
        text, at, term_at = cursor.text, cursor.at, _TERM.match
        terms: list[tuple[int | Fraction, tuple[Node, ...], int]] = []
        while len(terms) < _MOST_IN_A_RUN and (match := term_at(text, at)):
            number, product = match.groups()
            start = match.start(2)
            factors = products.get(product) or self._product(product, start)
            if not factors:
                break
            terms.append((numbers.get(number) or self._number(number), factors, start))
            at = match.end()
        cursor.at = at
        return PlainTerms(terms[0][2], "PlainTerms", (), terms) if terms else None

    def _number(self, text: str) -> int | Fraction:
        digits = "".join(text.split()).removesuffix("*")
        number = Fraction(digits if digits.strip("+-") else digits + "1")
        return self._numbers.setdefault(text, int(number) if number.denominator == 1 else number)

    def _product(self, text: str, start: int) -> tuple[Node, ...] | None:
        cursor, known = self._cursor, self._factors
        try:
            found = tuple(map(known.__getitem__, _FACTOR.findall(text)))
        except KeyError:
            for factor in _FACTOR.finditer(cursor.text, start, start + len(text)):
                if factor[0] not in known:
                    cursor.at = factor.start()
                    node = self._read_factor()
                    if cursor.at != factor.end():
                        return None
                    known[factor[0]] = node
            return self._product(text, start)
        self._products[text] = found
        return found
