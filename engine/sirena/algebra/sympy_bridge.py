"""To SymPy, by walking trees: no text is ever handed to SymPy to evaluate."""

from functools import cmp_to_key, lru_cache
from typing import Any

import mpmath
import sympy

from sirena.algebra.atoms import Atom, Carried, Constant, Symbol
from sirena.algebra.coefficient import Coefficient, factors, in_d
from sirena.algebra.expression import Expression, Function, Power
from sirena.algebra.factored import Term
from sirena.algebra.polynomial import Exponent
from sirena.algebra.vocabulary import FUNCTIONS, ZETA_DERIVATIVE

_CONSTANTS = {
    "I": sympy.I,
    "Pi": sympy.pi,
    "E": sympy.E,
    "EulerGamma": sympy.EulerGamma,
    "Catalan": sympy.Catalan,
    "Glaisher": sympy.Symbol("Glaisher"),
}
_ORDER = cmp_to_key(sympy.Basic.compare)


class ZetaDerivative(sympy.Function):  # type: ignore[misc]
    """ZetaDerivative(k, s) is the k-th derivative of ζ at s. Unlike SymPy's, it has a value.

    The methods are SymPy's documented hooks for numerical values and for its printers.
    """

    nargs = 2

    def _eval_evalf(self, precision: int) -> Any:
        order, point = self.args
        if not point.is_number:
            return None
        with mpmath.workprec(precision + 20):
            value = mpmath.zeta(point._to_mpmath(precision + 20), derivative=int(order))
        return sympy.Expr._from_mpmath(value, precision)

    def _mpmathcode(self, printer: Any) -> str:
        order, point = map(printer._print, self.args)
        return f"{printer._module_format('mpmath.zeta')}({point}, derivative={order})"

    def _mcode(self, printer: Any) -> str:
        return "Derivative[{}][Zeta][{}]".format(*map(printer._print, self.args))

    def _as_number(self, printer: Any) -> str:
        """These languages have no such function."""
        if not self.is_number:
            return str(printer._print_not_supported(self))
        return f"({printer._print(self.evalf(17))})"

    _pythoncode = _numpycode = _lambdacode = _ccode = _cxxcode = _fcode = _as_number
    _julia = _octave = _rust_code = _javascript = _rcode = _maple = _as_number


def to_sympy(value: Coefficient) -> Any:
    """Factored as it is printed, with symbols that carry no assumptions."""
    if isinstance(value, Expression) and len(value.parts) > 1:
        return sympy.Add(*map(to_sympy, value.parts))
    content, numerator, denominator = factors(value)
    number = sympy.Rational(content.numerator, content.denominator)
    powers = [*numerator, *((terms, -power) for terms, power in denominator)]
    if len(powers) > 1 and in_d(value):
        return _joined(sympy.Mul, number, [_sum_in_d(*each) for each in powers])
    return sympy.Mul(number, *(_sum_to(*each) for each in powers))


def expanded_to_sympy(value: Expression, unknown: str) -> Any:
    """Multiplied out. `unknown` names the function that stands for a master's coefficients."""
    if len(value.parts) > 1:
        return sympy.Add(*(expanded_to_sympy(part, unknown) for part in value.parts))
    above, below = (
        sympy.Add(
            *(sympy.Mul(x, *(_power(*pair, unknown) for pair in key)) for key, x in side.items())
        )
        for side in (value.above, value.below)
    )
    return above / below


@lru_cache(maxsize=1 << 14)
def _power(atom: Atom, power: Exponent, unknown: str) -> Any:
    if isinstance(atom, Function) and atom.name not in FUNCTIONS:
        return sympy.Function(unknown)(*map(to_sympy, atom.arguments)) ** power
    return to_sympy(Expression.from_atom(atom, power))


@lru_cache(maxsize=1 << 14)
def _sum_to(terms: tuple[Term, ...], power: int) -> Any:
    products = (sympy.Mul(x, *(_atom(atom) ** n for atom, n in powers)) for x, powers in terms)
    return sympy.Add(*products) ** power


@lru_cache(maxsize=1 << 14)
def _sum_in_d(terms: tuple[Term, ...], power: int) -> Any:
    number = sympy.Integer(sum(x for x, powers in terms if not powers))
    total = _joined(
        sympy.Add, number, [_term_in_d(x, powers[0][1]) for x, powers in terms if powers]
    )
    return total if power == 1 else sympy.Pow(total, power, evaluate=False)


def _term_in_d(number: int, power: int) -> Any:
    return _joined(sympy.Mul, sympy.Integer(number), [_power_of_d(power)])


@lru_cache(maxsize=1 << 10)
def _power_of_d(power: int) -> Any:
    return sympy.Symbol("d") ** power


def _joined(kind: Any, number: Any, others: list[Any]) -> Any:
    """What SymPy makes of a number and of arguments that do not combine, several times faster.

    SymPy would only put them in this order. A test holds the two results equal.
    """
    arguments = [number] * (number is not kind.identity) + sorted(others, key=_ORDER)
    return kind(*arguments, evaluate=False) if len(arguments) > 1 else arguments[0]


def _atom(atom: Atom) -> Any:
    if isinstance(atom, Carried) and "d" in atom.inside:
        return sympy.Function(atom.name)(sympy.Symbol("d"))  # A symbol would pass for a constant.
    if isinstance(atom, Symbol):
        return sympy.Symbol(atom.name)
    if isinstance(atom, Constant):
        return _CONSTANTS[atom.name]
    if isinstance(atom, Function):
        arguments = [to_sympy(argument) for argument in atom.arguments]
        if atom.name == ZETA_DERIVATIVE:
            return ZetaDerivative(*arguments)
        # SymPy would work out Gamma[10^9] or Zeta[10^9].
        small = not any(argument.is_Rational and abs(argument) > 100 for argument in arguments)
        return getattr(sympy, FUNCTIONS[atom.name][0])(*arguments, evaluate=small)
    assert isinstance(atom, Power)
    return to_sympy(atom.base) ** to_sympy(atom.exponent)
