import re

import pytest

from sirena.errors import InputError
from sirena.model.options import Options
from sirena.reading.expression import parse_expression
from sirena.reading.files import read_text
from sirena.reading.options import read_options
from sirena.reading.problem import read_problem
from support.reading import sums_of, warnings_of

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


def trap(shared, name):
    return read_text(shared / "forms" / "traps" / f"{name}.txt")


TRAPS_DEFINE = ["D=d+1", "ep=(3-d)/2"]


@pytest.mark.parametrize(
    ("name", "values", "warning"),
    [
        ("bare_rules", ["g^2/(d - 3)", "d/2"], None),
        ("dimension_tag", ["(d - 1)*gs^2*Pair[Momentum[k, D], Momentum[k, D]]"], None),
        ("form_dimension", ["d"], "d=d+1"),
        ("form_dummy_indices", ["Y[N1$, N2$]*Yc[N2$, N1$]"], None),
        ("form_factor_print", ["(g^2 - y^2)*(d - 1)"], None),
        ("form_factor_write", ["(g^2 - y^2)*(d - 1)"], None),
        ("form_format_c", ["(1 + x)^20"], None),
        ("form_num", ["g^2*(d - 3)/(d - 2)"], None),
        ("form_own_names", ['Symbol("pi") - Pi + fac[3]*(Symbol("I")^2 + 1)'], "your own"),
        ("form_polyfun", ["g^2*(d + 1)"], None),
        ("form_silent_listing", ["1 + 3*(3 - d)/2"], "cut short"),
        ("form_trace_lines", ["g^2*(d - 1)"], None),
        ("hidden_dimension", ["e^2*(g_[1,mu,mu] - 4*gi_[1])"], "contracted"),
        ("index_named_d", ["g^2*(d - 1)*f[a, c, d$]*f[b, c, d$]"], None),
        ("package_symbols", ["g^2*Model`Private`xi"], None),
        ("python_dict", ["g^2", "g^4"], None),
        ("rounded_decimal", ["1/(0.3333333333333333*d - 1)"], "rounded"),
    ],
)
def test_each_trap_has_its_value(shared, name, values, warning):
    text = trap(shared, name)
    found = [value for terms in sums_of(text, TRAPS_DEFINE).values() for value in terms.values()]
    assert found == list(map(parse_expression, values))
    warnings = warnings_of(text, TRAPS_DEFINE)
    assert warning in warnings[0] if warning else not warnings


def test_floats_that_form_breaks_in_their_exponent_keep_fifty_digits(shared):
    text = trap(shared, "form_wrapped_float")
    (value,) = sums_of(text, ["x=7"])[""].values()
    assert abs(value.as_fraction() - 2**6) < 1e-47
    assert "rounded" in warnings_of(text)[0]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("directed_infinity", "not a finite value"),
        ("form_calculator", "calculator"),
        ("form_commutator", "do not commute"),
        ("form_extra_symbols", "extra symbol"),
        ("form_modulus", "residues"),
        ("form_rat_expand", "drops powers of ep"),
        ("form_restricted_power", "drops powers of ep"),
        ("leftover_momenta", "propagator"),
    ],
)
def test_each_other_trap_is_refused(shared, name, cause):
    with pytest.raises(InputError, match=cause):
        sums_of(trap(shared, name), TRAPS_DEFINE)
