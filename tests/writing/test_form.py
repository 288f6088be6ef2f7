import re
import shutil
import subprocess
from pathlib import Path

import pytest

from sirena.reading.problem import parse_problem, read_problem
from sirena.writing.export import export
from support.command_line import SIRENA
from support.reductions import reduced
from support.written_results import MIXED, awkward, mixed, result_of

pytestmark = pytest.mark.skipif(not shutil.which("form"), reason="FORM is not installed")

DIFFERENCE = "#call sintsIn\n#call sintsOut\n.sort\n#call combined\nLocal F = sintsIn - combined;"


@pytest.fixture
def form(tmp_path):
    """What FORM prints for F, after these statements and `simplify`."""

    def run(result, statements):
        export(result, tmp_path / "result.frm", "form")
        program = f"#-\n#include result.frm\n{statements}\n#call simplify\nPrint F;\n.end\n"
        (tmp_path / "use.frm").write_text(program)
        done = subprocess.run(
            ["form", "-q", "use.frm"], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0 and "Warning" not in done.stdout, done.stdout
        return done.stdout[done.stdout.rindex("F =") :].strip()

    return run


@pytest.mark.parametrize("result", [mixed, awkward])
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


def test_the_manuals_program_prints_zero(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "exports.md").read_text("utf-8")
    (tmp_path / "sum.txt").write_text(re.search(r"echo '(.*)' > sum.txt", page)[1])
    (tmp_path / "use.frm").write_text(re.search(r"(?s)```form\n(.*?)```", page)[1])
    subprocess.run([SIRENA, "--format", "form", "sum.txt", "result.frm"], cwd=tmp_path, check=True)
    assert b"F = 0;" in subprocess.check_output(["form", "-q", "use.frm"], cwd=tmp_path)
