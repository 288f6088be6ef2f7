import copy

import mpmath
import pytest
import sympy

from sirena import InputError, SirenaWarning, sints_from_txt, sints_to_txt, sirena, sols_from_json
from sirena.command.main import run_command
from sirena.execution.coordinator import Coordinator

d, g, m, T, mubar, eps = sympy.symbols("d g m T mubar eps")
BOSON, NONE = ((1,), (0,), (0,)), ((), (), ())
TADPOLE = "i[{1},{0},{0}]"
SEVERAL = f"mass = m^2 + g*{TADPOLE};\nzero = 0;\nother = i[{{2}},{{2}},{{0}}];"
BASKETBALL = "i[{1,1,0,0,1,1},{0,0,0},{0,0,0}]"


@pytest.fixture(autouse=True)
def one_cache_of_values(private_state, tmp_path_factory, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "api-values"))


def test_each_sum_has_its_terms_and_its_series():
    sols = sirena(SEVERAL)
    expected = {"mass": {BOSON: g, NONE: m**2}, "zero": {}, "other": {BOSON: -(d - 2) / 2}}
    assert list(sols.sums) == list(expected) and sols.combined is None
    assert sols.sums["mass"] == expected["mass"] and sols.sums["zero"] == {}
    assert sympy.expand(sols.sums["other"][BOSON]) == 1 - d / 2
    assert sols.masters == list(sols.orders_needed()) == list(sols.series().masters) == [BOSON]
    assert sols.series().sums == {"mass": m**2 + g * T**2 / 12, "zero": 0, "other": -(T**2) / 24}


def test_a_single_sum_is_called_combined_and_a_list_has_none():
    sols = sirena(f"F = g*{TADPOLE}")
    assert sols.sums == {"combined": sols.combined} == {"combined": {BOSON: g}}
    assert sirena([BOSON]).sums == {}


@pytest.mark.parametrize("own", ["", ";\nfamily = [P1, P2, P3, P1-P3, P1-P2, P2-P3]"])
def test_a_product_in_a_text_stands_on_the_lines_of_the_family_argument(own):
    text = f"i[{{1,1,1}},{{0,0}},{{0,0}}]*{TADPOLE}{own}"
    sols = sirena(text, family="[P1, P2, P3, P2-P3, P1-P3, P1-P2]")
    assert sols.sints == [((1, 1, 1, 0, 0, 1), (0, 0, 0), (0, 0, 0))]


def test_empty_coefficients_leave_a_text_of_several_sums_with_none():
    sols = sirena(SEVERAL, coeffs_in=[])
    assert sols.sums == copy.deepcopy(sols).sums == {} and "sumNames" not in sols.render()


def test_sums_outlast_a_priority_a_change_of_basis_a_copy_json_and_edits(tmp_path):
    pin = ((2,), (2,), (0,))
    sols = sirena(SEVERAL)
    pinned = sirena(SEVERAL, basis_sints=[pin])
    assert pinned.sums == sols.change_basis([pin]).sums and pinned.sums["other"] == {pin: 1}
    sols.export(tmp_path / "result.json", "json")
    assert sols_from_json(tmp_path / "result.json").sums == copy.deepcopy(sols).sums == sols.sums
    sols[BOSON] = {BOSON: 2}
    assert sols.sums["mass"] == {BOSON: 2 * g, NONE: m**2}
    assert 'combined["mass"] =\n(2*g) * i_1;0;0 +\n(m**2)\n' in sols.render("plain")


@pytest.mark.filterwarnings("ignore:f.d. depends on d")
def test_the_papers_pipeline_keeps_a_term_with_no_integral_and_refuses_to_add_sums(tmp_path):
    source = tmp_path / "input.txt"
    source.write_text(f"m^2 + Tr[Yu . Yd]*f[d]*{TADPOLE}")
    sints, coeffs, _ = sints_from_txt(source)
    sints_to_txt(sints, list(sirena(sints)), tmp_path / "out.m", coeffs, True)
    assert (tmp_path / "out.m").read_text() == sirena(source.read_text()).render()
    source.write_text(SEVERAL)
    with pytest.raises(InputError, match="3 named sums"):
        sints_from_txt(source)


def test_sympy_sees_a_d_inside_a_carried_expression():
    with pytest.warns(SirenaWarning, match="depends on d"):
        value = sirena(f"f[d, x]*h[x]*{TADPOLE}").combined[BOSON]
    assert value.has(d) and value.subs(d, 3) != value


