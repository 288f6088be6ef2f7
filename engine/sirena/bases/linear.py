"""Linear combinations of integrals."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeAlias

from sirena._core import RationalFunction
from sirena.model.integral import Integral
from sirena.model.result import Coefficient

Terms: TypeAlias = Mapping[Integral, Coefficient]
"""Integrals and their non-zero coefficients."""
Table: TypeAlias = Mapping[Integral, Terms]

ONE = RationalFunction(1)


def substitute(terms: Terms, images: Table) -> dict[Integral, Coefficient]:
    """Replace every integral that has an image, all at once."""
    total = {integral: value for integral, value in terms.items() if integral not in images}
    touched = set()
    for integral, value in terms.items():
        for master, factor in images.get(integral, {}).items():
            term = value if factor is ONE else factor if value is ONE else value * factor
            known = total.get(master)
            total[master] = term if known is None else known + term
            if term is not value or known is not None:
                touched.add(master)
    for master in touched:
        value = total[master]
        if not value:
            del total[master]
        elif not isinstance(value, RationalFunction):
            total[master] = value.as_rational_function() or value
    return total


def solved_for(master: Integral, relation: Terms) -> dict[Integral, Coefficient]:
    """What `master` equals, given that the relation's terms add up to zero."""
    rest = {integral: value for integral, value in relation.items() if integral != master}
    return substitute({master: -ONE / relation[master]}, {master: rest})
