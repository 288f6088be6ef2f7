"""Every spelling means what the manual says, and all else is refused with its place."""

import pytest

from sirena.diagrams.pins import with_pins
from sirena.diagrams.problem import problem_from_text
from sirena.diagrams.survey import survey
from sirena.errors import InputError
from sirena.model.family import NONPLANAR
from sirena.model.options import Options
from sirena.reading.expression import parse_expression
from sirena.writing.notation import wolfram_name
from support.diagrams import problem, unreduced
from support.reductions import d, sint

MINKOWSKI = {"metric": "minkowski", "taylor": 4}
P, K = "Momentum[p1, D]", "Momentum[k, D]"
TIME = "TemporalPair[ExplicitLorentzIndex[0], TemporalMomentum[p1]]"
SPATIAL = "CartesianMomentum[p1, D - 1]"
K33 = "*".join(
    f"prop({''.join(f'{x:+}*p{i}' for i, x in enumerate(line, 1) if x)})"
    for line in NONPLANAR.lines[1:]
)


@pytest.mark.parametrize(
    ("plain", "spellings"),
    [
        (
            "FAD[{p1 + k, m}]^2",
            [
                "FAD[{p1 + k, m, 2}]",
                "FAD[{p1 + k, m}, {-p1 - k, -m}, Dimension -> D]",
                "SFAD[{p1 + k, m^2, 2}]",
                "SFAD[{{p1 + k, 0}, {m^2, -1}, 2}]",
                "SFAD[{p1 + k, m^2}]*(-SFAD[{{I*(p1 + k), 0}, -m^2}])",
                "FeynCalc`FAD[List[Plus[p1, k], m, 2]]",
                f"FeynAmpDenominator[PropagatorDenominator[{P} + {K}, m]]^2",
                "FeynAmpDenominator[StandardPropagatorDenominator[Momentum[p1 + k, D], 0, -m^2, {2, 1}]]",  # noqa: E501
                "1/(SPD[p1 + k] - m^2)^2",
                "4/((2*SPD[p1] + 4*SPD[p1, k] + 2*SPD[k, k] - 2*m^2)*2*(SPD[p1 + k] - m^2))",
                "prop[p1 + k, m^2]^2*SP[k, k]/SPD[k]",
            ],
        ),
        (
            "FAD[p1]^3*(TC[p1]^2 - SPD[p1, p1])",
            [
                "FAD[p1]^3*CSPD[p1]",
                f"FAD[p1]^3*CartesianPair[{SPATIAL}, {SPATIAL}]",
                f"FAD[p1]^3*({TIME}^2 - Pair[{P}, {P}])",
                "FAD[p1]^3*FVD[p1, mu]*FVD[p1, nu]*(FVD[u, mu]*FVD[u, nu] - MTD[mu, nu])",
                f"FAD[p1]^3*(SPD[u, p1]^2 - Pair[LorentzIndex[mu, D], {P}]^2)",
                "FAD[p1]^3*FVD[p1, 0]^2 - FAD[{p1, 0, -1}]*FAD[p1]^3*MTD[mu, mu]/D",
            ],
        ),
    ],
)
def test_feyncalcs_spellings_agree(plain, spellings):
    def value(text):
        terms = unreduced(f"{text} + 0*SPD[k, k]", **MINKOWSKI)
        assert terms, text
        return terms

    assert [text for text in spellings if value(text) != value(plain)] == []


