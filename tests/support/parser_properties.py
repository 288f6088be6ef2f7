"""What must hold for any bytes at all. The fuzzer and the seeded tests share it."""

import re
from contextlib import suppress

from sirena.algebra.coefficient import Carried, atoms_in
from sirena.errors import InputError
from sirena.model.integral import Integral
from sirena.reading.expression import parse_expression
from sirena.reading.files import decode
from sirena.reading.indices import fault_of
from sirena.reading.integrals import parse_integral
from sirena.reading.options import options_text, parse_options
from sirena.reading.problem import parse_problem, with_priority

PIN = Integral((2, 2, 0), (0, 0), (0, 0))

SAMPLES = [
    "Title\nsints_in = [((2,1,1),(0,0),(0,1)), \\\n((3,1,-1),(2,0),(0,0))] # note\n"
    "coeffs_in = [g**2*sp.Rational(3, 2)/(d-2), -1.5e3*y + g]\npriority = (((2,2,0),(0,0)))",
    "(* sum *) F = (3 g^2 Sqrt[2] i[{2,1,1},{0,0},{0,0}])/(-2 + d) - 2^(3-d) I i_12,1,-2;00;01;",
    "family = [P1, P2, P1 + P2]; + i(2,1,1,0,0,0,1) * ( den(d - 2)*\\[Lambda]² - rat(1,d) );",
    'max_r = 8; sig_order = "inverse"\nn_cpus = ["auto", 1]\nmax_memory = 4G\nrerun: no',
    "(4*Pi)^(d/2)*Log[x + 1]/(1 + Sqrt[y[1,2]]) + 3! − Exp[-a/b]*x^(1/3)",
    "I_220011;101^110",
    "Symbols g,x;\nCFunction i,f;\nLocal F = g*i(1,0,0)^2*f(x,d)\n*2\n + p.q*rat(1,x);\n"
    "L G = 0;\n.end",
    "FORM 4.3\n    L F = x;\n    id x = 1;\n    .end\n\nTime = 0.0 sec\n Bytes used = 4\n\n   F =\n"
    "       + i[2,1,1,0,0,0,0] * ( 12\\\n      3*g )\n\n       + m;\n\n"
    "   G = 0;\n  0.0 sec out of 0.0",
    'In[1]:= x\n\nOut[1]= <|"a" -> M`g J[{1},{0},{0}] +\n\n>    D, b[1] -> i[{2},{0},{1}]^2/ep|>',
    "amp[1] = Plus[Times[Rational[1, 2], i[List[1], List[0], List[0]]], Power[m, 2]];\namp[2] = 0",
    'Tr[Y . f[Y, {1, a -> 0.5}]]^2*SMP["g_s"]*Zeta\'[-1]/HoldForm[x - 1/(2 y)] + a . b*y[1, 2]',
]
PIECES = [
    *"()[]{},;=+-*/^!.'\"#\\ \n\r_0129dgiIE√²−λ\0",
    *("**", "(*", "*)", "->", "sints_in = ", "coeffs_in = ", "priority = ", "family = "),
    *("combined = ", "i[{1},{0},{0}]", "((1,),(0,),(0,))", "Sqrt[", "Gamma[", "Symbol(", "None"),
    *"`$<>|:%&_",
    *(
        "\n*",
        "Local ",
        "id ",
        "\n   F =",
        "\n    ",
        "Out[2]= ",
        "\n\n> ",
        "Global`",
        " . ",
        "<|",
        "|>",
    ),
    *("i(1,0,0)", "f[", "f(", "Run", '["x"]', "Rule[", "List[", "Times[", "rat[", ".sort", "#if "),
]


def _problem(text):
    problem = parse_problem(text, "file")
    assert not any(map(fault_of, problem.integrals + problem.priority))
    assert problem.coefficients is None or len(problem.coefficients) == len(problem.integrals)
    if problem.sums:
        assert sum(size for _, size in problem.sums) == len(problem.integrals)
        assert len(problem.terms_by_sum()) == len(problem.sums) > 1
    _check_harmless(problem.coefficients or ())
    return lambda: _pins_change_nothing_else(text, problem)


def _check_harmless(values):
    """Outside its strings, a carried text has no name that could run and no operator that acts."""
    for atom in atoms_in(values):
        if isinstance(atom, Carried):
            bare = re.sub(r'"[^"]*"|\\\[[A-Za-z]+\]| -> ', " ", atom)
            assert not re.search(r"""[;=@&#<>"'!%?:~|\\_]|\(\*|//|/\.(?![0-9])""", bare), atom
            assert not re.search(r"(?<![\w`$])(?:Run|Get|Quit|Symbol|Set)(?![\w`$])", bare), atom


def _pins_change_nothing_else(text, problem):
    pinned = parse_problem(with_priority(text, [PIN]))
    assert (pinned.integrals, pinned.coefficients) == (problem.integrals, problem.coefficients)
    assert pinned.sums == problem.sums
    assert (pinned.priority, pinned.family) == ((PIN,), problem.family)


def _expression(text):
    value = parse_expression(text, "file")
    _check_harmless([value])
    return lambda: _equal(parse_expression(str(value)), value)


def _options(text):
    options = parse_options(text, "file")
    return lambda: _equal(parse_options(options_text(options)), options)


def _equal(left, right):
    assert left == right, (left, right)


def check_parsers(data):
    """Each parser refuses with a place and a printable cause, or gives a value that reads back."""
    try:
        text = decode(data)
    except InputError:
        return
    with suppress(InputError):
        assert fault_of(parse_integral(text, 2)) is None
    for read in (_problem, _expression, _options):
        try:
            read_back = read(text)
        except InputError as error:
            assert error.source == "file"
            assert error.cause.isprintable()
            assert 1 <= error.line <= len(text) + 1
            assert 1 <= error.column <= len(text) + 1
        else:
            read_back()
