"""Gives the keys of LATER to a problem that has been read already, such as a stored result's."""

from dataclasses import replace
from fractions import Fraction
from math import inf

from sirena.errors import InputError
from sirena.model.converters import name_and_formula
from sirena.model.options import Options
from sirena.model.problem import NO_INTEGRAL, Problem
from sirena.reading.assembly import with_sums
from sirena.reading.derived.expanding import Expander
from sirena.reading.derived.graded import Order
from sirena.reading.derived.keys import Requests, requests_of
from sirena.reading.derived.sums import names_used, worked_out
from sirena.reading.expression import Terms
from sirena.reading.own_series import read_own_series

_AGAIN = "reduce its input again"


def revised(problem: Problem, before: Options, after: Options) -> Problem:
    """`before` has acted on the problem. What that did cannot be undone."""
    for key in ("substitute", "temperature", "scale"):
        if (old := getattr(before, key)) and old != getattr(after, key):
            raise InputError(f"this result has another one already: {_AGAIN}", key)
    problem = replace(problem, given=read_own_series(after.for_reading))
    if after.with_later_keys(before) == replace(after, own_series=before.own_series):
        return problem
    new = replace(
        after,
        substitute=() if before.substitute else after.substitute,
        sums=tuple(name_and_formula(x)[0] if x in before.sums else x for x in after.sums),
    )
    end = _earlier_end(requests_of(before), requests_of(new), problem)
    if not (new.substitute or new.truncate or new.sums):
        return problem
    if problem.coefficients is None:
        raise InputError("substitute, truncate and sums act on sums, and this input has none")
    written: dict[str, Terms] = {
        name: [(() if x == NO_INTEGRAL else (x,), value) for x, value in terms]
        for name, terms in problem.terms_by_sum().items()
    }
    symbols = set().union(*map(names_used, written.values()))
    usable = {name: terms for name, terms in written.items() if name and name not in symbols}

    def refuse(cause: str, name: str) -> InputError:
        return InputError(cause, f"the sum {name}".strip())

    sums, gone, warnings = worked_out(written, usable, new, problem.family_at, refuse, end)
    found = with_sums(problem, sums, bool(after.sums), refuse)
    kept, left = set(found.integrals), set().union(*map(names_used, sums.values()))
    products = (x for x in problem.products + found.products if x.integral in kept)
    return replace(
        found,
        products=tuple(dict.fromkeys(products)),
        cancelled=tuple(sorted({*problem.cancelled, *gone} - left)),
        warnings=tuple(dict.fromkeys((*problem.warnings, *warnings))),
    )


def _earlier_end(before: Requests, after: Requests, problem: Problem) -> Order:
    """The order of the terms that were kept, as the new truncation counts."""
    if not before.weights:
        return inf
    ratios = {after.weights.get(name, 0) / weight for name, weight in before.weights.items()}
    if before.weights.keys() != after.weights.keys() or len(ratios) > 1 or min(ratios) < 1:
        raise InputError(f"this result lacks terms that are now wanted: {_AGAIN}", "truncate")
    expander = Expander({}, after._replace(rules={}), problem.family_at, Fraction(1), {})
    for name, (power, value) in after.rules.items():
        if expander.value(value).lowest != power * after.weights.get(name, 0):
            cause = f"this changes the order of {name}, and the result is truncated already"
            raise InputError(f"{cause}: {_AGAIN}", "substitute")
    return min(ratios)
