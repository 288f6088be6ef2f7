"""An exact rational function of d, of the user's symbols and of opaque atoms."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from math import prod
from typing import TypeAlias

from sirena._core import RationalFunction
from sirena.algebra import polynomial
from sirena.algebra.atoms import Atom, Carried, Constant, Symbol, short_text
from sirena.algebra.dimension import Parts, from_list, is_in_d, lists_in_d
from sirena.algebra.factored import Factored, factored, signed_sum, visible_powers
from sirena.algebra.limits import check_exponent, check_size
from sirena.algebra.polynomial import ONE, Exponent, Monomial, Polynomial, multiply
from sirena.algebra.roots import Radicand, in_lowest_terms
from sirena.algebra.sums import Pair, added, fractions_of, joined, plus
from sirena.algebra.vocabulary import ZETA_DERIVATIVE

Operand: TypeAlias = "Expression | RationalFunction | Fraction | int"


class Function(Atom):
    """One of FUNCTIONS, left unevaluated."""

    rank = 4
    name: str
    arguments: tuple[Expression, ...]

    def __new__(cls, name: str, arguments: tuple[Expression, ...]) -> Function:
        self = super().__new__(cls, short_text(f"{name}[{', '.join(map(str, arguments))}]"))
        self.name, self.arguments = name, arguments
        return self

    def __str__(self) -> str:
        if self.name == ZETA_DERIVATIVE:
            return "Derivative[{}][Zeta][{}]".format(*self.arguments)
        return super().__str__()


class Power(Atom):
    """A power that is not whole, such as 2^d, or Sqrt[2] with the exponent 1/2."""

    rank = 5
    base: Expression
    exponent: Expression

    def __new__(cls, base: Expression, exponent: Expression) -> Power:
        below, above = str(base), str(exponent)
        text = f"Sqrt[{below}]" if above == "1/2" else f"{_bracketed(below)}^{_bracketed(above)}"
        self = super().__new__(cls, short_text(text))
        self.base, self.exponent = base, exponent
        return self


def _bracketed(text: str) -> str:
    return text if text.isalnum() else f"({text})"


class Expression:
    """An immutable fraction in lowest terms, so that equal values compare and print alike.

    Whole powers of roots are multiplied out, as I^2 = -1 is. Other relations between atoms are
    left to `constants.py` and `zeros.py`. `str` gives text that `parse_expression` reads.
    """

    __match_args__ = ("above", "below")
    __slots__ = ("_factors", "_hash", "_text", "above", "below")

    def __init__(self, above: Polynomial, below: Polynomial = ONE) -> None:
        """The polynomials must be canonical already. For any others, call `quotient`."""
        self.above = above
        self.below = below
        self._hash: int | None = None
        self._factors: Factored | None = None
        self._text: str | None = None

    @staticmethod
    def of(value: Operand) -> Expression:
        if isinstance(value, Expression):
            return value
        if isinstance(value, RationalFunction):
            return Expression(from_list(value.numerator), from_list(value.denominator))
        return Expression({(): value.numerator} if value else {}, {(): value.denominator})

    @staticmethod
    def from_atom(atom: Atom, exponent: Exponent = 1) -> Expression:
        term: Polynomial = {((atom, polynomial.simplest(max(exponent, -exponent))),): 1}
        return quotient(term, ONE) if exponent > 0 else quotient(ONE, term)

    @staticmethod
    def symbol(name: str) -> Expression:
        return Expression.from_atom(Symbol(name))

    @staticmethod
    def constant(name: str) -> Expression:
        """One of CONSTANTS."""
        if name == "I":
            return Expression.from_atom(radicand(Expression.of(-1)), Fraction(1, 2))
        return Expression.from_atom(Constant(name))

    @staticmethod
    def function(name: str, *arguments: Operand) -> Expression:
        """Unevaluated. `constants.function` gives the normal form."""
        return Expression.from_atom(Function(name, tuple(map(Expression.of, arguments))))

    @staticmethod
    def from_parts(parts: Parts) -> Expression:
        return _total(fractions_of(parts))

    @staticmethod
    def sum(values: Iterable[Expression]) -> Expression:
        """Takes time linear in the number of values, where repeated `+` is quadratic."""
        return _total(added((x.above, x.below) for value in values for x in value.parts))

    @staticmethod
    def product(factors: Sequence[Expression], divisors: Sequence[Expression] = ()) -> Expression:
        """Cancels once, where repeated `*` and `/` cancel at each step."""
        if len(factors) == 1 and not divisors:
            return factors[0]
        if Apart in map(type, factors):
            check_size(8 * prod(len(x.parts) for x in factors), 0)
            choices = itertools.product(*(x.parts for x in factors))
            return Expression.sum(Expression.product(each, divisors) for each in choices)
        above = [x.above for x in factors] + [x.below for x in divisors]
        below = [x.below for x in factors] + [x.above for x in divisors]
        return quotient(polynomial.product(above), polynomial.product(below))

    @property
    def parts(self) -> tuple[Expression, ...]:
        """The fractions that add up to it. Only an Apart has several."""
        return (self,)

    @property
    def size(self) -> int:
        """Roughly its number of terms, with a long number counting as many."""
        sides = (*self.above.values(), *self.below.values())
        return len(sides) + sum(map(int.bit_length, sides)) // 512

    @property
    def term_count(self) -> int:
        """When it is multiplied out."""
        return len(self.above)

    @property
    def atoms(self) -> set[Atom]:
        """Without those inside other atoms, which `atoms_in` has too."""
        return polynomial.atoms_of(key for x in self.parts for key in (*x.above, *x.below))

    def as_rational_function(self) -> RationalFunction | None:
        if not (is_in_d(self.above) and is_in_d(self.below)):
            return None
        return RationalFunction(lists_in_d(self.above).get((), [0]), lists_in_d(self.below)[()])

    def as_fraction(self) -> Fraction | None:
        if any(self.above) or any(self.below):
            return None
        return Fraction(self.above.get((), 0), self.below[()])

    @property
    def symbols(self) -> frozenset[str]:
        """The names of all symbols, d and those inside atoms included."""
        found = [atom for atom in atoms_in([self]) if isinstance(atom, Symbol)]
        inside = (atom.inside for atom in found if isinstance(atom, Carried))
        return frozenset(atom.name for atom in found).union(*inside)

    def factors(self) -> Factored:
        """The form in which one fraction is printed."""
        if self._factors is None:
            self._factors = factored(self.above, self.below, _root)
        return self._factors

    def __str__(self) -> str:
        if self._text is None:
            self._text = signed_sum(str(part.factors()) for part in self.parts)
        return self._text

    def __repr__(self) -> str:
        return f"Expression({self})"

    def __bool__(self) -> bool:
        return bool(self.above)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Expression | RationalFunction | int | Fraction):
            return NotImplemented
        value = Expression.of(other)
        return self.above == value.above and self.below == value.below

    def __hash__(self) -> int:
        if self._hash is None:
            number = self.as_fraction()
            sides = frozenset(self.above.items()), frozenset(self.below.items())
            self._hash = hash(sides if number is None else number)
        return self._hash

    def __neg__(self) -> Expression:
        return Expression(polynomial.divided(self.above, -1), self.below)

    def __add__(self, operand: Operand) -> Expression:
        other = Expression.of(operand)
        if Apart in (type(self), type(other)) or min(len(self.below), len(other.below)) > 1:
            return Expression.sum((self, other))
        return Expression(*plus((self.above, self.below), (other.above, other.below)))

    def __sub__(self, other: Operand) -> Expression:
        return self + -other

    def __mul__(self, operand: Operand) -> Expression:
        other = Expression.of(operand)
        if Apart in (type(self), type(other)):
            return Expression.product((self, other))
        return quotient(multiply(self.above, other.above), multiply(self.below, other.below))

    def __truediv__(self, operand: Operand) -> Expression:
        other = Expression.of(operand)
        if type(self) is Apart:
            return Expression.product([self], [other])
        return quotient(multiply(self.above, other.below), multiply(self.below, other.above))

    def __pow__(self, exponent: int) -> Expression:
        """For other exponents there is `powers.general_power`."""
        above, below = (polynomial.power(side, abs(exponent)) for side in (self.above, self.below))
        return quotient(above, below) if exponent >= 0 else quotient(below, above)

    __radd__ = __add__
    __rmul__ = __mul__

    def __rsub__(self, other: Operand) -> Expression:
        return -self + other

    def __rtruediv__(self, other: Operand) -> Expression:
        return Expression.of(other) / self


class Apart(Expression):
    """A sum of fractions whose common denominator is large. `sums.py` decides which stay so.

    It is never zero, nor in Q(d). `above` and `below` join the parts, which may raise TooLarge.
    """

    __match_args__ = ("parts",)
    __slots__ = ("_parts",)

    def __init__(self, parts: tuple[Expression, ...]) -> None:
        self._parts = parts
        self._hash = self._factors = self._text = None

    def __getattr__(self, name: str) -> Polynomial:
        if name not in ("above", "below"):
            raise AttributeError(name)
        self.above, self.below = joined([(part.above, part.below) for part in self._parts])
        return self.above if name == "above" else self.below

    @property
    def parts(self) -> tuple[Expression, ...]:
        return self._parts

    @property
    def size(self) -> int:
        return sum(part.size for part in self._parts)

    @property
    def term_count(self) -> int:
        return sum(part.term_count for part in self._parts)

    def as_rational_function(self) -> None:
        return None

    def as_fraction(self) -> None:
        return None

    def __bool__(self) -> bool:
        return True

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Expression) or all(len(x.below) == 1 for x in other.parts):
            return False
        return self._parts == other.parts or not self - other

    def __hash__(self) -> int:
        """One value may be split in several ways. A cache then merely holds it twice."""
        return hash(self._parts)

    def __neg__(self) -> Expression:
        return Apart(tuple(-part for part in self._parts))

    def __pow__(self, exponent: int) -> Expression:
        check_exponent(exponent)
        if exponent < 0:
            return 1 / self**-exponent
        return Expression.product([self] * exponent)


def _total(fractions: Sequence[Pair]) -> Expression:
    parts = [Expression(*each) for each in fractions] or [Expression({})]
    return Apart(tuple(sorted(parts, key=_place))) if len(parts) > 1 else parts[0]


def _place(part: Expression) -> list[tuple[int, str]]:
    """By the sums in its denominator, with m2 before m10."""
    sums = (x for x in Expression(ONE, part.below).factors().denominator if len(x.terms) > 1)
    return [(len(text), text) for text in map(str, sums)][::-1]


def quotient(above: Polynomial, below: Polynomial) -> Expression:
    """The canonical Expression for any two polynomials."""
    return Expression(*in_lowest_terms(above, below))


def atoms_in(values: Iterable[Expression]) -> Iterator[Atom]:
    """Those inside other atoms too. An atom may come more than once."""
    parts = (part for value in values for part in value.parts)
    monomials = {key for part in parts for side in (part.above, part.below) for key in side}
    for atom in polynomial.atoms_of(monomials):
        yield atom
        if isinstance(atom, Function):
            yield from atoms_in(atom.arguments)
        elif isinstance(atom, Power):
            yield from atoms_in((atom.base, atom.exponent))
        elif isinstance(atom, Radicand):
            yield from atoms_in([base_of(atom)])


def radicand(base: Expression) -> Radicand:
    return Radicand(str(base), base.above, base.below)


def base_of(atom: Atom) -> Expression:
    """The value of an atom's first power."""
    if isinstance(atom, Radicand):
        return Expression(atom.above, atom.below)
    return Expression({((atom, 1),): 1})


def visible(monomial: Monomial) -> tuple[tuple[Atom, int], ...]:
    """With whole exponents only, as it is printed."""
    return visible_powers(monomial, _root)


def _root(atom: Atom, degree: int) -> Atom:
    """The atom that is printed for atom^(1/degree)."""
    if isinstance(atom, Power):
        return Power(atom.base, atom.exponent / degree)
    base = base_of(atom)
    if base == -1 and degree == 2:
        return Constant("I")
    return Power(base, Expression.of(Fraction(1, degree)))
