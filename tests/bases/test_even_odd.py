from itertools import product

import mpmath
import pytest

from sirena._core import RationalFunction
from sirena.algebra.sympy_bridge import to_sympy
from sirena.model.family import NONPLANAR, standard_family
from sirena.model.problem import Problem
from sirena.reading.expression import parse_expression
from support.reductions import (
    assert_combined_is_the_sum,
    costly_poles,
    reduced,
    sint,
    summed,
    three_loop_problem,
)

TWO_D = parse_expression("2^d")
B0, B2, B4 = (sint("110011", "000", sigma) for sigma in ("000", "001", "110"))
DIMENSION = mpmath.mpf("2.625")


def one_loop(alpha, beta, sigma):
    """At T = 1/(2π), from the Matsubara sum itself: Hurwitz's ζ runs over the fermionic modes."""
    modes = mpmath.zeta(2 * alpha - beta - DIMENSION, 0.5 if sigma else 1)
    return modes * mpmath.gamma(alpha - DIMENSION / 2) / mpmath.gamma(alpha)


def value(rule):
    total = 0
    for master, coefficient in rule.items():
        factors = list(map(one_loop, master.alpha, master.beta, master.sigma))
        total += float(to_sympy(coefficient).subs("d", DIMENSION)) * mpmath.fprod(factors)
    return total


@pytest.mark.parametrize(("alpha", "beta"), [(1, 0), (2, 0), (3, 2), (1, 4), (2, 6)])
async def test_a_fermionic_tadpole_becomes_bosonic_and_keeps_its_value(alpha, beta):
    fermion = sint([alpha], [beta], [1])
    result = await reduced([fermion], even_odd=True)
    assert [master.sigma for master in result.masters] == [(0,)]
    assert mpmath.almosteq(value(result.rules[fermion]), one_loop(alpha, beta, 1), 1e-12)


async def test_products_become_bosonic_and_keep_their_values():
    integrals = [sint("321", "110", sigma) for sigma in product((0, 1), repeat=2)]
    integrals += [sint("211000", "000", "101"), sint("100110", "200", "011")]
    plain, split = await reduced(integrals), await reduced(integrals, even_odd=True)
    assert not any(any(master.sigma) for master in split.masters)
    for integral in integrals:
        assert mpmath.almosteq(value(split.rules[integral]), value(plain.rules[integral]), 1e-10)


async def test_the_basketball_relation_removes_a_master():
    assert len((await reduced([B0, B2, B4])).masters) == 3
    result = await reduced([B0, B2, B4], even_odd=True)
    assert len(result.masters) == 2 and B0 in result.masters
    assert summed([(B0, 1 - 256 / TWO_D**3), (B2, 6), (B4, 1)], result.rules) == {}


async def test_a_relation_that_would_only_rename_a_master_is_left_alone():
    assert (await reduced([B2, B4], even_odd=True)).rules == (await reduced([B2, B4])).rules


async def test_pins_choose_which_signatures_stay():
    result = await reduced([B0], [B2, B4], even_odd=True)
    scale = 256 / TWO_D**3 - 1
    assert result.rules[B0] == {B2: 6 / scale, B4: 1 / scale}
    result = await reduced([B2, B4], [B0, B2, B4], even_odd=True)
    assert result.rules[B4] == {B0: scale, B2: -6}
    assert "depends on earlier" in result.warnings[0]


@pytest.mark.parametrize("basis", ["lines", "powers", "finite"])
async def test_the_splitting_of_any_integrand_reduces_to_zero(basis):
    integrands = three_loop_problem(1, count=6).integrals
    signatures = list(product((0, 1), repeat=3))
    integrals = [x._replace(sigma=sigma) for x in integrands for sigma in signatures]
    result = await reduced(integrals, even_odd=True, basis=basis)
    for x in integrands:
        # 2^-(3d + Σβ - 2Σα) at mass dimension 2.
        terms = [(x._replace(sigma=(0, 0, 0)), -(2**10) / TWO_D**3)]
        terms += [(x._replace(sigma=sigma), 1) for sigma in signatures]
        assert summed(terms, result.rules) == {}
    assert len(result.masters) < len((await reduced(integrals, basis=basis)).masters)
    assert basis != "finite" or not costly_poles(result)


async def test_each_factor_of_a_four_loop_integral_splits_on_its_own():
    def with_tadpole(basketball, sigma):
        s1, s2, s3 = basketball.sigma
        return sint("1110001010", "0000", (s1, s2, sigma, s3))

    integrals = [with_tadpole(x, sigma) for x in (B0, B2, B4) for sigma in (0, 1)]
    result = await reduced(integrals, even_odd=True, level=5)
    assert len(result.masters) == 2
    fermion, boson = with_tadpole(B2, 1), with_tadpole(B2, 0)
    assert summed([(fermion, -1), (boson, 4 / TWO_D - 1)], result.rules) == {}
    terms = zip(integrals[1::2], (1 - 256 / TWO_D**3, 6, 1), strict=True)
    assert summed(terms, result.rules) == {}


async def test_coefficients_without_two_to_the_d_stay_rational_functions():
    result = await reduced(three_loop_problem(2), even_odd=True)
    values = [value for rule in result.rules.values() for value in rule.values()]
    assert {isinstance(x, RationalFunction) for x in values} == {True, False}
    assert all(isinstance(x, RationalFunction) != ("2^" in str(x)) for x in values)
    assert not any(any(x.sigma) for x in result.masters if standard_family(3).is_product(x))
    assert_combined_is_the_sum(result)


async def test_lines_of_determinant_two_split_only_as_a_whole():
    integrals = [sint("1000011001", "0000", sigma) for sigma in product((0, 1), repeat=4)]
    problem = Problem(tuple(integrals), family=NONPLANAR)
    plain, split = await reduced(problem, level=4), await reduced(problem, level=4, even_odd=True)
    assert len(split.masters) == len(plain.masters) - 1
    terms = [(integrals[0], -256 / TWO_D**4), *((x, 1) for x in integrals)]
    assert summed(terms, split.rules) == {}
