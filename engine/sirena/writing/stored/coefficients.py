"""The coefficients of a stored result, read fast where that is safe."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from sirena._core import RationalFunction
from sirena.errors import InputError
from sirena.model.result import Coefficient
from sirena.reading.cursor import Cursor

if TYPE_CHECKING:
    from sirena.algebra.expression import Expression

_WITHOUT_COMMAS = re.compile(r"[-+*/^()\w ]+")


def stored_coefficient(text: str) -> Coefficient:
    if text.isascii():
        try:
            return RationalFunction.parse(text)
        except ValueError:
            pass
    value = stored_expression(text)
    rational = value.as_rational_function()
    return value if rational is None else rational


def stored_expression(text: str) -> Expression:
    from sirena.reading.expression import parse_expression

    return parse_expression(text)


def flat_expressions(texts: Iterable[str]) -> dict[str, Expression]:
    """Those that can be read as one list, which works out each repeated term once."""
    from sirena.reading.coefficients import read_coefficients

    flat = list(filter(_WITHOUT_COMMAS.fullmatch, dict.fromkeys(texts)))
    try:
        values = read_coefficients(Cursor(f"[{', '.join(flat)}]", None))
    except InputError:
        return {}
    return dict(zip(flat, values, strict=True)) if len(values) == len(flat) else {}
