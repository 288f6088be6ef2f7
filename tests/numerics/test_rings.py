"""The second method: against the first, against relations it knows nothing of, and as a stage."""

import json
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import prod
from random import Random

import mpmath
import pytest
import sympy
from flint import arb

from sirena import sirena
from sirena.algebra.balls import precision
from sirena.algebra.coefficient import ONE
from sirena.errors import InputError, SirenaError
from sirena.examples import EXAMPLES
from sirena.graphs.rings import chain_of
from sirena.model.family import NONPLANAR, standard_family
from sirena.model.integral import Integral
from sirena.model.number import Number
from sirena.model.value import Absent
from sirena.numerics import basketballs, value_cache
from sirena.numerics.basketballs import in_rings_alone
from sirena.numerics.factors import UnreducedFactor, is_tadpole
from sirena.numerics.grid import Propagator
from sirena.numerics.masters import RequiredPrecision
from sirena.numerics.rings.closing import ring_values
from sirena.numerics.rings.mesh import Mesh
from sirena.numerics.rings.ring import Link, Ring, Term
from sirena.writing.export import render
from sirena.writing.stored.reader import result_from_json
from sirena.writing.stored.writer import result_to_json
from support.dask_cluster import Cluster
from support.numerical_values import one_loop
from support.reductions import reduced, sint
from support.valued_sums import DIGITS, IS_THOROUGH, numbered, unreduced

D = Fraction(43, 16)
MESH, TOLERANCE = (Mesh(66, 0.125), 1e-14) if IS_THOROUGH else (Mesh(34, 0.125), 1e-5)
SEEDS = range(8 if IS_THOROUGH else 1)
SUNSET = sint("211")
THREE_BUBBLES, WITH_A_LINE, BUBBLE_AND_SUNSET = "1110001011", "1111001011", "1110101001"


def at_d(coefficient):
    sides = coefficient.numerator, coefficient.denominator
    above, below = (sum(x * D**k for k, x in enumerate(side)) for side in sides)
    return float(above / below)


def evaluated(rings):
    with precision(256, 1 << 20):
        return [*map(float, ring_values(rings, arb(float(3 - D) / 2), MESH, lambda done: None))]


def values_at_d(integrals, family=None):
    """Each is evaluated as it stands, at D, T = 1 and μ = 1."""
    sums = {
        x: in_rings_alone(UnreducedFactor(x, family or standard_family(x.loops))) for x in integrals
    }
    factors = {x for terms in sums.values() for key in terms for x in key}
    rings = sorted(x for x in factors if not is_tadpole(x))
    values = dict(zip(rings, evaluated(rings), strict=True))
    for tadpole in factors - values.keys():
        values[tadpole] = float(one_loop(*tadpole[0], mpmath.mpf(float(D)), 1, mu_squared=1))
    return {
        x: sum(at_d(weight) * prod(map(values.get, key)) for key, weight in terms.items())
        for x, terms in sums.items()
    }


def assert_equal(value, terms):
    assert value and sum(terms) == pytest.approx(value, rel=TOLERANCE, abs=0)


def relative(sector, seed, dots=1, frequencies=2, scalar_products=0):
    """A seeded integral of the sector. Any line may get a frequency, present or not."""
    random, plain = Random(f"{sector} {seed}"), sint(sector)
    alpha, beta = list(plain.alpha), [0] * len(sector)
    absent = [line for line, power in enumerate(alpha) if not power]
    for line in random.choices(plain.sector, k=dots):
        alpha[line] += 1
    for line in random.choices(absent, k=scalar_products):
        alpha[line] -= 1
    for line in random.choices(range(len(sector)), k=frequencies):
        beta[line] += 1
    return Integral(tuple(alpha), tuple(beta), tuple(random.choices((0, 1), k=plain.loops)))


@pytest.mark.parametrize(
    ("sector", "sizes"),
    [
        ("111", [1, 2]),
        ("110011", [2, 2]),
        ("011111", [1, 2, 2]),
        (THREE_BUBBLES, [2, 2, 2]),
        (WITH_A_LINE, [1, 2, 2, 2]),
        (BUBBLE_AND_SUNSET, [1, 2, 3]),
        ("1001100101", [2, 3]),
        ("111111", None),
        ("111000", None),
        ("1111111111", None),
    ],
)
def test_a_ring_is_found_with_one_momentum_through_all_its_bundles(sector, sizes):
    family = standard_family(sint(sector).loops)
    chain = chain_of(family, sint(sector).sector)
    assert (chain and sorted(map(len, chain.bundles))) == sizes
    for bundle in chain.bundles if chain else ():
        momenta = [[sign * x for x in family.lines[line]] for line, sign in bundle]
        assert tuple(map(sum, zip(*momenta, strict=True))) == chain.momentum


