"""Coefficients as formulas, from the factored form that the exports print too."""

import re
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction

from sirena.algebra.coefficient import (
    PI,
    Atom,
    Constant,
    Expression,
    Factor,
    Factored,
    Function,
    Power,
    Symbol,
    Term,
    argument_terms,
)
from sirena.algebra.integers import integer_text
from sirena.model.integral import Integral
from sirena.values.names import Names
from sirena.writing.common.letters import (
    RAISED,
    SIGNS,
    function_text,
    shorthand_text,
    spellings_of,
)
from sirena.writing.notation import readable_name
from sirena.writing.paper.parts import Shorthand
from sirena_tui.characters import character_set
from sirena_tui.typesetting.boxes import (
    Box,
    Formula,
    closed,
    opened,
    raised,
    stacked,
    tight,
    whole,
    word,
)

_LETTER_GAP = re.compile(r"(?:(?<=^[0-9])|(?<=^[0-9]{2})|(?<=π)) (?=[^\W\d]\b)")
"""`4 π T` is set as `4πT`."""

Signed = tuple[bool, Formula]
"""Whether a term is negative, and its magnitude."""


def power_text(power: int) -> str:
    return "" if power == 1 else str(power).translate(RAISED)


def sum_of(terms: Iterable[Signed]) -> list[Formula]:
    return [
        opened("− " if negative else "+ " * (place > 0), term)
        for place, (negative, term) in enumerate(terms)
    ]


def bracketed(formula: Formula, power: int = 1) -> Formula:
    return closed(opened("(", formula), f"){power_text(power)}")


class Typesetter:
    def __init__(
        self,
        symbols: Collection[str],
        names: Names,
        masters: Sequence[Integral],
        is_paper: bool = False,
    ) -> None:
        """`masters` are those that the named coefficients of a series count."""
        self._symbols, self._masters = symbols, [*map(readable_name, masters)]
        # A paper's layout has shorthands of its own for the logarithm.
        self._has_short_logarithm = "L" not in symbols and not is_paper
        is_plain = character_set.ascii_only
        self._spellings = {} if is_plain else spellings_of(symbols, names, names.scale in symbols)
        scale, temperature = map(Expression.symbol, (names.scale, names.temperature))
        self._ratio = scale / (4 * PI * temperature)

    @property
    def logarithm(self) -> str:
        """What L stands for. It is empty if the user has an L, and the logarithm is written out."""
        return f"L = ln({self._inline(self._ratio)})" * self._has_short_logarithm

    def factored(self, value: Factored, room: int, as_factor: bool = False) -> Signed:
        """A fraction is stacked if it fits `room`. With `as_factor`, a bare sum gets brackets."""
        content, above, below = value
        top = self._product(abs(content.numerator), above, bare=False)
        if content.denominator == 1 and not below:
            alone = content == 1 and not as_factor
            return content < 0, self._product(1, above, bare=True) if alone else top
        bottom = self._product(content.denominator, below, bare=True)
        if fraction := stacked(self._product(abs(content.numerator), above, True), bottom, room):
            return content < 0, fraction
        sums = [factor for factor in above if len(factor.terms) > 1]
        short = [factor for factor in above if len(factor.terms) == 1]
        if sums and (
            start := stacked(self._product(abs(content.numerator), short, True), bottom, room)
        ):
            return content < 0, [start, self._product(1, sums, bare=False)]
        if start := stacked(word("1"), bottom, room):
            return content < 0, [start, top]
        return content < 0, [top, opened("/ ", bracketed(bottom))]

    def _product(self, number: int, factors: Sequence[Factor], bare: bool) -> Formula:
        """With `bare`, a sum that stands alone has no brackets."""
        if bare and number == 1 and len(factors) == 1 and factors[0].power == 1:
            return self._sum(factors[0].terms)
        parts: list[Formula] = [word(integer_text(number))] * (number != 1 or not factors)
        touches = bool(parts)  # A bracket touches a number or a bracket, but f (x) is no f(x).
        for terms, power in factors:
            if len(terms) == 1:
                parts.append(self._power(terms[0].powers[0][0], power))
            else:
                part = bracketed(self._sum(terms), power)
                parts.append(tight(part) if touches else part)
            touches = len(terms) > 1
        return parts

    def _sum(self, terms: Sequence[Term]) -> Formula:
        return sum_of((term.coefficient < 0, self._term(term)) for term in terms)

    def _term(self, term: Term) -> Formula:
        parts: list[Formula] = [self._power(*pair) for pair in term.powers]
        if abs(term.coefficient) == 1 and parts:
            return parts
        number = integer_text(abs(term.coefficient))
        if (
            parts
            and type(term.powers[0][0]) in (Symbol, Constant, Shorthand)
            and len(self._atom(term.powers[0][0])) == 1
        ):
            return [opened(number, parts[0]), *parts[1:]]
        return [word(number), *parts]

    def _power(self, atom: Atom, power: int) -> Box:
        if not isinstance(atom, Power):
            return word(self._atom(atom) + power_text(power))
        base, exponent = self._inline(atom.base), self._inline(atom.exponent * power)
        base = base if base.isalnum() else f"({base})"
        return word(f"√{base}") if exponent == "1/2" else raised(base, exponent)

    def _atom(self, atom: Atom) -> str:
        if isinstance(atom, Shorthand):
            return shorthand_text(atom, {*self._symbols, *self._spellings.values()})
        if isinstance(atom, Constant):
            sign = SIGNS.get(atom.name, atom.name)
            return atom.name if sign in self._symbols else sign
        if isinstance(atom, Function):
            if (atom.name, *atom.arguments) == ("Log", self._ratio) and self._has_short_logarithm:
                return "L"
            arguments = [self._inline(each) for each in atom.arguments]
            return function_text(atom.name, arguments, self._masters)
        assert isinstance(atom, Symbol)
        return self._spellings.get(atom.name, atom.name)

    def _inline(self, value: Expression) -> str:
        """On one row, as arguments and exponents are."""
        return self.one_row_sum(argument_terms(value))

    def one_row_sum(self, terms: Sequence[Factored]) -> str:
        first, *others = map(self.one_row, terms)
        return first + "".join(
            f" − {text[1:]}" if text[0] == "−" else f" + {text}" for text in others
        )

    def one_row(self, value: Factored) -> str:
        content, above, below = value
        text = self._inline_product(abs(content.numerator), above, content == 1 and not below)
        if content.denominator != 1 or below:
            bottom = self._inline_product(content.denominator, below, False)
            text += f"/({bottom})" if len(below) + (content.denominator != 1) > 1 else f"/{bottom}"
        return "−" * (content < 0) + text

    def _inline_product(self, number: int, factors: Sequence[Factor], bare: bool) -> str:
        box = whole(self._product(number, factors, bare))
        if len(box.rows) > 1:  # One row has no room for an exponent. The plain text is unambiguous.
            return str(Factored(Fraction(number), tuple(factors), ()))
        return _LETTER_GAP.sub("", box.rows[0])
