import re
import subprocess
import sys
from dataclasses import replace

import pytest
import sympy

from sirena.algebra.sympy_bridge import to_sympy
from sirena.bases.epsilon_orders import orders_needed
from sirena.errors import InputError
from sirena.model.family import NONPLANAR
from sirena.reading.problem import parse_problem
from sirena.writing.common.contents import contents_of
from sirena.writing.export import SUFFIXES, export, render
from sirena.writing.stored.reader import result_from_json
from sirena.writing.stored.writer import result_to_json
from support.written_results import (
    CARRIED,
    SUNSET,
    awkward,
    awkwardly_named,
    mixed,
    result_of,
    result_of_sums,
    several,
    weighted,
    with_numbers,
    with_options,
)

FOUR_LOOPS = {"I_2211000000": {"I_2211000000": "1"}}


def test_wolfram_has_sirenas_layout():
    text = render(result_of(SUNSET | {"I_111": {}}, ["g^2", "1"]), "wolfram")
    assert re.sub(r"(?s)\(\*.*?\*\)\n\n", "", text) == (
        "sintsOut = {\n\n"
        "i[{2,1,1},{0,0},{0,0}] ->\n(-1/((d - 5)*(d - 2))) * i[{2,2,0},{0,0},{0,0}],\n\n"
        "i[{1,1,1},{0,0},{0,0}] ->\n0\n\n}\n\n"
        "masters = {\ni[{2,2,0},{0,0},{0,0}]\n}\n\n"
        "epsOrders = {\n{i[{2,2,0},{0,0},{0,0}], 0}\n}\n\n"
        "combined =\n(-g^2/((d - 5)*(d - 2))) * i[{2,2,0},{0,0},{0,0}]\n"
    )


def test_plain_has_sirenas_layout():
    text = render(mixed(), "plain")
    assert "\nsints_out = [\n\ni_111110;000;001 =\n(8/(d - 3)**2) * i_220011;110;101 + (" in text
    assert ",\n\ni_220;00;00 =\ni_220;00;00,\n\ni_111;00;00 =\n0,\n" in text
    assert "\nmasters = [\ni_220011;110;101, i_210011;000;011, " in text
    assert "\ncombined =\n(8*g**2/(d - 3)) * i_220011;110;101 +\n" in text


def test_no_line_of_a_wolfram_sum_ends_where_an_expression_could():
    *lines, last = render(mixed(), "wolfram").partition("\ncombined =\n")[2].splitlines()
    assert len(lines) == 4 and all(line.endswith(" +") for line in lines) and last.endswith("]")


def test_the_independent_checker_accepts_a_wolfram_file(check, tmp_path):
    rules = SUNSET | {"I_220": {"I_220": "1"}, "I_111": {}}
    weights = ["g_1^2*Pi/(d - 3)", "λ*I*lambda_H + YU56C", "g_1"]
    listed = "((2,1,1),(0,0),(0,0)), ((2,2,0),(0,0),(0,0)), ((1,1,1),(0,0),(0,0))"
    source = tmp_path / "input.txt"
    source.write_text(f"sints_in = [{listed}]\ncoeffs_in = [{', '.join(weights)}]\n", "utf-8")
    for expand in (None, 1):
        export(result_of(rules, weights, expand=expand), tmp_path / "result.m", "wolfram")
        check(tmp_path / "result.m", source)


def test_plain_coefficients_are_sympys():
    result = weighted("I*Pi*E*g_1*λ*Sqrt[2]*Log[x]*2^(3*d)*x^(3/2)*Gamma[1 - d/2]/(d - 2)^2")
    text = render(result, "plain").partition("\ncombined =\n")[2].removesuffix(" * i_1;0;0\n")
    (value,) = result.combined.values()
    assert sympy.simplify(sympy.parse_expr(text) / to_sympy(value)) == 1


@pytest.mark.parametrize("expand", [None, 0])
@pytest.mark.parametrize("format", ["plain", "wolfram"])
def test_a_whole_file_is_valid_input_for_its_combined(format, expand):
    rules = FOUR_LOOPS | {"I_12,1,-2": {"I_(11);1": "2^d"}}
    result = result_of(rules, ["I*Pi*Sqrt[x]/(d - 3)", "-g^2"], NONPLANAR, expand=expand)
    problem = parse_problem(render(result, format), "result")
    assert dict(zip(problem.integrals, problem.coefficients, strict=True)) == result.combined
    assert problem.family == NONPLANAR


@pytest.mark.parametrize("format", ["plain", "wolfram"])
@pytest.mark.parametrize(
    "result",
    [
        lambda: several(expand=0),
        awkwardly_named,
        lambda: result_of_sums({"": {"1": "g"}}),
        with_numbers,
    ],
)
def test_a_whole_file_is_valid_input_for_all_its_sums(format, result):
    problem = parse_problem(render(result(), format), "result")
    assert {name: dict(terms) for name, terms in problem.terms_by_sum().items()} == result().sums


def test_carried_expressions_come_back_renamed_without_the_opening_comment():
    result = weighted(" + ".join(CARRIED))
    (renamed,) = parse_problem(render(result, "plain").partition("\n\n")[2]).coefficients
    assert len(renamed.symbols) == len(CARRIED) - 1 and all(map(str.isalnum, renamed.symbols))


def test_several_sums_stand_under_their_names_and_the_empty_product_is_not_listed():
    text = render(several(), "plain")
    assert text.endswith(
        'combined["amp1"] =\n(-g**2/((d - 5)*(d - 2))) * i_220;00;00 +\n(-(m**2 + 1))\n\n'
        'combined["amp[2]"] =\n0\n\ncombined["amp2"] =\n' + text.rpartition(" =\n")[2]
    )
    assert text.endswith(" * i_1;0;1 +\n1\n") and "masters = [\ni_220;00;00, i_1;0;1\n]" in text
    assert "\n1 =" not in text and "(1, " not in text


@pytest.mark.parametrize("format", ["plain", "form"])
def test_a_renamed_expression_that_holds_d_is_said_to(format):
    text = render(weighted("f[d, x]*h[x]"), format)
    assert "f[d,x] is written fdx, and depends on d.\n" in text and "h[x] is written hx.\n" in text


@pytest.mark.parametrize(
    ("format", "digits", "finite", "pole"),
    [
        ("wolfram", 4, " - 1.257`4*^2*T^2*g^2", "0``1"),
        ("wolfram", 1, " - 1.`1*^2*T^2*g^2", "0``1"),
        ("plain", 40, f" - 1.25{'6' * 36}7e2*T**2*g**2", "(0e-1"),
        ("form", 2, " - 13*10^1*T^2*g^2", "(0/10^1"),
    ],
)
def test_numbers_have_their_digits_and_zeros_their_error(format, digits, finite, pole):
    text = re.split(r"combined_?[Ss]eries =", render(with_numbers(digits), format))[1]
    assert finite in text and pole in text and "coef" not in text


@pytest.mark.parametrize(
    ("format", "line"),
    [
        ("plain", "(i_220011;110;101, {})"),
        ("wolfram", "{{i[{{2,2,0,0,1,1}},{{1,1,0}},{{1,0,1}}], {}}}"),
        ("form", "i(2,2,0,0,1,1,1,1,0,1,0,1)  {}"),
        ("latex", r"$I_{{220011;101}}^{{110}}$ ($\epsilon^{{{}}}$)"),
        ("json", '"masters": [{}, '),
    ],
)
def test_every_format_says_how_far_each_master_is_needed(format, line):
    assert line.format(2) in render(mixed(), format)
    assert line.format(3) in render(mixed(expand=1), format)


def test_the_orders_are_those_of_the_worst_poles():
    rules = {
        "I_1": {"I_1": "(d - 3)/(2*d - 3)"},
        "I_2^2": {"I_1": "1/(d - 30)", "I_1;1": "d/(d - 3)^3"},
        "I_3^4": {"I_1;1": "1/(d*(d - 3))"},
        "I_2;1": {"I_2": "1/(2^d - 8)^2"},
        "I_3": {"I_3": "1"},
    }
    result = result_of(rules, ["1", "d - 3", "1", "1", "g/(d - 3)"])
    assert contents_of(result).orders == orders_needed(result)
    assert list(orders_needed(result).values()) == [0, 3, 2, 1]


@pytest.mark.parametrize("format", SUFFIXES)
def test_every_format_states_a_family_that_is_not_the_standard_one(format):
    last = {"json": "[1, -1, -1, 0]", "latex": "P_1 - P_2 - P_3"}.get(format, "P1 - P2 - P3")
    assert last in render(result_of(FOUR_LOOPS, family=NONPLANAR), format)
    assert last not in render(result_of(FOUR_LOOPS), format)


@pytest.mark.parametrize("format", SUFFIXES)
def test_bytes_depend_neither_on_the_machine_nor_on_a_trip_through_json(format):
    result = awkward(expand=-1)
    elsewhere = with_options(
        result, cores=7, n_cpus=(3, 5), max_memory=1 << 30, scheduler="tcp://a:1", format=format
    )
    assert render(elsewhere, format) == render(result, format)
    assert render(result_from_json(result_to_json(result)), format) == render(result, format)


def test_bytes_do_not_depend_on_the_order_of_sets():
    program = (
        "from support.written_results import *; from sirena.writing.export import *\n"
        "for format in SUFFIXES: print(ascii(render(awkward(expand=-1), format)))"
    )
    settings = [{"PYTHONHASHSEED": seed, "PYTHONPATH": ":".join(sys.path)} for seed in "12"]
    first, second = (
        subprocess.check_output([sys.executable, "-c", program], env=e) for e in settings
    )
    assert first == second


@pytest.mark.parametrize("format", SUFFIXES)
def test_a_result_of_zeros_can_be_written(format):
    result = result_of({"I_111": {}}, ["g"], expand=0)
    assert render(result, format) != render(replace(result, sums={}), format)


def test_writing_imports_neither_sympy_nor_mpmath():
    program = (
        "import sys; from support.written_results import *; from sirena.writing.export import *\n"
        "for format in SUFFIXES: render(mixed(expand=0), format)\n"
        "assert not {'sympy', 'mpmath'} & set(sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", program], env={"PYTHONPATH": ":".join(sys.path)})
    assert done.returncode == 0


def test_an_unknown_format_is_refused():
    with pytest.raises(InputError, match="unknown format 'pdf': choose one of plain, wolfram"):
        render(mixed(), "pdf")
