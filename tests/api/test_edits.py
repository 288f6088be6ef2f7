import copy

import pytest
import sympy

from sirena import InputError, SirenaError, sints_to_txt, sirena, sols_from_json

d, g, x = sympy.symbols("d g x")
BOSONIC, FERMIONIC = ((2,), (2,), (0,)), ((3,), (4,), (1,))
B, F, OTHER = ((1,), (0,), (0,)), ((1,), (0,), (1,)), ((7,), (12,), (0,))
SINTS = [BOSONIC, FERMIONIC]


@pytest.fixture
def sols():
    return sirena(SINTS)


@pytest.fixture
def written(tmp_path):
    def write_and_read(sints, sols, **arguments):
        sints_to_txt(sints, sols, tmp_path / "out", format="json", **arguments)
        return sols_from_json(tmp_path / "out")

    return write_and_read


def test_an_edited_coefficient_reaches_the_rules_and_the_sum(sols, written):
    sols[0][B] *= x
    found = written(SINTS, sols, coeffs_in=[2 * g, 0])
    assert sympy.cancel(found[BOSONIC][B] - x * (1 - d / 2)) == 0
    assert sympy.cancel(found.combined[B] - g * x * (2 - d)) == 0
    assert found[FERMIONIC] == sols[FERMIONIC]


def test_a_replaced_rule_changes_the_masters(sols, written):
    sols[BOSONIC] = {OTHER: 0.5, B: 0}
    assert sols.masters == [F, OTHER]
    assert written(SINTS, sols)[0] == {OTHER: sympy.Rational(1, 2)}


def test_rules_stay_with_their_integrals_when_the_list_is_rearranged(sols, written):
    expected = list(sols)
    sols.reverse()
    assert [sols[sint] for sint in SINTS] == expected
    assert written(SINTS, sols) == expected
    del sols[0]
    assert written([BOSONIC], sols) == expected[:1]
    with pytest.raises(InputError, match="no reduction of"):
        written(SINTS, sols)


def test_a_part_of_the_input_can_be_written(sols, written):
    assert written([FERMIONIC], sols).masters == [F]


@pytest.mark.parametrize(
    "rebuilt",
    [list, copy.deepcopy, lambda sols: dict(zip(SINTS, sols, strict=True))],
    ids=["list", "copy", "dict"],
)
def test_the_users_own_containers_give_the_same_file(sols, tmp_path, rebuilt):
    sints_to_txt(SINTS, sols, tmp_path / "a", [g, 1])
    sints_to_txt(SINTS, rebuilt(sols), tmp_path / "b", [g, 1])
    assert "sints_out = [" in (tmp_path / "a").read_text()
    assert (tmp_path / "a").read_text() == (tmp_path / "b").read_text()


def test_each_duplicate_has_its_own_dict_and_they_must_agree(written):
    sols = sirena([B, B])
    sols[0][B] *= 2
    with pytest.raises(InputError, match="occurs twice"):
        written([B, B], sols)
    sols[1][B] *= 2
    assert written([B, B], sols) == [{B: 2}, {B: 2}]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([{}], "sints has 2 entries and sols has 1"),
        ([{}, 3], r"sols\[1\]: must be a dict"),
        ([{}, {B: sympy.zoo}], "not a finite value"),
        ([{}, {(1, 2): 1}], r"the master \(1, 2\)"),
    ],
)
def test_a_bad_edit_is_named_and_nothing_is_written(tmp_path, rows, cause):
    with pytest.raises(InputError, match=cause):
        sints_to_txt(SINTS, rows, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_change_of_basis_does_not_drop_edits_silently(sols):
    sols[0].clear()
    with pytest.raises(SirenaError, match="would lose your edits"):
        sols.change_basis(basis="powers")


def test_no_json_is_written_that_could_not_be_read(sols, tmp_path):
    sols[0][((2,), (0,), (0,))] = 1
    with pytest.raises(InputError, match="another loop order or mass dimension"):
        sols.export(tmp_path / "out", "json")
    assert not (tmp_path / "out").exists()
    assert "i[{2},{0},{0}]" in sols.render("wolfram")


def test_sols_that_are_no_reductions_are_refused(written):
    with pytest.raises(InputError, match="sols: must be a Reduction"):
        written(SINTS, None)
