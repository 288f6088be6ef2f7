"""Several named sums, and terms with no integral, in every basis."""

from dataclasses import replace

import pytest

from sirena.bases.chooser import PinRefused
from sirena.errors import SirenaError
from sirena.model.problem import NO_INTEGRAL, NamedSum, Problem
from support.reductions import choosing, content, d, reduced, summed, three_loop_problem

PLAIN = three_loop_problem(0)
PROBLEM = Problem(
    (NO_INTEGRAL, *PLAIN.integrals, NO_INTEGRAL),
    (1 / (d - 3), *PLAIN.coefficients, d),
    sums=(NamedSum("first", 11), NamedSum("zero", 0), NamedSum("last", 31)),
)


@pytest.mark.parametrize("settings", [{}, {"basis": "finite"}, {"even_odd": True}])
async def test_each_sum_is_reduced_on_its_own_and_keeps_its_bare_term(settings):
    pins = PLAIN.integrals[:1]
    result, plain = [await reduced(each, pins, **settings) for each in (PROBLEM, PLAIN)]
    assert result.masters == (*plain.masters, NO_INTEGRAL)
    assert result.rules == {NO_INTEGRAL: {NO_INTEGRAL: 1}, **plain.rules}
    assert list(result.sums) == ["first", "zero", "last"]
    for name, terms in PROBLEM.terms_by_sum().items():
        assert result.sums[name] == summed(terms, result.rules)
    assert result.warnings == plain.warnings


async def test_a_change_of_basis_carries_every_sum():
    async with choosing(await reduced(PROBLEM)) as chooser:
        pin = PLAIN.integrals[0]
        preview = await chooser.preview(pin)
        assert preview.after.masters == len((await chooser.pin(pin)).masters) - 1
        for basis in ("finite", "powers", "lines"):
            changed = await chooser.switch_basis(basis)
            assert content(changed) == content(await reduced(PROBLEM, [pin], basis=basis))


async def test_a_bare_term_is_neither_pinned_nor_replaced():
    async with choosing(await reduced(replace(PROBLEM, sums=()))) as chooser:
        with pytest.raises(PinRefused, match="is no integral"):
            await chooser.pin(NO_INTEGRAL)
        with pytest.raises(SirenaError, match="is not a master"):
            await chooser.replacements(NO_INTEGRAL)


@pytest.mark.parametrize("settings", [{}, {"basis": "finite", "even_odd": True}])
async def test_a_bare_term_needs_no_other(settings):
    result = await reduced(Problem((NO_INTEGRAL,), (d,)), **settings)
    assert result.sums == {"": {NO_INTEGRAL: d}}
