"""A whole result as series in ε."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from math import factorial

from sirena.algebra.coefficient import (
    UNIT,
    ZERO,
    Atom,
    Carried,
    Coefficient,
    Expression,
    Function,
    Symbol,
    atoms_in,
    beyond_d,
    linear_combination,
)
from sirena.model.integral import Integral
from sirena.model.number import Number
from sirena.model.problem import NO_INTEGRAL, Problem
from sirena.model.result import Result
from sirena.values.laurent import laurent
from sirena.values.names import MASTER_COEFFICIENT, Names, names_beside
from sirena.values.one_loop import closed_form, dimension_factor, scale_ratio
from sirena.values.series import Series, TooFewDigits, combination

_Terms = Mapping[Integral, Coefficient]


@dataclass(frozen=True)
class Expansion:
    order: int
    names: Names
    closed_forms: Mapping[Integral, Expression]
    """Of the masters that are products of one-loop integrals."""
    masters: Mapping[Integral, Series]
    """Each as far as the rules and the sums need it, and at least through `order`."""
    rules: Mapping[Integral, Series]
    sums: Mapping[str, Series]
    digits: int | None = None
    """Of each number in the series' inexact terms."""


def value_names(result: Result) -> Names:
    sums = [*result.rules.values(), *result.sums.values()]
    values = beyond_d(value for terms in sums for value in terms.values()).values()
    atoms = set(atoms_in({*(result.problem.coefficients or ()), *values}))
    taken = {atom.name for atom in atoms if isinstance(atom, Symbol)}
    return names_beside(taken.union(*(atom.inside for atom in atoms if isinstance(atom, Carried))))


def closed_forms(result: Result, names: Names) -> dict[Integral, Expression]:
    family_at = result.problem.family_at
    values = {
        each: UNIT if each == NO_INTEGRAL else closed_form(each, family_at(each.loops), names)
        for each in result.masters
    }
    return {master: value for master, value in values.items() if value is not None}


def check_expandable(problem: Problem) -> None:
    """Raises before a run what `expand` would raise after it about the input's coefficients."""
    for value in dict.fromkeys(problem.coefficients or ()):
        # A rational function of plain symbols always has a series.
        if any(type(atom) is not Symbol for atom in value.atoms):
            laurent(value, 0)


def _linear_forms(result: Result) -> tuple[dict[Integral, _Terms], dict[str, _Terms]]:
    """The rules and the sums, in which an input integral with a value stands for itself."""
    has_own = result.options.digits and not result.is_edited
    own = set(result.numbers).difference(result.masters) if has_own else set()
    rules = {x: {x: UNIT} if x in own else rule for x, rule in result.rules.items()}
    sums = dict(result.sums)
    for name, terms in result.problem.terms_by_sum().items() if own else ():
        sums[name] = linear_combination([(weight, rules[x]) for x, weight in terms])
    return rules, sums


def _orders(
    result: Result, order: int, forms: list[_Terms], weight: Callable[[Coefficient, int], Series]
) -> dict[Integral, int]:
    needed = dict.fromkeys(result.masters, order)
    for terms in forms:
        for master, value in terms.items():
            reach = order - weight(value, order + master.loops).lowest
            needed[master] = max(needed.get(master, order), reach)
    return needed


def orders_needed(result: Result, order: int) -> dict[Integral, int]:
    """How far `expand` takes each master. Poles of Γ and ζ in the coefficients count too."""
    rules, sums = _linear_forms(result)
    return _orders(result, order, [*rules.values(), *sums.values()], cache(laurent))


