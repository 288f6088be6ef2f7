"""Whether a value is zero: yes, no, or unknown.

Only an exact rule says yes. A ball that excludes zero says no. A symbol is given some positive
value there, so a value that vanishes for positive symbols alone, as Sqrt[x^2] − x does, is unknown.
"""

from contextlib import suppress
from fractions import Fraction
from functools import lru_cache, partial
from math import floor, lcm, log2, prod

from sirena.algebra import constants
from sirena.algebra.atoms import Atom, Constant, Symbol
from sirena.algebra.constants import HALF, UNIT, function, shifted, whole
from sirena.algebra.expression import Expression, Function, Power, atoms_in, base_of, visible
from sirena.algebra.limits import TooLarge, Undecided
from sirena.algebra.polynomial import ONE, Polynomial, atoms_of, collect
from sirena.algebra.powers import IMAGINARY, PI, E, general_power
from sirena.algebra.roots import Radicand, has_roots
from sirena.algebra.vocabulary import FUNCTIONS, TWO_TO_THE_D
from sirena.errors import SirenaError

_MOST_BITS_FOR_ROOTS = 200_000
_HIGHEST_ORDER = 30


def vanishes(value: Expression) -> bool | None:
    """None if neither the rules nor the balls can tell."""
    if len(value.parts) > 1:
        return _parts_vanish(value)
    held = [atom for atom in atoms_of(value.above) if not _is_variable(atom)]
    # No polynomial relates d, 2^d and one transcendental number.
    if any({*held} <= {TWO_TO_THE_D, number} for number in ("Pi", "Log[2]")):
        return not value
    bound = {*held, *atoms_in(map(base_of, held))}
    parts = sorted(map(Expression, collect(value.above, bound).values()), key=lambda x: x.size)
    if any(part.term_count == 1 and all(map(_is_never_zero, part.atoms)) for part in parts):
        return False
    from sirena.algebra.balls import PRECISIONS, excludes_zero  # It loads python-flint.

    for bits in PRECISIONS:
        if any(excludes_zero(part, bits) for part in parts):
            return False
        # The first ball settles nearly every value, and costs less than the rules.
        if bits == PRECISIONS[0] and not (parts := [x for x in parts if not _is_proved_zero(x)]):
            return True
    return None


def _parts_vanish(value: Expression) -> bool | None:
    from sirena.algebra.balls import PRECISIONS, excludes_zero  # It loads python-flint.

    if all(map(_is_variable, value.atoms - {"Pi"})) or excludes_zero(value, PRECISIONS[1]):
        return False
    with suppress(TooLarge):
        rest = Expression.sum(part for part in value.parts if not vanishes(part))
        return vanishes(Expression(rest.above))
    return None


def is_zero(value: Expression) -> bool:
    """Raises Undecided where `vanishes` cannot tell."""
    if (answer := vanishes(value)) is None:
        raise Undecided(value)
    return answer


def checked_divisor(value: Expression) -> Expression:
    """The value, once it is known that one may divide by it."""
    if is_zero(value):
        raise ZeroDivisionError("division by zero")
    # A root leaves a denominator by a factor on both sides, which must not vanish either.
    if has_roots(value.above) and vanishes(below := Expression((1 / value).below)) is not False:
        raise Undecided(below)
    return value


def _is_variable(atom: Atom) -> bool:
    """A master's unknown coefficient is one too."""
    return isinstance(atom, Symbol) or (isinstance(atom, Function) and atom.name not in FUNCTIONS)


def _is_never_zero(atom: Atom) -> bool:
    if isinstance(atom, Function):
        x = atom.arguments[-1]
        is_large = atom.name in ("Log", "Zeta") and (x.as_fraction() or 0) > 1
        varies = atom.name != "Im" and constants.plainly_varies(x)
        return atom.name == "Gamma" or (len(atom.arguments) == 1 and (is_large or varies))
    if isinstance(atom, Power | Radicand):
        return vanishes(atom.base if isinstance(atom, Power) else base_of(atom)) is False
    return isinstance(atom, Symbol | Constant)


def _is_proved_zero(value: Expression) -> bool:
    """By identities that the normal form leaves out, as they would make results hard to read."""
    from sirena.algebra.balls import excludes_zero  # It loads python-flint.

    with suppress(SirenaError, ZeroDivisionError):
        value = _rewritten(value)
        roots = {atom for atom in atoms_of(value.above) if _is_algebraic(atom)}
        parts = map(Expression, collect(value.above, roots).values())
        return excludes_zero(Expression(value.below), 512) and all(map(_roots_cancel, parts))
    return False