@pytest.mark.parametrize("seed", SEEDS)
async def test_the_solvers_rules_hold_with_any_numerator(seed):
    targets = [
        relative("111", seed, dots=2, frequencies=4),
        relative("110011", seed, scalar_products=1),
        relative("111110", seed, frequencies=0, scalar_products=2),
        relative(THREE_BUBBLES, seed, frequencies=0, scalar_products=1),
        relative(BUBBLE_AND_SUNSET, seed),
    ]
    result = await reduced(targets, rerun=False)
    rules = {x: rule for x, rule in result.rules.items() if rule and x not in rule}
    assert len(rules) >= 3 and any(x.loops == 4 for x in rules)
    values = values_at_d([*rules, *result.masters])
    for target, rule in rules.items():
        assert_equal(values[target], [at_d(x) * values[master] for master, x in rule.items()])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("sector", "family"),
    [(WITH_A_LINE, None), ("1111100001", NONPLANAR)]
    + [(x, None) for x in ("111001010000011", "111000001010101") if IS_THOROUGH],
)
def test_the_even_odd_relation_holds_at_four_and_five_loops(sector, family, seed):
    """I = 2^(Ld + Σβ − 2Σα) Σ_σ I_σ."""
    ring = relative(sector, seed, frequencies=2 * (seed % 2), scalar_products=seed % 4 // 2)
    signatures = [ring._replace(sigma=x) for x in product((0, 1), repeat=ring.loops)]
    values = values_at_d(signatures, family)
    factor = 2 ** float(ring.loops * (D - 4) + ring.dimension)
    assert_equal(values[signatures[0]], [factor * x for x in values.values()])


def test_a_five_loop_banana_is_the_same_ring_wherever_it_is_cut():
    lines = [Propagator(*x) for x in ((2, 2, 1), (1, 0, 1), *[(1, 0, 0)] * 4)]
    terms = [Term((Link((*lines[1:],)),), 2, 2, 0, (1,))] + [
        Term((Link((*lines[:cut],)), Link((*lines[cut:],))), 0, 0, 0, (1,)) for cut in (2, 3)
    ]
    first, *others = evaluated([Ring((term,), 1, 5) for term in terms])
    for value in others:
        assert_equal(first, [value])


async def test_the_table_of_the_prototype_holds(shared):
    """It has 14 digits, of which the last may be off by one."""
    rows = json.loads((shared / "values" / "rings.json").read_text())
    rows, digits, order = (rows, 14, 1) if IS_THOROUGH else (rows[-1:], 2, 0)
    table = {Integral(*map(tuple, row["integral"])): row for row in rows}
    result = await numbered(unreduced(dict.fromkeys(table, ONE), digits=digits, order=order))
    for integral, row in table.items():
        found = [float(x.value) for x in result.numbers[integral].coefficients]
        wanted = list(map(float, row["coefficients"][: 5 + order]))
        assert found == pytest.approx(wanted, rel=2e-13, abs=10.0 ** -(digits + 15))


@pytest.mark.parametrize("seed", SEEDS)
async def test_both_methods_agree_on_basketballs_and_spectacles(seed):
    digits = DIGITS if IS_THOROUGH else 1
    masters = [relative("110011", seed, dots=3 if IS_THOROUGH else 1)]
    # The test of the cheaper route compares a pair of spectacles in any case.
    masters += [relative("111110", seed, dots=0, frequencies=0)] * IS_THOROUGH
    result = await numbered(unreduced(dict.fromkeys(masters, ONE), digits=digits, confirm=True))
    assert all(result.numbers[master].agreement >= digits for master in masters)


def small(*masters, **settings):
    return unreduced(dict.fromkeys(masters, ONE), digits=1, order=-1, **settings)


async def test_the_result_says_what_was_confirmed_and_keeps_its_numbers():
    mercedes = sint("111111", sigma="100")
    plain = await numbered(small(SUNSET, mercedes))
    result = await numbered(plain, confirm=True)
    assert {x: replace(y, agreement=None) for x, y in result.numbers.items()} == plain.numbers
    digits = result.numbers[SUNSET].agreement
    assert result.confirmation == (
        f"Two methods agree on 1 master, to at least {digits} digits.",
        "Only one method gave 1 master: i[{1,1,1,1,1,1},{0,0,0},{1,0,0}].",
    )
    assert not plain.confirmation
    for name in ("plain", "wolfram", "form", "latex"):
        assert "methods" in render(result, name) and "methods" not in render(plain, name)


async def test_a_disagreement_is_an_error_that_names_the_master():
    value = (await numbered(small(SUNSET))).numbers[SUNSET]
    *others, (last, error) = value.coefficients
    wrong = replace(value, coefficients=(*others, Number(last + error * 10**7, error)))
    for entry in value_cache.cache_folder().iterdir():
        entry.unlink()
    value_cache.keep_value(UnreducedFactor(SUNSET, standard_family(2)), wrong)
    with pytest.raises(SirenaError, match=r"disagree on \(\(2,1,1\)"):
        await numbered(small(SUNSET, confirm=True))


async def test_a_ring_is_taken_as_it_is_if_its_reduction_is_dearer(monkeypatch):
    spectacles = sint("111110", sigma="001")
    by_bananas = (await numbered(small(spectacles))).numbers[spectacles]
    for entry in value_cache.cache_folder().iterdir():
        entry.unlink()
    monkeypatch.setattr(basketballs, "_SECONDS_FOR_AN_EQUATION", 1)
    result = await numbered(await reduced([spectacles], [spectacles]), digits=1, expand=-1)
    assert by_bananas.method == "bananas"
    assert result.numbers[spectacles] == replace(by_bananas, method="rings")
    text = result_to_json(result)
    assert json.loads(text)["version"] == 3
    assert result_from_json(text).numbers == result.numbers
    with pytest.raises(InputError, match="method of a value"):
        result_from_json(text.replace('"rings"', '"guess"'))
    need = RequiredPrecision(-1, 5)
    assert value_cache.cached_value(UnreducedFactor(spectacles, standard_family(3)), need, "rings")


async def test_a_stored_result_names_topologies_and_an_older_one_gets_another_try(monkeypatch):
    monkeypatch.setattr(basketballs, "MOST_EXTRA_LEVELS", 0)
    mercedes = sint("111111", sigma="100")
    result = await numbered(small(mercedes))
    stored = result_from_json(result_to_json(replace(result, sums={})))
    assert stored.value_of(mercedes).topology == "Mercedes"
    older = replace(stored, values={mercedes: Absent("no method")})
    more = replace(stored.options, digits=2)
    assert stored.asking(more).value_of(mercedes).is_final
    assert not older.asking(more).value_of(mercedes).is_final


async def test_dask_evaluates_rings(tmp_path):
    pytest.importorskip("distributed")
    with Cluster(tmp_path) as cluster:
        cluster.add_worker("only")
        await cluster.ready()
        asked = small(SUNSET, confirm=True, scheduler=cluster.address)
        assert (await numbered(asked, checkpoints=None)).numbers[SUNSET].agreement


async def test_the_poles_of_the_four_loop_pressure_cancel_but_for_the_infrared_one():
    """That one is minus the ultraviolet pole of the ring of three bubbles in three dimensions,
    where a bubble is 1/8p."""
    (example,) = [each for each in EXAMPLES if each.name == "phi4-pressure"]
    digits = DIGITS if IS_THOROUGH else 2
    series = sirena(example.text, sums="p3").series(digits=digits).sums["p3"]
    n, temperature, epsilon = sympy.symbols("N T eps")
    poles = series.removeO().expand().subs(temperature, 1)
    assert [poles.coeff(epsilon, -k) for k in (2, 3, 4)] == [0, 0, 0]
    wanted = (n * (n + 2) * (n + 8) / 27 / 48 / 8**3 / (2 * sympy.pi**2) / 8).expand()
    for power in (1, 2, 3):
        found = float(poles.coeff(epsilon, -1).coeff(n, power))
        assert found == pytest.approx(float(wanted.coeff(n, power)), rel=10.0 ** (1 - digits))
