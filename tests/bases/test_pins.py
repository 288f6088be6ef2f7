import pytest

from sirena.algebra.coefficient import Expression
from sirena.events import Message
from sirena.model.problem import Problem
from support.reductions import assert_same_values, d, reduced, sint

SPECTACLES = sint("111110", "000", "001")
DOTTED = sint("220011", "110", "101")
BASKETBALLS = [sint("210011", "000", "011"), sint("210011", "000", "111")]


async def test_pins_give_the_papers_fermionic_relation():
    result = await reduced([SPECTACLES], [DOTTED, *BASKETBALLS])
    assert result.masters == (DOTTED, *BASKETBALLS)
    assert list(result.rules[SPECTACLES].values()) == [8 / (d - 3) ** 2, 1 / (d - 4), 1 / (d - 4)]
    assert result.warnings == ()


async def test_a_pin_is_matched_up_to_symmetry_and_keeps_its_spelling():
    pin = sint("112", "000", "00")
    result = await reduced([sint("211"), sint("220"), sint("112")], [pin])
    assert result.masters == (pin,)
    assert list(result.rules.values()) == [{pin: 1}, {pin: -(d - 2) * (d - 5)}, {pin: 1}]


async def test_a_pin_that_is_a_master_already_moves_to_the_front_in_its_own_spelling():
    integrals = [sint("511")]
    simpler, harder = (await reduced(integrals)).masters
    pin = harder._replace(beta=(0,))
    result = await reduced(integrals, [pin])
    assert result.masters == tuple(result.rules[integrals[0]]) == (pin, simpler)


async def test_a_pin_displaces_the_most_complex_master_that_is_not_pinned():
    integrals = [sint("511"), sint("331")]
    simpler, harder = (await reduced(integrals)).masters
    assert (await reduced(integrals, [sint("511")])).masters == (sint("511"), simpler)
    result = await reduced(integrals, [harder, sint("511")])
    assert result.masters == (harder, sint("511"))
    await assert_same_values(result)


@pytest.mark.parametrize(
    ("pin", "words"),
    [
        (sint("211", "10"), "is zero, being odd"),
        (sint("400"), "is zero, being scaleless"),
        (sint("111"), "is zero by the IBP identities"),
        (sint("121"), "depends on earlier entries: ((2,1,1), (0,0), (0,0))"),
        (sint("211", "000"), "depends on earlier entries"),
        (sint("211"), "depends on earlier entries"),
        (sint("311"), "another mass dimension: -2, where the input has 0, 2"),
        (sint("2"), "another loop order"),
        (
            sint("220", "00", "11"),
            "is fermionic, and at its mass dimension the input is all bosonic",
        ),
        (sint("310"), "no rule needs it"),
    ],
)
async def test_a_useless_pin_gets_one_warning_and_changes_nothing(pin, words):
    events = []
    integrals = [sint("220"), sint("210")]
    result = await reduced(integrals, [sint("211"), pin], emit=events.append)
    assert result.rules == (await reduced(integrals, [sint("211")])).rules
    [warning] = result.warnings
    assert words in warning
    assert [event for event in events if isinstance(event, Message)] == [
        Message("warning", warning)
    ]


async def test_an_input_of_zeros_has_no_masters_whatever_is_pinned():
    one = Expression.of(1)
    problem = Problem((sint("111110", "100"), sint("111")), (one, one), warnings=("Read this.",))
    result = await reduced(problem, [sint("111110")])
    assert (list(result.rules.values()), result.masters, result.combined) == ([{}, {}], (), {})
    assert result.warnings[0] == "Read this." and "loop order" in result.warnings[1]


async def test_combined_is_in_the_pinned_masters_and_drops_what_cancels():
    g = Expression.symbol("g")
    integrals = (sint("211"), sint("220"), sint("1"), sint("211"), sint("2", "2"))
    problem = Problem(integrals, (g, g**2, d - 2, g, Expression.of(2)))
    result = await reduced(problem, [sint("121")])
    assert result.masters == (sint("121"), sint("1"))
    assert result.combined == {sint("121"): 2 * g - g**2 * (d - 2) * (d - 5)}
