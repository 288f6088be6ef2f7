"""Short ways to state what an input means."""

import pytest

from sirena.algebra.coefficient import Expression
from sirena.errors import InputError
from sirena.model.options import Options
from sirena.model.problem import NO_INTEGRAL
from sirena.reading.expression import parse_expression
from sirena.reading.problem import parse_problem

A, B, ONE = ((2, 1, 1), (0, 0), (0, 0)), ((3, 1, 0), (0, 0), (0, 1)), NO_INTEGRAL
_SPELLINGS = {
    "@A": "i[{2,1,1},{0,0},{0,0}]",
    "@B": "i[{3,1,0},{0,0},{0,1}]",
    "@a": "i(2,1,1,0,0,0,0)",
    "@b": "i(3,1,0,0,0,0,1)",
}


def spelt(text):
    """@A and @B are the two integrals for Mathematica, and @a and @b for FORM."""
    for short, name in _SPELLINGS.items():
        text = text.replace(short, name)
    return text


def sums_of(text, define=()):
    """Each sum by its name, with its terms collected."""
    found = {}
    for name, terms in (
        parse_problem(spelt(text), options=Options(define=define)).terms_by_sum().items()
    ):
        totals = {x: Expression.sum(c for y, c in terms if y == x) for x in dict(terms)}
        found[name] = {integral: total for integral, total in totals.items() if total}
    return found


def meaning(terms):
    return {integral: parse_expression(text) for integral, text in terms.items()}


def warnings_of(text, define=()):
    return parse_problem(spelt(text), options=Options(define=define)).warnings


def check_refusal(marked, cause):
    """§ marks the place that the error must name."""
    marked = spelt(marked)
    before = marked[: marked.index("§")].split("\n")
    with pytest.raises(InputError) as caught:
        parse_problem(marked.replace("§", ""), "in.txt")
    assert cause in caught.value.cause
    assert str(caught.value).startswith(f"in.txt:{len(before)}:{len(before[-1]) + 1}: ")
