"""Facts that hold for any diagram, on seeded random ones."""

import random
import re
from math import comb, prod

import pytest

from sirena.diagrams.plain_terms import PlainTermReader
from sirena.examples import EXAMPLES
from sirena.model.family import NONPLANAR, standard_family
from sirena.reading.expression import parse_expression
from sirena.writing.notation import wolfram_name
from support.diagrams import in_masters, problem, unreduced
from support.reductions import d, sint

NOTHING_DECLARED = dict.fromkeys(
    ("metric", "propagator", "bosonic", "fermionic", "external", "bath")
)


def spelt(line, names, rest=""):
    return "".join(f"{x:+}*{name}" for x, name in zip(line, names, strict=True) if x) + rest


def random_diagram(rng, loops):
    """A template, whose {0}, {1} … are the loop momenta."""
    lines, places = standard_family(loops).lines, [f"({{{i}}})" for i in range(loops)]
    chosen = [*lines[:loops], *rng.sample(lines, min(len(lines), 2))]
    factors = [
        f"prop[{spelt(line, places, rng.choice(['', '', '+k1', '-k2']))}]" for line in chosen
    ]
    vectors = [*places, *places, "k1"]
    factors.append(f"(SPD[{rng.choice(vectors)}, {rng.choice(vectors)}] + 2*SPD[{places[0]}, k2])")
    factors.append(f"(g*TC[{rng.choice(places)}]*TC[{rng.choice(places)}] + SPD[k1, k2])")
    return "*".join(factors)


def random_routing(rng, sigma):
    """The old momenta in new ones, whose statistics follow, by a few steps of determinant ±1."""
    loops, sigma = len(sigma), list(sigma)
    rows = [list(line) for line in standard_family(loops).lines[:loops]]
    for _ in range(3 * (loops > 1)):
        i, j = rng.sample(range(loops), 2)
        sign = rng.choice((1, -1))
        for row in rows:  # l_i → l_i ± l_j
            row[j] += sign * row[i]
        sigma[i] ^= sigma[j]
    names = [f"{'pq'[x]}{n}" for x, n in zip(sigma, rng.sample("1234", loops), strict=True)]
    return [spelt(row, names, rng.choice(["", "+k1", "-k2"])) for row in rows]


@pytest.mark.parametrize("seed", range(12))
async def test_no_shift_or_relabelling_changes_a_result(seed):
    rng = random.Random(seed)
    loops = 1 + seed % 3
    template, sigma = random_diagram(rng, loops), [rng.randrange(2) for _ in range(loops)]
    plain = [f"{'pq'[x]}{n}" for n, x in enumerate(sigma, 1)]
    texts = [template.format(*x) for x in (plain, random_routing(rng, sigma))]
    first, second = await in_masters(*(problem(text, taylor=2) for text in texts))
    assert first == second != {}


@pytest.mark.parametrize(("lines", "loops"), [(NONPLANAR.lines[1:], 4), (None, 4), (None, 5)])
@pytest.mark.parametrize("seed", range(2))
def test_every_routing_of_a_large_graph_gives_one_integral(lines, loops, seed):
    rng, every = random.Random(seed), standard_family(loops).lines
    chosen = lines or [*every[:loops], *rng.sample(every[loops:], loops - 1)]
    places = [f"({{{i}}})" for i in range(loops)]
    template = "*".join(f"prop({spelt(x, places)})^{rng.choice((1, 2))}" for x in chosen)
    sigma = [0, 1, 0, 1, 0][:loops]
    plain = [f"{'pq'[x]}{n}" for n, x in enumerate(sigma, 1)]
    routed = random_routing(rng, sigma[:4]) + plain[4:]
    found = [problem(template.format(*x), taylor=0) for x in (plain, routed)]
    assert found[0].integrals == found[1].integrals
    assert found[0].coefficients == found[1].coefficients == (1,)
    assert found[0].family == (lines and NONPLANAR)


@pytest.mark.parametrize("seed", range(6))
def test_both_metrics_give_the_same(seed):
    rng = random.Random(seed)
    loops = 1 + seed % 3
    template = random_diagram(rng, loops) + "*prop[{0}, m2]"
    text = template.format(*random_routing(rng, [rng.randrange(2) for _ in range(loops)]))
    rotated = text
    for head, factor in {"prop[": "-1", "SPD[": "-1", "TC[": "-I"}.items():
        rotated = rotated.replace(head, f"({factor})*{head}")
    found = unreduced(f"(-I)^{loops}*{rotated}", metric="minkowski", taylor=3)
    wanted = {
        integral: parse_expression(re.sub(r"SPD\[.*?\]", r"(-\g<0>)", str(value)))
        for integral, value in unreduced(text, taylor=3).items()
    }
    assert found == wanted != {}


