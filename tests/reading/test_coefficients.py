from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from sirena.algebra.coefficient import Expression, general_power
from sirena.errors import InputError
from sirena.reading.expression import parse_expression as parse
from sirena.reading.problem import parse_problem
from sirena.reading.sympy_values import coefficient_from

a, b, c, d = map(Expression.symbol, "abcd")
I, Pi, E = map(Expression.constant, ("I", "Pi", "E"))  # noqa: E741
HALF = Fraction(1, 2)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-a^2", -(a * a)),
        ("-2**2", -4),
        ("2^3^2", 512),
        ("a^-1*b", b / a),
        ("a^-2 b", b / a / a),
        ("2^-1^2", HALF),
        ("a/b/c", a / (b * c)),
        ("a/b c", a * c / b),
        ("1/2 a", a / 2),
        ("3 2^d a", 3 * general_power(Expression.of(2), d) * a),
        ("a/-b*c", -a * c / b),
        ("a - b - c", a - (b + c)),
        ("a - -b + + c", a + b + c),
        ("2a (b)", 2 * a * b),
        ("(a)(b)", a * b),
        ("3(d-1)", 3 * d - 3),
        ("d(d-1)", d * d - d),
        ("a*[b + {c - 1}]", a * (b + c - 1)),
        ("[d-2]^-1", 1 / (d - 2)),
        ("rat(d - 1, 2*d)*den(a + 1)", (d - 1) / (2 * d) / (a + 1)),
        ("i_*pi_*sqrt_(4)", 2 * I * Pi),
        ("sp.Rational(-3, 6) + Rational[1, 4] + S(1)/4 + sympy.Integer(2)", 2),
        ("Rational('1/3')", Fraction(1, 3)),
        ("Complex[1, 2]", 1 + 2 * I),
        ("exp(1)*pi", E * Pi),
        ("0.1", Fraction(1, 10)),
        (".5 + 2.", Fraction(5, 2)),
        ("1.5e-3", Fraction(3, 2000)),
        ("2.5`20.*^2", 250),
        ("1E+2", 100),
        ("2 E", 2 * E),
        ("1_000", 1000),
        ("12\\\n     34", 1234),
        ("a²·b⁻¹ × 3 − π", 3 * a * a / b - Pi),
        ("𝑎 ∗ (𝑑 – 1)", a * (d - 1)),
        ("√2 √2", 2),
        ("\\[Lambda] \\[Pi]", Expression.symbol("λ") * Pi),
        ("g₁", Expression.symbol("g1")),
        ("gamma (d - 1)", Expression.symbol("gamma") * (d - 1)),
        ("gamma(d - 1)", Expression.function("Gamma", d - 1)),
        ("zeta(3) - Zeta[3] + log(a) - Log[a] + ln_(1)", 0),
        ("y[1, 2] - y(1,2)", 0),
        ("gamma[1]", Expression.symbol("gamma[1]")),
        ("lambda*N*D", Expression.symbol("lambda") * parse("D") * parse("N")),
    ],
)
def test_a_coefficient_has_the_value_that_its_printer_meant(text, value):
    assert parse(text) == value


def test_greek_letters_that_look_alike_stay_different_symbols():
    assert len(parse("\\[Epsilon] + \\[CurlyEpsilon] + ϕ + φ").symbols) == 4


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("a/(d - d)", 3, "division by zero"),
        ("a + 0^-1", 5, "division by zero"),
        ("1/(I^2 + 1)", 3, "division by zero"),
        ("Rational(1, 0)", 1, "division by zero"),
        ("lam(d - 1)", 1, "if this is a product"),
        ("S(d - 1)", 1, "product"),
        ("Quit[1]", 1, "no known function"),
        ("f(d)", 1, "no known function"),
        ("Sqrt 2", 1, "brackets"),
        ("Sqrt[1, 2]", 1, "takes 1 argument"),
        ("g 2", 3, "missing"),
        ("1 000", 3, "missing"),
        ("1.2.3", 1, "ambiguous"),
        ("2j", 1, "ambiguous"),
        ("1.5d0", 1, "ambiguous"),
        ("0x10", 1, "ambiguous"),
        ("7 // 2", 4, "expected a number"),
        ("7 % 2", 3, "found '%'"),
        ("a.b", 2, "found '.'"),
        ("(a]", 3, "to close the bracket"),
        ("2*(a", 3, "never closed"),
        ("a +", 4, "the text ends"),
        ("a ± b", 3, "plus-minus sign"),
        ("a\x1b[31m", 2, "'\\x1b'"),
        ("Infinity", 1, "not a finite value"),
        ("Gamma[-1]", 1, "not a finite value"),
        ("i[{1},{0},{0}]", 1, "an integral cannot"),
        ("9**9**9", 1, "100,000 digits"),
        ("1e999999", 1, "100,000 digits"),
        ("a^2001", 1, "limit on exponents"),
        ("(a^2000)^2000", 1, "limit on exponents"),
        ("2^(10^9*d)", 1, "limit on exponents"),
        ("2^(1/10^9)", 1, "limit on exponents"),
        ("(a+b+c+d+e+f)^200", 1, "too large when expanded"),
        pytest.param("*".join(f"(a{n}+b{n})" for n in range(40)), 1, "too large", id="product"),
        ("(a^999-1)*(b^999-1)*(c^999-1)/((a-1)*(b-1)*(c-1))", 1, "too high powers"),
        pytest.param("(" * 10**5, 100, "nested too deeply", id="brackets"),
        pytest.param("a^" * 10**5, 201, "nested too deeply", id="powers"),
    ],
)
def test_a_bad_coefficient_is_refused_with_place_and_cause(text, column, cause):
    with pytest.raises(InputError) as caught:
        parse(text)
    assert cause in caught.value.cause
    assert (caught.value.line, caught.value.column) == (1, column)


def test_nesting_up_to_the_limit_is_read():
    assert parse("(1+" * 99 + "a" + ")" * 99) == a + 99
    assert parse("Log[" * 49 + "a" + "]" * 49).symbols == {"a"}


x, y, dim = sympy.symbols("x y1 d")
trees = st.recursive(
    st.sampled_from([x, y, dim, sympy.pi, sympy.I, sympy.sqrt(2), 2**dim, sympy.log(x)])
    | st.fractions(-9, 9, max_denominator=6).map(sympy.Rational),
    lambda inner: (
        st.builds(sympy.Add, inner, inner)
        | st.builds(sympy.Mul, inner, inner)
        | st.builds(sympy.Pow, inner.filter(lambda v: v.expand() != 0), st.integers(-2, 3))
    ),
    max_leaves=7,
)


@settings(derandomize=True, deadline=None, max_examples=80, database=None)
@given(st.lists(trees, min_size=1, max_size=3))
def test_sympys_printers_read_back_as_the_tree_that_they_printed(values):
    values = [*values, *(sympy.expand(value) for value in values), *values]
    integrals = ", ".join(["((1,),(0,),(0,))"] * len(values))
    for printer in (str, sympy.mathematica_code):
        listed = ", ".join(map(printer, values))
        problem = parse_problem(f"sints_in = [{integrals}]\ncoeffs_in = [{listed}]")
        assert list(problem.coefficients) == [coefficient_from(value) for value in values]
