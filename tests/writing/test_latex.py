import re
import subprocess

import pytest

from sirena.model.family import NONPLANAR
from sirena.writing.export import export, render
from support.targets import needs
from support.written_results import (
    MIXED,
    awkward,
    awkwardly_named,
    carrying,
    mixed,
    result_of,
    several,
    weighted,
    with_numbers,
)

LONG = "(g + lam + xi + y + 3*d)^6 + 2"


def the_sum(result):
    return render(result, "latex").partition(r"\text{sum} &= ")[2].partition("\n\\end")[0]


def test_rules_are_in_the_papers_notation():
    text = render(mixed(), "latex")
    assert r"I_{111110;001} &= \frac{8}{(d - 3)^{2}}\,I_{220011;101}^{110} + " in text
    assert r"I_{211} &= -\frac{1}{(d - 5)(d - 2)}\,I_{2}\,I_{2} \\" in text
    assert r"I_{111} &= 0 \\" in text


def test_a_product_that_the_user_chose_keeps_its_name():
    text = render(result_of(MIXED, priority=["I_220"]), "latex")
    assert r"I_{211} &= -\frac{1}{(d - 5)(d - 2)}\,I_{220} \\" in text


@pytest.mark.parametrize(
    ("coefficient", "expected"),
    [
        ("-1", "-I_{1}"),
        ("g + 1", r"(g + 1)\,I_{1}"),
        ("-(g + 1)/(d - 2)", r"-\frac{g + 1}{d - 2}\,I_{1}"),
        ("I*Pi*E", r"\mathrm{e}\,\mathrm{i}\,\pi\,I_{1}"),
        ("3*2^(2*d)", r"3\cdot 2^{2\,d}\,I_{1}"),
        ("lambda_H^12*Sqrt[x + 1]", r"\lambda_{H}^{12}\,\sqrt{x + 1}\,I_{1}"),
        ("YU56C*Log[mu]^2", r"\mathit{YU56C}\,\ln(\mu)^{2}\,I_{1}"),
    ],
)
def test_coefficients_are_typeset(coefficient, expected):
    assert the_sum(weighted(coefficient)) == expected


def test_a_long_coefficient_is_broken_into_lines_and_loses_no_term():
    result = weighted(f"({LONG})/(d - 2)")
    lines = the_sum(result).splitlines()
    (value,) = result.combined.values()
    assert len(lines) > 10 and lines[0].startswith(r"\frac{1}{d - 2} \bigl(")
    assert all(line.startswith(r"&\quad + ") for line in lines[1:])
    assert "".join(lines).count("+") + 1 == len(value.above)


def test_a_long_number_is_broken_and_loses_no_digit():
    text = the_sum(weighted(f"{7**400}"))
    assert text.count("\n") > 2
    assert re.sub(r"\D", "", text.removesuffix("I_{1}")) == str(7**400)


def test_each_sum_has_its_name_and_a_term_with_no_integral_is_bare():
    text = render(several(), "latex")
    assert r"\,I_{2}\,I_{2} - (m^{2} + 1) \\" in text.partition(r"\text{\texttt{amp1}} &= ")[2]
    assert text.count(" &= ") == 3 + 3 and r"2]}} &= 0 \\" in text


def test_the_page_says_what_a_carried_expression_is_called():
    assert r"$g_{1}$ stands for \texttt{Subscript[" in render(weighted("Subscript[g, 1]"), "latex")


def test_numbers_show_their_digits_and_zeros_their_error():
    text = render(with_numbers(4), "latex")
    assert r"- 1.257\cdot 10^{2}\,T^{2}\,g^{2}" in text
    assert re.search(r"\(0 \\pm 10\^\{-1\d\d\}\)", text)


def test_the_legend_names_only_what_the_series_hold():
    named, numbered = render(mixed(expand=0), "latex"), render(with_numbers(4), "latex")
    assert r"\mathcal{M}_{n,k}" in named and r"\gamma_n" in named
    assert r"\mathcal{L}" not in named and r"\ln(\bar{\mu}" in named
    assert r"\mathcal{M}" not in numbered and r"\gamma_n" not in numbered


def test_the_scales_logarithm_is_written_out_once():
    text = render(with_numbers(4), "latex")
    assert text.count(r"\ln(\bar{\mu}") == 1 and text.count(r"\mathcal{L}") > 2
    assert r"$\mathcal{L} = \ln(\bar{\mu}/(4\,\pi\,T))$" in text


@needs("pdflatex")
@pytest.mark.parametrize(
    "result",
    [
        lambda: awkward(expand=0, even_odd=True),
        lambda: weighted(f"({LONG} + {7**300}*g)^2/({LONG})/{11**200}"),
        lambda: weighted('Symbol("\\input{x}^^M_")*a_b_c*_1*x1_*é*я*PolyLog[2, z]^2*Abs[w]^d'),
        lambda: result_of({"I_1110000000": {}}, ["g"], NONPLANAR, expand=0),
        lambda: awkwardly_named(expand=0),
        carrying,
        lambda: with_numbers(100, "g/(1 + g)"),
    ],
)
def test_the_document_compiles_and_no_line_overflows(result, tmp_path):
    export(result(), tmp_path / "result.tex", "latex")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-draftmode", "result.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout
