import re
import subprocess
from itertools import permutations
from pathlib import Path

import pytest

from sirena.reading.problem import parse_problem, read_problem
from sirena.writing.export import export
from sirena.writing.notation import form_name
from support.command_line import SIRENA
from support.random_sums import random_sums
from support.reductions import reduced
from support.targets import needs, run_form
from support.written_results import (
    MIXED,
    SIGNED_PRODUCT,
    awkward,
    awkwardly_named,
    carrying,
    mixed,
    result_of,
    result_of_sums,
    several,
    weighted,
    with_numbers,
)

pytestmark = needs("form")

DIFFERENCE = "#call sintsIn\n#call sintsOut\n.sort\n#call combined\nLocal F = sintsIn - combined;"


@pytest.fixture
def form(tmp_path):
    """What FORM prints for F, after these statements and `simplify`."""

    def run(result, statements):
        export(result, tmp_path / "result.frm", "form")
        program = f"#-\n#include result.frm\n{statements}\n#call simplify\nPrint F;\n.end\n"
        printed = run_form(tmp_path, program, "-q")
        return printed[printed.rindex("F =") :].strip()

    return run


@pytest.mark.parametrize("result", [mixed, awkward, carrying])
def test_form_turns_the_inputs_sum_into_combined(form, result):
    assert form(result(), DIFFERENCE) == "F = 0;"
    assert form(result(), DIFFERENCE.replace("#call sintsOut", "")) != "F = 0;"


async def test_form_turns_a_real_inputs_sum_into_combined(form, shared):
    result = await reduced(read_problem(shared / "real" / "quartic_sm.txt"))
    assert result.combined and form(result, DIFFERENCE) == "F = 0;"


def test_form_reduces_a_sum_that_the_user_wrote(form):
    own = (
        "g^2*(d-3)*i(1,1,1,1,1,0,0,0,0,0,0,1) + g^2*lam/(d-2)*i(2,1,1,0,0,0,0) + g*i(1,1,1,0,0,0,0)"
        " + 3/7*(g+lam)*i(2,2,0,0,0,0,0) - y^2*den(g+1)*i(2,2,1)"
    )
    result = mixed()
    problem = parse_problem(form(result, f"Local F = {own};\n#call sintsOut"), "FORM")
    found = dict.fromkeys(result.combined, 0)
    for integral, coefficient in zip(problem.integrals, problem.coefficients, strict=True):
        found[integral] += coefficient
    assert found == result.combined


def test_form_cancels_two_to_the_d_between_rules_and_coefficients(form):
    rules = {"I_1;1": {"I_1": "2^(2 - d) - 1"}, "I_1": {"I_1": "1"}, "I_2^2": {"I_1": "1 - d/2"}}
    result = result_of(rules, ["1/(2^d - 4)", "g", "2^(2*d)"], even_odd=True)
    assert form(result, DIFFERENCE) == "F = 0;"
    assert (
        form(result, "Local F = 2^d*i(1,0,1) + ([2^d] - 4)*i(1,0,0);\n#call sintsOut") == "F = 0;"
    )


def test_form_finds_the_series_of_the_sum_from_those_of_the_masters(form):
    result = result_of(MIXED, ["g", "Pi", "I", "1", "1/3"], expand=1)
    statements = "#call sintsIn\n#call sintsSeries\n.sort\n#call combinedSeries\n"
    statements += "Local F = sintsIn - combinedSeries;\nid O(?a) = 0;"
    assert form(result, statements) == "F = 0;"
    tadpole = form(result, "Local F = i(1,0,1);\n#call masterSeries\nid eps = 0;\nid O(?a) = 0;")
    assert re.sub(r"\s", "", tadpole) == "F=T^2*rat(-1,24);"


def test_form_reads_closed_forms_and_awkward_series(form):
    statements = (
        "#call combinedSeries\n.sort\nDrop;\nLocal F = i(2,2,0,0,0,0,0);\n#call closedForms"
    )
    assert "Zeta(4-d)^2" in re.sub(r"\s", "", form(awkward(expand=0), statements))


PROCEDURES = (
    "sintsOut simplify sintsIn combined closedForms masterSeries sintsSeries combinedSeries"
)


@pytest.mark.parametrize(
    "result",
    [
        lambda: weighted("g/(2^d - 4)/Log[x]/Gamma[d/2]/(1 + Sqrt[y^2]*I)", expand=0),
        lambda: several(expand=0),
        lambda: with_numbers(weight="g/(g + 1)"),
    ],
)
def test_every_procedure_works_after_every_other(result, tmp_path):
    export(result(), tmp_path / "result.frm", "form")
    own = "Local F = i(1,0,0)/(d - 2) + i(2,1,1,0,0,0,0)/(1 + ln_(g)) + i(2,1,0,0,1,1,0,0,0,0,0,0);"
    programs = [
        f"#-\n#include result.frm\n{own}\n#call {first}\n#call {second}\n#call simplify\nPrint F;\n"
        for first, second in permutations(PROCEDURES.split(), 2)
    ]
    for program in programs:
        assert "F =" in run_form(tmp_path, f"{program}.end\n", "-q")


def test_a_closed_form_keeps_its_value_through_simplify(form):
    statements = """Local F = i(1,0,0)/(d - 2);
        #call closedForms
        #call simplify
        Argument; id d = 3; EndArgument;
        id Gamma(-1/2) = -2*sqrt_(pi_);
        id Zeta(-1) = -1/12;
        id sqrt_(pi_)*den(sqrt_(pi_)) = 1;"""
    assert re.sub(r"\s", "", form(weighted("g", expand=0), statements)) == "F=T^2*rat(1,12);"


