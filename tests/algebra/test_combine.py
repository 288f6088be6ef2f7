import random

import pytest
import sympy

from sirena._core import RationalFunction
from sirena.algebra.coefficient import Expression
from sirena.algebra.sympy_bridge import to_sympy
from sirena.bases import linear
from sirena.model.integral import Integral
from sirena.model.problem import Problem
from sirena.reading.expression import parse_expression as parse
from support.written_results import coefficient as exact

INTEGRALS = [Integral((n,), (0,), (0,)) for n in range(1, 9)]
MASTERS = INTEGRALS[:3]
COEFFICIENTS = ["g^2*(d-1)", "1/(m+g)", "lam/(3*g*(d-2))", "I", "Sqrt[2]/(d*m-m)", "0", "7/2 - g"]
FACTORS = ["1", "-1/(d-3)", "(d-2)/(2*d-5)", "d^2/6"]


def combine(integrals, coefficients, rules, masters):
    return linear.combine(Problem(integrals, coefficients), rules, masters.index)[""]


def random_sum(seed):
    pick = random.Random(seed)

    def factor():
        value = exact(pick.choice(FACTORS))
        return value if pick.random() < 0.8 else I_OVER_TWO_TO_THE_D * value

    rules = {
        each: {master: factor() for master in pick.sample(MASTERS, pick.randint(0, 3))}
        for each in INTEGRALS
    }
    return [(pick.choice(INTEGRALS), parse(pick.choice(COEFFICIENTS))) for _ in range(12)], rules


I_OVER_TWO_TO_THE_D = parse("I/(2^d - 4)")


@pytest.mark.parametrize("seed", range(6))
def test_combined_is_the_sum_that_sympy_finds_at_a_point(seed):
    terms, rules = random_sum(seed)
    combined = combine(*zip(*terms, strict=True), rules, MASTERS)
    point = {"d": 7, "g": 11, "m": 13, "lam": 17}
    for master in MASTERS:
        expected = sum(
            to_sympy(coefficient).subs(point) * to_sympy(rules[each][master]).subs(point)
            for each, coefficient in terms
            if master in rules[each]
        )
        found = to_sympy(combined.get(master, Expression.of(0))).subs(point)
        assert sympy.expand(found - expected) == 0


@pytest.mark.parametrize("seed", range(6))
def test_combined_does_not_depend_on_the_order_of_terms(seed):
    terms, rules = random_sum(seed)
    texts = [
        [(m, str(x)) for m, x in combine(*zip(*order, strict=True), rules, MASTERS).items()]
        for order in (terms, terms[::-1])
    ]
    assert texts[0] == texts[1]
    assert [master for master, _ in texts[0]] == sorted(master for master, _ in texts[0])


def test_terms_that_cancel_leave_no_master():
    a, b, c = INTEGRALS[:3]
    rules = {a: {a: RationalFunction(1)}, b: {a: exact("1 - d/2")}, c: {}}
    coefficients = ["g*(d-2)/(g+m)", "2 - 2*m/(g+m)", "5"]
    assert combine([a, b, c], [parse(text) for text in coefficients], rules, [a]) == {}


def test_each_of_thousands_of_terms_may_have_its_own_symbol():
    a = INTEGRALS[0]
    names = [f"c{n}" for n in range(3000)]
    rules = {a: {a: exact("1/(d-3)")}}
    combined = combine([a] * len(names), list(map(parse, names)), rules, [a])
    assert str(combined[a]) == f"({' + '.join(sorted(names))})/(d - 3)"
