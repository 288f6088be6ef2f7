"""The list of coefficients, and the sum that stands for both lists."""

from __future__ import annotations

import re

from sirena.algebra.expression import Expression
from sirena.reading.cursor import CLOSER, Cursor
from sirena.reading.expression import ExpressionParser, Terms

_GOES_ON = re.compile(r"[ \t]*(?:[-+*/^(]|,[ \t]*(?!\w+[ \t]*=)\S)")
_ENDS = re.compile(r"[ \t]*(?:[\n;]|\Z)")


def read_coefficients(cursor: Cursor) -> list[Expression]:
    parser = ExpressionParser(cursor)
    if cursor.peek() in CLOSER:
        start = cursor.at
        values = parser.listed_coefficients()
        if cursor.text[start] != "(" or len(values) != 1 or not cursor.take(_GOES_ON):
            return values
        cursor.at = start  # That bracket only began the first coefficient, as in (d - 1)/2.
    return [parser.coefficient() for _ in cursor.bare_items()]


def read_sum(cursor: Cursor) -> Terms:
    start = cursor.ahead()
    value = ExpressionParser(cursor, integrals=True).sum()
    if isinstance(value, list):
        return value
    if value:
        if not _ENDS.match(cursor.text, cursor.at):
            raise cursor.expected("an operator")
        raise cursor.error("this sum holds no integral, such as i[{2,1,1},{0,0},{0,0}]", start)
    return []
