"""Sums that use other sums, and the keys that act on sums."""

import json
import random

import pytest
import sympy

import sirena
from sirena.command.main import run_command
from sirena.errors import InputError
from sirena.model.options import Options
from sirena.reading.options import options_text, parse_options, with_values
from sirena.reading.problem import parse_problem

X, Y = "i[{1},{0},{0}]", "i[{2},{0},{1}]"
SUNSET = "i[{2,1,1},{0,0},{0,0}]"


def read(text, **keys):
    text = text.replace("@X", X).replace("@Y", Y).replace("@S", SUNSET)
    return parse_problem(text, "in", with_values(Options(), **keys))


def terms(text, **keys):
    """Of the last sum."""
    *_, last = read(text, **keys).terms_by_sum().values()
    totals = {x: sum(value for y, value in last if y == x) for x, _ in last}
    return {x: value for x, value in totals.items() if value}


@pytest.mark.parametrize(
    ("text", "keys", "expected"),
    [
        ("a = 2*x; b = a*@X; c = b^2 - a*b", {}, "4*x^2*@X^2 - 4*x^2*@X"),
        ("a[1] = @X; a[2] = @Y; b = a[1]*a[2]", {}, "@X*@Y"),
        ("a = 3; b = Log[a]*2^a*@X", {}, "8*Log[3]*@X"),
        ("a = (1 + k . k)^2*@X; b = Coefficient[a + a, k.k, 1]", {}, "4*@X"),
        ("a = (x + 1/x)*@X; b = Coefficient[a, x, -1] + Coefficient[a^2, x, 0]", {}, "@X+2*@X^2"),
        ("a = x^3*@X; b = D[a, x] + D[a, {x, 2}]", {}, "(3*x^2 + 6*x)*@X"),
        ("a = Log[x]/(1 + x)*@X; b = D[a, x]", {}, "(1/x/(1 + x) - Log[x]/(1 + x)^2)*@X"),
        ("a = x^d*@X; b = D[a, x]", {}, "d*x^d/x*@X"),
        ("a = @X; b = D[a, T]", {"temperature": "T"}, "(d - 1)/T*@X"),
        ("a = @S; b = D[a, mu]", {"scale": "mu"}, "2*(3 - d)/mu*@S"),
        ("x*y^2*@X", {"substitute": "x -> y, y -> x + 1"}, "y*(x + 1)^2*@X"),
        ("(g^4 + 1/g^2)*@X", {"substitute": "g^2 -> e", "define": "e=3*h"}, "(9*h^2+1/(3*h))*@X"),
        ("Log[x]*Gamma[x]*@X", {"substitute": "x -> 3"}, "2*Log[3]*@X"),
        ("(k . k)^2*@X", {"substitute": "k.k -> -m"}, "m^2*@X"),
        ("a = @Y; b = m2*@X", {"substitute": "m2 -> a"}, "@X*@Y"),
        ("a = x*@X; b = Coefficient[a, x, 1] + a", {"substitute": "x -> 2"}, "3*@X"),
        ("(g + l)^3*@X", {"truncate": "g^4, l^2"}, "(g^3 + 3*g^2*l)*@X"),
        ("g^3*@X", {"substitute": "g^2 -> g^2*(1 + g^2)", "truncate": "g^5"}, "(g^3+3*g^5/2)*@X"),
        ("(1 + g*@S)^9", {"truncate": "g^2"}, "1 + 9*g*@S + 36*g^2*@S^2"),
        ("g*@X/(1 + g*@Y)", {"truncate": "g^3"}, "g*@X - g^2*@X*@Y + g^3*@X*@Y^2"),
        ("a = g*@X; b = Sqrt[g^2*(4 + a)]", {"truncate": "g^3"}, "2*g + g^2*@X/4 - g^3*@X^2/64"),
        ("a = g*@X; b = Log[2 + a] + Exp[a]", {"truncate": "g"}, "Log[2] + 1 + 3*g*@X/2"),
        ("a = g*@X; b = (1/(1 - a) - 1 - a)/g^2", {"truncate": "g"}, "@X^2 + g*@X^3"),
        ("a = g*@X; b = D[1/(1 - a), g]", {"truncate": "g"}, "@X + 2*g*@X^2"),
        ("b = h*@X + h^2*@Y", {"substitute": "h -> g^2", "truncate": "g^3"}, "g^2*@X"),
        ("a = @X; b = @Y", {"sums": "c = a*b + a"}, "@X*@Y + @X"),
        (f"sints_in = [{X}, {Y}]\ncoeffs_in = [g, g^2]", {"truncate": "g"}, "g*@X"),
    ],
)
def test_a_formula_has_its_value(text, keys, expected):
    assert terms(text, **keys) == terms(expected)


