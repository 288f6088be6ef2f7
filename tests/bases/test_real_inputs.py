import pytest

from sirena.bases.epsilon_orders import worst_poles
from sirena.reading.problem import read_problem
from sirena.writing.export import export
from support.reductions import costly_poles, reduced


@pytest.mark.parametrize("name", ["abelian_higgs_mass", "abelian_fermion_3loop", "A0A0_g6"])
async def test_real_calculations_have_a_finite_basis_of_no_more_masters(shared, name):
    problem = read_problem(shared / "real" / f"{name}.txt")
    default, finite = await reduced(problem), await reduced(problem, basis="finite")
    assert costly_poles(default)
    assert all(problem.is_product(x) for x, pole in worst_poles(finite).items() if pole)
    assert len(finite.masters) <= len(default.masters)


@pytest.mark.parametrize(
    ("name", "basis", "most"), [("sample_2loop", "lines", 74), ("abelian_higgs_mass", "finite", 7)]
)
async def test_the_checker_accepts_the_result(shared, check, tmp_path, name, basis, most):
    source = shared / "real" / f"{name}.txt"
    result = await reduced(read_problem(source), basis=basis)
    export(result, tmp_path / "result.m", "wolfram")
    check(tmp_path / "result.m", source, extra=0)
    assert len(result.masters) <= most


async def test_the_papers_priority_for_the_higgs_mass_is_used_whole(shared):
    problem = read_problem(shared / "real" / "abelian_higgs_mass.txt")
    result = await reduced(problem, problem.priority)
    assert (result.masters[:4], result.warnings) == (problem.priority, ())


async def test_even_odd_leaves_two_bosonic_products_of_the_fermionic_benchmark(shared):
    problem = read_problem(shared / "real" / "abelian_fermion_3loop.txt")
    plain, split = await reduced(problem), await reduced(problem, even_odd=True)
    assert [(x.alpha[:3], x.sigma) for x in split.combined] == [
        ((2, 2, 1), (0, 0, 0)),
        ((3, 1, 1), (0, 0, 0)),
    ]
    assert (len(plain.combined), len(plain.masters), len(split.masters)) == (7, 24, 15)
