"""Powers, logarithms, Γ and ζ of a series. Arguments have no pole at ε = 0."""

from fractions import Fraction
from math import factorial

from sirena.algebra.coefficient import Expression, general_power
from sirena.algebra.limits import check_exponent
from sirena.algebra.vocabulary import ZETA_DERIVATIVE
from sirena.values.series import UNIT, ZERO, Series

PI = Expression.constant("Pi")
E = Expression.constant("E")
EULER_GAMMA = Expression.constant("EulerGamma")
LOG_TWO = Expression.function("Log", 2)


def _logarithm(value: Expression) -> Expression:
    """Powers of 2 are taken out, so that their logarithms cancel against those from Γ."""
    if value == E:
        return UNIT
    number = value.as_fraction()
    if number is None:
        return Expression.function("Log", value)
    above, below = number.numerator, number.denominator
    twos = (above & -above).bit_length() - (below & -below).bit_length()
    rest = number / Fraction(2) ** twos
    return LOG_TWO * twos + (ZERO if rest == 1 else Expression.function("Log", rest))


def log(x: Series) -> Series:
    """For an x that does not vanish at ε = 0."""
    at, rest = x.split()
    taylor = [_logarithm(at), *((-1 / at) ** k / -k for k in range(1, x.end))]
    return rest.inserted_in(taylor)


def power(base: Series, exponent: Series) -> Series:
    """For a base that does not vanish at ε = 0."""
    _, rest = (exponent * log(base)).split()
    return rest.exp().scaled(general_power(base[0], exponent[0]))


def _whole(value: Expression) -> int | None:
    number = value.as_fraction()
    if number is None or number.denominator != 1:
        return None
    # Γ and ζ at a large integer have very many digits, so they get the limit of a power.
    check_exponent(abs(number.numerator) // 4)
    return number.numerator


def zeta_at(point: Expression) -> Expression:
    """ζ is exact at even and at negative integers, through Bernoulli's numbers."""
    s = _whole(point)
    if s is None or (s > 0 and s % 2):
        return Expression.function("Zeta", point)
    from flint import fmpq  # It is slow to load.

    number = fmpq.bernoulli(s if s > 0 else 1 - s)
    bernoulli = Expression.of(Fraction(int(number.p), int(number.q)))
    if s > 0:
        return bernoulli * (1 if s % 4 else -1) * (2 * PI) ** s / (2 * factorial(s))
    return (-bernoulli if s else bernoulli) / (1 - s)


def zeta(x: Series) -> Series:
    at, rest = x.split()
    if at == 1:
        stieltjes = [EULER_GAMMA]
        for k in range(1, x.end):
            stieltjes.append(Expression.function("StieltjesGamma", k) * (-1) ** k / factorial(k))
        return rest**-1 + rest.inserted_in(stieltjes)
    higher = (Expression.function(ZETA_DERIVATIVE, k, at) / factorial(k) for k in range(1, x.end))
    return rest.inserted_in([zeta_at(at), *higher])


def gamma(x: Series) -> Series:
    """Through the series of log Γ: in ζ values about 1 and 1/2, and in polygammas elsewhere."""
    at, rest = x.split()
    twice = _whole(at * 2)
    if twice is None:
        logs = [Expression.function("PolyGamma", k - 1, at) / factorial(k) for k in range(1, x.end)]
        return rest.inserted_in([ZERO, *logs]).exp().scaled(Expression.function("Gamma", at))
    half = twice % 2
    logs = [ZERO, -EULER_GAMMA - 2 * half * LOG_TWO]
    for k in range(2, x.end):
        logs.append(zeta_at(Expression.of(k)) * Fraction((-1) ** k * (2**k - 1) ** half, k))
    # Γ(x + 1) = x Γ(x) leads there from 1 or 1/2.
    steps = (twice - 2 + half) // 2
    shift = Series.constant(general_power(PI, Fraction(half, 2)), x.end)
    for step in range(1, steps + 1):
        shift *= x + Series.constant(Expression.of(-step), x.end)
    for step in range(-steps):
        shift *= (x + Series.constant(Expression.of(step), x.end)) ** -1
    return shift * rest.inserted_in(logs[: x.end]).exp()
