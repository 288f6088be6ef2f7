"""A whole result as series in ε."""

from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property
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
    in_d,
    linear_combination,
)
from sirena.errors import InputError
from sirena.model.integral import Integral
from sirena.model.number import Number
from sirena.model.options import Options
from sirena.model.problem import NO_INTEGRAL, Problem
from sirena.model.result import Result, Terms, listed
from sirena.model.value import Absent, Given, Unknown
from sirena.values.expanded import Expansion
from sirena.values.laurent import check_poles, laurent
from sirena.values.logarithms import in_our_logarithm
from sirena.values.names import MASTER_COEFFICIENT, Names, names_beside
from sirena.values.one_loop import closed_form, dimension_factor
from sirena.values.poles import pole_order
from sirena.values.series import Series, TooFewDigits, combination
from sirena.values.sizes import Product, checked_size


def value_names(result: Result) -> Names:
    sums = [*result.rules.values(), *result.sums.values()]
    values = beyond_d(value for terms in sums for value in terms.values()).values()
    atoms = set(atoms_in({*(result.problem.coefficients or ()), *values}))
    taken = {atom.name for atom in atoms if isinstance(atom, Symbol)}
    taken.update(*(atom.inside for atom in atoms if isinstance(atom, Carried)))
    return names_beside(taken, result.options)


def closed_forms(result: Result, names: Names) -> dict[Integral, Expression]:
    family_at = result.problem.family_at
    values = {
        each: UNIT if each == NO_INTEGRAL else closed_form(each, family_at(each.loops), names)
        for each in result.wanted_masters
    }
    return {master: value for master, value in values.items() if value is not None}


def check_weights(problem: Problem, weights: Collection[Expression], options: Options) -> None:
    """Raises what the poles, the series or the numbers would raise about these coefficients."""
    for weight in weights:
        check_poles(weight)
    if (order := options.series_order) is None:
        return
    checked_size({Product(0, weight): 1 for weight in weights}, order)
    series = {weight: laurent(weight, min(order, 0)) for weight in weights}
    if options.digits:
        from sirena.values.rounding import check_constants  # It loads python-flint.

        terms = zip(problem.integrals, problem.coefficients or (), strict=True)
        # Up to two loops, every integral has a closed form, whose constants stay exact.
        inexact = (weight for x, weight in terms if x.loops > 2 and not problem.is_product(x))
        for weight in filter(series.__contains__, dict.fromkeys(inexact)):
            check_constants(series[weight])


class ExactSeries:
    """A result's series through ε^order, before any number is put in. Each is computed once."""

    def __init__(self, result: Result, order: int) -> None:
        self.result, self.order = result, order
        self._weight = cache(self._laurent)
        self._exact = cache(self._expansion)

    @cached_property
    def size(self) -> int:
        """Roughly the terms of the long series. Raises TooLarge if one is too long."""
        result = self.result
        known = closed_forms(result, value_names(result))
        products = Counter(Product(0, UNIT, value) for value in known.values())
        rules, sums = self._linear_forms(())
        for terms in (*rules.values(), *sums.values()):
            for master, value in terms.items():
                weight = (pole_order(value), UNIT) if in_d(value) else (0, Expression.of(value))
                products[Product(*weight, known.get(master, UNIT))] += 1
        return checked_size(products, self.order)

    @cached_property
    def names(self) -> Names:
        return value_names(self.result)

    def _laurent(self, value: Coefficient, order: int) -> Series:
        series = laurent(value, order)
        options = self.result.options
        return (
            in_our_logarithm(series, self.names) if options.temperature or options.scale else series
        )

    def _linear_forms(
        self, valued: Collection[Integral]
    ) -> tuple[dict[Integral, Terms], dict[str, Terms]]:
        """The rules and the sums, in which an input integral with a value stands for itself."""
        result = self.result
        own = set() if result.is_edited else (result.rules.keys() & valued) - {*result.masters}
        rules = {x: {x: UNIT} if x in own else rule for x, rule in result.rules.items()}
        sums = dict(result.sums)
        for name, terms in result.problem.terms_by_sum().items() if own else ():
            sums[name] = linear_combination([(weight, rules[x]) for x, weight in terms])
        return {} if result.options.sums else rules, sums

    def orders(self, valued: Collection[Integral] = ()) -> dict[Integral, int]:
        """How far the series take each master. Poles of Γ and ζ in the coefficients count too."""
        _ = self.size
        order, (rules, sums) = self.order, self._linear_forms(valued)
        is_listed = not self.result.options.sums
        needed = {x: order if is_listed else -x.loops for x in self.result.wanted_masters}
        for terms in (*rules.values(), *sums.values()):
            for master, value in terms.items():
                reach = order - self._weight(value, order + master.loops).lowest
                needed[master] = max(needed.get(master, reach), reach)
        for master, given in self.result.given.items():
            if given.order < needed[master]:
                cause = f"the series of {listed(master)} ends at eps^{given.order}"
                advice = "give more terms, or lower expand"
                raise InputError(
                    f"{cause}, and is needed through eps^{needed[master]}: {advice}", "own_series"
                )
        return needed

    def _expansion(self, poles: frozenset[tuple[Integral, int]]) -> Expansion:
        """`poles` has the lowest power of each value. Its `masters` hold all that have one."""
        order, names, lowest = self.order, self.names, dict(poles)
        rules, sums = self._linear_forms(lowest)
        given = self.result.given
        known = {x: y for x, y in closed_forms(self.result, names).items() if x not in given}
        masters = {}
        for place, (master, last) in enumerate(self.orders(lowest).items(), 1):
            if master in known:
                masters[master] = laurent(known[master], last)
            elif master in lowest or master in given:
                own = (
                    _given(place, given[master])
                    if master in given
                    else _named(place, lowest[master], last)
                )
                factor = laurent(dimension_factor(master, names), max(last - own.lowest, 0))
                masters[master] = (factor * own).through(last)
            else:
                # A sum-integral of L loops has at most a pole of order L.
                masters[master] = _named(place, -master.loops, last)

        @cache
        def series(terms: tuple[tuple[Integral, Coefficient], ...]) -> Series:
            pairs = [(self._weight(value, order + x.loops), masters[x]) for x, value in terms]
            return combination(pairs, order + 1).settled()

        of_rules = {integral: series(tuple(rule.items())) for integral, rule in rules.items()}
        of_sums = {name: series(tuple(terms.items())) for name, terms in sums.items()}
        return Expansion(order, names, known, masters, of_rules, of_sums)

    def complete(self, valued: Result) -> Expansion:
        """For this result with values, which keeps it. Raises TooFewDigits if they are short."""
        digits = valued.options.digits
        numbers = valued.numbers if digits else {}
        exact = self._exact(frozenset((x, value.lowest) for x, value in numbers.items()))
        values: dict[Atom, Unknown] = {}
        for place, (master, series) in enumerate(exact.masters.items(), 1):
            if given := valued.given.get(master):
                for power, each in enumerate(given.coefficients, given.lowest):
                    if isinstance(each, Number) and power < series.end:
                        values[_coefficient(place, power)] = Unknown(each, master, False)
            elif master not in exact.closed_forms and (value := numbers.get(master)):
                if series.end - 1 > value.order:
                    raise TooFewDigits(1)
                for power, number in enumerate(value.coefficients, value.lowest):
                    values[_coefficient(place, power)] = Unknown(number, master, True)
        masters = {x: exact.masters[x] for x in valued.wanted_masters}
        found = replace(exact, masters=masters, digits=digits)
        if digits and (values or valued.problem.given):
            from sirena.values.numbers import with_numbers  # It loads python-flint.

            found = with_numbers(replace(found, values=values), valued, digits)
        valued.series[self.order] = found
        return found

    def needs_no_values(self) -> bool:
        """Completes the result's series, if it has all the values that it asks for and can get."""
        result = self.result
        if result.options.confirm and any(x.agreement is None for x in result.numbers.values()):
            return False
        values = map(result.value_of, result.wanted_masters if result.options.digits else ())
        if any(isinstance(value, Absent) and not value.is_final for value in values):
            return False
        if self.order not in result.series:
            with suppress(TooFewDigits):
                self.complete(result)
        found: Expansion | None = result.series.get(self.order)
        # A vague zero gets more digits first. Only then does its warning stand in the notes.
        return found is not None and set(found.warnings) <= set(result.notes)


