"""Each line of a log is accounted for. Real FORM writes the logs."""

import re
from itertools import cycle

import pytest

from sirena.errors import InputError
from sirena.model.options import Options
from sirena.reading.form import keywords
from sirena.reading.form.calculator import truth, whole
from sirena.reading.problem import parse_problem
from support.form_programs import outcome, run_form
from support.reading import ONE, A, B, meaning, spelt, sums_of, warnings_of
from support.targets import needs

pytestmark = needs("form")

START = "Symbols d,g,x,ep;\nCFunctions i,f,rat,den,acc;\n"
EPSILON = ["ep=(3-d)/2"]


@pytest.fixture
def log_of(tmp_path):
    return lambda steps, *flags: run_form(tmp_path, spelt(f"{START}{steps}\n.end\n"), *flags)


def line_of(log, text):
    return log[: log.index(text)].count("\n") + 1


@pytest.mark.parametrize("first", range(0, 300, 100))
def test_a_random_log_is_refused_or_warned_of_or_has_forms_value(tmp_path, first):
    ends = [outcome(seed, tmp_path) for seed in range(first, first + 100)]
    assert sum(end.startswith("agreed") for end in ends) > 60
    assert ends.count("FORM failed") < 5


@pytest.mark.parametrize(
    ("steps", "value"),
    [
        ("PolyFun acc;\nL F = @a*acc(d - 1) + @a*acc(2);\nPrint;", "d + 1"),
        ("L F = @a*acc(d);\nPrint;\nModuleOption polyfun=acc;", "d"),
        ("PolyRatFun rat;\n.sort\nPolyRatFun acc;\nL F = @a*acc(g,d);\nPrint;", "g/d"),
        ("#if 0\nPolyRatFun f;\n#endif\nL F = @a*f(g,x);\nPrint;", "f[g, x]"),
        (
            '#define A "2"\n#if 0\n#elseif {`A\'*2} > 3\nPolyFun f;\n#endif\nL F = @a*f(g);P;',
            "g",
        ),
        ("#procedure p(F)\nPolyFun `F';\n#endprocedure\n#call p(f)\nL F = @a*f(g);\nPrint;", "g"),
        ("#do k = {f,acc}\n.sort\nPolyFun `k';\n#enddo\nL F = @a*acc(g);\nPrint;", "g"),
        ("#commentchar %\n% Modulus 7;\nL F = @a/3; % Modulus 7;\nPrint;", "1/3"),
        (f"* {'a' * 78} Modulus 7 is what we do not set here\nL F = @a/3;\nPrint;", "1/3"),
        (f"CFunction {'a' * 68},prf;\nPolyRatFun prf;\nL F = @a*prf(1,g);\nPrint;", "1/g"),
        ('#$n = 3;\nL F = g*@a;\nPrint "n = %$", $n;\nPrint "m = %$;", $n;\nPrint;', "g"),
        ('#write "N = 3"\n#write "M = 4;"\nL F = g*@a;\nPrint;', "g"),
        ('L F = (g + x)^9*@a;\nPrint "term: %t";\n.sort\nOn names;\nPrint;', "(g + x)^9"),
        ('L F = g*@a;\n.sort\n#write "res[1] -> %E;", F', "g"),
        ('#$a = g*@a;\n#write "F = %$;", $a', "g"),
        ("L F = g*@a;\nPrint;\n.sort\nModulus 0;", "g"),
        ("L F = binom_(d,2)*invfac_(x)*li2_(g)*@a;\nPrint;", "d*(d - 1)/2/x!*PolyLog[2, g]"),
        ("L F = f(binom_(x,2),invfac_(x))*@a;\nPrint;", "f[Binomial[x, 2], 1/x!]"),
        (
            'L F = den(d - 3)*@a;\nToPolynomial,OnlyFunctions den;\nPrint;\n.sort\n#write "%X"',
            "1/(d-3)",
        ),
        ("V p,q;\nL F = p.q*den(p + q)*den(p.p)*@a;\nFormat C;\nPrint;", "p . q*den$[p + q]/p . p"),
        ("L F = (1 + g)^40*@a;\nFormat C;\nBracket g;\nPrint +s;", "(1 + g)^40"),
        ("L F = (g^2 - x^2)*@a;\nFactorize;\nPrint +s;", "g^2 - x^2"),
        ('L F = (g^2 - x^2)*@a;\nFactorize;\n.sort\n#write "F = %E;", F', "g^2 - x^2"),
        ("L F = (g + x)^2*@a;\nFormat 39;\nPrint;", "(g + x)^2"),
    ],
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "   \n"])
def test_an_ordinary_log_is_read_with_no_warning(log_of, steps, value, line_end):
    log = log_of(steps).replace("\n", line_end)
    assert (sums_of(log), warnings_of(log)) == ({"": meaning({A: value})}, ())