def test_form_cancels_functions_in_denominators_that_the_user_typed(form):
    weight = "1/(Log[x] + 1)/x^d/(2^d - 4)"
    own = "Local mine = i(1,0,0)/(ln_(x) + 1)/x^d/(2^d - 4);\n"
    assert form(weighted(weight), f"{own}#call combined\nLocal F = mine - combined;") == "F = 0;"


@pytest.mark.parametrize(
    ("result", "names"),
    [(several, ["amp1", "amp2", "amp2sym"]), (awkwardly_named, ["aRunx", "sintssym", "x"])],
)
def test_each_sum_has_its_own_expressions(form, result, names):
    differences = " + ".join(f"{n}*({x}In - {x}Combined)" for n, x in enumerate(names, 1))
    statements = f"#call sintsIn\n#call sintsOut\n#call combined\nLocal F = {differences};"
    assert form(result(), statements) == "F = 0;"
    assert form(result(), statements.replace("#call sintsOut", "")) != "F = 0;"


@pytest.mark.parametrize(
    ("rules", "ours"), [("sintsOut", "combined"), ("sintsSeries", "combinedSeries")]
)
async def test_a_product_keeps_its_sign(form, rules, ours):
    result = await reduced(parse_problem(SIGNED_PRODUCT), expand=-1)
    statements = f"Local mine = g*i(2,1,1,1,1,0,1)*i(1,0,0);\n#call {rules}\n#call {ours}\n"
    assert form(result, f"{statements}Local F = mine - {ours};\nid O(?a) = 0;") == "F = 0;"
    assert form(result, f"{statements}Local F = mine;\nid O(?a) = 0;") != "F = 0;"


def test_a_sum_named_d_gives_way_to_the_users_symbol(form):
    result = result_of_sums({"d": {"I_211": "dIn"}, "e": {"I_211": "1"}})
    assert form(result, "#call sintsIn\nLocal F = dsymIn - dIn*eIn;") == "F = 0;"


def test_a_number_is_an_exact_decimal_fraction_and_a_zero_is_zero(form, tmp_path):
    statements = "#call combinedSeries\nLocal F = combinedSeries - T^2/12 + 1257/10*T^2*g^2;"
    assert form(with_numbers(4), f"{statements}\nid O(?a) = 0;") == "F = 0;"
    text = (tmp_path / "result.frm").read_text()
    assert "Each number has 4 digits" in text and re.search(r"\(0/10\^1\d\d\*T\^2\*g\^2\)", text)


STYLES = {
    "bare": "Print;",
    "a term to a line": "Print +s;",
    "a factor to a line": "Print +ss;",
    "brackets": "Bracket i;\nPrint +s;",
    "symbols outside": "AntiBracket i;\nPrint;",
    "narrow and dense": "Format 40;\nFormat nospaces;\nPrint;",
    "den": "Denominators den;\nPrint;",
    "rat": "Denominators den;\nid den(d?) = rat(1, d);\n.sort\nPolyRatFun rat;\nPrint;",
    "for Mathematica": "Format Mathematica;\nPrint;",
}


@pytest.mark.parametrize(("seed", "style"), list(enumerate(STYLES)))
async def test_a_random_sum_makes_the_round_trip_from_forms_log(form, tmp_path, seed, style):
    sums = random_sums(seed, 4 if seed % 3 else 1, ["g", "lam", "Nc", "pi_"], form_name)
    declared = "Symbols d, g, lam, Nc;\nCFunctions i, rat, den;\n"
    defined = "".join(f"Local {name} = {text};\n" for name, text in sums.items())
    log = run_form(tmp_path, f"{declared}{defined}{STYLES[style]}\n.end\n")
    result = await reduced(parse_problem(log, "log"))
    ours = [f"{name}Combined" for name in sums] if len(sums) > 1 else ["combined"]
    pairs = enumerate(zip(sums, ours, strict=True), 1)
    difference = " + ".join(f"[mark]^{n}*({name} - {our})" for n, (name, our) in pairs)
    statements = f"Symbol [mark];\n{declared}{defined}#call sintsOut\n#call combined\n"
    statements += f"Local F = {difference};"
    assert form(result, statements) == "F = 0;"
    assert form(result, statements.replace("#call sintsOut", "")) != "F = 0;"


def test_the_manuals_program_prints_zero(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "exports.md").read_text("utf-8")
    (tmp_path / "sum.txt").write_text(re.search(r"echo '(.*)' > sum.txt", page)[1])
    (tmp_path / "use.frm").write_text(re.search(r"(?s)```form\n(.*?)```", page)[1])
    subprocess.run([SIRENA, "--format", "form", "sum.txt", "result.frm"], cwd=tmp_path, check=True)
    assert b"F = 0;" in subprocess.check_output(["form", "-q", "use.frm"], cwd=tmp_path)


def test_form_loads_fractions_that_stay_apart(form):
    masses = " + ".join(f"1/(m{k}^2 - M^2)" for k in range(1, 21))
    result = result_of({"I_2^2": {"I_1": "1 - d/2"}}, [masses], expand=0)
    values = ", ".join(f"m{k}, {k}" for k in range(1, 21))
    program = f"{DIFFERENCE}\n#call combinedSeries\n.sort\nMultiply replace_({values});"
    assert form(result, program) == "F = 0;"
    assert form(result, program.replace("#call sintsOut", "")) != "F = 0;"
