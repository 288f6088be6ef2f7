"""Seeded expressions from all the functions, with hidden zeros, against mpmath near d = 3."""

import os
import random
from functools import cache
from math import prod

import mpmath
import pytest
import sympy

from sirena.algebra.coefficient import Expression
from sirena.algebra.sympy_bridge import to_sympy
from sirena.reading.expression import parse_expression
from sirena.values.laurent import laurent
from sirena.values.poles import pole_order
from support.random_functions import FUNCTIONS, X, random_coefficient

ROUNDS = int(os.environ.get("SIRENA_TEST_ROUNDS", "2"))


@cache
def atom_value(atom, power):
    value = to_sympy(Expression.from_atom(atom, power)).subs("g", sympy.Rational(X))
    return mpmath.mpc(*map(str, value.evalf(55).as_real_imag()))


def number(value):
    """Term by term, since SymPy takes seconds for a long sum."""
    above, below = (
        sum(count * prod(atom_value(*pair) for pair in key) for key, count in side.items())
        for side in (value.above, value.below)
    )
    return mpmath.mpc(above) / below


@pytest.mark.parametrize("seed", range(ROUNDS))
@pytest.mark.parametrize("template", FUNCTIONS)
def test_a_series_leaves_only_the_next_order_and_starts_at_the_pole(template, seed):
    text, twin = random_coefficient(random.Random(f"{template}{seed}"), template)
    value = parse_expression(text)
    lowest = -pole_order(value)
    series = laurent(value, lowest + 2)
    assert (series.lowest, series.end) == (lowest, lowest + 3), text
    with mpmath.workdps(60):
        terms = [*map(number, series.coefficients)]
        epsilon = mpmath.mpf(10) ** -9
        rest = twin(3 - 2 * epsilon) / epsilon**lowest - mpmath.polyval(terms[::-1], epsilon)
        assert abs(terms[0]) > 1e-20, text
        assert abs(rest) < 1e-5 * epsilon**2 * max(map(abs, terms)), text