def is_complete(result: Result) -> bool:
    return ExactSeries(result, result.options.series_order or 0).needs_no_values()


def expand(result: Result, order: int) -> Expansion:
    """Through ε^order, in the MS-bar scheme. A master with no closed form has numbers if the
    result holds its value and asks for digits, and else is a named series.

    Raises TooFewDigits unless the values confirm every digit.
    """
    found: Expansion = result.series.get(order) or ExactSeries(result, order).complete(result)
    return found


def _coefficient(place: int, power: int) -> Atom:
    return Function(MASTER_COEFFICIENT, (Expression.of(place), Expression.of(power)))


def _named(place: int, lowest: int, order: int) -> Series:
    unknown = [Expression.from_atom(_coefficient(place, k)) for k in range(lowest, order + 1)]
    return Series(lowest, tuple(unknown)).through(order)


def _given(place: int, given: Given) -> Series:
    terms = [
        Expression.from_atom(_coefficient(place, power)) if isinstance(x, Number) else x
        for power, x in enumerate(given.coefficients, given.lowest)
    ]
    return Series.of(given.lowest, terms)


def master_series(result: Result, master: Integral, order: int) -> Series:
    """One master's series alone, which is much cheaper than `expand`."""
    numbers = {master: result.numbers[master]} if master in result.numbers else {}
    options = replace(result.options, sums=(), exact=False)
    problem = replace(result.problem, given=())
    alone = replace(
        result,
        problem=problem,
        options=options,
        rules={},
        sums={},
        masters=(master,),
        values=numbers,
    )
    if numbers or master == NO_INTEGRAL or result.problem.is_product(master):
        return expand(alone, order).masters[master]
    return _named(result.masters.index(master) + 1, -master.loops, order)


def finite_part(result: Result, master: Integral) -> tuple[float, ...] | None:
    """The p_j in its coefficient of ε^0, T^n Σ p_j ln^j(μ̄/4πT). None if it has no value."""
    from sirena.algebra.balls import as_float  # It loads python-flint.

    names = Names()
    if master in result.numbers and result.numbers[master].order >= 0:
        found = result.numbers[master]
        falling = [float(x.value) for x in found.coefficients[: max(1 - found.lowest, 0)]][::-1]
    elif master != NO_INTEGRAL and result.problem.is_product(master):
        value = closed_form(master, result.problem.family_at(master.loops), names) or ZERO
        series = laurent(value / dimension_factor(master, names), 0)
        falling = [as_float(x) for x in reversed(series.coefficients)]
    else:
        return None
    return tuple(c * (2 * master.loops) ** j / factorial(j) for j, c in enumerate(falling))
