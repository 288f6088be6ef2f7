"""The layout of a paper keeps the value, and reads as it should."""

import re
import shutil
import subprocess
from pathlib import Path

import mpmath
import pytest
import sympy

import sirena

X, Y, F = "i[{1},{0},{0}]", "i[{2},{0},{0}]", "i[{2},{0},{1}]"
BASKETBALL = "i[{1,1,0,0,1,1},{0,0,0},{1,1,0}]"
MIXED = (
    f"lam*(N + 2)*{X}^2*(1 + lam*(N*{Y} - 3*{F})) + lam^2*(N + 2)*(Nc - 1/Nc)*{BASKETBALL}"
    f" + (xi - xi*(d - 2))*lam^3*{X}^2/(m + N)"
)


def text_of(text, **keys):
    return sirena.sirena(text, **{"expand": 0, **keys}).render("text")


def value_of(written):
    """Of the series in a plain export, at one point."""
    text = written.partition("combined_series =\n")[2].rpartition(" +\nO(")[0]
    text = re.sub(r"Subs\(Derivative\(zeta\(s\), s\), s, (-\d)\)", r"ZD(\1)", text)
    names = {name: sympy.Symbol(name) for name in ("N", "T")}
    value = sympy.sympify(text.replace("\n", " "), names)
    slope = sympy.Function("ZD")
    with mpmath.workdps(30):
        value = value.replace(
            slope, lambda x: sympy.Float(str(mpmath.zeta(int(x), derivative=1)), 30)
        )
    symbols = sorted(value.free_symbols, key=str)
    return value.subs({x: sympy.Rational(ord(x.name[0]) + len(x.name), 97) for x in symbols}).n(25)


@pytest.mark.parametrize("logarithm", ["ln", "L", "Lb"])
@pytest.mark.parametrize("keys", [{"digits": 18}, {"exact": True, "truncate": "lam^3"}])
def test_the_layout_keeps_the_value(keys, logarithm):
    sols = sirena.sirena(MIXED, define="a = lam/(4*Pi)^2", logarithm=logarithm, **keys)
    paper, expanded = (value_of(sols.render("plain", layout=x)) for x in ("paper", "expanded"))
    assert abs(paper / expanded - 1) < 1e-16


def test_orders_factors_and_logarithms():
    text = f"g^2*Nc*{X}*(1 - 3*g^2*Nc*{Y} + 3*a/eps)"
    keys = {"define": "a = g^2*Nc/(4*Pi)^2, eps = (3-d)/2", "truncate": "g^4"}
    assert text_of(text, **keys).startswith(
        "sum = (g² Nc T²/12)(1 − 6a L) + O(ε)\nNo pole is left."
    )
    assert "a = g² Nc/(4π)².\n" in text_of(text, **keys)
    assert "(1 − 3a Lb)" in text_of(text, logarithm="Lb", **keys)
    assert "(1/(4π)²)(1/ε + Lf) + O(ε)\nA pole 1/ε is left." in text_of(F, logarithm="Lb")
    assert "2 ln(μ̄/(4πT)) + 2γ" in text_of(Y, logarithm="ln")


def test_a_shorthand_gives_way_to_the_users_symbol():
    assert "(L/(4π)²)(1/ε + 2 L′)" in text_of(f"L*{Y}").replace("2L′", "2 L′")


def test_zeros_are_left_out_and_a_symbol_that_cancels_is_named():
    spectacles, basketball = "i[{1,1,1,1,1,0},{0,0,0},{0,0,0}]", "i[{2,1,0,0,1,1},{0,0,0},{0,0,0}]"
    text = text_of(f"g*{X} + xi*(d - 3)^2*({spectacles} + 2*{basketball})", digits=8)
    assert text.startswith("sum = g T²/12 + O(ε)\nNo pole is left. It does not depend on ξ.")
    assert len(re.findall(r"zero within 1e-\d+", text)) == 1
    assert "depend on ξ" in text_of(f"a = (1 + xi)*{X}; b = a - xi*{X}", sums="b")


def test_without_series_the_text_has_the_masters():
    text = text_of(f"(g + 1)*{X} - {Y}", expand=None)
    assert text.startswith("sum =\n    (g + 1) · I_1\n    − I_2\n")


def test_latex_keeps_its_layout_unless_it_is_asked():
    sols = sirena.sirena(f"lam*Nc*{Y}", expand=0)
    assert "Result" not in sols.render("latex")
    assert r"\frac{N_{c}\,\lambda}{(4\pi)^{2}}" in sols.render("latex", layout="paper")
    assert "not derived" in sirena.sirena(BASKETBALL, exact=True).render("latex", layout="expanded")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is absent")
@pytest.mark.parametrize("keys", [{"digits": 30}, {"exact": True}, {"expand": 1}])
def test_latex_compiles_and_no_line_is_too_long(keys, tmp_path):
    sols = sirena.sirena(MIXED, layout="paper", logarithm="ln", **keys)
    sols.export(tmp_path / "a.tex", "latex")
    command = ["pdflatex", "-interaction=batchmode", "-no-shell-escape", "a.tex"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert "Overfull" not in (tmp_path / "a.log").read_text(errors="replace")


def test_the_readme_shows_the_end_of_the_manuals_calculation():
    """tests/test_manual.py runs that calculation."""
    root = Path(__file__).resolve().parents[2]
    pages = (root / "README.md", root / "docs" / "formulas.md")
    ends = [re.search(r"scalar = −.*", page.read_text(encoding="utf-8"))[0] for page in pages]
    assert ends[0] == ends[1]
