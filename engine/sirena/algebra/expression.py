"""An exact rational function of d, of the user's symbols and of opaque atoms."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import TypeAlias

from sirena._core import RationalFunction, linear_combination
from sirena.algebra import polynomial
from sirena.algebra.atoms import Atom, Carried, Constant, Symbol, short_text
from sirena.algebra.dimension import (
    Divisors,
    Parts,
    check_common_denominator,
    from_list,
    is_in_d,
    lists_in_d,
    over_one_denominator,
    parts_of,
)
from sirena.algebra.factored import Factored, factored, visible_powers
from sirena.algebra.limits import check_exponent, check_size
from sirena.algebra.polynomial import ONE, Exponent, Monomial, Polynomial, multiply
from sirena.algebra.roots import Radicand, has_roots, with_roots_reduced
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
        groups: dict[Divisors, dict[Monomial, RationalFunction]] = {}
        for (monomial, divisors), value in parts.items():
            groups.setdefault(divisors, {})[monomial] = value
        sums = []
        for divisors, terms in groups.items():
            above, below = over_one_denominator(terms)
            if divisors or has_roots(above):
                sums.append(quotient(above, polynomial.product([below, *map(dict, divisors)])))
            else:
                sums.append(Expression(above, below))
        # Adding in pairs keeps the operands small.
        while len(sums) > 1:
            pairs = zip(sums[::2], sums[1::2], strict=False)
            sums = [x + y for x, y in pairs] + sums[len(sums) // 2 * 2 :]
        return sums[0] if sums else Expression({})

    @staticmethod
    def sum(values: Iterable[Expression]) -> Expression:
        """Takes time linear in the number of values, where repeated `+` is quadratic."""
        whole: Polynomial = {}
        groups = {frozenset(ONE.items()): whole}
        for value in values:
            below = value.below
            group = whole if below == ONE else groups.setdefault(frozenset(below.items()), {})
            polynomial.add_to(group, value.above)
        if len(groups) == 1:
            return Expression(whole)  # Polynomials, as most are, need no cancelling.
        fractions = [(above, dict(below)) for below, above in groups.items() if above]
        if len(fractions) == 1:
            return quotient(*fractions[0])
        check_common_denominator(below for _, below in fractions)
        parts = linear_combination([(RationalFunction(1), parts_of(*each)) for each in fractions])
        total = Expression.from_parts(parts or {})
        check_size(len(total.above) // 8, 0)
        return total

    @staticmethod
    def product(factors: Sequence[Expression], divisors: Sequence[Expression] = ()) -> Expression:
        """Cancels once, where repeated `*` and `/` cancel at each step."""
        if len(factors) == 1 and not divisors:
            return factors[0]
        above = [x.above for x in factors] + [x.below for x in divisors]
        below = [x.below for x in factors] + [x.above for x in divisors]
        return quotient(polynomial.product(above), polynomial.product(below))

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
        return polynomial.atoms_of([*self.above, *self.below])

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
        """The form in which it is printed."""
        if self._factors is None:
            self._factors = factored(self.above, self.below, _root)
        return self._factors

    def __str__(self) -> str:
        if self._text is None:
            self._text = str(self.factors())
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
        mine, theirs = polynomial.cancel(self.below, other.below)
        total = dict(multiply(self.above, theirs))
        polynomial.add_to(total, multiply(other.above, mine))
        below = multiply(self.below, theirs)
        check_exponent(max(polynomial.degrees(below).values(), default=0))
        return quotient(total, below)

    def __sub__(self, other: Operand) -> Expression:
        return self + -other

    def __mul__(self, operand: Operand) -> Expression:
        other = Expression.of(operand)
        return quotient(multiply(self.above, other.above), multiply(self.below, other.below))

    def __truediv__(self, operand: Operand) -> Expression:
        other = Expression.of(operand)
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


def quotient(above: Polynomial, below: Polynomial) -> Expression:
    """The canonical Expression for any two polynomials."""
    if not below:
        raise ZeroDivisionError("division by zero")
    if has_roots(above) or has_roots(below):
        return Expression(*with_roots_reduced(above, below))
    return Expression(above) if below == ONE else Expression(*polynomial.cancel(above, below))


def atoms_in(values: Iterable[Expression]) -> Iterator[Atom]:
    """Those inside other atoms too. An atom may come more than once."""
    monomials = {key for value in values for side in (value.above, value.below) for key in side}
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