@pytest.mark.parametrize(
    ("steps", "culprit", "cause"),
    [
        ("Modulus 101;\nL F = @a/3;", "Modulus", "residues"),
        ("#procedure p\nm 101;\n#endprocedure\n#call p\nL F = @a/3;", "m 101", "residues"),
        (f"{'*' * 80}\nModulus 101;\nL F = @a/3;", "Modulus", "residues"),
        ("PolyRatFun rat(divergence,ep);\nL F = @a*rat(2,ep);", "PolyRatFun", "leading pole"),
        ("PolyRatFun rat(expand,ep,1);\nL F = @a*rat(1,1 - ep);", "PolyRatFun", "drops powers"),
        ("Symbol ep(:0);\nL F = @a*(1 + ep);", "Symbol ep", "drops powers of ep"),
        ("Symbol d(:1);\nL F = @a*(1 + d)^2;", "Symbol d(", "drops powers of d"),
        ("CFunction sint(symmetric);\nL F = sint(1,0,0);", "CFunction sint", "reorders"),
        ("AutoDeclare Function A;\nL F = (A1*A2 - A2*A1)*@a;", "A1*A2*", "do not commute"),
        ("L F = @a*den(d);\nToPolynomial,OnlyFunctions den;", "Z1_", "extra symbol"),
        (
            "ExtraSymbols,array,Y;\nL F = @a*den(d);\nToPolynomial,OnlyFunctions den;",
            "Y(1)",
            "extra",
        ),
        ("L F = @a*theta_(x);", "theta_(x)*", "FORM's own"),
    ],
)
def test_what_changes_the_meaning_of_the_output_is_refused_at_its_line(
    log_of, steps, culprit, cause
):
    log = log_of(f"{steps}\nPrint;")
    with pytest.raises(InputError, match=cause) as caught:
        parse_problem(log, options=Options(define=EPSILON))
    assert caught.value.line == line_of(log, culprit)


@pytest.mark.parametrize(
    ("steps", "culprit", "words"),
    [
        ("#-\nL F = @a*(1 + ep);", "#-", "drops powers of ep"),
        ("#-\nModulus 2147483647;\nL F = @a/3;", "#-", "residues"),
        ("#-\nSymbol I;\nL F = I*@a;", "#-", "usual sense: I"),
        ("#ifdef `CHECK'\nModulus 7;\n#endif\nL F = @a;", "Modulus", "residues"),
        ("#ifdef `FAST'\nPolyFun f;\n#endif\nL F = @a;", "PolyFun", "taken to hold"),
        ("Symbol g(:2);\nL F = @a*(1 + g)^3;", "Symbol g", "only the orders"),
        ("L F = @a*(1 + ep)^3;\nid ep^2 = 0;", "id ep", "may need them"),
        ("Dimension d;\nIndex mu;\nL F = d_(mu,mu)*@a;", "Dimension", "--define 'd=d+1'"),
        ("Index mu = d;\nL F = d_(mu,mu)*@a;", "Index", "--define 'd=d+1'"),
        ("#-\nFunction A;\nL F = (A(x)*A(g) - A(g)*A(x))*@a;", "A(", "do not commute"),
        ("#-\nFunction A,B;\nPolyRatFun rat;\nL F = (A*B - B*A)*@a;", "A*B", "do not commute"),
        ("Format float 5;\nL F = @a/3;", "   F =", "rounded"),
    ],
)
def test_what_may_change_it_gets_a_warning_with_its_line(log_of, steps, culprit, words):
    log = log_of(f"{steps}\nPrint;")
    (warning,) = warnings_of(log, EPSILON)
    assert warning.startswith(f"Line {line_of(log, culprit)}: ")
    assert words in warning


@pytest.mark.parametrize("line", ["    Transmogrify g;", "    #transmogrify", "times g squared"])
def test_a_line_that_nothing_explains_gets_a_warning(log_of, line):
    log = log_of("L F = g*@a;\nPrint;").replace("    Print;", f"{line}\n    Print;")
    (warning,) = warnings_of(log)
    assert warning.startswith(f"Line {line_of(log, line)}: ")


