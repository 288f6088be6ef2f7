"""Diagrams in tests: their sums, unreduced or in masters."""

from sirena.algebra.coefficient import Expression
from sirena.diagrams.problem import problem_from_text
from sirena.model.options import Options
from sirena.model.problem import NamedSum, Problem
from sirena.reading.options import with_values
from support.reductions import reduced

DECLARED = {
    "metric": "euclidean",
    "propagator": "prop",
    "bosonic": "p1,p2,p3,p4,p5",
    "fermionic": "q1,q2,q3,q4",
    "external": "k,k1,k2,k3",
    "bath": "u",
}
SOFT = "k,k1,k2,k3,m2:2,m,mu0"


def problem(text, **keys):
    """With `taylor`, all of SOFT is soft."""
    soft = {"soft": SOFT} if "taylor" in keys else {}
    return problem_from_text(text, "in", with_values(Options(), **DECLARED | soft | keys))


def unreduced(text, **keys):
    """The one sum of a text, as a dict."""
    (terms,) = problem(text, **keys).terms_by_sum().values()
    totals = {}
    for integral, value in terms:
        totals[integral] = totals.get(integral, 0) + value
    return {integral: value for integral, value in totals.items() if value}


async def in_masters(*problems):
    """The sums of all the problems in one set of masters, as a list of dicts."""
    sums = [terms for each in problems for terms in each.terms_by_sum().values()]
    terms = [term for each in sums for term in each]
    whole = Problem(
        tuple(integral for integral, _ in terms),
        tuple(value for _, value in terms),
        family=problems[0].family,
        sums=tuple(NamedSum(str(n), len(each)) for n, each in enumerate([*sums, []])),
    )
    result = await reduced(whole, rules=False)
    found = [{x: Expression.of(y) for x, y in each.items()} for each in result.sums.values()]
    return found[:-1]