@pytest.mark.parametrize(
    "text",
    [
        "1/(p1.p1)^2*1/((p1 + q1 + k).(p1 + q1 + k) + m2)/(q1.q1)",
        "p1.p1^-2*q1.q1^-1/(p1.p1 + 2*p1.q1 + q1.q1 + 2*p1.k + 2*q1.k + k.k + m2)",
        "F = p1.p1^-2*prop(q1)*den((p1 + q1 + k).(p1 + q1 + k) + m2);",
        "g/q1.q1/(g*p1.p1^2 + 2*g*p1.p1*m2 + g*m2^2)*(1 + m2/p1.p1)^2*prop(p1 + q1 + k, m2)",
        "I*prop(p1)*prop(p1 + q1 + k, m2)/d/(I*p1.p1*(q1.q1 + m2)/d - I*m2*p1.p1/d)",
        "prop[-p1]^3/prop[p1]*prop[q1, 0]*prop[-k - p1 - q1, m2]",
        "16*prop(2*p1)^2*prop(q1)*prop(p1 + q1 + k, m2)*d_(mu,nu)*d_(nu,mu)/(d + 1)",
        "Vectors p1,q1,k;\nFunctions prop;\nSymbols m2;\n"
        "Local F = prop(q1)*prop(p1)^2*prop(p1+q1+k,m2);\nPrint;\n.end",
        "F -> prop[p1]^2*prop[q1]*prop[p1 + q1 + k, m2]",
        '<|"F" -> prop[p1]^2*prop[q1]*prop[p1 + q1 + k, m2]*(p1 . p1)*prop[p1]|>',
    ],
)
def test_forms_spellings_agree(text):
    wanted = unreduced("prop(p1)^2*prop(q1)*prop(p1 + q1 + k, m2)", taylor=2)
    assert unreduced(text, taylor=2) == wanted != {}


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("prop(p1)^2*p1(mu)*p1(nu)", ["d_[mu,nu]", "u[mu]", "u[nu]"]),
        ("FAD[p1]^2*FVD[p1, mu]*SPD[p1, k]", ["FVD[k,mu]"]),
        ("FAD[p1]^2*SPD[p1, k1]*SPD[p1, k]", ["SPD[k,k1]"]),
        (f"FAD[p1]^2*Pair[{P}, {K}]^2", ["Pair[Momentum[k,D],Momentum[k,D]]"]),
    ],
)
def test_what_is_left_keeps_the_inputs_spelling(text, wanted):
    atoms = {atom for value in unreduced(text).values() for atom in value.atoms}
    assert sorted(atom.name for atom in atoms if atom != "d") == wanted


def test_a_momentum_may_have_any_letter():
    found = unreduced("prop(p1)^2*p1.κ^2", external="κ")
    assert found[sint("1")] == parse_expression("Dot[κ, κ]/d")


def test_a_constant_is_left_if_all_diagrams_vanish():
    assert list(unreduced("g + prop(p1)*p1.p1").values()) == [parse_expression("g")]


def test_the_weight_of_a_coefficient_counts():
    square, one, two = parse_expression("Dot[k, k]"), sint("1"), sint("2")
    m2 = parse_expression("m2")
    assert unreduced("prop(p1, m2)/k.k", taylor=0) == {one: 1 / square, two: -m2 / square}
    assert unreduced("prop(p1, m2)/(1 + m2)", taylor=2) == {one: 1 - m2, two: -m2}
    assert unreduced("prop(p1)*prop(k, m2) + m2*prop(p1)", taylor=1) == {one: 1 / (square + m2)}
    assert unreduced("prop(p1, g*m2/(d - 2))", taylor=2)[two] * (d - 2) == parse_expression("-g*m2")


@pytest.mark.parametrize(
    ("rule", "loops", "warns"),
    [("scaleless", {1, 2}, True), (2, {1, 2}, True), ("lower", {0, 1, 2}, False), (3, {1}, True)],
)
def test_loops_says_what_a_term_with_fewer_momenta_is(rule, loops, warns):
    found = problem("g + prop(p1)^5 + prop(p2)*prop(q1) + i[{1},{0},{0}]", loops=rule)
    assert {each.loops for each in found.integrals} == loops
    assert (sint("5") in found.integrals) == (rule == "lower")
    assert any("dropped" in text for text in found.warnings) == warns


def test_diagrams_integrals_and_constants_stand_in_one_sum():
    found = unreduced("g + prop(p1)*prop(q3) - prop(q1)*i[{1},{0},{0}]*3 + prop(q2)*prop(p2)")
    assert {each.loops for each in found} == {0, 2}
    assert sum(value for each, value in found.items() if each.loops) == -1


