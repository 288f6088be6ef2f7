"""The normal form of constants, and the test for zero."""

import re
from pathlib import Path

import mpmath
import pytest
import sympy

from sirena.algebra.balls import as_float
from sirena.algebra.coefficient import Expression, function, is_zero, vanishes
from sirena.algebra.sympy_bridge import to_sympy
from sirena.errors import InputError
from sirena.reading.expression import parse_expression as parse
from sirena.reading.sympy_values import coefficient_from
from support.random_functions import HIDDEN_ZEROS

MANUAL = (Path(__file__).parents[2] / "docs" / "constants.md").read_text(encoding="utf-8")
UNKNOWN = "ArcTan[1/2] + ArcTan[1/3] - Pi/4"


def test_the_rewrites_are_those_of_the_manual():
    rows = re.findall(r"\| `([^`]+)` \| `([^`]+)` \|\n", MANUAL)
    assert len(rows) > 20
    assert [parse(text) for text, _ in rows] == [parse(text) for _, text in rows]


POINTS = [
    "-7/2",
    "-5/3",
    "-2",
    "-1",
    "0",
    "1/6",
    "1/4",
    "1/2",
    "2/3",
    "3/4",
    "5/6",
    "1",
    "7/5",
    "4",
]
ANGLES = [f"{n}*Pi/12" for n in range(-14, 26, 3)] + ["Pi/6", "2*Pi/3", "-7*Pi/6"]
SLOPES = ["0", "1/2", "-1", "1", "-Sqrt[3]/2", "1/Sqrt[2]", "Sqrt[3]", "-1/Sqrt[3]"]
TWINS = [
    ("Log[{}]", mpmath.log, [*POINTS, "-I/3", "12*Pi/E", "Sqrt[8]*Glaisher", "2 - 2*Sqrt[2]"]),
    ("Gamma[{}]", mpmath.gamma, POINTS),
    ("Zeta[{}]", mpmath.zeta, POINTS),
    ("Zeta'[{}]", lambda x: mpmath.zeta(x, derivative=1), ["-4", "-2", "0", "1", "2", "4"]),
    ("Zeta[3, {}]", lambda x: mpmath.zeta(3, x), POINTS[5:]),
    *((f"PolyGamma[{n}, {{}}]", lambda x, n=n: mpmath.psi(n, x), POINTS) for n in range(3)),
    *(
        (f"PolyLog[{n}, {{}}]", lambda x, n=n: mpmath.polylog(n, x), POINTS[3:11])
        for n in (-2, 0, 1, 2)
    ),
    ("Binomial[{}, 3]", lambda x: mpmath.binomial(x, 3), POINTS),
    ("Binomial[2, {}]", lambda x: mpmath.binomial(2, x), [*POINTS, "200"]),
    ("Pochhammer[{}, -2]", lambda x: 1 / ((x - 1) * (x - 2)), POINTS),
    ("Beta[{}, 2]", lambda x: 1 / (x * (x + 1)), POINTS),
    *((f"{f}[{{}}]", getattr(mpmath, f.lower()), ANGLES) for f in ("Sin", "Cos", "Tan", "Csc")),
    *(
        (f"Arc{f}[{{}}]", getattr(mpmath, f"a{f.lower()}"), SLOPES)
        for f in ("Sin", "Cos", "Tan", "Cosh", "Tanh")
    ),
]


def number(text):
    value = to_sympy(parse(text)).subs("Glaisher", sympy.Float(mpmath.glaisher, 30))
    return mpmath.mpmathify(value.evalf(15))


@pytest.mark.parametrize(("template", "twin", "points"), TWINS, ids=[row[0] for row in TWINS])
def test_a_rewrite_keeps_the_value_and_a_pole_is_refused(template, twin, points):
    for point in points:
        try:
            expected = complex(twin(number(point)))
        except (ValueError, ZeroDivisionError):
            expected = complex("inf")
        if abs(expected) < 1e12:
            assert complex(number(template.format(point))) == pytest.approx(expected, abs=1e-11), (
                point
            )
        else:
            with pytest.raises(InputError, match=r"not a finite value|division by zero"):
                parse(template.format(point))


