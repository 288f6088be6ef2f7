import gc

import pytest
import sympy

from sirena import SirenaError, _core, sirena, sols_from_json
from sirena.command.main import run_command
from sirena.execution.coordinator import Coordinator
from support.command_line import TEXTS

d = sympy.Symbol("d")
SPECTACLES = ((1, 1, 1, 1, 1, 0), (0, 0, 0), (0, 0, 1))
BOSON, FERMION = ((1,), (0,), (0,)), ((1,), (0,), (1,))


@pytest.fixture(scope="module")
def sols():
    return sirena(TEXTS["three-loop"])


@pytest.mark.parametrize(
    ("priority", "basis"), [([SPECTACLES], "lines"), ([], "powers"), ([SPECTACLES], "finite")]
)
def test_a_change_of_basis_equals_a_fresh_run(sols, priority, basis):
    before = sols.render()
    changed = sols.change_basis(priority, basis)
    assert changed.render() == sirena(sols.sints, basis_sints=priority, basis=basis).render()
    assert changed.masters != sols.masters
    assert changed.change_basis([], "lines").render() == sols.render() == before


def test_an_internal_error_is_owned_up_to_and_leaves_its_log(tmp_path, monkeypatch):
    def replay(**arguments):
        raise AssertionError("a row is out of order")

    monkeypatch.setenv("SIRENA_WORK_DIR", str(tmp_path))
    monkeypatch.setattr(_core, "replay", replay)
    with pytest.raises(
        SirenaError, match=r"stage 'replay'.*out of order.*fault in sirena"
    ) as raised:
        sirena([SPECTACLES])
    (log,) = tmp_path.glob("sirena-fault-*/engine.log")
    assert str(log) in str(raised.value) and "out of order" in log.read_text()
    assert list(log.parent.glob("trim-*"))


def test_a_change_of_basis_does_not_eliminate_again(sols, monkeypatch):
    done, run = [], Coordinator.run

    def record(executor, task, on_progress=None):
        if executor.stored(task) is None:
            done.append(task.function)
        return run(executor, task, on_progress)

    monkeypatch.setattr(Coordinator, "run", record)
    sols.preview(((2, 1, 1, 1, 1, 0), (0, 2, 0), (0, 0, 1)))
    in_change = set(done)
    sirena(sols.sints)
    assert "eliminate_cut" in set(done) - in_change


def test_a_preview_tells_what_the_pin_then_does(sols):
    preview = sols.preview(SPECTACLES)
    masters = sols.change_basis(preview.priority).masters
    assert preview.masters == len(masters)
    assert preview.added == [SPECTACLES]
    assert set(preview.removed) == set(sols.masters) - set(masters)


def test_replacements_take_the_masters_place(sols):
    orders = sols.orders_needed()
    master = max(orders, key=orders.get)
    previews = sols.replacements(master, limit=2)
    assert len(previews) == 2
    for preview in previews:
        masters = sols.change_basis(preview.priority).masters
        assert preview.sint in masters
        assert master not in masters


@pytest.mark.parametrize(
    ("pin", "cause"),
    [
        (((1, 1, 1, 1, 1, 0), (1, 0, 0), (0, 0, 0)), "zero"),
        (((1, 1, 1, 1, 1, 1), (0, 0, 0), (0, 0, 0)), "dimension"),
        (((9, 1, 1, 1, 1, 0), (16, 0, 0), (0, 0, 0)), "larger run"),
    ],
)
def test_a_pin_that_cannot_work_says_why(sols, pin, cause):
    for attempt in (sols.preview, lambda pin: sols.change_basis([pin])):
        with pytest.raises(SirenaError, match=cause):
            attempt(pin)


def test_orders_follow_the_poles(sols):
    def pole(value):
        return sympy.roots(sympy.denom(value), d).get(3, 0)

    poles = {each: max(pole(rule[each]) for rule in sols if each in rule) for each in sols.masters}
    assert max(poles.values()) == 2
    assert sols.orders_needed(up_to=1) == {master: 1 + n for master, n in poles.items()}


def test_json_reads_back_and_its_basis_can_be_changed(sols, tmp_path):
    sols.export(tmp_path / "stored", "json")
    again = sols_from_json(tmp_path / "stored")
    assert (again, again.masters, again.render()) == (sols, sols.masters, sols.render())
    assert again.change_basis([SPECTACLES]) == sols.change_basis([SPECTACLES])