@pytest.mark.parametrize("define", [{"Epsilon": (3 - d) / 2}, "Epsilon = (3-d)/2"])
def test_definitions_reach_text_values_and_files(define, tmp_path):
    epsilon, source = sympy.Symbol("Epsilon"), tmp_path / "input.txt"
    source.write_text(f"{TADPOLE}/Epsilon")
    from_text = sirena(source.read_text(), define=define)
    assert from_text.series().combined.coeff(eps, -1) == T**2 / 12
    assert sirena([BOSON], coeffs_in=[1 / epsilon], define=define).sums == from_text.sums
    assert sints_from_txt(source, define=define)[1] == [from_text.combined[BOSON]]
    sints_to_txt([BOSON], sirena([BOSON], define=define), source, [1 / epsilon], True)
    assert source.read_text() == from_text.render()
    with pytest.warns(SirenaWarning, match="Epsilon"):
        sirena(f"{TADPOLE}/Epsilon")
    with pytest.warns(SirenaWarning, match="Epsilon"):
        sints_to_txt([BOSON], [{BOSON: 1}], source, [1 / epsilon])


def test_a_series_with_digits_has_arnold_and_zhais_basketball():
    found = sirena(BASKETBALL).series(digits=12)
    ratios = [mpmath.zeta(s, derivative=1) / mpmath.zeta(s) for s in (-1, -3)]
    expected = (182 / 5 + 48 * ratios[0] - 12 * ratios[1]) / 144 / (4 * mpmath.pi) ** 2
    value = found.combined.coeff(eps, 0).subs({T: 1, mubar: 4 * sympy.pi})
    assert found.digits == 12 and abs(value / expected - 1) < 1e-11


def test_every_way_to_ask_for_digits_gives_the_same_bytes(tmp_path):
    source, stored, out = (tmp_path / name for name in ("input.txt", "result.json", "out"))
    source.write_text(f"g*{BASKETBALL}")
    sols = sirena(source.read_text())
    sols.export(stored, "json")
    text = sirena(source.read_text(), digits=12).render()
    assert "`12*^" in text
    assert sols.render(digits=12) == sols_from_json(stored).render(digits=12) == text
    sints_to_txt(sols.sints, sols, out, to_wolfram=True, digits=12)
    assert out.read_text() == text
    assert run_command(["--digits", "12", str(source), str(tmp_path / "command.m")]) == 0
    assert (tmp_path / "command.m").read_text() == text
    assert sols.render("json") == stored.read_text()


def test_stored_numbers_are_not_computed_again(tmp_path, monkeypatch):
    sols = sirena(BASKETBALL, digits=12)
    sols.export(tmp_path / "result.json", "json")
    text = sols.render("latex")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "empty"))
    monkeypatch.delattr(Coordinator, "run")
    stored = sols_from_json(tmp_path / "result.json")
    assert stored.render("latex") == text and "`5*^" in stored.render("wolfram", digits=5)


@pytest.mark.parametrize("digits", [0, 101, 2.5, "many"])
def test_an_impossible_number_of_digits_is_refused(digits):
    with pytest.raises(InputError, match="digits must be"):
        sirena([BOSON]).series(digits=digits)


def test_the_elimination_goes_to_the_work_folder(tmp_path):
    sols = sirena(BASKETBALL, work_dir=tmp_path / "work")
    assert sols.masters and len(list((tmp_path / "work").rglob("*"))) > 3
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="work_dir: cannot use"):
        sirena([BOSON], work_dir=tmp_path / "file")


@pytest.mark.parametrize("define", ["d=d+1", "g=2*g", "x=y, y=y+1"])
def test_a_definition_that_would_act_again_is_left_to_the_reduction(define, tmp_path):
    source = tmp_path / "input.txt"
    source.write_text(f"d*g*x*{TADPOLE}")
    with pytest.raises(InputError, match="a second time"):
        sints_from_txt(source, define=define)
    sints, coefficients, _ = sints_from_txt(source)
    expected = sirena(source.read_text(), define=define).render("plain")
    sints_to_txt(sints, sirena(sints, define=define), source, coefficients)
    assert source.read_text() == expected


def test_the_d_of_a_result_is_not_shifted_again():
    text = sirena(f"d*g*{TADPOLE}", define="d=d+1").render()
    with pytest.raises(InputError, match="already the dimension of space"):
        sirena(text, define="d=d+1")
    assert sirena(text, define="g=2").combined == {BOSON: 2 * (d + 1)}
    with pytest.warns(SirenaWarning, match="If g was defined for it too"):
        sirena(text, define="g=2*g, d=d")


def test_the_rules_of_products_are_written_while_their_integrals_are(tmp_path):
    sols = sirena(f"{TADPOLE}^2 + {TADPOLE}")
    assert "i_1;0;0 * i_1;0;0 =\ni_110;00;00" in sols.change_basis([BOSON]).render("plain")
    assert r"I_{1}\,I_{1} &= I_{110}" in sols.render("latex")
    sints_to_txt([BOSON], sols, tmp_path / "part.txt")
    assert "*" not in (tmp_path / "part.txt").read_text()
