"""With `rules = False`, the sums are those that the rules would give."""

import json
import random
from dataclasses import replace

import pytest

from sirena import SirenaError, sirena, sols_from_json
from sirena.algebra.coefficient import Expression
from sirena.model.problem import NO_INTEGRAL, NamedSum, Problem
from sirena.reading.problem import parse_problem
from sirena.solver.solver import Solver
from sirena.writing.notation import wolfram_name
from support.random_sums import random_sums
from support.reductions import choosing, content, d, reduced, sint, three_loop_problem

SPECTACLES = sint("111110", "000", "001")
TEXT = "g*i[{1,1,1,1,1,0},{0,0,0},{0,0,1}] + i[{2,1,1},{0,0},{0,0}]*i[{1},{0},{1}]/(d - 3) + h"


def sums_of(result):
    return content(result)[2]


async def assert_same_sums(problem, pins=(), **settings):
    alone = await reduced(problem, pins, rules=False, **settings)
    full = await reduced(problem, pins, **settings)
    assert any(full.sums.values()) and not alone.rules
    assert sums_of(alone) == sums_of(full) and alone.levels == full.levels
    assert alone.masters == tuple(
        x for x in full.masters if any(x in s for s in full.sums.values())
    )


@pytest.mark.parametrize("method", ["auto", "ibp"])
async def test_several_sums_with_products_and_terms_without_an_integral(method):
    sums = random_sums(1, 3, ["g", "lam", "Nf"], wolfram_name, terms=4)
    problem = parse_problem("".join(f"{name} = {text};" for name, text in sums.items()))
    few = [x if x.loops <= 2 else NO_INTEGRAL for x in problem.integrals]
    assert {x.loops for x in few} == {0, 1, 2} and problem.products
    await assert_same_sums(replace(problem, integrals=tuple(few)), method=method)


@pytest.mark.parametrize("even_odd", [False, True])
@pytest.mark.parametrize("basis", ["lines", "powers", "finite"])
async def test_three_loops_with_pins(basis, even_odd):
    problem = three_loop_problem(3, count=12)
    problem = replace(problem, sums=(NamedSum("a", 5), NamedSum("b", 7)))
    pins = [SPECTACLES, *random.Random(basis).sample(problem.integrals, 2)]
    await assert_same_sums(problem, pins, basis=basis, even_odd=even_odd)


async def test_four_loops_with_a_pin():
    integrals = [sint(x) for x in ("2111100000", "2111000001", "1111100001", "3111000000")]
    g = Expression.symbol("g")
    problem = Problem(tuple(integrals), (g, g / (d - 2), g * g + d, 1 / (g + d)))
    await assert_same_sums(problem, integrals[:1], max_r=6)


async def test_the_solver_gets_one_target_for_each_product_of_symbols(monkeypatch):
    asked, solve_sums = [], Solver.solve_sums

    async def noting(solver, sums, integrals):
        asked.append((len(sums), integrals))
        return await solve_sums(solver, sums, integrals)

    monkeypatch.setattr(Solver, "solve_sums", noting)
    await reduced(three_loop_problem(3, count=12), [SPECTACLES], rules=False)
    assert asked == [(3, [SPECTACLES])]  # For 1, g and g², and the pin.


async def test_a_group_whose_terms_cancel_can_still_take_a_pin():
    one = Expression.of(1)
    problem = Problem((SPECTACLES, SPECTACLES, sint("1")), (one, -one, one))
    async with choosing(await reduced(problem, rules=False)) as chooser:
        result = await chooser.pin(SPECTACLES)
    assert result.masters == (sint("1"),) and "no sum needs it" in result.warnings[0]


@pytest.mark.parametrize("even_odd", [False, True])
async def test_a_change_of_basis_gives_what_a_fresh_run_does(even_odd):
    problem, settings = three_loop_problem(4, count=10), {"rules": False, "even_odd": even_odd}
    async with choosing(await reduced(problem, **settings)) as chooser:
        master = chooser.result.masters[-1]
        best = (await chooser.replacements(master, 1))[0]
        changed = await chooser.set_pins(best.pins)
        assert master not in changed.masters and len(changed.masters) == best.after.masters
        for basis in ("lines", "finite", "powers", "lines"):
            fresh = await reduced(problem, best.pins, basis=basis, **settings)
            assert content(await chooser.switch_basis(basis)) == content(fresh)


def test_an_input_without_a_sum_is_refused():
    with pytest.raises(SirenaError, match="this input has none"):
        sirena([SPECTACLES], rules=False)


def test_the_api_and_the_exports_hold_the_sums_and_no_rule(tmp_path):
    alone, full = sirena(TEXT, rules=False), sirena(TEXT)
    assert list(alone) == [] and SPECTACLES not in alone and alone.combined == full.combined
    with pytest.raises(SirenaError, match="no integral's rule"):
        alone[SPECTACLES]
    assert alone.series(0).combined == full.series(0).combined and not alone.series(0).rules
    words = {"plain": "sints_", "wolfram": "sints", "form": "sintsOut", "latex": "{Rules}"}
    for format, word in words.items():
        assert word in full.render(format, expand=0) and word not in alone.render(format, expand=0)
    alone.export(path := tmp_path / "result.json", "json", expand=0)
    stored = json.loads(path.read_text())
    assert (stored["version"], stored["rules"]) == (3, [])
    opened = sols_from_json(path).change_basis([SPECTACLES])
    assert opened.combined == full.change_basis([SPECTACLES]).combined != full.combined


def test_the_sums_get_their_numbers():
    text = "g*i[{1,1,0,0,1,1},{0,0,0},{0,0,0}]"
    alone, full = (sirena(text, rules=rules).series(digits=4) for rules in (False, True))
    assert alone.combined == full.combined and alone.digits == 4
