"""What would be too large is refused before the work, with advice that can be followed."""

import re

import pytest

from sirena.algebra.limits import TooLarge
from sirena.model.options import Options
from sirena.reading.problem import parse_problem
from sirena.reduction import check_expandable
from sirena.values import sizes
from sirena.values.expansion import ExactSeries, expand
from support.written_results import result_of, weighted, with_numbers

BASKETBALL = "i[{1,1,0,0,1,1},{0,0,0},{0,0,0}]"


def product(weight="1", name="I_321000;010"):
    return result_of({name: {name: "1"}}, [weight])


def terms(series):
    return sum(value.term_count for value in series.coefficients)


@pytest.mark.parametrize(
    ("result", "order"),
    [(weighted("1"), 16), (product(), 7), (weighted("(g + h*d)*Gamma[d/3]/(d - 3)^2"), 6)],
)
def test_the_estimate_of_a_series_is_right_within_a_factor_of_two(result, order):
    found = expand(result, order)
    real = sum(terms(*each.values()) for each in (found.masters, found.rules, found.sums))
    assert real / 2 < ExactSeries(result, order).size < 2 * real


@pytest.mark.parametrize("weight", ["1/(d - 3)^100", "g*Gamma[d/2]/(d - 3)^100", "1/(2^d - 8)^60"])
def test_a_high_pole_is_named_as_the_cause(weight):
    with pytest.raises(TooLarge, match=r"a pole of order (100|60) at d = 3"):
        expand(weighted(weight), 0)


def test_the_order_that_is_advised_works(monkeypatch):
    with pytest.raises(TooLarge, match=r"through ε\^20 would have about 10\^6 terms"):
        expand(product(), 20)
    monkeypatch.setattr(sizes, "MAX_SERIES_TERMS", 10_000)
    with pytest.raises(TooLarge) as refusal:
        expand(product(), 20)
    order = int(re.search(r"Try expand = (\d+)", str(refusal.value))[1])
    assert 500 < terms(expand(product(), order).sums[""]) < 10_000


@pytest.mark.parametrize(
    "constant",
    ["Gamma[10^9]", "1/Gamma[10^9 + 1/3]", "Zeta[-10^9 - 1]", "Gamma[d + 10^9]", "Gamma[20000]^2",
     "g/(1 + Gamma[10^9])", "Gamma[10^30]"],
)  # fmt: skip
def test_a_huge_constant_is_refused_only_if_it_would_go_into_a_number(constant):
    problem = parse_problem(f"{constant}*{BASKETBALL}")
    check_expandable(problem, Options(expand=0))
    check_expandable(parse_problem(f"{constant}*i[{{1}},{{0}},{{0}}]"), Options(digits=5))
    with pytest.raises(TooLarge, match="Write a symbol in its place, or leave out digits"):
        check_expandable(problem, Options(digits=5))
    with pytest.raises(TooLarge, match="to go into a number"):
        expand(with_numbers(5, constant), 0)
