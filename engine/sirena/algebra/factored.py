"""The factored form in which a coefficient is printed. It depends on the value alone.

A product lists bare atoms, then sums in d alone, then other sums. The core factors the sums in d,
by the rule in cpp/algebra/factored.hpp. A test keeps the core's text and the text here equal.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from math import gcd, prod
from typing import NamedTuple, TypeAlias

from sirena._core import RationalFunction
from sirena.algebra.atoms import Atom, D
from sirena.algebra.dimension import content_in_d
from sirena.algebra.integers import integer_text
from sirena.algebra.polynomial import (
    Monomial,
    Polynomial,
    Ring,
    atoms_of,
    common_monomial,
    degrees,
    divided,
)

# Past these, a full factorisation could take longer than the reduction.
_MOST_TERMS_TO_FACTOR = 1000
_MOST_ATOMS_TO_FACTOR = 24
_HIGHEST_DEGREE_TO_FACTOR = 24
_MOST_BITS_TO_FACTOR = 2000

Root: TypeAlias = Callable[[Atom, int], Atom]
"""Gives the atom that is printed for an atom's n-th root."""


class Term(NamedTuple):
    """An integer times positive powers of Symbol, Constant, Function and Power atoms."""

    coefficient: int
    powers: tuple[tuple[Atom, int], ...]

    def __str__(self) -> str:
        words = [_raised(str(atom), power, "^" in atom) for atom, power in self.powers]
        if abs(self.coefficient) != 1 or not words:
            words.insert(0, integer_text(abs(self.coefficient)))
        return "-" * (self.coefficient < 0) + "*".join(words)


class Factor(NamedTuple):
    """A positive power of a sum whose first term is positive, or of one bare atom."""

    terms: tuple[Term, ...]
    power: int

    def __str__(self) -> str:
        text = signed_sum(map(str, self.terms))
        if len(self.terms) > 1:
            return _raised(f"({text})", self.power, False)
        return _raised(text, self.power, "^" in text)


class Factored(NamedTuple):
    """content * numerator / denominator. Zero has the content 0 and no factors."""

    content: Fraction
    numerator: tuple[Factor, ...]
    denominator: tuple[Factor, ...]

    def __str__(self) -> str:
        content, numerator = self.content, self.numerator
        below = _words(content.denominator, self.denominator)
        if content == 1 and not below and len(numerator) == 1 and numerator[0].power == 1:
            return signed_sum(map(str, numerator[0].terms))
        text = "-" * (content < 0) + ("*".join(_words(abs(content.numerator), numerator)) or "1")
        if len(below) > 1:
            return f"{text}/({'*'.join(below)})"
        return f"{text}/{below[0]}" if below else text


def _words(number: int, factors: Sequence[Factor]) -> list[str]:
    return [integer_text(number)] * (number != 1) + [str(factor) for factor in factors]


def _raised(text: str, power: int, bracket: bool) -> str:
    if power == 1:
        return text
    return f"({text})^{power}" if bracket else f"{text}^{power}"


def signed_sum(terms: Iterable[str]) -> str:
    text = "".join([f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in terms])
    return "-" * text.startswith(" -") + text[3:] or "0"


def factored_in_d(value: RationalFunction) -> Factored:
    (top, above), (bottom, below) = value.factor_lists()
    sides = (
        tuple([Factor(_in_d(*part), power) for part, power in side]) for side in (above, below)
    )
    return Factored(Fraction(top, bottom), *sides)


@lru_cache(maxsize=1 << 12)
def _in_d(*coefficients: int) -> tuple[Term, ...]:
    terms = [Term(x, ((D, n),) if n else ()) for n, x in enumerate(coefficients) if x]
    return tuple(reversed(terms))


def factored(above: Polynomial, below: Polynomial, root: Root) -> Factored:
    if not above:
        return Factored(Fraction(0), (), ())
    top, numerator = _factored_side(above, False, root)
    bottom, denominator = _factored_side(below, True, root)
    return Factored(Fraction(top, bottom), numerator, denominator)


def _factored_side(
    polynomial: Polynomial, is_below: bool, root: Root
) -> tuple[int, tuple[Factor, ...]]:
    monomial = common_monomial(polynomial)
    bare = [
        Factor((Term(1, ((atom, 1),)),), power) for atom, power in visible_powers(monomial, root)
    ]
    if len(polynomial) == 1:
        return polynomial[monomial], tuple(bare)
    in_d, rest = content_in_d(divided(polynomial, 1, monomial))
    sides = ([1], in_d) if is_below else (in_d, [1])
    scale, *sums_in_d = factored_in_d(RationalFunction(*sides))
    number = scale.numerator * scale.denominator
    content, others = irreducible(rest)
    sums = []
    for part, power in others:
        terms = _terms(part, root)
        if terms[0].coefficient < 0:
            terms = tuple(Term(-value, powers) for value, powers in terms)
            number *= (-1) ** power
        sums.append(Factor(terms, power))
    if len(sums) > 1:  # The key is costly.
        sums.sort(key=lambda factor: (len(factor.terms), str(factor)))
    return number * content, (*bare, *sums_in_d[is_below], *sums)


def irreducible(polynomial: Polynomial) -> tuple[int, list[tuple[Polynomial, int]]]:
    """The content and the factors. No factor of the polynomial may be an atom, or in d alone."""
    if len(polynomial) == 1:
        return polynomial[()], []
    if not is_worth_factoring(polynomial):
        content = gcd(*polynomial.values())
        return content, [(divided(polynomial, content), 1)]
    return Ring(polynomial).factors(polynomial)


def is_worth_factoring(polynomial: Polynomial) -> bool:
    if len(polynomial) > _MOST_TERMS_TO_FACTOR or len(atoms_of(polynomial)) > _MOST_ATOMS_TO_FACTOR:
        return False
    highest = degrees(polynomial).values()
    return (
        all(power.denominator == 1 for monomial in polynomial for _, power in monomial)
        and max(highest) <= _HIGHEST_DEGREE_TO_FACTOR
        and prod(power for power in highest if power > 6) < 10**6
        and max(map(abs, polynomial.values())).bit_length() <= _MOST_BITS_TO_FACTOR
    )


def _rank(atom: Atom) -> tuple[int, str]:
    return (0 if atom == "d" else atom.rank), atom


def visible_powers(monomial: Monomial, root: Root) -> tuple[tuple[Atom, int], ...]:
    """With whole exponents only: x^(3/2) is the cube of Sqrt[x]."""
    pairs = [
        (atom if power.denominator == 1 else root(atom, power.denominator), power.numerator)
        for atom, power in monomial
    ]
    return tuple(sorted(pairs, key=lambda pair: _rank(pair[0])))


def _terms(polynomial: Polynomial, root: Root) -> tuple[Term, ...]:
    """In lexicographic order, from the highest power of the first atom."""
    terms = [Term(value, visible_powers(monomial, root)) for monomial, value in polynomial.items()]
    last = ((9, ""), 0)
    terms.sort(key=lambda term: [*((_rank(atom), -power) for atom, power in term.powers), last])
    return tuple(terms)
