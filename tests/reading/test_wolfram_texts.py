"""Mathematica's spellings and sessions, and what is carried along."""

import subprocess

import pytest
import sympy

from sirena.algebra.coefficient import Carried, atoms_in
from sirena.errors import InputError
from sirena.model.options import Options
from sirena.reading.expression import parse_expression
from sirena.reading.problem import parse_problem
from sirena.reading.sympy_values import coefficient_from
from support.reading import A, B, check_refusal, meaning, spelt, sums_of, warnings_of
from support.targets import MATHICS, needs

SUM = {"": meaning({A: "g^2", B: "lam*(d - 1)"})}


@pytest.mark.parametrize(
    "text",
    [
        "Global`g^2*Global`@A + lam*(Global`d - 1)*System`Times[1, @B]",
        "Plus[Times[Power[g, 2], i[List[2, 1, 1], List[0, 0], List[0, 0]]], "
        "Divide[Times[Minus[lam], Subtract[2, Times[2, d]], @B], Rational[4, 2]]]",
        "g^2 SumInt[{2, 1, 1}, {0, 0},\n {0, 0}] + lam (d - 1) SumInt[List[3,1,0],{0,0},{0,1}]",
        "g^2*My`J1((2,1,1),(0,0),(0,0)) + lam*(d - 1)*My`J1((3,1,0),(0,0),(0,1))",
        "sints_in = List[J[{2,1,1},{0,0},{0,0}], @B]\ncoeffs_in = List[g^2, lam*(d - 1)]",
        "Out[4]= g^2*@A +\n\n>    lam*(-1 + d)*@B",
        "g^2*@A + (-1 + d)*@B\n \n>    lam",
        "Out[4]//InputForm= \n \n>   g^2*@A + la\\\n \n>    m*(d-1)*i[{3,1,0},\n>    {0,0},{0,1}]",
        "Mathematica 13.0.1 Kernel for Linux x86 (64-bit)\n\nIn[1]:= x = 1;\n\nIn[2]:= amp /. x -> "
        "@A\n\nOut[2]= g^2 @A + lam (d - 1) @B\n\nIn[3]:= ",
        "(* In[1]:= x *)\ng^2 @A + lam (d - 1)*2 ** d/2^d @B\n(* Out[1]= *)",
        "\x1b[31mOut[\x1b[1m4\x1b[22m]= \x1b[39mg^2 @A + lam (d - 1) @B",
        "In[1]:= amp = g^2 @A + lam (d - 1) @B;",
    ],
)
def test_mathematicas_spellings_give_one_sum(text):
    assert sums_of(text) == SUM


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("Subscript[g,1]", "Subscript[g, 1]"),
        ("Tr[Yu . ConjugateTranspose[Yu]]", None),
        ("Tr[Dot[Yu, Yd.Ye]]", "Tr[Yu . (Yd . Ye)]"),
        ('SMP["g_s"]', None),
        ('f["a, #b −²"]', None),
        ("GaugeXi[G]", None),
        ("Y[a, b]", None),
        ("C[1]", None),
        ("y[1][-2]", None),
        ("Y[[1, 2]]", "Part[Y, 1, 2]"),
        ("Derivative[1][f][-1]", None),
        ("Gamma''[x]", "Derivative[2][Gamma][x]"),
        ("HoldForm[x + 1 - (a + b)*c/2^(-n) + 0*x]", None),
        ("HoldForm[Plus[x, Times[2, y]]]", "HoldForm[x + 2*y]"),
        ("f[{1, {}}, a -> 0.5, 1e-3, (a^b)^c]", "f[{1, {}}, a -> 0.5, 1*^-3, (a^b)^c]"),
        ("PolyLog[1, 2, x]", None),
        ("Binomial[-2, k]", None),
        ("PolyGamma[-2, x]", None),
        ("a . b^2", "Dot[a, b^2]"),
        ("Dot[{1, 2}, n!]", "Dot[{1, 2}, Factorial[n]]"),
        ("Model`lam", None),
        ('FeynCalc`SMP["e"]', None),
        ("mu$12", None),
        ("\\[ScriptCapitalM]", None),
        ("Subscript[\\[Lambda], \\[Pi]]", "Subscript[λ, Pi]"),
        ("FeynAmpDenominator[p]", None),
        ("YukawaCouplingUp[1, 2]", "Global`YukawaCouplingUp[1, 2]"),
        ('DeleteDirectory["x"]', 'Global`DeleteDirectory["x"]'),
    ],
)
def test_what_is_not_arithmetic_keeps_its_text_and_reads_back(text, written):
    value = parse_expression(text)
    (atom,) = atoms_in([value])
    assert (type(atom), atom) == (Carried, written or text)
    assert parse_expression(str(value**2 / 3)) == value**2 / 3
    assert coefficient_from(sympy.Symbol(atom.name)) == value


