"""The inverse of an integrand, which exists where that is a product of propagators' squares."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from math import lcm

from sirena.algebra.coefficient import (
    Atom,
    Constant,
    Expression,
    Factor,
    Power,
    Symbol,
    checked_divisor,
    factors,
    general_power,
    single_terms,
)
from sirena.diagrams.integrands import (
    Algebra,
    Dot,
    Integrand,
    Propagator,
    SoftTerm,
    Term,
    added,
    merged,
    sum_of,
)
from sirena.diagrams.limits import MAX_ORDER
from sirena.diagrams.momenta import ONE, ZERO, Momenta
from sirena.errors import InputError
from sirena.model.family import Momentum
from sirena.model.integral import Integral

_NO_PROPAGATOR = (
    "this denominator holds a loop momentum or an index, and is no propagator: "
    "it must be the square of a sum of loop momenta, with soft terms"
)

_Polynomial = dict[tuple[Dot, ...], Expression]


def inverse(algebra: Algebra, value: Integrand, at: int) -> Integrand:
    terms = merged(value.terms())
    if len(terms) != 1:
        return _of_polynomial(algebra, _polynomial(algebra, terms), at)
    ((number, places, _),) = terms
    found = [_of_coefficient(algebra, algebra.coefficient(number, places), at)]
    for place in places:
        if place < 0:
            line, soft = algebra.propagators.items[~place]
            rest = sum_of(algebra.term(x.symbol * x.number, at, *x.dots) for x in soft)
            found.append(added([algebra.line_product(line, None, at), rest]))
        elif not algebra.holds_couplings((place,)):
            found.append(_of_polynomial(algebra, _polynomial(algebra, [(1, (place,), at)]), at))
    return algebra.product_of(found, at)


def _of_coefficient(algebra: Algebra, value: Expression, at: int) -> Integrand:
    return sum_of([algebra.term(1 / checked_divisor(value), at)])


def _polynomial(algebra: Algebra, terms: list[Term]) -> _Polynomial:
    found: _Polynomial = defaultdict(lambda: ZERO)
    for number, places, _ in terms:
        items = [algebra.factors.items[place] for place in places if place >= 0]
        if any(isinstance(each, Integral) for each in items):
            raise InputError("an integral cannot stand in a denominator")
        dots = tuple(each for each in items if isinstance(each, Dot))
        if len(items) < len(places) or any(x.second >= algebra.momenta.first_index for x in dots):
            raise InputError(_NO_PROPAGATOR)
        found[dots] += algebra.coefficient(number, places)
    return {dots: value for dots, value in found.items() if value}


def _of_polynomial(algebra: Algebra, parts: _Polynomial, at: int) -> Integrand:
    if max(map(len, parts), default=0) < 2:
        return _propagator(algebra, parts, at)
    # FORM multiplies out the powers and products in a denominator.
    dots = {Symbol(str(dot)): dot for each in parts for dot in each}
    whole = Expression.sum(
        Expression.product([value, *(Expression.symbol(str(dot)) for dot in each)])
        for each, value in parts.items()
    )
    content, above, below = factors(whole)
    scale = Expression.product([ONE, *(_with_dots(x, dots)[()] ** x.power for x in below)])
    found = [_of_coefficient(algebra, content / scale, at)]
    for factor in above:
        found += [_propagator(algebra, _with_dots(factor, dots), at)] * factor.power
    return algebra.product_of(found, at)


def _with_dots(factor: Factor, dots: dict[Symbol, Dot]) -> _Polynomial:
    """A printed factor without its power. Some of its symbols stand for scalar products."""
    found: _Polynomial = defaultdict(lambda: ZERO)
    for number, powers in factor.terms:
        held = tuple(
            dots[x] for x, n in powers if isinstance(x, Symbol) and x in dots for _ in range(n)
        )
        rest = [_value_of(atom) ** n for atom, n in powers if atom not in dots]
        found[held] += Expression.product([Expression.of(number), *rest])
    return found


def _value_of(printed: Atom) -> Expression:
    if isinstance(printed, Power):
        return general_power(printed.base, printed.exponent)
    is_constant = isinstance(printed, Constant)
    return Expression.constant(printed) if is_constant else Expression.from_atom(printed)


def _propagator(algebra: Algebra, parts: _Polynomial, at: int) -> Integrand:
    """1 over these terms, which must be c·(line² + Δ)."""
    momenta = algebra.momenta
    if not any(parts):
        return _of_coefficient(algebra, parts.get((), ZERO), at)
    if max(map(len, parts)) > 1:
        raise InputError(_NO_PROPAGATOR)
    squares = {x[0]: y for x, y in parts.items() if x and x[0].second < momenta.loops}
    scale, line = _as_square(squares, momenta.loops)
    rest = sorted((dots for dots in parts if not (dots and dots[0] in squares)), reverse=True)
    soft = [term for dots in rest for term in _soft(momenta, dots, parts[dots] / scale)]
    place = algebra.propagators.place(Propagator(line, tuple(soft)))
    number, others, _ = algebra.term(1 / scale, at)
    return sum_of([(number, (~place, *others), at)])


def _soft(momenta: Momenta, dots: tuple[Dot, ...], value: Expression) -> Iterator[SoftTerm]:
    own = sum(momenta.weight(dot.second) for dot in dots)
    for weight, part in momenta.graded(value, MAX_ORDER).items():
        if own + weight <= 0:
            is_external = dots and dots[0].second != momenta.bath
            shown = momenta.names[dots[0].second] if is_external else _without_number(part)
            what = "the external momentum" if is_external else "the mass or the shift"
            raise InputError(
                f"{what} {shown} stands in a propagator, and is not soft: "
                "the integrals are massless vacuum ones, so name it under soft"
            )
        for number, symbol in single_terms(part):
            yield SoftTerm(own + weight, dots, number, symbol)


def _without_number(value: Expression) -> str:
    symbol = single_terms(value)[0][1]
    return str(value if symbol == ONE else symbol)[:80]


def _as_square(products: dict[Dot, Expression], loops: int) -> tuple[Expression, Momentum]:
    """The scale and the shortest line with this square. Its first multiple is positive."""
    first = min(products, default=Dot(0, 1))
    ratios = {dot: (value / products[first]).as_fraction() or 0 for dot, value in products.items()}
    multiples = [Fraction(ratios.get(Dot(first.first, slot), 0), 2) for slot in range(loops)]
    if first.first != first.second:
        raise InputError(_NO_PROPAGATOR)
    multiples[first.first] = Fraction(1)
    square = {
        Dot(i, j): x * y * (1 + (i < j))
        for i, x in enumerate(multiples)
        for j, y in enumerate(multiples)
        if x and y and i <= j
    }
    if square != ratios:
        raise InputError(_NO_PROPAGATOR)
    common = lcm(*(x.denominator for x in multiples))
    return products[first] / common**2, tuple(int(x * common) for x in multiples)