def test_integrals_follow_the_diagrams_into_the_non_planar_family():
    planar = sint([1, 1, 2, 0, 1, -1, 1, 1, 0, 1], [2, 0, 0, 0], [1, 0, 0, 1])
    same = "prop(q1)*prop(p2)*prop(p3)^2*prop(q1 - p2)*prop(q1 - q4)*prop(p2 - p3)*prop(p3 - q4)"
    text = f"{K33} + {wolfram_name(planar)} - {same}*q1(0)^2/prop(q1 - p3)"
    # In Minkowski space, seven powers and two frequencies each give a sign, and four loops i^4.
    for metric in ("euclidean", "minkowski"):
        assert unreduced(text, metric=metric) == unreduced(K33, metric=metric) != {}
    assert problem(text).family == NONPLANAR


def test_a_family_of_the_users_is_used():
    found = unreduced("family = [P1 + P2, P1, P2]\nF = prop(p1)*prop(p2)^2*prop(p1 - p2)^3;")
    assert [sorted(each.alpha) for each in found] == [[1, 2, 3]]


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("prop(p1)*prop(§p1 + l)", "momentum l is not declared"),
        ("prop(p1)*§l.l", "momentum l is not declared"),
        ("prop(p1)*§p1.l", "momentum l is not declared"),
        ("F = prop(p1)*§l(0);", "'l' is no known function|momentum l is not declared"),
        ("\n   F =\n      prop(p1)*p1(mu)*§l(mu);", "momentum l is not declared"),
        ("Vectors l;\nLocal F = prop(p1)*§f(l,a);", "momentum l is not declared"),
        ("FAD[p1]*§SPD[l, l]", "momentum l is not declared"),
        ("FAD[p1]*§GSD[l]", "momentum l is not declared"),
        ("prop(p1)*§f[p1]", "loop momentum p1 stands in f"),
        ("\n   F =\n      prop(p1)*§e_(p1,k,mu,nu);", "loop momentum p1 stands in e_"),
        ("FAD[p1]*§GAD[mu] . GSD[p1]", "Dirac algebra"),
        ("FAD[p1]*§SUNT[p1]", "loop momentum p1"),
        ("prop(p1)*§Log[p1.p1]", "stands in Log"),
        ("prop(p1)*§(p1.p1)^(1/2)", "whole number"),
        ("prop(p1)/§(p1.k)", "is no propagator"),
        ("prop(p1)/§(p1.p1 + p2.p2)", "is no propagator"),
        ("§prop(p1)*p1", "p1 is a vector"),
        ("§prop(p1, M2)", "mass or the shift M2 .* not soft"),
        ("§prop(p1 + k3)", "external momentum k3 .* not soft"),
        ("§prop(q1 + I*c*u)", "not soft"),
        ("g*§prop(0)", "zero"),
        ("§prop(p1)*Log[m2]", "m2 is soft"),
        ("§prop(p1)*Sqrt[m]", "no whole weight"),
        ("§FAD[p1]*GSD[k]", "k is soft"),
        ("g*§DiracTrace[GAD[mu]]*FAD[p1]", "DiracSimplify"),
        ("g*§CFAD[p1]", "Cartesian propagator"),
        ("g*§GFAD[{SPD[p1]}]", "FromGFAD"),
        ("g*§SFAD[{{0, p1 . k}}]", "eikonal"),
        ("FAD[p1]*Pair[Momentum[§p1], Momentum[k]]", "ChangeDimension"),
        ("FAD[p1]*SP[§p1, k]", "ChangeDimension"),
        ("FAD[p1]*Pair[Momentum[§p1, n], Momentum[k, n]]", "--define 'n=d\\+1'"),
        ("FAD[p1]*SPD[p1, §Polarization[k, I]]", "Truncated"),
        ("g*§FAD[{p1, m}]", "metric = minkowski"),
        ("prop(p1)*p1(§1)", "one direction of space"),
        ("§prop(p1)*p1(mu)^2*k(mu)", "stands 3 times"),
        ("g*prop(p1)*prop(p2) §+ prop(p1 + p2)*prop(p1 - p2)", "fits no family.*p1-p2, p1\\+p2"),
        ("prop(p1)*prop(p2) §+ prop(q1)", "loops = scaleless"),
        ("§prop(p1)*prop(p2)*prop(p3)*prop(q1)*prop(q2)*prop(q3)", "6 loops"),
        ("§prop(p1)*p1.k3^26", "rank is 26"),
        ("§prop(p1 + k)*k.k^-20", "order .* is 42"),
        ("§prop(p1)^1000", "too large"),
        (
            "prop(p1)*§(p1.p1 + p1.k + p1.k1 + p1.k2 + g*p1(0) + p1(mu) + p1(nu) + a + b)^40",
            "large",
        ),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_place(marked, cause):
    with pytest.raises(InputError, match=cause) as caught:
        problem(marked.replace("§", ""), soft="k,m2:2,m", taylor=2)
    before = marked.partition("§")[0].split("\n")
    assert (caught.value.line, caught.value.column) == (len(before), len(before[-1]) + 1)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"metric": None}, "need metric"),
        ({"soft": "k"}, "give taylor"),
        ({"external": "k,p1"}, "p1 is declared twice"),
        ({"soft": "p1,k"}, "p1 cannot be soft"),
        ({"soft": "k", "taylor": 0, "loops": 1}, "2 loops, but loops is 1"),
        ({"taylor": 99}, "taylor must be a weight up to 20"),
    ],
)
def test_declarations_that_cannot_serve_are_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        problem("prop(p1 + k)*prop(p2)", **keys)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("FAD[p1]*FAD[p2]/(256*Pi^8)", "PreFactor"),
        ("{FAD[p1], 2*FAD[p1]}", "stands for their sum"),
        ("\n   F =\n      prop(p1)*l(mu);", "If l is a momentum"),
        ("g + FAD[p1]", "no loop momentum and no integral are kept"),
    ],
)
def test_what_may_be_a_slip_gets_a_warning(text, warning):
    (found,) = problem(text, metric="minkowski").warnings
    assert warning in found


