"""Sums over many denominators stay apart, and what cancels in them is still found."""

import random
from fractions import Fraction
from itertools import combinations

import pytest
import sympy

from sirena.algebra.coefficient import Expression, vanishes
from sirena.algebra.sympy_bridge import to_sympy
from sirena.packing import packed, unpacked
from sirena.reading.expression import parse_expression
from sirena.reading.problem import parse_problem
from sirena.values.expansion import expand
from sirena.values.laurent import laurent
from sirena.values.poles import pole_order
from sirena.values.symbolic import series_to_sympy
from sirena.writing.export import SUFFIXES, render
from sirena.writing.stored.reader import result_from_json
from support.written_results import weighted, with_numbers


def over(count, term="1/(m{k}^2 - M^2)"):
    return "(" + " + ".join(term.format(k=k, next=k + 1) for k in range(1, count + 1)) + ")"


def at_a_point(value):
    """Exactly, with a value for each symbol that its name decides."""
    point = {
        x: sympy.Rational(random.Random(x.name).randrange(10**6), 7) for x in value.free_symbols
    }
    return value.xreplace(point)


@pytest.mark.parametrize(("count", "parts"), [(2, 1), (8, 1), (9, 9), (20, 20), (200, 200)])
def test_only_a_large_common_denominator_is_avoided(count, parts):
    value = parse_expression(over(count))
    assert len(value.parts) == parts
    assert at_a_point(to_sympy(value)) == at_a_point(sympy.sympify(over(count)))
    assert str(parse_expression(str(value))) == str(value) == str(unpacked(packed(value)))


def cyclic(a, b, c):
    return f"1/(({a}-{b})*({a}-{c})) + 1/(({b}-{a})*({b}-{c})) + 1/(({c}-{a})*({c}-{b}))"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (f"{over(30)} + {over(30, '1/(M^2 - m{k}^2)')}", "0"),
        (f"2*M*{over(30)} - {over(30, '1/(m{k} - M) - 1/(m{k} + M)')} + g", "g"),
        (over(30, "(m{next} - m{k})/((m{k} - M)*(m{next} - M))"), "1/(m1 - M) - 1/(m31 - M)"),
        (f"{over(30, 'm{k}^2/(m{k}^2 - M^2)')} - M^2*{over(30)}", "30"),
        (f"{over(30, '1/(m{k} + I)')} - {over(30, '(m{k} - I)/(m{k}^2 + 1)')}", "0"),
        (f"{over(9, '1/(Sqrt[m{k}] - 1) - 1/(Sqrt[m{k}] + 1) - 2/(m{k} - 1)')}", "0"),
        (
            " + ".join(f"g{a}{b}{c}*({cyclic(a, b, c)})" for a, b, c in combinations("uvwxyz", 3)),
            "0",
        ),
    ],
    ids=range(7),
)
def test_a_long_sum_that_cancels_down_to_little_is_joined(text, value):
    assert str(parse_expression(text)) == str(parse_expression(value))


def test_fractions_whose_poles_cancel_only_all_together_are_found():
    triples = list(combinations("uvwxyz", 3))
    terms = [
        parse_expression(term) * weight
        for weight, triple in enumerate(triples, 1)
        for term in cyclic(*triple).split(" + ")
    ]
    assert Expression.sum(terms) == 0 != Expression.sum(terms[1:])
    assert Expression.sum([*terms, parse_expression(over(20))]) == parse_expression(over(20))
    assert len(Expression.sum([*terms, parse_expression(over(20))]).parts) == 20


def test_arithmetic_on_random_sums_agrees_with_fractions_at_a_point():
    choice = random.Random(1).choice
    factors = [f"({a} - {b})" for a, b in combinations("abcefghM", 2)] + ["(d - 3)", "(a + d)", "g"]

    def text():
        numerators = ["1", "a", "(d - 2)", "(b - c)", "(-3)"]
        terms = (f"{choice(numerators)}/({choice(factors)}*{choice(factors)})" for _ in range(8))
        return f"({' + '.join(terms)})"

    for _ in range(8):
        formula = f"{text()}*(a - b)/(d - 3) - {text()}*(1/(a - c) + g) + {text()}"
        value = parse_expression(formula)
        assert len(value.parts) > 1 and parse_expression(str(value)) == value
        assert at_a_point(to_sympy(value)) == at_a_point(sympy.sympify(formula))


def test_one_value_is_equal_however_it_is_split():
    apart = parse_expression(over(9))
    joined = Expression(apart.above, apart.below)
    assert len(joined.parts) == 1 and joined == apart == joined != apart + Fraction(1, 2)
    assert apart**2 == apart * apart and apart / apart == 1


def test_a_zero_in_disguise_is_found_in_each_fraction():
    hidden = over(20, "(Gamma[x + 1] - x*Gamma[x])/(m{k} - M)")
    assert vanishes(parse_expression(hidden)) and not vanishes(parse_expression(f"{hidden} + 1"))


def test_a_pole_that_cancels_between_fractions_is_no_pole():
    value = parse_expression(f"{over(20, '(m{k} - M + d - 3)/((d - 3)*(m{k} - M))')}")
    assert pole_order(value) == 1 and pole_order(value - parse_expression("20/(d - 3)")) == 0
    series = laurent(parse_expression(over(20, "1/(m{k} - d)")), 1)
    assert series[1] == parse_expression(over(20, "-2/(m{k} - 3)^2"))


def test_series_and_numbers_are_those_of_one_fraction_times_the_sum():
    weight = at_a_point(sympy.sympify(over(20)))
    many, one, none = (expand(with_numbers(30, x), 0) for x in (over(20), "1", "0*g"))
    many, one, none = (at_a_point(series_to_sympy(x.sums[""], x.names)) for x in (many, one, none))
    assert abs((many - none) / (weight * (one - none)) - 1).n(40) < 1e-12


@pytest.mark.parametrize("format", SUFFIXES)
def test_every_export_grows_as_the_number_of_masses(format):
    result = weighted(over(50), expand=0)
    text = render(result, format)
    assert len(text) < 50 * 600
    if format == "json":
        assert result_from_json(text) == result and render(result_from_json(text), format) == text
    elif format in ("plain", "wolfram"):
        assert parse_problem(text).coefficients == result.problem.coefficients
