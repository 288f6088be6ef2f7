import subprocess
import sys

import pytest

from sirena.errors import InputError
from sirena.reading.expression import parse_expression
from sirena.reading.files import read_text
from sirena.reading.limits import MAX_FILE_BYTES
from sirena.reading.problem import parse_problem, read_problem
from support.reading import check_refusal

A, B = ((2, 1, 1), (0, 0), (0, 1)), ((3, 1, -1), (2, 0), (0, 0))
WA, WB = "i[{2,1,1},{0,0},{0,1}]", "i[{3,1,-1},{2,0},{0,0}]"
SINTS, COEFFS = f"sints_in = [{A}, {B}]", "coeffs_in = [g**2/(d-2), -3*y]"
CLEAN = f"{SINTS}\n{COEFFS}\n"
SUM = f"g^2*{WA}/(d-2) - 3*y*{WB}"


def is_clean(problem):
    return (problem.integrals, problem.coefficients) == (
        (A, B),
        (parse_expression("g^2/(d-2)"), parse_expression("-3*y")),
    )


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r"),
        f"{COEFFS}; {SINTS};",
        f"{SINTS} {COEFFS}",
        f"{SINTS},\n{COEFFS},\n",
        "\n\n\t" + CLEAN.replace("sints_in", "SintsIn").replace("coeffs_in", ";\nCOEFFS_IN"),
        CLEAN.replace("_in =", " in :"),
        CLEAN.replace(" = ", " :=\n  "),
        CLEAN.replace("(", "{").replace(")", "}").replace("[", "{").replace("]", "}"),
        CLEAN.replace("(", "[").replace(")", "]"),
        CLEAN.replace("[", "(").replace("]", ",)"),
        CLEAN.replace("[", "").replace("]", ""),
        CLEAN.replace(", ", " ,\n "),
        CLEAN.replace("coeffs", "coeﬀs").replace("-", "−").replace(" ", "\u202f\u200b"),
        f"sints_in = [[{A}, {B}]]\n{COEFFS}",
        f"sints_in = [\n{A}\n{B}\n]\n{COEFFS}",
        f"sints_in = {{{WA}, {WB}}}\n{COEFFS}",
        f"sints_in = [i_211;00;01, i_3,1,-1;20;00]\n{COEFFS}",
        f"[{A}, {B}]\n{COEFFS}",
        f"{SINTS}\ncoeffs_in = ['g**2/(d-2)', \"-3*y\"]",
        f"{SINTS}\ncoeffs_in = (g**2)/(d-2), -3*y",
        f"Two-loop terms (set A), for d = 3\n=====\nAuthor: N. N.\n2026-01-05\n{CLEAN}The end.\n",
        f"Results\nPriority: none so far\nFamily of two-loop graphs\n{CLEAN}-----\n\x1a",
        f'# a (* b\n% c\n// d\n/* e\nf */ (* g # (* h *) *)\n"""i"""\n* in FORM style\n{CLEAN}',
        f"import sympy as sp\ng, y, d = sp.symbols('g y d')\n{CLEAN}priority = None\nfamily = []",
        f"sints_in = [ # first \\\n{A}, (* second *) \\  \n{B}]\n{COEFFS}\\",
        f"(draft)\n--- Title ---\n[input]\nFamily A\nPriority list\nResults/\n{CLEAN}",
        SUM,
        f"--- Title ---\nfirst terms:\n{SUM}\n\nthe end\n",
        f"Yuk mass*\n{WA} g^2/((d-2) Yuk mass) - 3 y {WB}",
        f"(lam xi + g^2\n - lam xi) {WA}/(d-2) - 3 y {WB}",
        f"Two-loop terms\n{SUM};",
        f"Results\n\n{SUM}\n\npriority = []",
        f"combined =\n{SUM}\n",
        f"Out[12]= {SUM}",
        f"Out[12]//InputForm=\n{SUM}",
        f"total = (g^2 {WA})/(-2 + d) - \n 3 y {WB}",
        f"g^2*\n{WA}/(d-2)\n - 3*y*{WB}",
        f"(g^2\n {WA} - 3 y (d - 2) {WB})/(d - 2) + 0",
        f"g^2 (\n {WA}/(d-2) - 3 y/g^2 {WB})",
        "(g**2/(d - 2)) * i_211;00;01+ (-3*y) * i_31-1;20;00",
        "Local F = g^2*i(2,1,1,0,0,0,1)*den(d-2) - 3*y*i(3,1,-1,2,0,0,0);\nPrint +s;\n.end",
        "FORM 4.3 (Nov 11 2022) 64-bits  Run: Mon\n\nTime =       0.00 sec    Generated terms = 2\n"
        "       F         Terms in output =          2\n     Bytes used      =     152\n\n"
        "   F =\n       + i(2,1,1,0,0,0,1) * ( 1/( - 2 + d)*g^2 )\n\n"
        "       + i(3,1,-1,2,0,0,\n      0) * (  - 3*y );\n\n  0.00 sec out of 0.00 sec\n",
        f"Header\nsintsOut = {{\n{WA} ->\n0\n}}\nmasters = {{}}\ncombined =\n{SUM}\n\nmore = {{1}}",
    ],
)
def test_every_way_to_write_a_file_gives_the_same_problem(text):
    assert is_clean(parse_problem(text))


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_every_unicode_encoding_is_read(tmp_path, encoding, mark):
    text = "# λ\r\n" + CLEAN.replace("-", "−")
    (tmp_path / "in").write_bytes((mark + text).encode(encoding))
    assert read_text(tmp_path / "in") == text
    assert is_clean(read_problem(tmp_path / "in"))


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1252", "Términos à dos (bucles)"),
        ("mac-roman", "Beiträge für Schleifen"),
        ("cp1251", "Две петли"),
        ("shift-jis", "二ループ"),
    ],
)
def test_a_code_page_does_no_harm_in_comments_and_titles(tmp_path, encoding, words):
    (tmp_path / "in").write_bytes(f"{words}\n{SINTS} # {words}\n{COEFFS}".encode(encoding))
    assert is_clean(read_problem(tmp_path / "in"))


