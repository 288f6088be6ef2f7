import pytest

from sirena.errors import InputError
from sirena.model.family import NONPLANAR, Family
from sirena.reading.problem import parse_problem, problem_from_values

TWO_LOOPS = "sints_in = [((1,1,1),(0,0),(0,0))]\n"


def family(text):
    return parse_problem(f"{TWO_LOOPS}family = {text}").family


@pytest.mark.parametrize(
    "text",
    [
        "[P1 + P2, P2, P1]",
        "{p2+p1, (p2), p_1}",
        "['k[1] + k[2]', 'k[2]', 'k[1]']",
        "[(1, 1), (0, 1), (1, 0)]",
        "[\n2*P1 + P2 − P1\n{0, 1}\nP₁\n]",
    ],
)
def test_lines_are_sums_or_tuples_in_any_order(text):
    assert family(text) == Family(((1, 1), (0, 1), (1, 0)))


@pytest.mark.parametrize(
    "text",
    ["nonplanar", '"Non-Planar"', "[P1,P2,P3,P4,P1-P4,P2-P4,P3-P4,P1-P2,P1-P3,P1-P2-P3]"],
)
def test_the_nonplanar_family_has_a_name(text):
    assert family(text) == NONPLANAR
    assert problem_from_values(["I_1111111111"], family=text).family == NONPLANAR


def test_a_family_that_no_integral_uses_gets_a_warning():
    assert "unused" in parse_problem(f"{TWO_LOOPS}family = nonplanar").warnings[0]


def test_the_standard_family_is_the_default():
    assert family("standard") is family("[P1, P2, P1 - P2]") is None


def test_a_five_loop_family_is_read():
    pairs = [f"P{i} + P{j}" for i in range(1, 6) for j in range(1, i)]
    found = family(f"[{', '.join(pairs)}, P1, P2, P3, P4, P5]")
    assert (found.loops, found.lines[9]) == (5, (0, 0, 0, 1, 1))


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("[P1, P2]", 10, "incomplete: 2 loops need 3 lines.*P1 - P2 could be next"),
        ("[P1, P2, -P1]", 19, "dependent: the square of line 3"),
        ("[P1, P2, P1-P2, P1+P2]", 26, "dependent.*room for 3 lines"),
        ("[P1, P2, P3, P1-P2, P1+P2, P1-P3]", 30, "dependent: the square of line 5"),
        ("[P1, P1-P2, P1+P2]", 10, "P2 must itself be one of the lines"),
        ("[P1, P2, P1-P1]", 19, "no momentum"),
        ("[(1,0), (0,1), (1,)]", 25, "needs 2 entries"),
        ("[P1, P2, P1 - m]", 24, "expected a loop momentum"),
        ("[P1, P2, P1 - Q2]", 22, "one letter"),
        ("[P1, P6]", 15, "at most 5"),
        ("[P1, P2, P1 + 99 P2]", 19, "limit is 9"),
        ("planar4", 10, "no family is called"),
    ],
)
def test_a_bad_family_is_refused_at_the_line_at_fault(text, column, cause):
    with pytest.raises(InputError, match=f"^2:{column}: .*{cause}"):
        family(text)