def _rewritten(value: Expression) -> Expression:
    above, below = (
        Expression.sum(
            prod((_identity(atom) ** n for atom, n in visible(key)), start=Expression.of(number))
            for key, number in side.items()
        )
        for side in (value.above, value.below)
    )
    return above / below


@lru_cache(maxsize=1 << 10)
def _identity(atom: Atom) -> Expression:
    """In exponentials, logarithms, and as few values of Γ and ψ as will do."""
    if isinstance(atom, Power):
        return general_power(_rewritten(atom.base), _rewritten(atom.exponent))
    if not isinstance(atom, Function) or _is_variable(atom):
        return IMAGINARY if atom == "I" else base_of(atom)
    name, arguments = atom.name, [*map(_rewritten, atom.arguments)]
    x, value = arguments[-1], function(name, *arguments)
    if name == "Log":
        return constants.split_logarithm(x)
    if name in ("Sin", "Cos", "Sinh", "Cosh"):
        unit = UNIT if name.endswith("h") else IMAGINARY
        up, down = general_power(E, unit * x), general_power(E, -unit * x)
        return (up + down) / 2 if name.startswith("Cos") else (up - down) / (2 * unit)
    order = whole(arguments[0]) if name == "PolyGamma" else None
    is_moved = name == "Gamma" or order in range(_HIGHEST_ORDER)
    other = _moved(x, order) if is_moved else constants.in_simpler_functions(name, x)
    return value if other is None else _rewritten(other)


def _moved(x: Expression, order: int | None) -> Expression | None:
    """Γ(x), or ψ of this order, by the recurrence, the reflection or the duplication."""
    if x.below.keys() != {()}:
        return None
    offset = Fraction(x.above.get((), 0), x.below[()])
    if abs(offset) > constants.LARGEST_ARGUMENT:
        return None
    if steps := floor(offset):
        return shifted(x, steps, order)
    at = partial(function, "Gamma") if order is None else partial(function, "PolyGamma", order)
    is_number = x == offset
    if offset > HALF if is_number else x.above[max(x.above)] < 0:
        if order is None:
            return PI / (function("Sin", PI * x) * at(1 - x))
        # The derivatives of the cotangent are polylogarithms of negative order.
        turn = 2 * PI * IMAGINARY
        cotangent = function("PolyLog", -order, general_power(E, turn * x)) + HALF * (order == 0)
        return at(1 - x) * (-UNIT) ** order + turn ** (order + 1) * cotangent
    halves = offset.denominator % 4 == 2 or (offset.denominator % 4 == 0 and offset > HALF / 2)
    if not (halves if is_number else offset >= HALF):
        return None
    if order is None:
        scale = general_power(2 * UNIT, 1 - 2 * x) * general_power(PI, HALF)
        return scale * at(2 * x) / at(x + HALF)
    return at(2 * x) * (2 << order) - at(x + HALF) - function("Log", 4) * int(order == 0)


def _is_algebraic(atom: Atom) -> bool:
    """Whether its powers are algebraic integers."""
    is_root = isinstance(atom, Radicand) and atom.below == ONE
    return is_root and all(map(_is_algebraic, base_of(atom).atoms))


def _roots_cancel(value: Expression) -> bool:
    """The conjugates of an algebraic integer multiply to a whole number. So if they are at most
    M in size, and there are n of them, it is either zero or at least M^(1 − n)."""
    from sirena.algebra.balls import is_below  # It loads python-flint.

    degrees: dict[Atom, int] = {}

    def bits_of_conjugates(polynomial: Polynomial) -> float:
        sizes = []
        for monomial, number in polynomial.items():
            sizes.append(log2(abs(number)))
            for atom, power in monomial:
                degrees[atom] = lcm(degrees.get(atom, 1), power.denominator)
                sizes[-1] += bits_of_conjugates(base_of(atom).above) * power
        return max(sizes) + log2(len(sizes))

    bits = (int(bits_of_conjugates(value.above)) + 2) * prod(degrees.values())
    return bits <= _MOST_BITS_FOR_ROOTS and is_below(value, bits)