@pytest.mark.parametrize("format", ["plain", "wolfram", "form", "latex", "json"])
def test_an_export_is_the_commands_output(tmp_path, format):
    (tmp_path / "in").write_text(TEXTS["expression"])
    flags = ["--format", format, "--even-odd", "--expand", "0"]
    assert run_command([*flags, str(tmp_path / "in"), str(tmp_path / "out")]) == 0
    found = sirena(TEXTS["expression"], even_odd=True).render(format, expand=0)
    assert found == (tmp_path / "out").read_text()


def test_even_odd_makes_a_tadpole_bosonic():
    (rule,) = sirena([FERMION], even_odd=True)
    assert sympy.simplify(rule[BOSON] - (2 ** (2 - d) - 1)) == 0


def test_the_tadpoles_have_their_known_values():
    sols = sirena([BOSON, FERMION], coeffs_in=[1, 2])
    series = sols.series()
    known = {BOSON: series.temperature**2 / 12, FERMION: -(series.temperature**2) / 24}
    assert (series.rules, series.combined) == (known, 0)
    assert {each: form.subs(d, 3) for each, form in sols.closed_forms().items()} == known


def test_a_series_evaluates_to_its_closed_form():
    sols = sirena([((2, 1, 0), (0, 0), (0, 1))])
    series, small = sols.series(2), sympy.Rational(1, 1000)
    point = {series.temperature: 2, series.scale: 3, series.epsilon: small, d: 3 - 2 * small}
    ((master, form),) = sols.closed_forms().items()
    exact = float(form.subs(point))
    assert float(series.masters[master].subs(point)) == pytest.approx(exact, rel=1e-9)


def test_other_masters_are_named_series(sols):
    series = sols.series(0)
    unknown = [master for master in sols.masters if master not in sols.closed_forms()]
    leading = series.masters[unknown[0]].coeff(series.epsilon, -3)
    assert leading == sympy.Function("coef")(sols.masters.index(unknown[0]) + 1, -3)


def test_checkpoints_go_with_the_last_result_that_uses_them():
    first = sirena([((2, 1, 1), (0, 0), (0, 0))], method="ibp")
    second, folder = first.change_basis(basis="powers"), first._workspace._folder
    del first
    gc.collect()
    assert any(folder.iterdir())
    del second
    gc.collect()
    assert not folder.exists()


@pytest.mark.parametrize("format", ["wolfram", "plain"])
def test_a_combined_that_has_cancelled_is_a_valid_input(format):
    cancelled = sirena([BOSON, BOSON], coeffs_in=["g", "-g"])
    again = sirena(cancelled.render(format))
    assert (again, again.combined) == ([], {})


@pytest.mark.parametrize(
    "arguments",
    [
        {"sints": [({3, 1, 2}, (0, 0), (0, 1))]},
        {"sints": [{(3, 1, 2), (0, 0), (0, 1)}]},
        {"sints": {BOSON, FERMION}, "coeffs_in": [1, 2]},
        {"sints": [BOSON, FERMION], "coeffs_in": {2, 1}},
        {"sints": [BOSON], "basis_sints": {BOSON, FERMION}},
        {"sints": [((2, 1, 1), (0, 0), (0, 0))], "family": {"P1", "P2", "P1 + P2"}},
    ],
)
def test_a_set_is_refused_where_order_matters(arguments):
    with pytest.raises(SirenaError, match="loses order"):
        sirena(**arguments)


def test_integrals_without_coefficients_may_be_a_set():
    assert sirena({BOSON, FERMION})[FERMION] == {FERMION: 1}


@pytest.mark.parametrize("number", [1.5, "1", None])
def test_an_order_and_a_limit_must_be_whole(sols, number):
    with pytest.raises(SirenaError, match="up_to: must be a whole number"):
        sols.orders_needed(number)
    with pytest.raises(SirenaError, match="limit: must be a whole number"):
        sols.replacements(sols.masters[0], number)
    with pytest.raises(SirenaError, match="limit: cannot be negative"):
        sols.replacements(sols.masters[0], -1)
