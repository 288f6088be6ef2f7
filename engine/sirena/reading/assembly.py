"""Puts sums of products of integrals into a Problem."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from sirena.errors import InputError
from sirena.model.problem import NO_INTEGRAL, NamedSum, Problem, Product
from sirena.reading.expression import Factors, Terms


def with_sums(
    problem: Problem,
    sums: Mapping[str, Terms],
    were_chosen: bool,
    refuse: Callable[[str, str], InputError],
) -> Problem:
    """A single sum loses its name, unless it was chosen by it. `refuse` gets a cause and a name."""
    integrals, coefficients = [], []
    products: dict[Factors, Product] = {}
    for name, terms in sums.items():
        for factors, value in terms:
            integral, sign = factors[0] if factors else NO_INTEGRAL, 1
            if len(factors) > 1:
                # Few inputs have products, and the others start sooner without this.
                from sirena.graphs.products import product_of

                try:
                    _, integral, sign = products[factors] = product_of(factors, problem.family_at)
                except InputError as error:
                    raise refuse(error.cause, name) from None
            integrals.append(integral)
            coefficients.append(value if sign > 0 else -value)
    is_named = len(sums) > 1 or (were_chosen and "" not in sums)
    return replace(
        problem,
        integrals=tuple(integrals),
        coefficients=tuple(coefficients),
        sums=tuple(NamedSum(name, len(terms)) for name, terms in sums.items() if is_named),
        products=tuple(products.values()),
    )
