import pytest

from sirena.execution.executors import open_executor
from sirena.model.options import Options
from sirena.reading.options import read_options
from sirena.reading.problem import read_problem
from sirena.reduction import run_stages
from sirena.writing.export import export

MOST_MASTERS = {
    "sample_2loop": 74,
    "abelian_higgs_mass": 7,
    "abelian_fermion_3loop": 25,
    "A0A0": 4,
    "A0A0_g6": 9,
    "quartic_sim_yukawa": 3,
    "quartic_sm": 7,
    "smeft": 3,
    "test": 0,
    "test_4loop": 14,
}


async def written(source, options, path):
    async with open_executor(options, None) as executor:
        result = await run_stages(read_problem(source), options, executor)
    export(result, path, "wolfram")
    return result


@pytest.mark.parametrize("with_parameters", [False, True])
@pytest.mark.parametrize("name", MOST_MASTERS)
async def test_the_checker_accepts_each_real_input(name, with_parameters, shared, check, tmp_path):
    source = shared / "real" / f"{name}.txt"
    parameters = source.with_name(f"params_{'sample' if name == 'sample_2loop' else 'abelian'}.txt")
    result = await written(
        source, read_options(parameters) if with_parameters else Options(), tmp_path / "out.m"
    )
    check(tmp_path / "out.m", source)
    assert len(result.masters) <= MOST_MASTERS[name]
    if name == "abelian_fermion_3loop":
        assert [result.problem.is_product(master) for master in result.combined] == [True] * 7


async def test_the_checker_finds_four_loop_masters_independent(shared, check, tmp_path):
    source = shared / "large" / "four_loop_boson.txt"
    await written(source, Options(basis="powers", level=8), tmp_path / "out.m")
    check(tmp_path / "out.m", source, extra=0)
