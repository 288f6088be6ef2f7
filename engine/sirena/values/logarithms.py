"""The user's logarithms of the temperature and the scale, in terms of ln(μ̄/4πT)."""

from sirena.algebra.coefficient import (
    Atom,
    Expression,
    Function,
    Symbol,
    by_factor,
    function,
    powers_of,
    replaced,
)
from sirena.values.names import Names
from sirena.values.one_loop import scale_ratio
from sirena.values.series import Series


def scale_logarithm(names: Names) -> Function:
    return Function("Log", (scale_ratio(names),))


def in_our_logarithm(series: Series, names: Names) -> Series:
    """So that Log[mu/T] cancels against the logarithms of the masters. Both are positive."""
    atoms = {atom for value in series.coefficients for atom in value.atoms}
    logs = (x for x in atoms if isinstance(x, Function) and x.name == "Log")
    images: dict[Atom, Expression] = {x: y for x in logs if (y := _split(x.arguments[0], names))}
    return Series.of(series.lowest, [replaced(value, images) for value in series.coefficients])


def _split(argument: Expression, names: Names) -> Expression | None:
    temperature, scale = Symbol(names.temperature), Symbol(names.scale)
    (monomial, rest), *others = by_factor(argument, (temperature, scale).__contains__).items()
    if others or any(len(x.terms) > 1 for x in monomial.factors().denominator):
        return None
    powers = dict(powers_of(monomial))
    if not powers.keys() <= {temperature, scale} or rest.symbols & {*names[:2]}:
        return None
    of_scale, of_temperature = powers.get(scale, 0), powers.get(temperature, 0)
    if not of_scale and rest.symbols:
        return None
    heat = Expression.from_atom(temperature)
    rest *= (Expression.from_atom(scale) / scale_ratio(names) / heat) ** of_scale
    ours = Expression.from_atom(scale_logarithm(names)) * of_scale
    return ours + function("Log", heat) * (of_scale + of_temperature) + function("Log", rest)