@pytest.mark.parametrize("zero", HIDDEN_ZEROS)
def test_a_hidden_zero_is_proved_and_its_neighbours_are_not_zero(zero):
    assert vanishes(parse(f"({zero})*(x + y*g)")) is True
    assert vanishes(parse(f"{zero} + 10^-90")) is False
    assert vanishes(parse(f"({zero})*x + y")) is False
    for text in (f"1/({zero})", f"({zero})^-2", f"rat(1, {zero})"):
        with pytest.raises(InputError, match="division by zero"):
            parse(text)
    with pytest.raises(InputError, match="zero"):
        parse(f"1/Sqrt[x*({zero})]")
    for text in (f"Log[{zero}]", f"Gamma[{zero} - 1]", f"Zeta[1 + {zero}]", f"Cot[{zero}]"):
        with pytest.raises(InputError, match="finite"):
            parse(text)


@pytest.mark.parametrize("text", [UNKNOWN, "Sqrt[x^2] - x", "Log[x*y] - Log[x] - Log[y]"])
def test_what_cannot_be_told_from_zero_is_refused_by_name(text):
    value = parse(text)
    assert vanishes(value) is None
    for attempt in (lambda: is_zero(value), lambda: parse(f"1/({text})")):
        with pytest.raises(InputError, match=re.escape(f"cannot tell whether {value} is zero")):
            attempt()


def test_a_root_does_not_leave_a_denominator_by_a_factor_that_vanishes():
    with pytest.raises(InputError, match="cannot tell whether"):
        parse("1/(Sqrt[Sin[1]^2 + Cos[1]^2] + 1)")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("10^60*Log[1 + 10^-60]", 1),
        ("10^-60/Log[1 + 10^-60]", 1),
        ("Exp[Pi*Sqrt[163]] - 640320^3 - 744", -7.499274028018143e-13),
        ("2^300*(Zeta[301] - 1)", 0.5),
    ],
)
def test_a_small_difference_keeps_its_digits(text, value):
    assert as_float(parse(text)) == pytest.approx(value, rel=1e-14, abs=0)


def test_a_polygamma_on_which_the_programs_differ_has_one_meaning():
    assert to_sympy(parse("PolyGamma[-1, 3]")) == sympy.log(2)
    assert to_sympy(parse("PolyGamma[-2, 3]")).is_Symbol
    with pytest.raises(InputError, match="Mathematica and SymPy differ"):
        parse("polygamma(-1, 3)")


def test_sympys_functions_are_understood():
    x = sympy.Symbol("x")
    value = sympy.binomial(x, 2) + sympy.rf(x, x) * sympy.beta(x, 3) / sympy.sech(x)
    assert coefficient_from(value) == parse("Binomial[x, 2] + Pochhammer[x, x]*Beta[x, 3]*Cosh[x]")


def test_a_derivative_of_zeta_reads_back_and_works_with_sympys_printers():
    value = function("ZetaDerivative", 1, -1) ** 2 * Expression.symbol("x")
    assert str(value) == "x*Derivative[1][Zeta][-1]^2"
    assert parse(str(value)) == coefficient_from(in_sympy := to_sympy(value)) == value
    assert parse("x*zeta((1 - 3)/2, derivative=1)**2") == value
    expected = pytest.approx(2 * 0.16542114370045093**2, rel=1e-14)
    for modules in (None, "math", "mpmath", "sympy"):
        assert float(sympy.lambdify("x", in_sympy, modules)(2)) == expected
    for printer in (sympy.pycode, sympy.ccode, sympy.cxxcode, sympy.fcode, sympy.julia_code):
        assert "0.165421143700450" in printer(in_sympy)
    assert "Derivative[1][Zeta][-1]" in sympy.mathematica_code(in_sympy)
