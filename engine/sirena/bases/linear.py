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
    with_powers: dict[Integral, list[tuple[Coefficient, Coefficient]]] = {}
    for integral, value in terms.items():
        if integral not in images:
            continue
        for master, factor in images[integral].items():
            known = total.get(master)
            if known is None and factor is ONE:
                total[master] = value
            elif not isinstance(value, RationalFunction) or not isinstance(
                factor, RationalFunction
            ):
                with_powers.setdefault(master, []).append((value, factor))
            elif known is None:
                total[master] = value * factor
            elif not isinstance(known, RationalFunction):
                with_powers.setdefault(master, []).append((value, factor))
            elif summed := known + value * factor:
                total[master] = summed
            else:
                del total[master]
    if with_powers:
        from sirena.bases.laurent import sum_of_products

        for master, pairs in with_powers.items():
            if master in total:
                pairs.append((total.pop(master), ONE))
            if value := sum_of_products(pairs):
                total[master] = value
    return total


def solved_for(master: Integral, relation: Terms) -> dict[Integral, Coefficient]:
    """What `master` equals, given that the relation's terms add up to zero."""
    rest = {integral: value for integral, value in relation.items() if integral != master}
    return substitute({master: -ONE / relation[master]}, {master: rest})