def test_windows_dashes_and_spaces_are_read(tmp_path):
    (tmp_path / "in").write_bytes(CLEAN.replace("-", "–").replace(" ", "\xa0").encode("cp1252"))
    assert is_clean(read_problem(tmp_path / "in"))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (CLEAN.replace("y", "λ").encode("cp1253"), ":2:29: the byte 0xEB .* ambiguous"),
        (CLEAN.encode("utf-16")[:-1], ":2:31: .* cut short"),
        (b"%PDF-1.4", "a PDF"),
        (b"\x7fELF\x02\x01\x01\0", ":1:8: this is not a text file"),
        (b"", "no integrals"),
    ],
)
def test_bytes_that_cannot_be_trusted_are_refused(tmp_path, data, cause):
    (tmp_path / "in").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read_problem(tmp_path / "in")


def test_missing_and_oversized_files_are_refused(tmp_path):
    with pytest.raises(InputError, match="absent: cannot be read"):
        read_problem(tmp_path / "absent")
    with pytest.raises(InputError, match="directory"):
        read_problem(tmp_path)
    with open(tmp_path / "large", "wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit is 250 MB"):
        read_problem(tmp_path / "large")


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        (f"{CLEAN}§priorty = [{A}]", "did you mean priority"),
        (f"{CLEAN}§priorty = {WA}", "did you mean priority"),
        (f"{SINTS}\n§coefs_in: [1, 2]", "did you mean coeffs_in"),
        (f"{SINTS}\n§weights = [1, 2]", "unknown key"),
        (f"{SINTS}\ncoeffs_in§ [1, 2]", "expected '='"),
        (f"{SINTS}\n§[1, 2]", "expected a key"),
        (f"{CLEAN}priority§ [{A}]", "expected '='"),
        (f"{CLEAN}§max_r = 7", "belongs in the parameter file"),
        (f"{CLEAN}§{SINTS}", "given twice"),
        (f"{SINTS}\n§my coeffs_in = [1, 2]", "ambiguous"),
        (f"{SINTS}\n{COEFFS}§*2", "the end of coeffs_in"),
        (f"{CLEAN}§+ [1]", "expected a key"),
        (f"{SINTS}\ncoeffs_in = §[1,5, 2]", "3 coefficients for 2 integrals"),
        (f"{SINTS}\ncoeffs_in = [1,§, 2]", "expected a number"),
        (f"{SINTS}\ncoeffs_in = §[1, 2", "never closed"),
        (f"{SINTS[:-1]}\n§{COEFFS}", "to close the bracket"),
        (f"{CLEAN}§(* open", "never closed"),
        ("sints_in = §[]", "empty"),
        (f"§{COEFFS}", "no integrals"),
        ("sints_in = [§((2,1,1),(0,0))]", "three parts"),
        ("sints_in = [(§(2,1),(0,0),(0,0))]", "alpha has 2 powers"),
        ("sints_in = [((2,1,1),§(0,0,0,0),(0,0))]", "beta has 4"),
        ("sints_in = [((2,1,1),(0,0),§(0,0,0))]", "one entry for each loop"),
        ("sints_in = [((2,1,1),(0,0),(0,§-1))]", "0 (bosonic) or 1"),
        ("sints_in = [((2,1,1),(0,§-2),(0,0))]", "cannot be negative"),
        ("sints_in = [((2,§-101,1),(0,0),(0,0))]", "limit is ±100"),
        ("sints_in = [((2,§1.5,1),(0,0),(0,0))]", "whole number"),
        ("sints_in = [((2,§n,1),(0,0),(0,0))]", "whole number"),
        (f"sints_in = [((2,1,1§],(0,0),(0,0)), {A}]", "to close the bracket"),
        (f"sints_in = [((2,1,1),(0,0),(0,0)§], {A}]", "to close the bracket"),
        ("# é\r\nsints_in = [\\\r\n (* − *)\u200b((2,1,1),(0,0),\\\r\n\t(0,§2))]", "0 (bosonic)"),
        (f"{WA}\n§{WB}", "operator missing"),
        (f"g/§{WA}", "cannot stand in a denominator"),
        (f"Log[§{WA}]", "cannot stand in"),
        (f"§g^2\n{WA}", "ambiguous"),
        (f"{WA}\n§lam", "ambiguous"),
        (f"{WA}\n§* some words", "ambiguous"),
        (f"§See also {WA}", "ambiguous"),
        (f"§lam xi\n{WA}", "ambiguous"),
        (f"total = {WA}\n §2 lam xi^2", "ambiguous"),
        (f"{CLEAN}§{SUM}", "either the lists or one sum"),
        ("combined = §g^2", "no integral"),
        ("§i(2,1,1,0,0)", "ambiguous"),
        (f"§sintsOut = {{{WA} -> 0}}", "no `combined`"),
    ],
)
def test_a_refusal_names_the_place_and_the_cause(marked, cause):
    check_refusal(marked, cause)


