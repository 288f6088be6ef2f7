from sirena.bases.epsilon_orders import orders_needed, worst_poles
from sirena.model.problem import Problem
from support.reductions import d, reduced, sint


async def test_each_pole_in_a_rule_costs_one_order():
    dotted, basketball = sint("220011", "110", "101"), sint("210011", "000", "011")
    pins = [dotted, basketball, sint("210011", "000", "111")]
    result = await reduced([sint("111110", "000", "001")], pins)
    assert worst_poles(result) == dict(zip(pins, [2, 0, 0], strict=True))
    assert orders_needed(result, up_to=1) == dict(zip(pins, [3, 1, 1], strict=True))


async def test_poles_in_the_inputs_coefficients_count_unless_they_cancel():
    integrals = (sint("1"), sint("2"), sint("2"), sint("3"))
    result = await reduced(Problem(integrals, (1 / (d - 3) ** 2, 3 / (d - 3), -d / (d - 3), d - 3)))
    assert orders_needed(result) == {sint("1"): 2, sint("2"): 0, sint("3"): 0}
