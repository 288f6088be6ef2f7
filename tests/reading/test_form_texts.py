"""FORM's programs and logs. Where FORM is installed, it judges what they mean."""

import pytest

from sirena.errors import InputError
from sirena.reading.problem import parse_problem, with_priority
from support import form_programs
from support.reading import ONE, A, B, check_refusal, meaning, spelt, sums_of, warnings_of
from support.targets import needs

needs_form = needs("form")

LONG = "coupling" * 5
DECLARED = f"Symbols d,g,lam,x,Nc,\n  {LONG};\nCFunction i,rat,f;\nVectors p,q;\n"
PROGRAM = f"""{DECLARED}
Local F = g^2*@a*rat(1,d-2) + 7^150*lam*(d-1)*@b/x^2 - 3/2*{LONG}*f(x,Nc+1)*@b
*2
  + i_*pi_*i(1,0,0)^2*Nc - g*x;  * the rest is (* zero
Global [amp2] = 0;
l G = -@a/3;
"""
SUMS = {
    "F": meaning(
        {
            A: "g^2/(d-2)",
            B: f"7^150*lam*(d-1)/x^2 - 3/2*{LONG}*f[x, 1 + Nc]",
            ((1, 1, 0), (0, 0), (0, 0)): "I*Pi*Nc",
            ONE: "-g*x",
        }
    ),
    "[amp2]": {},
    "G": meaning({A: "-1/3"}),
}


def run_form(folder, program, *flags):
    return form_programs.run_form(folder, spelt(program), *flags)


@needs_form
@pytest.mark.parametrize("flags", [(), ("-q",)])
@pytest.mark.parametrize(
    "printing",
    [
        "Print;",
        "Print +s;",
        "Print +ss;",
        "Format nospaces;\nPrint +sss;",
        "Bracket i;\nPrint;",
        "AntiBracket g,x;\nPrint +s;",
        "Format 40;\nBracket i,g;\nPrint;",
        "Format 255;\nFormat nospaces;\nPrint;",
        "Format Mathematica;\nBracket i;\nPrint;",
        "Format Maple;\nPrint;",
        "Format C;\nPrint;",
        "Format Reduce;\nPrint;",
        ".sort\nPolyRatFun rat;\nOff statistics;\nPrint;",
        ".sort\nOn shortstatistics;\n#message halfway\nPrint;",
        '.sort\n#write "F = %E;", F\n#write "[amp2] = %E;", [amp2]\n#write "G = %E;", G',
    ],
)
def test_every_style_of_forms_log_gives_the_printed_sums(tmp_path, printing, flags):
    log = run_form(tmp_path, f"{PROGRAM}{printing}\n.end\n", *flags)
    assert sums_of(log) == SUMS
    pinned = with_priority(log, [A])
    assert (sums_of(pinned), parse_problem(with_priority(pinned, [B, A])).priority) == (
        SUMS,
        (B, A),
    )


@needs_form
@pytest.mark.parametrize(
    "body",
    [
        "Local F =\n  + g^2*@a\n*ghosts\n  + lam*@b\n;",
        "Local F = g*@a\n*2\n;",
        "Local F = g*@a\n *2\n;",
        "Local F = g*@a\n**2\n*lam*@b\n+ x;",
        "Local F = g*\n* # (* it's \\ a comment; id g = 2;\n@a;",
        "L F = @a; * id g = 2;\nG H = p.q^2*@b/p.p + f(x)*f(x,g)*@a;",
        "#-\nOff statistics;\nLocal F = rat (1,x)*@a - 2/3^2*@b*x^1/2 + -2^2*g;\n.sort:one;",
    ],
)
def test_a_program_means_what_form_prints_for_it(tmp_path, body):
    program = f"{DECLARED}{body}\nPrint;\n.end\n"
    assert sums_of(program) == sums_of(run_form(tmp_path, program))


@needs_form
def test_the_echoed_program_does_not_count(tmp_path):
    program = f"{DECLARED}Local F = Nc*@a;\nid Nc = 3;\nMultiply 2;\nPrint;\n.end\n"
    log = run_form(tmp_path, program)
    assert (sums_of(log), warnings_of(log)) == ({"": meaning({A: "6"})}, ())
    assert sums_of(log.partition("\n")[2].rpartition(";")[0] + ";") == sums_of(log)


@needs_form
@pytest.mark.parametrize("start", ["amp[1] =", "Local amp =", "   amp :="])
def test_a_written_sum_keeps_its_indented_lines(tmp_path, start):
    steps = f'Local F = (g + x)^9*@a;\n.sort\n#write "{start} %E;", F\n.end\n'
    assert sums_of(run_form(tmp_path, DECLARED + steps)) == {"": meaning({A: "(g + x)^9"})}


@needs_form
def test_the_last_print_counts_and_later_work_gets_a_warning(tmp_path):
    steps = "Local F = Nc*@a;\nPrint;\n.sort\nid Nc = 3;\nPrint;\n.sort\nMultiply 2;\n.end\n"
    log = run_form(tmp_path, DECLARED + steps)
    assert sums_of(log) == {"": meaning({A: "3"})}
    again, later = warnings_of(log)
    assert "more than once" in again
    assert "went on" in later