@pytest.mark.parametrize("value", [f"{A}", f"({A})", f"({A},)", f"[{A}]", WA, "I_211;01"])
def test_one_integral_needs_no_list(value):
    problem = parse_problem(f"sints_in = {value}\npriority = {value}\ncoeffs_in = (d - 1)/2")
    assert problem.integrals == problem.priority == (A,)
    assert problem.coefficients == (parse_expression("d/2 - 1/2"),)


def test_duplicates_and_loop_orders_stay_as_they_are_written():
    one, five = ((100,), (4,), (1,)), ((1,) * 15, (0,), (0,) * 5)
    problem = parse_problem(f"sints_in = [{A}, ((100),(4),(1)), {A}, {five}]")
    assert problem.integrals == (A, one, A, five)
    assert problem.coefficients is None


@pytest.mark.parametrize("text", ["combined =\n0\n", "0"])
def test_a_sum_that_vanished_is_an_input(text):
    problem = parse_problem(text)
    assert (problem.integrals, problem.coefficients) == ((), ())


def test_a_priority_entry_without_signature_is_bosonic_with_a_warning():
    problem = parse_problem(f"{SINTS}\npriority = [{A}, ((2,2,0),(0,0))]")
    assert problem.priority == (A, ((2, 2, 0), (0, 0), (0, 0)))
    (warning,) = problem.warnings
    assert "line 2, column 42" in warning
    assert "bosonic" in warning


def test_coefficients_whose_sum_would_be_enormous_are_refused_before_a_run():
    with pytest.raises(InputError, match="common denominator"):
        parse_problem(" + ".join(f"{WA}/(d + {n})^700" for n in range(3)))


def test_an_input_without_coefficients_needs_no_algebra():
    code = (
        "import sys; from sirena.reading.problem import parse_problem; "
        f"parse_problem({SINTS!r}); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "sirena.reading.integrals" in loaded
    assert not {"flint", "sympy", "sirena.algebra.expression"} & set(loaded)


@pytest.mark.parametrize(
    ("factor", "column"), [("g'", 2), ("1,5", 2), ("10%", 3), ("a.b", 2), ("5!!", 3)]
)
def test_a_stray_character_before_a_sums_integral_is_pointed_at(factor, column):
    with pytest.raises(InputError, match="expected an operator") as caught:
        parse_problem(factor + "*i[{1},{0},{0}]")
    assert caught.value.column == column


@pytest.mark.parametrize(
    "lines", ["Coefficients: [2]", "coefficients {g}", "Coefficients: g^2", "coeffs_in = g\n h"]
)
def test_coefficients_are_not_dropped_as_a_title(lines):
    with pytest.raises(InputError, match="ambiguous whether this line is a title"):
        parse_problem(f"sints_in = [((1,), (0,), (0,))]\n{lines}")


def test_a_title_may_speak_of_coefficients():
    text = "Coefficients: from the notebook\nsints_in = [((1,), (0,), (0,))]\ncoeffs_in = g\n\nend"
    assert [*map(str, parse_problem(text).coefficients)] == ["g"]
