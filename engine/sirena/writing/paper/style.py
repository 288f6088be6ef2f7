"""What the atoms of a result's series are to a reader, and how they are abbreviated."""

from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import cache

from sirena.algebra.coefficient import (
    EULER_GAMMA,
    PI,
    Atom,
    Expression,
    Factor,
    Factored,
    Function,
    Symbol,
    function,
    replaced,
)
from sirena.algebra.gathering import is_number
from sirena.algebra.vocabulary import ZETA_DERIVATIVE
from sirena.errors import InputError
from sirena.model.number import Number
from sirena.model.options import Options
from sirena.reading.derived.keys import requests_of
from sirena.values.expanded import Expansion
from sirena.values.logarithms import scale_logarithm
from sirena.values.names import MASTER_COEFFICIENT
from sirena.values.rounding import Rounder
from sirena.values.series import Series
from sirena.writing.paper.parts import FOUR_PI, Part, Shorthand

_FOUR_PI = Shorthand(FOUR_PI, 4 * PI)
_LOG_2 = Function("Log", (Expression.of(2),))
_of = Expression.from_atom


def exponent_of(atom: str, value: Expression) -> int:
    """Of an atom that stands as a factor of its own."""
    _, above, below = value.factors()
    sides = ((1, above), (-1, below))
    return sum(s * x.power for s, side in sides for x in side if _bare(x) == atom)


def _bare(factor: Factor) -> Atom | None:
    return factor.terms[0].powers[0][0] if len(factor.terms) == 1 else None


