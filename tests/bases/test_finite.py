import pytest

from sirena.model.problem import Problem
from support.reductions import (
    assert_combined_is_the_sum,
    assert_same_values,
    costly_poles,
    d,
    reduced,
    sint,
    three_loop_problem,
)

SPECTACLES = sint("111110", "000", "001")


@pytest.mark.parametrize("seed", range(3))
async def test_only_products_keep_poles_and_no_master_is_added(seed):
    problem = three_loop_problem(seed)
    default, finite = await reduced(problem), await reduced(problem, basis="finite")
    assert costly_poles(default) and not costly_poles(finite)
    assert len(finite.masters) <= len(default.masters)
    assert finite.warnings == ()
    assert_combined_is_the_sum(finite)
    await assert_same_values(finite)


async def test_poles_in_front_of_products_stay():
    result = await reduced([sint("111", "130")], basis="finite")
    assert result.rules[sint("111", "130")] == {sint("110", "02"): 2 * (d - 2) / (d - 3)}


async def test_a_master_taken_from_the_input_has_one_beta_for_each_loop():
    written = SPECTACLES._replace(beta=(0,) * 6)
    result = await reduced([written], basis="finite")
    assert result.rules == {written: {SPECTACLES: 1}}


async def test_pins_stay_in_a_finite_basis():
    problem = three_loop_problem(0)
    pin = (await reduced(problem, basis="finite")).masters[-1]
    result = await reduced(problem, [pin], basis="finite")
    assert result.masters[0] == pin
    assert not costly_poles(result)


async def test_a_pole_in_front_of_a_pin_goes_where_another_master_can_absorb_it():
    pin = sint("220011", "110", "101")
    assert costly_poles(await reduced([SPECTACLES], [pin])) == {pin}
    result = await reduced([SPECTACLES], [pin], basis="finite")
    assert result.rules == {SPECTACLES: {SPECTACLES: 1}}


async def test_a_pin_that_forces_a_pole_is_named_in_a_warning():
    pins = [
        sint("220011", "110", "101"),
        sint("210011", "000", "011"),
        sint("210011", "000", "111"),
    ]
    result = await reduced([SPECTACLES], pins, basis="finite")
    assert result.masters == tuple(pins)
    [warning] = result.warnings
    assert "not finite" in warning and "((2,2,0,0,1,1), (1,1,0), (1,0,1))" in warning


async def test_a_pole_from_the_inputs_own_coefficient_is_named_in_a_warning():
    result = await reduced(Problem((SPECTACLES,), (1 / (d - 3),)), basis="finite")
    [warning] = result.warnings
    assert "own coefficients" in warning and "((1,1,1,1,1,0), (0,0,0), (0,0,1))" in warning


async def test_a_numerator_on_a_difference_of_momenta_is_expanded_in_a_new_master():
    integrals = [sint("211110", "000200", "001"), sint("211110", "000020", "100")]
    assert costly_poles(await reduced(integrals))
    result = await reduced(integrals, basis="finite")
    assert not costly_poles(result)
    assert {len(master.beta) for master in result.masters} == {3}
    await assert_same_values(result)
