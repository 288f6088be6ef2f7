"""The fast way through terms that are a number times factors, as nearly all that FORM prints are.

The core only cuts such a term at its * signs. What a factor means is found by the general parser,
where the factor first stands, and is kept by its text. If that parser ends anywhere but at the cut,
the term is left to it. So both ways give one value.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from sirena._core import TermScanner
from sirena.reading.cursor import Cursor
from sirena.reading.syntax import Call, Node

_MOST_IN_A_RUN = 10_000


@dataclass(slots=True, eq=False)
class PlainTerms(Call):
    """A sum, with an entry for each term in each list. Equal products are one node."""

    numbers: list[int | Fraction]
    products: list[Call]
    starts: list[int]


class PlainTermReader:
    def __init__(self, cursor: Cursor, read_factor: Callable[[], Node]) -> None:
        self._cursor, self._read_factor = cursor, read_factor
        self._scanner = TermScanner(cursor.text.encode("ascii", "replace"))
        self._number = cache(self._value_of)
        self._products: dict[int, Call] = {}
        self._factors: dict[int, Node] = {}

    def read(self) -> PlainTerms | None:
        """As many as stand at the cursor."""
        cursor, known, start = self._cursor, self._products, self._cursor.at
        is_read = False
        while not is_read:
            numbers, products, starts, end = self._scanner.scan(start, _MOST_IN_A_RUN)
            is_read = all(self._read_product(x) for x in dict.fromkeys(products) if x not in known)
        cursor.at = end
        if not starts:
            return None
        values, nodes = [*map(self._number, numbers)], [*map(known.__getitem__, products)]
        return PlainTerms(starts[0], "PlainTerms", (), values, nodes, starts)

    def _value_of(self, number: int) -> int | Fraction:
        above, below = self._scanner.number(number)
        return above if below == 1 else Fraction(above, below)

    def _read_product(self, product: int) -> bool:
        factors, known = self._scanner.product(product), self._factors
        for factor in factors:
            if factor not in known:
                self._cursor.at, end = self._scanner.span(factor)
                node = self._read_factor()
                if self._cursor.at != end:
                    self._scanner.exclude(factor)
                    return False
                known[factor] = node
        nodes = [*map(known.__getitem__, factors)]
        self._products[product] = Call(nodes[-1].at, "Times", nodes)
        return True