class Style:
    def __init__(self, options: Options, expansion: Expansion) -> None:
        self.names, self.values, self.digits = expansion.names, expansion.values, expansion.digits
        self.epsilon = Expression.symbol(self.names.epsilon)
        self.weights: dict[str, Fraction] = {}
        self._own: list[Shorthand] = []
        with suppress(InputError):  # The keys of a stored result may have been edited.
            requests = requests_of(options)
            self.weights = requests.weights
            defined = requests.scope.defined.items()
            self._own = [Shorthand(name, x) for name, x in defined if _is_a_product(x)]
        self.used: dict[Shorthand, Expression] = {}
        """The shorthands that have been printed, each with its definition as a legend gives it."""
        self._definitions: dict[Atom, Expression] = {x: x.meaning for x in self._own}
        self._images: dict[Atom, Expression] = {}
        self._fermionic: dict[Atom, Expression] = {}
        self.logarithms = self._choose_logarithm(options.logarithm or "L")
        for at in (1, 3):
            slope = Function(ZETA_DERIVATIVE, (Expression.of(1), Expression.of(-at)))
            short = Shorthand(f"Z{at}", _of(slope) / function("Zeta", -at))
            self._images[slope] = _of(short) * function("Zeta", -at)
            self._definitions[short] = _of(slope) / Expression.function("Zeta", -at)
        self._rounder = cache(self._new_rounder)
        self.is_outer = cache(self._is_outer)

    def _choose_logarithm(self, choice: str) -> list[Atom]:
        logarithm = scale_logarithm(self.names)
        shifted = _of(logarithm) + EULER_GAMMA
        if choice == "ln":
            return [logarithm]
        scale = 1 if choice == "L" else 2
        main = Shorthand("L" if choice == "L" else "Lb", shifted * scale)
        self._images[logarithm] = _of(main) / scale - EULER_GAMMA
        self._definitions[main] = main.meaning
        if choice == "L":
            return [main]
        other = Shorthand("Lf", main.meaning + 4 * _of(_LOG_2))
        self._definitions[other] = other.meaning
        self._fermionic[_LOG_2] = (_of(other) - _of(main)) / 4
        return [main, other]

    def rewritten(self, value: Expression) -> Expression:
        return replaced(value, self._images)

    def with_fewest_terms(self, inner: Expression) -> Expression:
        """L_f takes the place of ln 2 beside a logarithm, where that makes the sum no longer."""
        if self.logarithms[0] not in inner.atoms or not self.values.keys().isdisjoint(inner.atoms):
            return inner
        return min(replaced(inner, self._fermionic), inner, key=lambda x: x.term_count)

    def is_variable(self, atom: Atom) -> bool:
        """ε, a logarithm of the scale, or a coefficient of a master that has no number."""
        if isinstance(atom, Function) and atom.name == MASTER_COEFFICIENT:
            return atom not in self.values
        return atom in self.logarithms or atom == Symbol(self.names.epsilon)

    def _is_outer(self, atom: Atom) -> bool:
        """One of the user's symbols and functions, or the temperature."""
        if isinstance(atom, Shorthand) or atom in self.values or self.is_variable(atom):
            return False
        return not is_number(atom, 1)

    def place(self, monomial: Expression) -> tuple[int, int]:
        """Its power of ε, and minus that of the logarithms."""
        logarithms = sum(exponent_of(atom, monomial) for atom in self.logarithms)
        return exponent_of(Symbol(self.names.epsilon), monomial), -logarithms

    def power_of_pi(self, monomial: Expression) -> int:
        """A master of L loops and the dimension n holds π^(n − 2L)."""
        masters = (self.values[atom].master for atom in monomial.atoms if atom in self.values)
        return exponent_of("Pi", monomial) + sum(x.dimension - 2 * x.loops for x in masters)

    def _new_rounder(self, digits: int) -> Rounder:
        numbers = {atom: unknown.number for atom, unknown in self.values.items()}
        return Rounder(numbers, digits, scale_logarithm(self.names))

    def number(self, constant: Expression) -> Number | None:
        """None if it is exact. Where terms cancel in it, it has fewer digits than were asked."""
        if self.values.keys().isdisjoint(constant.atoms):
            return None
        shorthands = (x for x in constant.atoms if isinstance(x, Shorthand))
        constant, digits = replaced(constant, {x: x.meaning for x in shorthands}), self.digits or 1
        while True:
            rounder = self._rounder(digits)
            rounder.missing = 0
            found = rounder(Series(0, (constant,)))
            if not found.inexact:  # Its weights are zeros in disguise.
                return None
            ((number, factor),) = found.inexact[0]
            assert factor == 1
            assert not found[0]
            if not rounder.missing or not number.value:
                return number
            if digits == 1:
                return Number(Decimal(0), abs(number.value) * 10)
            digits = max(digits - rounder.missing, 1)

    def factored(self, part: Part) -> Factored:
        """Its factor with the user's abbreviations and powers of 4π, and the couplings first."""
        value = part.factor
        for short in () if part.is_plain else self._own:
            while _divides(short.meaning, value):
                value *= _of(short) / short.meaning
        if (power := exponent_of("Pi", value)) < 0 and power % 2 == 0:
            value *= (_of(_FOUR_PI) / _FOUR_PI.meaning) ** power
        for atom in sorted(value.atoms & self._definitions.keys()):
            assert isinstance(atom, Shorthand)
            self.used.setdefault(atom, self._definitions[atom])
        content, above, below = value.factors()
        return Factored(content, *(tuple(sorted(x, key=self.rank)) for x in (above, below)))

    def rank(self, factor: Factor) -> tuple[int, str]:
        atom = _bare(factor)
        if atom is None or self.is_variable(atom):
            return (5 if atom is None else 7), ""
        if atom in self._own or getattr(atom, "name", "") in self.weights:
            return 2, atom
        if atom == Symbol(self.names.temperature):
            return 6, atom
        return (3 if self.is_outer(atom) else 0 if atom in ("Pi", _FOUR_PI) else 1), atom


def _is_a_product(value: Expression) -> bool:
    """Of several things, such as g² Nc/(4π)². A mere other name abbreviates nothing."""
    _, above, below = value.factors()
    is_plain = all(type(_bare(x)) is Symbol or _bare(x) == "Pi" for x in (*above, *below))
    has_symbol = any(type(_bare(x)) is Symbol for x in above)
    return is_plain and has_symbol and len(value.atoms) > 1 and "d" not in value.atoms


def _divides(product: Expression, value: Expression) -> bool:
    """Whether the value holds each of its atoms to at least its power."""
    return all(
        Fraction(exponent_of(atom, value), exponent_of(atom, product)) >= 1
        for atom in product.atoms
    )
