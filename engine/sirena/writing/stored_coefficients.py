"""The coefficients of stored rules, read fast where that is safe."""

from __future__ import annotations

import re

from sirena._core import RationalFunction
from sirena.model.result import Coefficient

# The shape of canonical text. Every sum ends in a constant, so no denominator is zero, and the
# bounds keep degrees and numbers within what RationalFunction reads.
_LONGEST = 2000
_NUMBER = r"[1-9][0-9]*"
_D = r"d(?:\^[1-9][0-9]?)?"
_SUM = rf"(?:{_NUMBER}\*)?{_D} [-+] (?:(?:{_NUMBER}\*)?{_D} [-+] )*{_NUMBER}"
_LINEAR = rf"\((?:{_NUMBER}\*)?d [-+] {_NUMBER}\)(?:\^[2-9])?"
_FACTOR = rf"(?:{_LINEAR}|{_NUMBER}|{_D}|\({_SUM}\))"
_PRODUCT = rf"{_FACTOR}(?:\*{_FACTOR}){{0,30}}"
_SAFE = re.compile(rf"-?{_PRODUCT}(?:/(?:{_FACTOR}|\({_PRODUCT}\)))?|{_SUM}")


def stored_coefficient(text: str, unchanged: bool) -> Coefficient:
    """Text that is `unchanged` since it was written is canonical, and is read only when needed."""
    if unchanged and len(text) <= _LONGEST and _SAFE.fullmatch(text):
        return RationalFunction.from_canonical_text(text)
    if text.isascii():
        try:
            return RationalFunction.parse(text)
        except ValueError:
            pass
    from sirena.reading.expression import parse_expression

    value = parse_expression(text)
    rational = value.as_rational_function()
    return value if rational is None else rational
