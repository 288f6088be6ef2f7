from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from sirena.errors import InputError
from sirena.model.integral import Integral
from sirena.reading.integrals import parse_integral
from sirena.reading.problem import parse_problem, problem_from_values, with_priority
from sirena.writing.notation import latex_name, plain_name, readable_name, wolfram_name

A, B = Integral((2, 1, 1), (0, 0), (0, 1)), Integral((2, 2, 0), (0, 0), (0, 0))


@st.composite
def integrals(draw):
    loops = draw(st.integers(1, 5))
    lines = loops * (loops + 1) // 2
    powers = draw(st.sampled_from([st.integers(0, 3), st.integers(-12, 100)]))
    beta = draw(st.lists(powers.map(abs), min_size=1, max_size=lines))
    return Integral(
        draw(st.tuples(*[powers] * lines)),
        tuple(beta),
        draw(st.tuples(*[st.integers(0, 1)] * loops)),
    )


@settings(derandomize=True, deadline=None, max_examples=200, database=None)
@given(integrals())
def test_every_name_of_an_integral_reads_back(integral):
    for name in (plain_name(integral), wolfram_name(integral), str(tuple(integral))):
        assert parse_integral(name, 3) == integral
        assert parse_problem(f"sints_in = [{name}, {name}]").integrals == (integral, integral)
    for name in (plain_name(integral), wolfram_name(integral)):
        assert parse_problem(f"2*{name}-{name}/3").integrals == (integral, integral)
    for name in (readable_name(integral), latex_name(integral)):
        found = parse_integral(name, integral.loops)
        assert found._replace(beta=found.padded_beta) == integral._replace(
            beta=integral.padded_beta
        )


@pytest.mark.parametrize(
    ("text", "loops", "integral"),
    [
        ("220", 2, B),
        (" 2 2 0 ", 3, B),
        ("(2, 2, 0)", 2, B),
        ("211;01", 2, A),
        ("2,1,1; 0,0; 0,1", 2, A),
        ("(2,1,1),(0,0),(0,1)", 2, A),
        ("((2,2,0),(0,0))", 2, B),
        ("I_31111-2", 3, ((3, 1, 1, 1, 1, -2), (0, 0, 0), (0, 0, 0))),
        ("I_31111,−2", 3, ((3, 1, 1, 1, 1, -2), (0, 0, 0), (0, 0, 0))),
        ("12;1^4", 1, ((12,), (4,), (1,))),
    ],
)
def test_a_typed_integral_may_be_short(text, loops, integral):
    assert parse_integral(text, loops) == integral


@pytest.mark.parametrize("text", ["", "2111", "211;02", "211 x", "[red]", "i[{2,1,1}]"])
def test_a_typed_integral_is_checked(text):
    with pytest.raises(InputError):
        parse_integral(text, 2)


def test_pythons_values_give_the_problem_of_the_same_text():
    g = sympy.Symbol("g")
    found = problem_from_values(
        iter([[[2, 1, 1], [0, 0], [0, 1]], "i_220;00;00", A, B]),
        [g**2 / 2, "1.5 y", Fraction(1, 3), 0.1],
        priority=B,
        family=["P1", (0, 1), "P1 + P2"],
    )
    a, b = tuple(A), tuple(B)
    text = f"sints_in = {[a, b, a, b]}; coeffs_in = [g^2/2, 3*y/2, 1/3, 1/10]; priority = {b}"
    assert found == parse_problem(f"{text}; family = [P1, P2, P1 + P2]")


def test_a_python_pin_without_signature_is_bosonic_with_a_warning():
    problem = problem_from_values([A], priority=[((2, 2, 0), (0, 0))])
    assert problem.priority == (B,)
    assert "priority[0]" in problem.warnings[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([],), "no integrals"),
        ((5,), r"sints\[0\]: an integral is"),
        (([A, ((2, 1, 1), (0, 0), (0, 2))],), r"sints\[1\]: a signature"),
        (([((2.5, 1, 1), (0, 0), (0, 0))],), "whole numbers"),
        (([A], [1, 2]), "2 coefficients for 1 integral"),
        (([A], ["1/0"]), r"coeffs_in\[0\]:1:3: division by zero"),
        (([A], [object()]), r"coeffs_in\[0\]: .*type object"),
        (([A], None, None, [(1, 0), (0, 1), (2, 0)]), r"family\[2\]: .*dependent"),
    ],
)
def test_pythons_values_are_held_to_the_rules_of_files(arguments, message):
    with pytest.raises(InputError, match=message):
        problem_from_values(*arguments)


def test_new_pins_change_nothing_but_the_priority():
    before = "# priority = [] − λ\r\nPriority = "
    after = f"; (* kept *)\r\nsints_in = \\\r\n{tuple(A)}"
    changed = with_priority(f"{before}{{ {wolfram_name(A)} # old\r\n}}{after}", [B])
    assert changed == f"{before}[\r\n    {tuple(B)},\r\n]{after}"
    assert with_priority(changed, []) == f"{before}[]{after}"


@pytest.mark.parametrize("end", ["", "\n", " # note", "\\", ";"])
def test_pins_are_added_to_a_text_that_has_none(end):
    text = f"g*{wolfram_name(A)}{end}"
    changed = with_priority(text, [B, A])
    assert changed.startswith(text)
    assert parse_problem(changed).priority == (B, A)
    assert parse_problem(changed).coefficients == parse_problem(text).coefficients
    assert with_priority(text, []) == text
