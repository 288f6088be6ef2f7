"""Linear combinations of integrals."""

from collections.abc import Callable
from typing import Any

from sirena.algebra.coefficient import ONE, Coefficient, linear_combination
from sirena.model.integral import Integral
from sirena.model.problem import Problem
from sirena.model.result import Sums, Table, Terms


def substitute(terms: Terms, images: Table) -> dict[Integral, Coefficient]:
    """Replace every integral that has an image, all at once."""
    kept = dict(terms)
    replaced = [(kept.pop(integral), images[integral]) for integral in terms if integral in images]
    changed = {x: kept.pop(x) for _, image in replaced for x in image if x in kept}
    kept.update(linear_combination([(ONE, changed), *replaced]))
    return kept


def arranged(terms: Terms, key: Callable[[Integral], Any]) -> Terms:
    return terms if len(terms) < 2 else {x: terms[x] for x in sorted(terms, key=key)}


def combine(problem: Problem, rules: Table, key: Callable[[Integral], Any]) -> Sums:
    """Each of the input's sums in terms of masters. A single one is the paper's `combined`."""
    return {
        name: arranged(linear_combination([(w, rules[x]) for x, w in terms if rules[x]]), key)
        for name, terms in problem.terms_by_sum().items()
    }
