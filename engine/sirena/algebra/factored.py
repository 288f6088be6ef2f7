"""The form in which an Expression is printed. It depends on the value alone."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import gcd, prod
from typing import NamedTuple

from sirena._core import RationalFunction
from sirena.algebra.atoms import Atom, Constant, Function, Power, Radicand, Symbol
from sirena.algebra.dimension import content_in_d, from_list
from sirena.algebra.expression import Expression
from sirena.algebra.integers import integer_text
from sirena.algebra.polynomial import (
    Exponent,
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


class Term(NamedTuple):
    """An integer times positive powers of Symbol, Constant, Function and Power atoms."""

    coefficient: int
    powers: tuple[tuple[Atom, int], ...]

    def __str__(self) -> str:
        words = [_raised(atom, power, "^" in atom) for atom, power in self.powers]
        if abs(self.coefficient) != 1 or not words:
            words.insert(0, integer_text(abs(self.coefficient)))
        return "-" * (self.coefficient < 0) + "*".join(words)


class Factor(NamedTuple):
    """A positive power of a sum whose first term is positive, or of one bare atom."""

    terms: tuple[Term, ...]
    power: int

    def __str__(self) -> str:
        text = _sum_text(self.terms)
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
            return _sum_text(numerator[0].terms)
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


def _sum_text(terms: Sequence[Term]) -> str:
    first, *others = map(str, terms)
    return first + "".join(f" - {text[1:]}" if text[0] == "-" else f" + {text}" for text in others)


def factored(value: Expression) -> Factored:
    if not value:
        return Factored(Fraction(0), (), ())
    top, numerator = _factored_side(value.above, poles=False)
    bottom, denominator = _factored_side(value.below, poles=True)
    return Factored(Fraction(top, bottom), numerator, denominator)


def _factored_side(polynomial: Polynomial, poles: bool) -> tuple[int, tuple[Factor, ...]]:
    """Bare atoms, then sums in d alone as a RationalFunction prints them, then other sums."""
    monomial = common_monomial(polynomial)
    bare = [Factor((Term(1, ((atom, 1),)),), power) for atom, power in _visible(monomial)]
    if len(polynomial) == 1:
        return polynomial[monomial], tuple(bare)
    in_d, rest = content_in_d(divided(polynomial, 1, monomial))
    sign = 1 if in_d[-1] > 0 else -1
    in_d = [sign * value for value in in_d]
    number, parts = (
        RationalFunction([1], in_d).factors()[1]
        if poles
        else RationalFunction(in_d, [1]).factors()[0]
    )
    sums_in_d = [Factor(_terms(from_list(part)), power) for part, power in parts]
    content, others = _irreducible(rest)
    sums = []
    for part, power in others:
        terms = _terms(part)
        if terms[0].coefficient < 0:
            terms = tuple(Term(-value, powers) for value, powers in terms)
            sign *= (-1) ** power
        sums.append(Factor(terms, power))
    sums.sort(key=lambda factor: (len(factor.terms), str(factor)))
    return sign * number * content, (*bare, *sums_in_d, *sums)


def _irreducible(polynomial: Polynomial) -> tuple[int, list[tuple[Polynomial, int]]]:
    """Of a polynomial with no factor that is an atom or holds d alone."""
    if len(polynomial) == 1:
        return polynomial[()], []
    if not _worth_factoring(polynomial):
        content = gcd(*polynomial.values())
        return content, [(divided(polynomial, content), 1)]
    ring = Ring(polynomial)
    number, parts = ring.to_flint(polynomial).factor()
    return int(number), [(ring.from_flint(part), int(power)) for part, power in parts]


def _worth_factoring(polynomial: Polynomial) -> bool:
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
    kinds = (Constant, Symbol, Function, Power)
    return (0 if atom == "d" else 1 + kinds.index(type(atom))), atom


def _visible(monomial: Monomial) -> tuple[tuple[Atom, int], ...]:
    pairs = [(_root(atom, power), power.numerator) for atom, power in monomial]
    return tuple(sorted(pairs, key=lambda pair: _rank(pair[0])))


def _root(atom: Atom, power: Exponent) -> Atom:
    """The atom of which atom^power is a whole power."""
    if power.denominator == 1:
        return atom
    if isinstance(atom, Power):
        return Power(atom.base, atom.exponent / power.denominator)
    base = atom.base if isinstance(atom, Radicand) else Expression.from_atom(atom)
    if base == -1 and power.denominator == 2:
        return Constant("I")
    return Power(base, Expression.of(Fraction(1, power.denominator)))


def _terms(polynomial: Polynomial) -> tuple[Term, ...]:
    """In lexicographic order, from the highest power of the first atom."""
    terms = [Term(value, _visible(monomial)) for monomial, value in polynomial.items()]
    last = ((9, ""), 0)
    terms.sort(key=lambda term: [*((_rank(atom), -power) for atom, power in term.powers), last])
    return tuple(terms)