@needs_form
@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ("Local F = (g + x)*@a;\nBracket i;\nPrint[];", r"Print\[\] has left out"),
        ("Local F = g*@a;\nFormat nospaces;\nBracket i;\nPrint[];", r"Print\[\] has left out"),
        ("Local F = g*@a;\nPrint;\n.sort\nid y = 1;", "FORM reports an error"),
        ('Local F = (g + x)^9*@a;\nPrint;\n.sort\n#write "%E", F\n#write ";"', "needs its name"),
        ("Local F = g*@a;\nid g = 1;", "could change the sum"),
        ("Functions u,v;\nLocal F = (u(x)*v(x) - v(x)*u(x))*@a + u*v*@b;\nPrint;", "not commute"),
        ("Functions u,v;\nLocal F = (u(x)*v(x) - v(x)*u(x))*@a;\nPrint;", "not commute"),
        ("Local F = (g + x)^4*@a;\n.sort\nFormat O2;\nPrint;", "for a compiler"),
        ("Local F = g*@a;\nFormat Fortran;\nPrint;", "for a compiler"),
    ],
)
def test_a_log_without_the_whole_sum_is_refused(tmp_path, steps, cause):
    with pytest.raises(InputError, match=cause):
        parse_problem(run_form(tmp_path, f"{DECLARED}{steps}\n.end\n"))


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("Local F =\n  + g^2*@a\n*ghosts\n  + lam*@b\n;", {A: "g^2", B: "lam"}),
        ("Symbols g;\nF = g*@a\n*2\n;", {A: "g"}),
        ("rat[1,x]*@A + rat[x,2]*@B*den[d - 2]", {A: "1/x", B: "x/(2*d - 4)"}),
        ("CFunction prf;\nPolyRatFun prf;\nLocal F = prf(1,d)*@a;", {A: "1/d"}),
        ("   F =\n      sqrt_[4]*ln_[x]*i[2,1,1,0,0,0,0];", {A: "2*Log[x]"}),
        ("F = lam (d - 1) d(d + 1) @a;", {A: "lam*(d - 1)*d*(d + 1)"}),
        ("I i_211;00;00;", {A: "I"}),
        ("FORM 4 gave this:\n\n    g*@a\n    + @b", {A: "g", B: "1"}),
        ("       + g*@a\n       + @b;\n\n  0.00 sec out of 0.00 sec", {A: "g", B: "1"}),
        ("F = abc\\\n      def*@a;", {A: "abcdef"}),
        ("F = gamma(mu)*S(1)*zeta(3)*@a;", {A: "gamma[mu]*S[1]*Zeta[3]"}),
        ("F = p.q^2*f(rat(1,x),sqrt_(2))*@a;", {A: "(p . q)^2*f[1/x, Sqrt[2]]"}),
        (
            'Two-loop terms\n#define N "3"\nAutoDeclare Symbol x;\nL F = x*@a;\nPrint "%t";',
            {A: "x"},
        ),
    ],
)
def test_forms_spellings_have_forms_meaning(text, terms):
    assert sums_of(text) == {"": meaning(terms)}


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        (
            "Local F = Nc*@a;\n§id Nc = 3;\nMultiply 2;",
            "'id Nc = 3;' could change the sum: run FORM",
        ),
        ("Local F = @a;\n§Multiply 2;", "run FORM"),
        ("Local F = @a; Print; §Multiply 2;", "run FORM"),
        ("Local F = @a;\n.sort; §mu 2;", "run FORM"),
        ("Local F = Nc*@a;\n§id\n Nc = 3;", "run FORM"),
        ("Local F = @a;\n§id @a = 0;", "run FORM"),
        ("Local F = @a;\n§Multiply @a;", "run FORM"),
        ("Local F = @a;\n§if (count(g,1) > 2) discard;", "run FORM"),
        ("Local F = @a;\nLocal G = @b;\n§Drop F;", "run FORM"),
        ("Local F = @a;\n§ToPolynomial;", "run FORM"),
        ("Local F = Nc*@a;\n§Nc = 3;", "run FORM"),
        ("§Symbol ep(:1);\nLocal F = ep^2*@a;", "run FORM"),
        ("§CFunction i(symmetric);\nLocal F = @a;", "run FORM"),
        ("F = @a;\n§Multiply 2;", "run FORM"),
        ("Nc*@A\n\n§id Nc = 3;", "run FORM"),
        ("sints_in = [@A]\n§Multiply 2;", "run FORM"),
        ("Local F = @a\n§#include more.h\n;", "#include"),
        ("Local F = @a\n  §# if `X'\n + @b\n#endif\n;", "run FORM"),
        ("F = @a;\n§#call reduce", "#call"),
        ("Local F = §x`i'*@a;", "run FORM"),
        ("Local F = Nc*@a*§replace_(Nc,3);", "only FORM"),
        ("Local G = 2*§F;\nLocal F = @a;", "run FORM"),
        ("Local F = @a;\n.sort\n§Local F = 2*F;", "run FORM"),
        ("Local F = @a;\n.end\n§Local G = @b;", "past .end"),
        ("Local F = §lam(d - 1)*@a;", "if this is a product"),
        ("Local F = §f (x)*@a;", "ambiguous"),
        ("F = g*@a\n§*2\n;", "ambiguous"),
        ("g*@A\n§*ghosts\n + @B", "ambiguous"),
        ("   F =\n       + @a * §(  2 terms );", "Print[]"),
        ("F = §i(n,1,1,0,0,0,0) + @a;", "whole numbers"),
        ("FORM 4.3\n    .end\n\n§   F =\n       + @a", "cut short"),
    ],
)
def test_what_only_form_could_work_out_is_refused(marked, cause):
    check_refusal(marked, cause)