def test_a_key_below_the_last_prompt_is_read():
    assert parse_problem(spelt("Out[1]= @A\n\nIn[2]:= \npriority = [@B]")).priority == (B,)


def test_a_long_name_that_is_made_inert_gets_a_warning():
    assert "written Global`CreateDirectory" in warnings_of("CreateDirectory[]*@A")[0]


def test_a_symbol_of_an_earlier_result_is_carried_too():
    assert parse_expression('Symbol("Subscript[g,1]")') == parse_expression("Subscript[g, 1]")


def test_different_things_stay_different():
    texts = 'Tr[a . b] Tr[b . a] lam Model`lam Other`lam f[0.5] f[1/2] 𝒜 A f[x] f["x"] y[1][2]'
    assert len({*atoms_in([parse_expression(texts)])}) == 12


@pytest.mark.parametrize("text", ["f[d]", "HoldForm[1/(d - 3)]", "Tr[g[{2^d}]]", "f[D]"])
def test_a_d_inside_is_seen_and_warned_of(text):
    (atom,) = atoms_in(
        parse_problem(spelt(f"{text}*@A"), options=Options(define=["D=d+1"])).coefficients
    )
    assert "d" in atom.inside
    assert "depends on d" in warnings_of(f"{text}*@A", ["D=d+1"])[0]
    assert warnings_of('f["d", dd2]*@A') == ()


@pytest.mark.parametrize(
    "text",
    [
        'Run["touch x"]',
        "DeleteFile[f]",
        'System`Run["x"]',
        'Global`Run["x"]',
        'f[g[Get["x"]]]',
        'Tr[{"x"}, Run]',
        'Derivative[0][Run]["x"]',
        'HoldForm[ToExpression["1"]]',
        'Symbol["Run"]["x"]',
        "f[1, Quit + 1]",
        "f[Set[a, 1]]",
        "$Failed",
        "f[$Pre + 1]",
        "Internal`Kill[x + 1]",
        "JLink`JavaNew[x]",
        "System`Private`x",
        'Unknown`Write["x"]',
        'Tr[{"x"}, Unknown`Write]',
        "XML`Parser`XMLGet[x + 1]",
        'R\\:0075n["x"]',
        'f["\\"]; Run[\\"x"]',
        'f["*) Run[x] (*"]',
        "f[a; b]",
        "f[a = 1]",
        "f[Run @ x]",
        "x . Quit",
    ],
)
def test_what_could_run_is_refused(text):
    with pytest.raises(InputError):
        parse_expression(text)


@pytest.mark.parametrize(
    "text", ["Run[x]", "Get[f]", "f[Quit]", "D[a, b]", 'Symbol("Exit[1]")', 'Symbol("Log[x]")']
)
def test_a_system_name_with_mere_indices_is_a_symbol_to_rename(text):
    (atom,) = atoms_in([parse_expression(text)])
    assert not isinstance(atom, Carried)


def test_a_definition_cannot_bring_code_into_a_carried_expression():
    with pytest.raises(InputError, match="Quit"):
        sums_of("f[x + 1]*@A", ["x=Quit"])


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("In[1]:= a\n\n         2\nOut[1]§= g  @A", "two dimensions"),
        ("Out[1]= @A + \n \n      2\n>§    g  @B", "two dimensions"),
        ("Out[1]= g  @A\n         §1", "ambiguous"),
        ("a §** b*@A", "ordered product"),
        ("§Tr [Y]*@A", "ambiguous"),
        ("§d[x]*@A", "ambiguous"),
        ("@A + §O[eps]", "Normal"),
        ("@A + §SeriesData[eps, 0, {1}, 0, 1, 1]", "Mathematica's own"),
        ("2*§List[x]*@A", "cannot be a factor"),
        ("3§Global`d*@A", "write a *"),
        ("§Null*@A", "not a finite value"),
        ("§np.inf*@A", "no known function or constant"),
        ("f[§g_1 + 1]*@A", "letters and digits"),
    ],
)
def test_what_mathematica_could_mean_otherwise_is_refused(marked, cause):
    check_refusal(marked, cause)


@needs(MATHICS)
def test_a_session_of_mathics_gives_the_same_sums_in_each_of_its_styles():
    first = "(3/2 g^2/(d - 2) - I \\[Phi] Subscript[g, 1]^2 Sqrt[2]/E^x) @A + m^2"
    second = "Tr[Yu . Yd] Model`lam Zeta'[-1] (p . q)^2 Log[x] @B i[{1},{0},{0}]^2/GaugeXi[G]"
    styles = ["InputForm", "FullForm", "Identity"]
    lines = [f"<|a{n} -> {first}, b{n} -> {second}|> // {x}\n" for n, x in enumerate(styles)]
    command = [MATHICS, "--quiet", "--colors", "None", "--no-readline"]
    session = subprocess.check_output(command, input=spelt("".join(lines)), text=True)
    expected = [sums_of(first)[""], sums_of(second)[""]] * len(styles)
    assert list(sums_of(session).values()) == expected