def expand(result: Result, order: int) -> Expansion:
    """Through ε^order, in the MS-bar scheme. A master with no closed form has numbers if the
    result holds its value and asks for digits, and else is a named series.

    Raises TooFewDigits unless the values confirm every digit.
    """
    names = value_names(result)
    weight = cache(laurent)
    rules, sums = _linear_forms(result)
    needed = _orders(result, order, [*rules.values(), *sums.values()], weight)
    known = closed_forms(result, names)
    digits = result.options.digits
    values: dict[Atom, Number] = {}
    masters = {}
    for place, (master, last) in enumerate(needed.items(), 1):
        if master in known:
            masters[master] = laurent(known[master], last)
        elif digits and master in result.numbers:
            lowest, numbers = result.numbers[master]
            if last >= lowest + len(numbers):
                raise TooFewDigits(1)
            values.update((_coefficient(place, k), x) for k, x in enumerate(numbers, lowest))
            factor = laurent(dimension_factor(master, names), max(last - lowest, 0))
            masters[master] = (factor * _named(place, lowest, last)).through(last)
        else:
            # A sum-integral of L loops has at most a pole of order L.
            masters[master] = _named(place, -master.loops, last)

    @cache
    def series(terms: tuple[tuple[Integral, Coefficient], ...]) -> Series:
        pairs = [(weight(value, order + master.loops), masters[master]) for master, value in terms]
        return combination(pairs, order + 1).settled()

    expansion = Expansion(
        order,
        names,
        known,
        {master: masters[master] for master in result.masters},
        {integral: series(tuple(rule.items())) for integral, rule in rules.items()},
        {name: series(tuple(terms.items())) for name, terms in sums.items()},
        digits,
    )
    if digits and values:
        return _with_numbers(expansion, result.problem, values, digits)
    return expansion


def _with_numbers(
    expansion: Expansion, problem: Problem, values: Mapping[Atom, Number], digits: int
) -> Expansion:
    from sirena.values.rounding import Rounder, trimmed  # It loads python-flint.

    rounder = Rounder(values, digits, Function("Log", (scale_ratio(expansion.names),)))
    rounded = cache(rounder)
    sums = {name: rounded(series) for name, series in expansion.sums.items()}
    for name, terms in problem.terms_by_sum().items():
        if terms and name in sums and sums[name].inexact:
            lowest = min(laurent(weight, 0).lowest - x.loops for x, weight in set(terms))
            sums[name] = trimmed(sums[name], lowest)
    masters = {master: rounded(series) for master, series in expansion.masters.items()}
    rules = {x: trimmed(rounded(series), -x.loops) for x, series in expansion.rules.items()}
    if rounder.missing:
        raise TooFewDigits(rounder.missing)
    return replace(expansion, masters=masters, rules=rules, sums=sums)


def _coefficient(place: int, power: int) -> Atom:
    return Function(MASTER_COEFFICIENT, (Expression.of(place), Expression.of(power)))


def _named(place: int, lowest: int, order: int) -> Series:
    unknown = [Expression.from_atom(_coefficient(place, k)) for k in range(lowest, order + 1)]
    return Series(lowest, tuple(unknown)).through(order)


def master_series(result: Result, master: Integral, order: int) -> Series:
    """One master's series alone, which is much cheaper than `expand`."""
    numbers = {master: result.numbers[master]} if master in result.numbers else {}
    alone = replace(result, rules={}, sums={}, masters=(master,), numbers=numbers)
    if numbers or master == NO_INTEGRAL or result.problem.is_product(master):
        return expand(alone, order).masters[master]
    return _named(result.masters.index(master) + 1, -master.loops, order)


def finite_part(result: Result, master: Integral) -> tuple[float, ...] | None:
    """The p_j in its coefficient of ε^0, T^n Σ p_j ln^j(μ̄/4πT). None if it has no value."""
    from sirena.algebra.balls import as_float  # It loads python-flint.

    names = Names()
    if master in result.numbers and result.numbers[master].order >= 0:
        lowest, numbers = result.numbers[master]
        falling = [float(x.value) for x in numbers[: max(1 - lowest, 0)]][::-1]
    elif master != NO_INTEGRAL and result.problem.is_product(master):
        value = closed_form(master, result.problem.family_at(master.loops), names) or ZERO
        series = laurent(value / dimension_factor(master, names), 0)
        falling = [as_float(x) for x in reversed(series.coefficients)]
    else:
        return None
    return tuple(c * (2 * master.loops) ** j / factorial(j) for j, c in enumerate(falling))
