"""The normal form of a function's value. The input, the series and the numbers all share it.

docs/values.md lists these rewrites. Each holds on the principal branch.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from math import ceil, comb, factorial, prod

from sirena.algebra.atoms import Constant, Symbol
from sirena.algebra.expression import Expression, Function, Operand
from sirena.algebra.powers import IMAGINARY, PI, general_power, positive_factors
from sirena.algebra.vocabulary import QUOTIENTS, ZETA_DERIVATIVE
from sirena.errors import InputError

ZERO, UNIT = Expression.of(0), Expression.of(1)
EULER_GAMMA = Expression.constant("EulerGamma")
HALF = Fraction(1, 2)

# Past these, the exact value would fill pages, and the function stays as it is.
LARGEST_ARGUMENT = 500
_LARGEST_FACTORIAL = 10_000
_LARGEST_PRIME = 10**9

_SQUARED_SINES = {Fraction(1, n): Fraction(k, 4) for k, n in enumerate((6, 4, 3, 2), 1)}
"""By the angle over π."""


def function(name: str, *operands: Operand) -> Expression:
    """One of FUNCTIONS. Raises InputError unless its value is known to be finite."""
    return _function(name, *map(Expression.of, operands))


@lru_cache(maxsize=1 << 12)
def _function(name: str, *arguments: Expression) -> Expression:
    atom = Function(name, arguments)
    try:
        value = _RULES[name](*arguments) if name in _RULES else _elementary(name, *arguments)
    except ZeroDivisionError:
        raise InputError(f"{atom!s} is not a finite value") from None
    if value is not None:
        return value
    value = Expression.from_atom(atom)
    if any(each.atoms and not plainly_varies(each) for each in arguments):
        from sirena.algebra.balls import is_finite  # It loads python-flint.

        if not is_finite(value):
            raise InputError(f"cannot tell whether {str(atom)[:200]} is finite: simplify it")
    return value


def plainly_varies(value: Expression) -> bool:
    """Whether it is a rational function of symbols, which can hide no constant."""
    return bool(value.symbols) and all(isinstance(x, Symbol | Constant) for x in value.atoms)


def whole(value: Expression) -> int | None:
    number = value.as_fraction()
    return number.numerator if number is not None and number.denominator == 1 else None


def rising(x: Expression, count: int) -> Expression:
    """Γ(x + count)/Γ(x)."""
    return Expression.product([x + n for n in range(count)], [x + n for n in range(count, 0)])


def shifted(x: Expression, steps: int, order: int | None = None) -> Expression:
    """Γ(x), or ψ(x) of this order, by its value at x − steps."""
    y = x - steps
    if order is None:
        return function("Gamma", y) * rising(y, steps)
    terms = Expression.sum((y + n) ** (-order - 1) for n in range(min(steps, 0), max(steps, 0)))
    sign = -1 if (order + (steps < 0)) % 2 else 1
    return function("PolyGamma", order, y) + terms * factorial(order) * sign


def split_logarithm(x: Expression) -> Expression:
    """As a sum over its positive factors."""
    known = {
        Expression.constant("E"): UNIT,
        Expression.constant("Glaisher"): UNIT / 12 - Expression.function(ZETA_DERIVATIVE, 1, -1),
        -UNIT: IMAGINARY * PI,
        IMAGINARY: IMAGINARY * PI / 2,
        -IMAGINARY: -IMAGINARY * PI / 2,
    }
    known.setdefault(x, Expression.function("Log", x))
    return Expression.sum(
        power * (known.get(base) or function("Log", base)) for base, power in positive_factors(x)
    )


def _log(x: Expression) -> Expression | None:
    if not x:
        raise ZeroDivisionError
    if x.symbols or any((whole(base) or 0) > _LARGEST_PRIME for base, _ in positive_factors(x)):
        return None
    total = split_logarithm(x)
    return None if total == Expression.function("Log", x) else total


def _steps_from_unit_interval(x: Expression) -> int | None:
    """For Γ and ψ: the n for which x − n is a rational number in (0, 1]."""
    if (number := x.as_fraction()) is None:
        return None
    if number.denominator == 1 and number < 1:
        raise ZeroDivisionError
    return ceil(number) - 1 if abs(number) <= LARGEST_ARGUMENT else None


def _gamma(x: Expression) -> Expression | None:
    if 0 < (count := whole(x) or 0) <= _LARGEST_FACTORIAL:
        return Expression.of(factorial(count - 1))
    if steps := _steps_from_unit_interval(x):
        return shifted(x, steps)
    return general_power(PI, HALF) if x == HALF else None


def _polygamma(order: Expression, x: Expression) -> Expression | None:
    n, at = whole(order), x.as_fraction()
    if n is None or at is None or not 0 <= n < LARGEST_ARGUMENT:
        return None
    if (steps := _steps_from_unit_interval(x)) is None:
        return None
    if steps:
        return shifted(x, steps, n)
    q = at.denominator
    if q not in (1, 2, 3, 4, 6):
        return None
    # Only x and 1 − x have this denominator, so the multiplication theorem gives their sum.
    primes = [p for p in (2, 3) if q % p == 0]
    if n == 0:
        logs = function("Log", q) + sum(function("Log", p) / (p - 1) for p in primes)
        return -EULER_GAMMA - logs - (PI / 2 * function("Cot", PI * x) if q > 2 else 0)
    share = prod(1 - Fraction(1, p ** (n + 1)) for p in primes)
    total: Expression = function("Zeta", n + 1) * (-q) ** (n + 1) * factorial(n) * share
    if q <= 2:
        return total
    if at > HALF:
        return total - function("PolyGamma", n, 1 - x)
    return PI**2 + 8 * Expression.constant("Catalan") if (n, q) == (1, 4) else None


def _zeta(x: Expression, shift: Expression | None = None) -> Expression | None:
    s = whole(x)
    if s == 1:
        raise ZeroDivisionError
    if shift == 1:
        return function("Zeta", x)
    if s is None or abs(s) > LARGEST_ARGUMENT:
        return None
    if shift is not None:
        if s < 1 or (shift.as_fraction() or 0) <= 0:
            return None
        return function("PolyGamma", s - 1, shift) * Fraction((-1) ** s, factorial(s - 1))
    if s > 0 and s % 2:
        return None
    from flint import fmpq  # It is slow to load.

    number = fmpq.bernoulli(s if s > 0 else 1 - s)
    bernoulli = Expression.of(Fraction(int(number.p), int(number.q)))
    if s > 0:
        return bernoulli * (1 if s % 4 else -1) * (2 * PI) ** s / (2 * factorial(s))
    return (-bernoulli if s else bernoulli) / (1 - s)


def _zeta_derivative(order: Expression, x: Expression) -> Expression | None:
    """The functional equation takes the first derivative from an even point to an odd one."""
    k, s = whole(order), whole(x)
    if k is None or k < 0:
        raise InputError(f"a derivative of Zeta cannot have the order {order}")
    if k == 0 or s == 1:
        return function("Zeta", x)
    if k > 1 or s is None or s % 2 or abs(s) > LARGEST_ARGUMENT:
        return None
    if s < 0:
        return function("Zeta", 1 - s) * factorial(-s) * (2 * PI * IMAGINARY) ** s / 2
    if s == 0:
        return -function("Log", 2 * PI) / 2
    mirrored = function(ZETA_DERIVATIVE, 1, 1 - s) / function("Zeta", 1 - s)
    return function("Zeta", s) * (function("Log", 2 * PI) - function("PolyGamma", 0, s) - mirrored)


def _polylog(order: Expression, x: Expression) -> Expression | None:
    n = whole(order)
    if not x:
        return x
    if n is None or abs(n) > LARGEST_ARGUMENT // 10:
        return None
    if n == 1:
        return -function("Log", 1 - x)
    if n < 1:
        return Expression.sum(
            (x / (x - 1)) ** (k + 1)
            * -sum((-1) ** j * comb(k, j) * (j + 1) ** -n for j in range(k + 1))
            for k in range(1 - n)
        )
    if x in (UNIT, -UNIT):
        return function("Zeta", n) * (1 if x == 1 else Fraction(2, 2**n) - 1)
    return PI**2 / 12 - function("Log", 2) ** 2 / 2 if n == 2 and x == HALF else None


def _special(name: str, x: Expression) -> Expression | None:
    """A trigonometric function at a multiple of π/4 or π/6, or a hyperbolic one at 0."""
    if name in QUOTIENTS:
        above, below = (_special(each, x) if each else UNIT for each in QUOTIENTS[name])
        return None if above is None or below is None else above / below
    if name.endswith("h"):
        return None if x else Expression.of(int(name == "Cosh"))
    if (turn := (x / PI).as_fraction()) is None:
        return None
    half_turns, angle = divmod(turn + HALF * (name == "Cos"), 1)
    square = _SQUARED_SINES.get(min(angle, 1 - angle)) if angle else Fraction(0)
    sign = -1 if half_turns % 2 else 1
    return None if square is None else general_power(Expression.of(square), HALF) * sign


def _elementary(name: str, x: Expression) -> Expression | None:
    if x.symbols:
        return None
    if name in ("Abs", "Re", "Im", "Conjugate"):
        from sirena.algebra.balls import real_sign  # It loads python-flint.

        sign = real_sign(x)
        return None if sign is None else x * {"Abs": sign, "Im": 0}.get(name, 1)
    if not name.startswith("Arc"):
        return _special(name, x)
    if x * x == {"ArcTanh": 1, "ArcTan": -1}.get(name):
        raise ZeroDivisionError
    twelfths = {"ArcCos": range(13), "ArcSin": range(-6, 7), "ArcTan": range(-5, 6)}.get(name, [0])
    return next((PI * n / 12 for n in twelfths if _special(name[3:], PI * n / 12) == x), None)


_RULES: dict[str, Callable[..., Expression | None]] = {
    "Log": _log,
    "Gamma": _gamma,
    "PolyGamma": _polygamma,
    "Zeta": _zeta,
    ZETA_DERIVATIVE: _zeta_derivative,
    "PolyLog": _polylog,
    "StieltjesGamma": lambda n: None if n else EULER_GAMMA,
}


def in_simpler_functions(name: str, x: Expression) -> Expression | None:
    """A quotient such as Tan by its parts, and an inverse function by logarithms."""
    if name.startswith("Arc"):
        return _inverse(name, x)
    if name not in QUOTIENTS:
        return None
    above, below = (function(each, x) if each else UNIT for each in QUOTIENTS[name])
    return above / below


def _inverse(name: str, x: Expression) -> Expression:
    match name:
        case "ArcSinh":
            return function("Log", x + general_power(1 + x * x, HALF))
        case "ArcCosh":
            return function("Log", x + general_power(x + 1, HALF) * general_power(x - 1, HALF))
        case "ArcTanh":
            return (function("Log", 1 + x) - function("Log", 1 - x)) / 2
        case "ArcCos":
            return PI / 2 - _inverse("ArcSin", x)
    return -IMAGINARY * _inverse(name + "h", IMAGINARY * x)
