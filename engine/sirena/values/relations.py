"""Integer relations between a number and known constants, by FLINT's LLL.

The search sees all but the last UNSEEN digits. A relation counts only if it predicts those too,
which a chance relation does once in 10^UNSEEN tries.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import combinations_with_replacement

from flint import arb, ctx, fmpz_mat

from sirena.algebra.balls import value_of
from sirena.algebra.coefficient import EULER_GAMMA, PI, UNIT, Expression, function
from sirena.algebra.vocabulary import ZETA_DERIVATIVE

UNSEEN = 20
_DIGITS_FOR_A_CONSTANT = 2
"""With fewer than these for each constant, no relation of any use could show."""


def ball_of(constant: Expression) -> arb:
    return _ball(constant, ctx.prec)


@lru_cache(maxsize=1 << 12)
def _ball(constant: Expression, bits: int) -> arb:
    return value_of(constant)


def is_sharp(number: arb, size: arb, digits: int) -> bool:
    """Whether the number is known to this many digits of `size`."""
    return bool(number.rad() * arb(10) ** digits < abs(size))


def combination(number: arb, basis: Sequence[Expression], digits: int) -> Expression | None:
    """The number as a rational combination of the basis, if that is convincing."""
    seen = digits - UNSEEN
    if not is_sharp(number, number, digits) or len(basis) * _DIGITS_FOR_A_CONSTANT > seen:
        return None
    balls = [number, *map(ball_of, basis)]
    scale = arb(10) ** seen / max(abs(x).mid() for x in balls)
    rows = [
        [*(int(k == n) for k in range(len(balls))), (x * scale).mid().floor().unique_fmpz() or 0]
        for n, x in enumerate(balls)
    ]
    for own, *others, _ in fmpz_mat(rows).lll().tolist():
        if own:
            rest = sum((x * y for x, y in zip(balls[1:], others, strict=True)), number * own)
            if rest.contains(0) and is_sharp(rest, number * own, digits - 1):
                terms = zip(basis, others, strict=True)
                return Expression.sum(x * Fraction(-int(n), int(own)) for x, n in terms if n)
    return None


def bases(has_fermions: bool, further: Iterable[Expression]) -> Iterator[list[Expression]]:
    """From the smallest, since each constant costs digits. `further` are a formula's own.

    The one-loop series bring γ, ζ′(−1), ζ′(−3) and ζ at odd numbers. Fermions bring ln 2.
    """
    first, third, second_order = (
        function(ZETA_DERIVATIVE, order, at) for order, at in ((1, -1), (1, -3), (2, -1))
    )
    zeta3, zeta5 = function("Zeta", 3), function("Zeta", 5)
    with_logarithms = [EULER_GAMMA, *[function("Log", 2)] * has_fermions]
    linear = [UNIT, *with_logarithms, first * 12]
    # The logarithm of the scale comes with γ and ln 2, so its square brings their products.
    squares = [x * y for x, y in combinations_with_replacement(with_logarithms, 2)]
    yield [UNIT]
    yield linear
    yield [*linear, third * 120]
    yield [*linear, zeta3]
    yield [*linear, zeta3, *squares]
    wide = [*linear, third * 120, zeta3, *squares]
    yield wide
    yield [*wide, PI**2, zeta5, *(zeta3 * x for x in with_logarithms)]
    yield _distinct([*wide, *further])
    products = [x * y for x, y in combinations_with_replacement([*linear[1:], third * 120], 2)]
    higher = [PI**2, function("StieltjesGamma", 1), second_order, function(ZETA_DERIVATIVE, 2, -3)]
    yield _distinct([*wide, *products, *higher, *further])


def _distinct(constants: Iterable[Expression]) -> list[Expression]:
    found: dict[Expression, Expression] = {}
    for constant in constants:
        found.setdefault(constant / constant.factors().content, constant)
    return list(found.values())
