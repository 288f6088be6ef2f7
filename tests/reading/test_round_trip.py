"""The product's own `combined` is valid input, in each format that holds it as text."""

import re
import subprocess

import pytest

from sirena._core import RationalFunction
from sirena.bases.linear import combine
from sirena.model.options import Options
from sirena.model.result import Result
from sirena.reading.problem import parse_problem
from sirena.writing.export import render
from support.targets import needs

SUMS = [
    "g^2*(d - 1)*i[{2,2,0},{0,0},{0,1}]/(3*(d - 2)^2) - i[{12,1,-2},{2,0,10},{1,1}]"
    " + (a - b)/(a*(a + b))*i[{12},{10},{1}] + i[{1,1,1,0,0,0},{0,0,0,2},{0,0,1}]",
    "(2^(4 - d) - 1)^2*g*i[{1},{0},{0}] + 2^(3*d)*i[{2},{0},{0}]/(2^d - 4)"
    " + 2^(d/2)*i[{3},{0},{0}]",
    "(I*Pi^2 + Sqrt[2]*Zeta[3] - E*Log[g]/Sqrt[3] + EulerGamma*Gamma[d/2])*i[{1},{0},{0}]"
    " + Exp[-g]*g^(3/2)*i[{2},{0},{0}]/Pi",
    f"{'123456789' * 600}*g*i[{{1}},{{0}},{{0}}]/7",
    "g*i[{1},{0},{0}] - i[{1},{0},{0}]*g",
    "family = [P1, P2, P1 + P2]\n(d - 3)*i[{2,1,0},{0,0},{0,0}]",
    "g*i[{1},{0},{0}]^2*(1 + i[{2},{2},{1}])",
]
sums = pytest.mark.parametrize("text", SUMS, ids=range(len(SUMS)))


def result_of(text):
    """Each integral is its own master."""
    problem = parse_problem(text)
    rules = {each: {each: RationalFunction(1)} for each in problem.integrals}
    combined = combine(problem, rules, list(rules).index)
    return Result(problem, Options(), rules, tuple(rules), combined)


@sums
@pytest.mark.parametrize("format", ["wolfram", "plain"])
def test_a_result_and_its_combined_alone_both_read_as_that_sum(text, format):
    result = result_of(text)
    written = render(result, format)
    assert result_of(written).combined == result.combined
    assert parse_problem(written).family == result.problem.family
    assert result_of(written[written.index("\ncombined =") :]).combined == result.combined


@sums
def test_the_combined_in_a_file_for_form_reads_as_that_sum(text):
    result = result_of(text)
    statement = re.search(r"Local combined =[^;]*;", render(result, "form"))[0]
    assert result_of(statement).combined == result.combined


@sums
@pytest.mark.parametrize("layout", ["Print;", "#call simplify\nBracket i;\nPrint +s;"])
@needs("form")
def test_what_form_prints_reads_as_that_sum(tmp_path, text, layout):
    result = result_of(text)
    (tmp_path / "result.frm").write_text(render(result, "form"))
    program = f"#-\n#include result.frm\n#call combined\n{layout}\n.end\n"
    (tmp_path / "main.frm").write_text(program)
    printed = subprocess.check_output(["form", "main.frm"], cwd=tmp_path, text=True)
    assert result_of(printed).combined == result.combined