@pytest.mark.parametrize(("power", "momentum"), [(1, "p1"), (2, "q1"), (3, "p1")])
def test_the_one_loop_formula_holds_term_by_term(power, momentum):
    """Σ_m (−1)^m (n)_m/m! ⟨Δ^m⟩/(P²)^(n+m), with ⟨(p·k)^2j⟩ = (2j−1)!! (p²k²)^j / (d(d+2)…)."""
    order, square, wanted = 12, parse_expression("Dot[k, k]"), {}
    for m in range(order + 1):
        for j in range(m // 2 + 1):
            weight = (-1) ** m * comb(power + m - 1, m) * comb(m, 2 * j) * 4**j
            value = weight * square ** (m - j) * prod((2 * i + 1) / (d + 2 * i) for i in range(j))
            for n in range(j + 1) if 2 * (m - j) <= order else ():
                integral = sint([power + m - j + n], [2 * n], [momentum == "q1"])
                wanted[integral] = wanted.get(integral, 0) + (-1) ** n * comb(j, n) * value
    found = unreduced(f"prop({momentum} + k)^{power}", taylor=order)
    assert found == {integral: value for integral, value in wanted.items() if value}


async def test_a_shift_removes_any_number_of_external_momenta():
    text = "prop(q1 + k1 - 2*k2 + k3)*prop(p1 - k1)^2*prop(q1 + p1 - 2*k2 + k3)"
    shifted, plain = await in_masters(
        problem(text, taylor=6), problem("prop(q1)*prop(p1)^2*prop(q1 + p1)")
    )
    assert shifted == plain != {}


@pytest.mark.parametrize("seed", range(2))
def test_contracting_before_or_after_the_average_is_the_same(seed):
    """The spatial trace over two of eight directions fixes the average, by induction."""
    rng = random.Random(seed)
    momenta = [rng.choice(["p1", "q1"]) for _ in range(8)]
    others = ["k1", "k1", "k2", "k3", "k1", "k2"]
    lines = "prop(p1)^2*prop(q1)*prop(p1 - q1)^3"
    rest = "*".join(f"{x}.{y}" for x, y in zip(momenta[2:], others, strict=True))
    first, second = momenta[:2]
    tensor = unreduced(f"{lines}*{rest}*{first}(mu)*{second}(nu)")
    text = " + ".join(f"({value})*{wolfram_name(x)}" for x, value in tensor.items())
    text = re.sub(r'Symbol\("(.*?)"\)', r"\1", text)
    assert unreduced(f"d_(mu,nu)*({text})") == unreduced(f"{lines}*{rest}*{first}.{second}") != {}


PHOTON = (
    "prop(q1)*prop(q1 + k)*(2*q1(mu)*q1(nu) + q1(mu)*k(nu) + k(mu)*q1(nu) - d_(mu,nu)*q1.(q1 + k))"
)


async def test_the_photons_self_energy_is_transverse():
    whole, contracted = await in_masters(
        problem(PHOTON, taylor=6), problem(f"k(mu)*{PHOTON}", taylor=7)
    )
    assert len(whole) == 4
    assert contracted == {}


async def test_the_gauge_parameter_cancels_in_the_pressure():
    (text,) = (example.text for example in EXAMPLES if example.name == "pressure")
    diagrams = problem(text, **NOTHING_DECLARED)
    qed, _ = await in_masters(diagrams)
    scale = parse_expression("e^2*(d - 1)")
    assert qed == {sint("110", "00", "11"): -scale, sint("110", "00", "01"): 2 * scale}
    assert "xi" in text


async def test_the_gauge_parameter_cancels_in_scalar_electrodynamics():
    """The scalar's thermal mass, and with it no ξ, although each diagram has it."""
    photon = "(d_(mu,nu) - (1 - xi)*p1(mu)*p1(nu)*prop(p1))*prop(p1)"
    seagull, exchange = f"d_(mu,nu)*{photon}", f"-p1(mu)*p1(nu)*prop(p1)*{photon}"
    found = await in_masters(*map(problem, (seagull, exchange, f"{seagull} + {exchange}")))
    symbols = [value.symbols for each in found for value in each.values()]
    assert symbols == [{"d", "xi"}, {"xi"}, {"d"}]


def random_text(rng):
    factors = ["prop(p1)", "prop( - p1\n + k)^2", "p1.k", "p1.p1^-1", "p1(0)^2", "g^2", "d", "i_"]
    factors += ["rat(d,d - 1)", "f(a,b)", "Zeta[3]", "k.k", "Nc^-2", "m2", "SPD[p1, p1 + k]", "x_1"]
    factors += [
        "i(1,0,1)",
        "(g + 1)",
        "(-I*TC[p1])^2",
        "(-p1.k)",
        "(p1 + k).(p1)",
        "2",
        "prop(p1)^-1",
        "g^0",
        "10^20",
    ]
    numbers, times = ["", "", "3*", "1/\n 2*", "007*", "2/4 * "], ["*", "*", " * ", "*\n ", "\n *"]
    terms = (
        rng.choice([" + ", " - ", "\n -", "+-"]) + rng.choice(numbers) + "prop(p1)*"
        + rng.choice(times).join(rng.choices(factors, k=rng.randint(1, 4)))
        for _ in range(12)
    )  # fmt: skip
    return "F = g*(" + "".join(terms) + ");"


@pytest.mark.parametrize("seed", range(15))
def test_the_fast_way_through_plain_terms_gives_what_the_general_parser_does(seed, monkeypatch):
    text = "Symbols g;\nLocal " + random_text(random.Random(seed))
    fast = unreduced(text, taylor=2, loops="lower")
    monkeypatch.setattr(PlainTermReader, "read", lambda self: None)
    assert fast == unreduced(text, taylor=2, loops="lower") != {}
