import re

import pytest

from sirena.errors import InputError
from sirena.model.options import Options
from sirena.reading.options import read_options
from sirena.reading.problem import read_problem

COUNTS = {
    "sample_2loop": (100, 0, 0),
    "abelian_higgs_mass": (564, 564, 4),
    "abelian_fermion_3loop": (1291, 1291, 0),
    "A0A0": (8, 8, 0),
    "A0A0_g6": (837, 837, 0),
    "quartic_sim_yukawa": (5, 5, 0),
    "quartic_sm": (144, 144, 0),
    "smeft": (16, 16, 4),
    "test": (2, 0, 1),
    "test_4loop": (1, 0, 0),
}
CAUSES = {
    "bracket_open": "close the bracket",
    "coefficient_missing": "2 coefficients for 3 integrals",
    "division_by_zero": "division by zero",
    "four_powers": "4 powers",
    "huge_index": "index is too large",
    "huge_power": "too large",
    "misspelt_key": "did you mean priority",
    "negative_numerator": "cannot be negative",
    "python_code": "no known function",
    "signature_two": "signature",
}


@pytest.mark.parametrize("name", COUNTS)
def test_every_real_input_is_read_whole(shared, name):
    problem = read_problem(shared / "real" / f"{name}.txt")
    found = problem.integrals, problem.coefficients or (), problem.priority
    assert tuple(map(len, found)) == COUNTS[name]
    assert bool(problem.warnings) == (name == "smeft")


def test_a_real_parameter_file_is_read(shared):
    expected = Options(max_r=8, alpha_ini=-2, sig_order="inverse", n_cpus=(20, 20))
    assert read_options(shared / "real" / "params_sample.txt") == expected


def test_sirenas_two_formats_give_one_sum(shared):
    wolfram, plain = (
        read_problem(shared / "real" / "results" / f"quartic_sim_yukawa.{end}")
        for end in ("m", "txt")
    )
    assert wolfram == plain
    assert len(plain.integrals) == 3


def test_each_form_of_the_clean_file_gives_its_problem(shared):
    problems = {read_problem(path) for path in (shared / "forms" / "same").iterdir()}
    assert problems == {read_problem(shared / "forms" / "clean.txt")}


@pytest.mark.parametrize("name", CAUSES)
def test_each_bad_form_is_refused_with_file_place_and_cause(shared, name):
    path = shared / "forms" / "refused" / f"{name}.txt"
    with pytest.raises(InputError, match=rf"^{re.escape(str(path))}:\d+:\d+: .*{CAUSES[name]}"):
        read_problem(path)