@pytest.mark.parametrize("seed", range(4))
def test_truncation_agrees_with_sympy(seed):
    draw, (g, x) = random.Random(seed), sympy.symbols("g x")
    a, b = (sum(draw.randint(1, 5) * g**n * x ** draw.randint(0, 1) for n in (1, 2)) for _ in "ab")
    formula = (b + a**2) / (g * sympy.sqrt(1 + a)) + sympy.log(1 - b) / (2 + a)
    wanted = sympy.series(formula.subs(g, g + 2 * g**2), g, 0, 3).removeO().expand()
    found = terms(str(formula).replace("x", "@X"), substitute="g -> g + 2*g^2", truncate="g^2")
    assert found == terms(str(wanted).replace("x", "@X"))


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        ("a = b*@X; b = 2", {}, "only earlier ones"),
        ("a = @X; b = D[b, x]", {}, "only earlier ones"),
        ("a = @X; b = 1/(1 + g*a)", {}, "give truncate"),
        ("a = @S; b = a^3", {}, "has 6 loops"),
        ("a = g*@S; b = 1/a", {"truncate": "g"}, "no closed form"),
        ("a = g*@X; b = 1/a", {"truncate": "g"}, "give temperature and scale"),
        ("a = @X; b = Gamma[a]", {}, "cannot be expanded"),
        ("a = @X; b = f[a, 1 + x]", {}, "depends on a in an unknown way"),
        ("f[1 + g]*@X", {"truncate": "g"}, "depends on g in an unknown way"),
        ("a = @X/(1 + x); b = Coefficient[a, x, 1]", {}, "stands in a denominator"),
        ("a = @X; b = Coefficient[a, x + 1, 1]", {}, "with a symbol x"),
        ("a = @X; b = D[a, d]", {}, "the integrals depend on d"),
        ("a = @X; b = a - a; c = 1/b", {}, "division by zero"),
        ("g*@X", {"substitute": "2*g -> h"}, "one of your symbols"),
        ("g*@X", {"substitute": "g -> 1, g^2 -> 2"}, "replaced twice"),
        ("g*@X", {"truncate": "a^2", "define": "a = 2*g"}, "define makes it"),
        ("a = @X; b = @Y", {"sums": "c"}, "The input has a, b"),
        ("a = g*@X; b = @Y", {"sums": "g = b"}, "in use already"),
        ("a = @X; b = @Y", {"sums": "c = c + a"}, "in use already"),
        (f"sints_in = [{X}]", {"sums": "a"}, "has none"),
    ],
)
def test_what_has_no_meaning_is_refused(text, keys, cause):
    with pytest.raises(InputError, match=cause):
        read(text, **keys)


def test_a_name_that_no_sum_holds_gets_a_warning():
    assert len(read("g*@X", substitute="G -> 1", truncate="lam^2").warnings) == 2
    assert read("a = x*@X; b = Coefficient[a/(d - 3), x, 1]").warnings == ()


def test_a_key_that_is_an_everyday_word_stays_a_name_in_an_input():
    assert terms("temperature @X") == terms("@X*temperature")
    assert terms("scale = 2; exact = scale*@X") == terms("2*@X")


def test_the_keys_survive_a_parameter_file():
    text = (
        "substitute = g^2 -> f[1, 2]*g^2, m -> Log[2]\ntruncate = {g^6, l^3}; sums = a[1,2], c=a*b"
    )
    options = parse_options(text)
    assert options.substitute == ("g^2->f[1, 2]*g^2", "m->Log[2]")
    assert (options.truncate, options.sums) == (("g^6", "l^3"), ("a[1,2]", "c=a*b"))
    assert parse_options(options_text(options)) == options


def test_the_root_of_a_thermal_mass_is_expanded():
    text = f"m2 = 12*g^2*{X} + g^4*{X}; m = Sqrt[m2]"
    found = sirena.sirena(text, truncate="g^3", temperature="T", scale="mu", sums="m").series()
    assert sympy.simplify(found.sums["m"] - sympy.sympify("g*T + g**3*T/24")) == 0


def test_the_users_logarithms_cancel_ours():
    text = "(16*Pi^2*i[{2},{0},{0}] - 2*Log[mu] + 2*Log[T])"
    found = sirena.sirena(text, temperature="T", scale="mu").series().combined
    assert sympy.simplify(found - sympy.sympify("1/eps + 2*EulerGamma - 2*log(4*pi)")) == 0


BASKETBALL, SPECTACLES = "i[{1,1,0,0,1,1},{0,0,0},{0,0,0}]", "i[{1,1,1,1,1,0},{0,0,0},{0,0,0}]"
CANCELLING = f"a = g*{X} + g^2*{BASKETBALL}; b = g^3*{SPECTACLES} - g^2*{BASKETBALL}; c = a + b"


@pytest.mark.parametrize("format", ["plain", "wolfram", "form", "latex"])
def test_an_export_holds_only_the_sums_that_are_asked_for(format):
    text = f"a = {X} + {BASKETBALL}; b = i[{{1,1,0,0,1,1}},{{0,0,0}},{{0,0,0}}]; other = a - b"
    sols = sirena.sirena(text, sums="other", digits=10)
    assert sols._result.values == {}
    written = sols.render(format).replace(",", "")
    assert "other" in written
    assert "110011" not in written


def test_a_stored_result_is_given_the_keys_later(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").write_text(CANCELLING)
    keys = ["--substitute=g -> g + g^2", "--truncate=g^3", "--sums=c, e = a^2/g^2*g^3"]
    assert run_command(["in", "stored", "--format=json"]) == 0
    for source in ("in", "stored"):
        assert run_command([source, f"{source}.json", "--format=json", *keys]) == 0
        assert run_command([f"{source}.json", f"{source}.m"]) == 0
    assert (tmp_path / "in.m").read_text() == (tmp_path / "stored.m").read_text()
    assert [x["name"] for x in json.loads((tmp_path / "in.json").read_text())["sums"]] == ["c", "e"]
    assert run_command(["in.json", "out", "--sums=c", "--truncate=g^2"]) == 0
    for key in ("--truncate=g^4", "--substitute=g -> 1", "--sums=a", "--sums=f = c/g"):
        assert run_command(["in.json", "out", key]) == 2
    assert list(sirena.sols_from_json("stored").series(sums="a", truncate="g").sums) == ["a"]
