"""Named sets of masters, and the user's own series for masters."""

import json
import warnings
from dataclasses import replace

import pytest
import sympy

import sirena
from sirena.errors import InputError, SirenaWarning
from sirena.model.named_sets import NAMED_SETS
from sirena.model.value import Absent
from sirena.reading.options import with_values
from sirena.reading.problem import parse_problem
from sirena.reduction import revised
from sirena.values.expansion import expand

X, BASKETBALL = "i[{1},{0},{0}]", "i[{1,1,0,0,1,1},{0,0,0},{0,0,0}]"
OURS = "T^4/(24*(4*Pi)^2)*(mubar/(4*Pi*T))^(6*eps)*(1/eps + 91/15 + 8*Z1 - 2*Z3 + O[eps])"


@pytest.mark.parametrize(
    "priority", ["arnold_zhai", '["Arnold-Zhai"]', "{arnold_zhai}", f"[{X}, arnold_zhai]"]
)
def test_a_sets_name_stands_for_its_masters(priority):
    pins = parse_problem(f"sints_in = [{X}]\npriority = {priority}").priority
    assert pins[-7:] == tuple(NAMED_SETS["arnold_zhai"])


def test_an_unknown_set_is_refused():
    with pytest.raises(InputError, match="arnold_zhai and debye_mass"):
        parse_problem(f"sints_in = [{X}]\npriority = arnold")


def test_exports_use_the_usual_names():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        sols = sirena.sirena("g*i[{1,1,1,0,1,1},{0,0,0},{0,0,0}]", basis_sints="debye_mass")
    assert sols.render("text").startswith("sum = g · V_1\n")
    assert r"g\,\mathcal{V}_{1}" in sols.render("latex")
    assert "The master I_111110 is V_1." in sols.render("wolfram")
    assert json.loads(sols.render("json"))["master_names"] == ["V_1"]
    assert "V_1" not in sols.change_basis([]).render("text")
    assert "V_1" in sols.change_basis([]).change_basis("debye_mass").render("text")


@pytest.fixture
def own(tmp_path):
    def written(text):
        (tmp_path / "own").write_text(text)
        return tmp_path / "own"

    return written


@pytest.mark.filterwarnings("error")
def test_an_exact_series_takes_the_place_of_our_numbers_and_is_stored(own, tmp_path):
    sols = sirena.sirena(BASKETBALL, digits=10, own_series=own(f"{{{BASKETBALL} -> {OURS}}}"))
    found = sols.series().combined
    assert not found.atoms(sympy.Float)
    sols.export(tmp_path / "result", "json")
    (tmp_path / "own").unlink()
    assert sirena.sols_from_json(tmp_path / "result").series().combined == found


def test_a_difference_gets_a_warning(own):
    wrong = own(f"{BASKETBALL} = {OURS.replace('91/15', '91/15 + 10^-8')};\n{X} = 1/11 + O(eps)")
    with pytest.warns(SirenaWarning) as caught:
        found = sirena.sirena(f"{BASKETBALL} + g*{X}", digits=10).series(own_series=wrong)
    assert ["differs from ours at eps^0" in str(x.message) for x in caught] == [True, True]
    assert found.combined.expand().coeff(sympy.Symbol("g")) == found.temperature**2 / 11


@pytest.mark.parametrize("format", ["wolfram", "plain"])
def test_an_export_serves_and_gives_only_the_digits_that_it_has(own, format):
    sols = sirena.sirena(BASKETBALL, digits=10)
    with pytest.warns(SirenaWarning, match="confirm only") as caught:
        found = sols.series(own_series=own(sols.render(format)))
    assert len(caught) == 1
    assert 5 < found.digits < 10
    ratio = (found.combined / sols.series().combined).subs({"T": 1, "mubar": 3, "eps": 2})
    assert abs(ratio - 1) < 10.0 ** (1 - found.digits)


def test_it_serves_where_we_have_no_number(own):
    """With `unreduced`, this four-loop graph is its own master."""
    hard = "i[{1,1,1,1,1,1,1,1,1,0},{0,0,0,0},{0,0,0,0}]"
    path = own(f"{hard} -> Zeta[5]/eps + O[eps]^0")
    sols = sirena.sirena(f"(3 - d)*{hard}", unreduced=True, sums="combined")
    result = sols._result
    given, _ = revised(result, with_values(result.options, own_series=path))
    given = replace(given, values={result.masters[0]: Absent("no method")})
    assert not given.warnings
    assert str(expand(given, 0).sums[""][0]) == "2*Zeta[5]/T^2"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{X} -> T^2/12 + O[eps]^0", "ends at eps.-1, and is needed through eps.0"),
        (f"{X} -> T^2/12", "say where it ends"),
        (f"{X} -> T^3/12 + O[eps]", "it must be T.2"),
        (f"{X} -> T^2/12*(1 + eps*Log[mubar/T]) + O[eps]^2", "is left at eps.1"),
        (f"{X} -> c + O[eps]", "c is left"),
        (f"{X} -> 1 + O[eps], {X} -> 1 + O[eps]", "has a series already"),
        ("nothing", "expected a series"),
    ],
)
def test_a_series_that_cannot_serve_is_refused(own, text, cause):
    with pytest.raises(InputError, match=cause):
        sirena.sirena(X, own_series=own(text))


def test_a_series_of_no_master_gets_a_warning(own):
    with pytest.warns(SirenaWarning, match="is no master"):
        sirena.sirena(X, own_series=own(f"{BASKETBALL} -> {OURS}"))
