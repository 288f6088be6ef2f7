"""Sums as pieces of LaTeX between which a line may end, and the lines that they fill."""

import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from sirena.algebra.coefficient import Factor, Factored, Term
from sirena.algebra.integers import integer_text
from sirena.model.number import Number
from sirena.writing.common.decimals import scientific, zero_power
from sirena.writing.latex.symbols import typeset

LINE_WIDTH = 98
"""The width of the page's text. All widths here are in units of one digit."""
_WIDEST_PIECE = 54
_DIGITS_IN_A_PIECE = 40

_TOKEN = re.compile(r"\\(?:math[a-z]+|operatorname|bar|big[lr])|\\[A-Za-z]+|\\,|[^\s{}^_]")
_WIDTHS = {"+": 2.5, "-": 2.5, "=": 2.7, r"\,": 0.35, "(": 0.8, ")": 0.8, r"\ln": 2.0, "m": 1.8}
_SCRIPT = re.compile(r"[_^](\{[^{}]*\})")
_SHRINKAGE = 0.2
_FONTS = re.compile(r"\\(?:math|operator|bar|big)")


class Piece(NamedTuple):
    text: str
    width: float
    if_first: str = ""
    """What goes before it at the start of a line."""


@lru_cache(maxsize=1 << 16)
def width(text: str) -> float:
    """An estimate, a little on the wide side."""
    return _full_width(text) - _SHRINKAGE * _full_width("".join(_SCRIPT.findall(text)))


def _full_width(text: str) -> float:
    tokens = (token for token in _TOKEN.findall(text) if not _FONTS.match(token))
    return sum(_WIDTHS.get(t, 1 if t.isdigit() else 1.8 if t.isupper() else 1.25) for t in tokens)


def piece(text: str, if_first: str = "") -> Piece:
    return Piece(text, width(text), if_first)


def enclosed(before: str, pieces: Sequence[Piece], after: str = "") -> list[Piece]:
    joined = list(pieces)
    first = joined[0]
    joined[0] = Piece(before + first.text, width(before) + first.width, first.if_first)
    last = joined[-1]
    joined[-1] = Piece(last.text + after, last.width + width(after), last.if_first)
    return joined


def summed(terms: Iterable[tuple[bool, list[Piece]]]) -> list[Piece]:
    """Joins terms with signs. Each comes with a flag that is true if it is subtracted."""
    pieces: list[Piece] = []
    for negative, term in terms:
        pieces += enclosed(("- " if negative else "+ ") if pieces else "-" * negative, term)
    return pieces or [piece("0")]


def multiplied(factors: Iterable[Sequence[Piece]]) -> list[Piece]:
    pieces: list[Piece] = []
    for first, *rest in factors:
        if pieces:
            times = r"\cdot " if first.text[0].isdigit() else ""
            first = Piece(times + first.text, first.width + 1.5, "" if times else r"\times ")
        pieces += [first, *rest]
    return pieces


def decimal(number: Number, is_plain: bool = False) -> list[Piece]:
    """Without its sign. A zero shows its error. A plain one has a power of ten only if it must."""
    if not number.value:
        return [piece(rf"(0 \pm 10^{{{zero_power(number)}}})")]
    mantissa, power = scientific(number)
    if is_plain and -4 < power < min(6, number.digits):
        return _digits(f"{number.value.copy_abs():f}")
    if not power:
        return _digits(mantissa)
    return enclosed("", _digits(mantissa.rstrip(".")), rf"\cdot 10^{{{power}}}")


def _number(number: int) -> list[Piece]:
    return _digits(integer_text(number))


def _digits(digits: str) -> list[Piece]:
    size = _DIGITS_IN_A_PIECE
    return [
        Piece(
            digits[start : start + size], min(size, len(digits) - start), r"\ldots " * (start > 0)
        )
        for start in range(0, len(digits), size)
    ]


def _factor(factor: Factor, sign: int) -> list[Piece]:
    """Raised to the opposite power if `sign` is -1."""
    terms, power = factor
    if sign > 0 and (whole := piece(typeset(str(factor)))).width <= _WIDEST_PIECE:
        return [whole]
    inside = summed((term.coefficient < 0, _monomial(term)) for term in terms)
    exponent = f"^{{{sign * power}}}" if sign * power != 1 else ""
    return enclosed(r"\bigl(", inside, rf"\bigr){exponent}")


def _monomial(term: Term) -> list[Piece]:
    number, powers = abs(term.coefficient), term.powers
    if (whole := piece(typeset(str(Term(number, powers))))).width <= _WIDEST_PIECE:
        return [whole]
    atoms = [[piece(typeset(str(Term(1, (pair,)))))] for pair in powers]
    return multiplied([_number(number)] * (number != 1) + atoms)


def _side(number: int, factors: tuple[Factor, ...], bare: bool) -> str:
    """A `bare` sum, one that stands alone in a fraction, needs no brackets."""
    if not bare and number == 1 and len(factors) == 1:
        return typeset(str(factors[0]))
    return typeset(str(Factored(Fraction(number), factors, ())))


def product(value: Factored) -> tuple[bool, list[Piece]]:
    """Whether it is negative, and its absolute value, as a fraction if that fits a line."""
    content, numerator, denominator = value
    top, bottom = abs(content.numerator), content.denominator
    is_whole = bottom == 1 and not denominator
    above, below = _side(top, numerator, not is_whole), _side(bottom, denominator, True)
    if max(width(above), width(below)) <= _WIDEST_PIECE:
        factors = [[piece(above) if is_whole else _fraction(above, below)]]
    else:
        factors = [_number(top)] * (top != 1) + [_factor(factor, 1) for factor in numerator]
        if width(below) > _WIDEST_PIECE:
            factors += [enclosed(r"\bigl(", _number(bottom), r"\bigr)^{-1}")] * (bottom != 1)
            factors += [_factor(factor, -1) for factor in denominator]
        elif not is_whole:
            factors.insert(0, [_fraction("1", below)])
    return content < 0, multiplied(factors)


def times(pieces: list[Piece], last: Piece) -> list[Piece]:
    """A product and one more factor, which stays on the line of the one before it if it can."""
    *others, (text, size, if_first) = pieces
    if not others and text == "1":
        return [last]
    if size + last.width > _WIDEST_PIECE:
        return multiplied([pieces, [last]])
    return [*others, Piece(rf"{text}\,{last.text}", size + last.width, if_first)]


def _fraction(above: str, below: str) -> Piece:
    return Piece(rf"\frac{{{above}}}{{{below}}}", max(width(above), width(below)) + 0.5)


def lines(pieces: Iterable[Piece], room: float) -> Iterator[str]:
    line: list[str] = []
    used = 0.0
    for text, size, if_first in pieces:
        if line and used + size > room:
            yield " ".join(line)
            line, used = [if_first + text], size + 3 * bool(if_first)
        else:
            line.append(text)
            used += size
    yield " ".join(line)
