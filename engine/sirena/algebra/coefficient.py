"""A coefficient: an exact value that multiplies an integral. Other packages import from here.

One in Q(d) is held by the core, for speed, and any other is an Expression. Callers need not know
which: both have arithmetic and `str`, and the functions here take either. How an Expression is
held is known to this package alone. To look inside one, take its `summands` or its `atoms`.
"""

# ruff: noqa: F401
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from math import gcd, lcm
from typing import TypeAlias, TypeVar

from sirena import _core
from sirena._core import RationalFunction
from sirena.algebra.atoms import Atom, Carried, Constant, D, Symbol
from sirena.algebra.collecting import (
    by_factor,
    collected,
    common_factor,
    powers_of,
    replaced,
    symbols_in,
)
from sirena.algebra.constants import (
    EULER_GAMMA,
    UNIT,
    ZERO,
    function,
    in_simpler_functions,
    rising,
    whole,
)
from sirena.algebra.dimension import Parts, Shape, check_common_denominator, parts_of
from sirena.algebra.expression import Expression, Function, Operand, Power, atoms_in, quotient
from sirena.algebra.factored import Factor, Factored, Term, factored_in_d, signed_sum
from sirena.algebra.grading import by_weight, single_terms
from sirena.algebra.layout import argument_terms, expanded_text, powers_by_term, series_terms
from sirena.algebra.poles import pieces, repeated_factors, series_in_epsilon
from sirena.algebra.polynomial import (
    Monomial,
    Polynomial,
    add_to,
    divided,
    monomial_product,
    multiply,
)
from sirena.algebra.powers import IMAGINARY, PI, E, general_power
from sirena.algebra.zeros import checked_divisor, is_zero, vanishes

Coefficient: TypeAlias = RationalFunction | Expression
ONE = RationalFunction(1)

_Key = TypeVar("_Key")
_Vector: TypeAlias = dict[_Key, RationalFunction]


def in_d(value: Coefficient) -> RationalFunction | None:
    """The value in Q(d), or None if it holds anything but d."""
    return value if isinstance(value, RationalFunction) else value.as_rational_function()


def narrowed(value: Coefficient) -> Coefficient:
    """The same value, held by the core if it can be. A result's coefficients are all like this."""
    rational = in_d(value)
    return value if rational is None else rational


def beyond_d(values: Iterable[Coefficient]) -> dict[int, Expression]:
    """Those of a result's coefficients that hold more than d, by their place."""
    return {place: value for place, value in enumerate(values) if isinstance(value, Expression)}


def factors(value: Coefficient) -> Factored:
    """As one fraction. A sum over many denominators is too large for that: see `summands`."""
    return factored_in_d(value) if isinstance(value, RationalFunction) else value.factors()


def summands(value: Coefficient) -> list[Factored]:
    """The form in which it is printed. Only a sum over many denominators has several."""
    return [*map(factors, value.parts if isinstance(value, Expression) else [value])]


def linear_combination(
    terms: Sequence[tuple[Coefficient, Mapping[_Key, Coefficient]]],
) -> dict[_Key, Coefficient]:
    """The sum of each scale times its vector, without the entries that vanish.

    The core adds in Q(d). Other values are split by their monomials first, and each monomial is
    summed on its own, so the work is linear in the number of terms.
    """
    if (found := _core.linear_combination(terms)) is not None:
        return {**found}
    by_shape: dict[Shape, list[tuple[RationalFunction, _Vector[_Key]]]] = defaultdict(list)
    # The reader gives equal coefficients as one object, and an id is cheaper than a hash.
    scales = {place: _parts(scale) for place, scale in {id(x): x for x, _ in terms}.items()}
    for scale, vector in terms:
        for (other, other_sums), layer in _layers(vector).items():
            for (monomial, sums), part in scales[id(scale)].items():
                shape = monomial_product(monomial, other), sums + other_sums
                by_shape[shape].append((part, layer))
    by_key: dict[_Key, Parts] = defaultdict(dict)
    for shape, alike in by_shape.items():
        for key, total in (_core.linear_combination(alike) or {}).items():
            by_key[key][shape] = total
    totals = {key: narrowed(Expression.from_parts(parts)) for key, parts in by_key.items()}
    return {key: total for key, total in totals.items() if total}


def by_symbols(terms: Sequence[tuple[_Key, Coefficient]]) -> dict[Expression, _Vector[_Key]]:
    """The terms as a sum of products of symbols, each times a vector over Q(d).

    Every key is in some vector, even if its terms cancel.
    """
    vectors: dict[Shape, _Vector[_Key]] = defaultdict(dict)
    parts = {place: _parts(value) for place, value in {id(x): x for _, x in terms}.items()}
    for key, value in terms:
        for shape, part in (parts[id(value)] or _parts(RationalFunction(0))).items():
            vector = vectors[shape]
            vector[key] = vector[key] + part if key in vector else part
    return {Expression.from_parts({shape: ONE}): vector for shape, vector in vectors.items()}


def _parts(value: Coefficient) -> Parts:
    return {((), ()): value} if isinstance(value, RationalFunction) else _split(value)


@lru_cache(maxsize=1 << 12)
def _split(value: Expression) -> Parts:
    """A change of basis splits the same few values for every rule."""
    return {
        shape: x for part in value.parts for shape, x in parts_of(part.above, part.below).items()
    }


def _layers(vector: Mapping[_Key, Coefficient]) -> dict[Shape, _Vector[_Key]]:
    """The vector as a sum of shapes, each times a vector over Q(d)."""
    layers: dict[Shape, _Vector[_Key]] = defaultdict(dict)
    plain = layers[(), ()]
    for key, value in vector.items():
        if isinstance(value, RationalFunction):
            plain[key] = value
        else:
            for shape, part in _parts(value).items():
                layers[shape][key] = part
    return layers


def sum_of_products(pairs: Iterable[tuple[Expression, Expression]]) -> Expression:
    """Cancels once for each denominator, not once for each product.

    These values hold no d, so whole numbers suffice, and are faster than `linear_combination`.
    """
    groups: dict[frozenset[tuple[Monomial, int]], list[tuple[Fraction, Polynomial]]] = {}
    for left, right in ((x, y) for a, b in pairs for x in a.parts for y in b.parts):
        if not left or not right:
            continue
        if (number := left.as_fraction()) is not None:
            above, below = right.above, right.below
        else:
            number = Fraction(1)
            above, below = multiply(left.above, right.above), multiply(left.below, right.below)
        content = gcd(*below.values())
        key = frozenset(divided(below, content).items())
        groups.setdefault(key, []).append((number / content, above))
    parts = []
    for key, group in groups.items():
        common = lcm(*(number.denominator for number, _ in group))
        total: Polynomial = {}
        for number, above in group:
            add_to(total, above, int(number * common))
        parts.append(quotient(total, {monomial: common * value for monomial, value in key}))
    return parts[0] if len(parts) == 1 else Expression.sum(parts)


def check_addable(values: Iterable[Expression]) -> None:
    """Raises TooLarge if their common denominator is too costly."""
    check_common_denominator(part.below for value in values for part in value.parts)