@pytest.mark.parametrize("setting", ["", "On shortstatistics;", "Format 40;"])
@pytest.mark.parametrize("layout", ["", "Bracket i;", "Format Mathematica;"])
def test_a_lost_term_is_missed_in_forms_count(log_of, setting, layout):
    log = log_of(
        f"{setting}\nL F = (1 + g)^3*i(1,0,0)/(x + 1) + x^-2*f(x - 1)*@b;\n{layout}\nPrint +s;"
    )
    assert warnings_of(log) == ()
    lines = log.split("\n")
    del lines[line_of(log, "+ 3/") - 1]
    with pytest.raises(InputError, match="FORM counts 5 terms in F, and this print has 4"):
        parse_problem("\n".join(lines))


def test_a_log_that_is_cut_between_two_sums_gets_a_warning(log_of):
    log = log_of("L F = g*@a;\nL G = @b;\nPrint;")
    assert "may be missing" in warnings_of(log[: log.index("   G =")])[0]


def test_statistics_that_may_be_older_than_the_print_refuse_nothing(log_of):
    steps = "L F = g*@a;\n.sort\nOff statistics;\nMultiply 1 + x;\nPrint;"
    assert warnings_of(log_of(steps)) == ()
    assert "Is a part of it missing" in warnings_of(log_of(f"#-\n{steps}"))[0]


@pytest.mark.parametrize("line_ends", [["\n"], ["\r\n", "\n"], ["  \n"]])
def test_a_number_may_be_broken_anywhere(log_of, line_ends):
    for width in range(39, 47):
        lines = log_of(f"L F = (1 + x/7)^6*@a;\nFormat float 50;\nFormat {width};\nPrint;")
        log = "".join(map(str.__add__, lines.split("\n"), cycle(line_ends)))
        (value,) = sums_of(log, ["x=7"])[""].values()
        assert abs(value.as_fraction() - 2**6) < 1e-47


def test_form_5_may_say_more_in_its_statistics():
    log = spelt("""TFORM 5.0.2 (Sep 16 2026, v5.0.2) 2 workers      Run: Fri Dec 25 03:41:09 2026
    On HumanStats;
    On SortVerbose;
    S g; CF i;
    L F = g*@a + @b + 1;
    Format Mathematica;
    Print;
    .end

Time =       0.00 sec    Generated terms =          3  ( <1 K  )
               F         Terms in output =          3  ( <1 K  )
                         Bytes used      =        460  ( <1 KiB)
                         Unsorted bytes  =        572  (  1 KiB)
                         Small Buffer    =    0,    0
                         Large Buffer    =    0,    0
                         Comparisons     =          4  ( <1 K  )
                         Largest Term    =         58  ( <1 K  )

   F = (
      1 + i[2,1,1,0,0,0,0]*g + i[3,1,0,0,0,0,1]);

  0.00 sec + 0.00 sec: 0.00 sec out of 0.00 sec
""")
    assert (sums_of(log), warnings_of(log)) == ({"": meaning({A: "g", B: "1", ONE: "1"})}, ())
    with pytest.raises(InputError, match="counts 3 terms"):
        parse_problem(log.replace("      1 + ", "      "))


def test_form_knows_each_of_our_keywords_at_its_shortest(tmp_path):
    newer = {"chop", "evaluate", "tofloat", "torational", "strictrounding", "model", "endmodel"}
    newer |= {"particle", "vertex", "createall", "setuserflag", "clearuserflag", "nintohide"}
    words = [word.partition("|")[0] for word in " ".join(keywords._STATEMENTS.values()).split()]
    logs = {word: run_form(tmp_path, f"{word} s;\n.end\n") for word in {*words, "zz"} - newer}
    assert [word for word, log in logs.items() if "Unrecognized statement" in log] == ["zz"]


def test_the_calculator_and_conditions_agree_with_forms(tmp_path):
    sums = ["7/2", "2+3*4", "2*(3-5)", "10-2-3", "-2+7%4", "12/2*3", "2-(1-4)", "1-7/2"]
    conditions = ["3 > 12", "a == a", "(1 < 2) && (2 != 2)", "(1 == 2) || (b = b)", "0", "-1 <= 0"]
    lines = [f"#message {{{text}}}" for text in sums]
    lines += [f"#if {x}\n#message True\n#else\n#message False\n#endif" for x in conditions]
    answers = re.findall("~~~(.*)", run_form(tmp_path, "\n".join([*lines, ".end\n"])))
    assert answers == [*map(str, map(whole, sums)), *map(str, map(truth, conditions))]
    assert [truth("termsin(F) > 0"), truth("$a == 1"), whole("\0+1")] == [None] * 3


@pytest.mark.parametrize(
    ("seed", "end"),
    [(102399, "refused"), (103643, "agreed, with a warning")],
    ids=["Fortran is not the hidden program", "a message ends at the list of names"],
)
def test_a_rare_log_ends_as_it_should(tmp_path, seed, end):
    assert outcome(seed, tmp_path) == end