DECLARING = """(* metric = minkowski *)
Metric = euclidean; bosonic = {p}   # A comment.
propagator = G
soft = m2:2
taylor = soft:2, F:0
F = G(p, m2);
soft = G(p, m2)
    + G(p)^3;
"""


def test_an_input_may_declare_its_own_momenta():
    found = problem_from_text(DECLARING, None, Options())
    assert found.sums == (("F", 1), ("soft", 3))
    overridden = problem_from_text(DECLARING, None, Options(taylor=("0",)))
    assert overridden.sums == (("F", 1), ("soft", 2))
    assert "overrides" in overridden.warnings[0]
    pinned = with_pins(with_pins(DECLARING, [sint("2")], Options()), [sint("3")], Options())
    assert problem_from_text(pinned, None, Options()).priority == (sint("3"),)


def test_sums_of_integrals_may_have_the_names_of_declarations():
    text = "bosonic = g*i[{1},{0},{0}];\nfermionic = 0;\nsoft = m2;\nloops = 2;\nmetric = g"
    found = problem_from_text(text, None, Options())
    assert [name for name, _ in found.sums] == ["bosonic", "fermionic", "soft", "loops", "metric"]


@pytest.mark.parametrize(
    ("text", "momenta", "head"),
    [
        ("F = G(p + k, m2)*G(-q)*p.l*f(a)*p(0);", "k, l, p, q", "G"),
        ("FAD[{p + k, m}, q]*FVD[l, mu]*SPD[p, r]", "k, l, p, q, r", None),
        (f"FeynAmpDenominator[PropagatorDenominator[{P} - {K}, m]]", "k, p1", None),
    ],
)
def test_an_input_without_declarations_is_told_which_it_lacks(text, momenta, head):
    assert survey(text).propagator == head
    with pytest.raises(InputError, match=f"lacks .*metric.*bosonic or fermionic.* {momenta}"):
        problem_from_text(text, None, Options())
