from fractions import Fraction

import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from sirena._core import RationalFunction
from sirena.algebra.coefficient import Expression
from sirena.algebra.sympy_bridge import to_sympy
from sirena.errors import InputError
from sirena.reading.expression import parse_expression as parse
from sirena.reading.sympy_values import coefficient_from
from sirena.values.poles import pole_order

seeded = settings(derandomize=True, deadline=None, max_examples=60, database=None)

LEAVES = "d g lam 2 3/7 I Pi Sqrt[2] Sqrt[6] Sqrt[g] 2^d 2^(d/2) Log[g] Sqrt[1+g] d-3".split()  # noqa: SIM905


def _joined(parts):
    left, sign, right = parts
    if sign == "/" and not right:
        return left
    return getattr(left, {"+": "__add__", "*": "__mul__", "/": "__truediv__"}[sign])(right)


expressions = st.recursive(
    st.sampled_from(LEAVES).map(parse),
    lambda inner: st.tuples(inner, st.sampled_from("++*/"), inner).map(_joined),
    max_leaves=5,
)


def number(value):
    point = {"d": sympy.Rational(13, 7), "g": sympy.Rational(-5, 11), "lam": sympy.Rational(3, 5)}
    return complex(to_sympy(value).subs(point).evalf(20))


@seeded
@given(expressions, expressions, expressions)
def test_equal_values_are_equal_objects_with_one_text(a, b, c):
    left, right = (a + b) * c, c * b + a * c
    assert left == right
    assert (hash(left), str(left)) == (hash(right), str(right))
    assert not left - right
    assert Expression.sum([c, a, b, -c]) == a + b


@seeded
@given(expressions, expressions)
def test_division_undoes_multiplication(a, b):
    assume(b)
    assert a * b / b == a
    assert (a / b) ** 2 * b**2 == a * a


@seeded
@given(expressions)
def test_text_and_sympy_both_read_back(value):
    assert parse(str(value)) == value
    assert coefficient_from(to_sympy(value)) == value


@settings(seeded, max_examples=30)
@given(expressions, expressions)
def test_arithmetic_agrees_with_complex_numbers(a, b):
    assume(b)
    assert number(a / b + a) == pytest.approx(number(a) / number(b) + number(a))


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("a*z/(a*z*(d - 2))", "1/(d - 2)"),
        ("I^2", "-1"),
        ("1/(1 + I)", "(1 - I)/2"),
        ("Sqrt[-4]", "2*I"),
        ("Sqrt[8]*Sqrt[3]", "2*Sqrt[6]"),
        ("1/Sqrt[2]", "Sqrt[1/2]"),
        ("8^(2/3)", "4"),
        ("2^(1/3)*4^(1/3)", "2"),
        ("2^(8 - 3*d)", "256/(2^d)^3"),
        ("4^d", "2^(2*d)"),
        ("(4*Pi)^(d/2)", "2^d*Sqrt[Pi]^d"),
        ("Exp[a + b]", "E^a*E^b"),
        ("Sqrt[d]^2", "d"),
        ("Sqrt[1/(1 + x)]^4", "(1 + x)^-2"),
        ("(x - 1)/(Sqrt[x] - 1)", "Sqrt[x] + 1"),
        ("Gamma[5] + 3!", "30"),
    ],
)
def test_powers_and_roots_have_one_form(text, same):
    assert parse(text) == parse(same)


@pytest.mark.parametrize(("text", "other"), [("Sqrt[x^2]", "x"), ("Sqrt[x*y]", "Sqrt[x]*Sqrt[y]")])
def test_a_root_of_a_symbol_keeps_its_branch(text, other):
    assert parse(text) != parse(other)


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("lam*g^2*(3 - d)/(4*d - 8)", "-g^2*lam*(d - 3)/(4*(d - 2))"),
        ("b^2 - a^2", "-(a + b)*(a - b)"),
        ("1/(b - a)", "-1/(a - b)"),
        ("x + 1 + d*x^2", "d*x^2 + x + 1"),
        ("x - x", "0"),
        ('Symbol("m_{H}")^2', 'Symbol("m_{H}")^2'),
    ],
)
def test_the_text_is_factored(text, printed):
    assert str(parse(text)) == printed


@pytest.mark.parametrize("text", ["-2*(d^2 - 7*d + 8)/(d - 3)^2", "d*(2*d - 5)/6", "d - 2", "-1/d"])
def test_a_function_of_d_prints_as_a_rule_does(text):
    value = RationalFunction.from_canonical_text(text)
    assert str(Expression.of(value)) == str(value)
    assert parse(text).as_rational_function() == value
    assert to_sympy(value) == to_sympy(parse(text))
    assert (parse(text) * parse("g")).as_rational_function() is None


@pytest.mark.parametrize(
    ("text", "order"),
    [
        ("g/(d - 3)^2 + 1/(d - 3)", 2),
        ("(d - 3)*(g + d)", -1),
        ("1/(d - 3 + g)", 0),
        ("1/(2^d - 8)", 1),
        ("(2^d - 8)^2/(d - 3)", -1),
        ("1/(2^d - 8*d + 16)", 1),
    ],
)
def test_the_pole_order_knows_that_two_to_the_d_is_eight(text, order):
    assert pole_order(parse(text)) == order


def test_symbols_inside_atoms_are_found():
    assert parse("Pi*Log[a]*2^b/Sqrt[1 + c] + I*d").symbols == {"a", "b", "c", "d"}


def test_numbers_beyond_pythons_limit_on_digits_print_and_read():
    value = Expression.of(Fraction(10**5000 + 1, 7)) * parse("g + 1")
    assert parse(str(value)) == value
    assert len(str(value)) > 5000


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.lists(st.tuples(st.lists(st.integers(-3, 3), max_size=5), st.integers(-2, 2)), max_size=4)
)
def test_a_function_of_d_reaches_sympy_in_sympys_own_form(factors):
    value = parse("1")
    for numbers, power in factors:
        text = " + ".join(["0", *(f"({x})*d^{n}" for n, x in enumerate(numbers))])
        value *= (parse(text) or parse("d")) ** power

    def rebuilt(node):
        return node.func(*map(rebuilt, node.args)) if node.args else node

    assert to_sympy(value) == rebuilt(to_sympy(value))
    assert parse(str(to_sympy(value))) == value


def test_factors_with_large_integers_are_found():
    assert str(parse("(x + 2^70*y)*(6*y - 2*x)")) == f"-2*(x + {2**70}*y)*(x - 3*y)"


def test_sympys_floats_are_their_decimals():
    g = sympy.Symbol("g", positive=True)
    assert coefficient_from(0.1 * g + sympy.Float("2.5e-3")) == parse("g/10 + 1/400")


@pytest.mark.parametrize(
    "value",
    [sympy.oo, float("nan"), sympy.besselj(0, 1), sympy.Symbol("a *) Quit[]"), [1], None],
)
def test_what_is_not_an_exact_value_is_refused(value):
    with pytest.raises(InputError):
        coefficient_from(value)


@seeded
@given(*[st.sampled_from(["a - b", "b - a*z", "d - 2", "1 - z", "a*d - z^2", "a", "z", "d"])] * 3)
def test_a_common_factor_cancels_whatever_the_order_of_symbols(above, below, common):
    assert parse(f"({above})*({common})/(({below})*({common}))") == parse(f"({above})/({below})")
