import copy
import json
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sirena._core import RationalFunction
from sirena.bases.linear import combine
from sirena.errors import InputError
from sirena.model.family import NONPLANAR
from sirena.reading.expression import parse_expression
from sirena.reading.problem import parse_problem
from sirena.values.series import TooFewDigits
from sirena.writing.export import SUFFIXES, render
from sirena.writing.stored.coefficients import stored_coefficients
from sirena.writing.stored.reader import changes_to, result_from_json, unchanged_result
from sirena.writing.stored.schema import checksum
from sirena.writing.stored.writer import result_to_json, sealed_json
from support.reductions import reduced
from support.written_results import (
    MIXED,
    MIXED_WEIGHTS,
    SIGNED_PRODUCT,
    SUNSET,
    awkward,
    awkwardly_named,
    carrying,
    mixed,
    result_of,
    result_of_sums,
    several,
    weighted,
    with_numbers,
)

SAMPLE = Path(__file__).with_name("result_version_1.json")
SAMPLE_2 = SAMPLE.with_name("result_version_2.json")


def everything():
    rules = MIXED | {"I_2211000000;0001": {"I_2211000000": "2^(4 - d) - 1"}}
    result = result_of(
        rules, [*MIXED_WEIGHTS, "I*λ*Sqrt[2]"], NONPLANAR, ["I_220"], even_odd=True, basis="powers"
    )
    problem = replace(result.problem, warnings=('About "the" input.',))
    return replace(result, problem=problem, notes=(*problem.warnings, "About the run."))


def everything_of_version_2():
    sums = {"amp[1]": {"I_210011": "Tr[Yu . Yd]", "1": "m^2"}, 'the "zero"': {}}
    result = result_of_sums(sums, {"I_210011": {"I_210011": "1"}}, digits=5, define=("D=d+1",))
    master = result.masters[0]
    return replace(result, values={master: with_numbers().numbers[master]})


def with_first_coefficient(text, mend_checksum=False):
    data = json.loads(result_to_json(mixed()))
    data["rules"][0]["terms"][0][1] = text
    if mend_checksum:
        data["checksum"] = checksum(term[1] for rule in data["rules"] for term in rule["terms"])
    return json.dumps(data)


@pytest.mark.parametrize(
    "result",
    [
        everything,
        everything_of_version_2,
        several,
        awkwardly_named,
        lambda: carrying(expand=0),
        with_numbers,
        lambda: awkward(expand=-1),
        lambda: result_of(MIXED),
        lambda: result_of({"I_111": {}}, ["0"]),
        lambda: result_of({"I_211": {"I_220": "3^1000*(3^1000)^9/(d - 3)^150"}}),
        lambda: weighted('Symbol("g_{1}")^2*x^(d/2)*y^(1/3)/(c[1] - 10^5000)'),
    ],
)
def test_a_result_comes_back_exactly(result):
    result = result()
    for text in (result_to_json(result), render(result, "json")):
        found = result_from_json(text, "result.json")
        assert found == result
        assert result_to_json(found) == result_to_json(result)


def test_a_master_may_have_higher_powers_than_an_input():
    text = result_to_json(result_of(SUNSET)).replace("[2,1,1]", "[100,100,100]")
    assert result_from_json(text.replace("[2,2,0]", "[200,100,0]")).masters[0].alpha[0] == 200


def test_duplicates_in_the_input_come_back():
    result = result_of(MIXED)
    problem = replace(result.problem, integrals=result.problem.integrals * 2)
    assert result_from_json(result_to_json(replace(result, problem=problem))).problem == problem


def test_the_stored_sample_of_version_1_is_still_read_and_written():
    assert result_from_json(SAMPLE.read_text()) == everything()
    assert render(everything(), "json") == SAMPLE.read_text()


def test_the_stored_sample_of_version_2_is_still_read_and_written():
    assert result_from_json(SAMPLE_2.read_text()) == everything_of_version_2()
    assert render(everything_of_version_2(), "json") == SAMPLE_2.read_text()


@pytest.mark.parametrize(
    "result",
    [
        lambda: result_of_sums({"a": {"I_211": "1"}, "b": {}}),
        lambda: result_of_sums({"": {"1": "g"}}),
        lambda: weighted("Log[Y[a, b]]"),
        lambda: weighted("g", digits=3),
        lambda: weighted("g", define=("D=d+1",)),
    ],
)
def test_whatever_version_1_cannot_hold_raises_the_version(result):
    assert json.loads(result_to_json(result()))["version"] == 2


def test_values_hold_each_sum_and_each_number_with_its_error():
    values = json.loads(render(several(expand=0), "json"))["values"]
    assert list(values["sums"]) == ["amp1", "amp[2]", "amp2"] and values["combined"] is None
    total = json.loads(render(with_numbers(4), "json"))["values"]["combined"]
    assert total["lowest"] == -1 and total["coefficients"] == ["0", "T^2/12"]
    pole, *_, finite = total["numbers"]
    assert pole["power"] == -1 and pole["value"] == "0" and 0 < float(pole["error"]) < 1e-100
    assert finite == {"power": 0, "value": "-125.7", "error": "0.1", "factor": "T^2*g^2"}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"size":2', '"size":3', "sizes do not fit"),
        ('"name":"amp[1]"', '"name":"a\\n.end"', "name is not legible"),
        ('"name":"amp[1]"', '"name":"the \\"zero\\""', "different names"),
        ('"combined": null', '"combined": []', 'either "combined" or "sums"'),
        ('"1E-130"', '"NaN"', "as decimal text"),
        ('"1E-130"', '"-1"', "as decimal text"),
        ('"integral":[[2,1,0', '"integral":[[3,1,0', "of no listed integral"),
        ('"numbers"', '"other"', '"numbers" is missing'),
    ],
)
def test_damage_to_version_2_is_named(old, new, cause):
    text = SAMPLE_2.read_text()
    assert old in text
    with pytest.raises(InputError, match=f"this result is damaged: .*{cause}"):
        result_from_json(text.replace(old, new))


async def test_products_come_back_and_are_checked():
    result = await reduced(parse_problem(SIGNED_PRODUCT))
    text = result_to_json(result)
    assert result_from_json(text) == result and json.loads(text)["products"][0]["sign"] == -1
    for factors, cause in [("[[[3],", "no listed"), ("[[[],[],[]],[[1],", "two or more")]:
        with pytest.raises(InputError, match=f"damaged: a product .*{cause}"):
            result_from_json(text.replace('"factors":[[[1],', f'"factors":{factors}'))


def test_values_are_exact_text():
    values = json.loads(render(mixed(expand=0), "json"))["values"]
    assert values["names"]["temperature"] == "T"
    assert values["masters"][-1] == {"lowest": 0, "coefficients": ["-T^2/24"]}
    assert values["rules"][3] == {"lowest": 1, "coefficients": []}
    assert [form is None for form in values["closed_forms"]] == [True, True, True, False, False]
    assert parse_expression(values["closed_forms"][-1]).symbols == {"T", "d", "mubar"}


def test_a_newer_version_asks_for_an_update():
    with pytest.raises(InputError, match=r"new.json: .* version 4, .* up to 3: update"):
        result_from_json('{"format": "sirena-result", "version": 4}', "new.json")


def test_a_torn_file_is_refused_with_its_place():
    with pytest.raises(InputError, match=r"torn.json:4:\d+: this is not whole JSON"):
        result_from_json(result_to_json(mixed())[:80], "torn.json")


@pytest.mark.parametrize("text", ["", "[]", "{}", "7", "[" * 100_000, "1" * 10_000, "\0"])
def test_other_json_is_refused(text):
    with pytest.raises(InputError, match="JSON"):
        result_from_json(text)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"masters"', '"other"', '"masters" is missing'),
        ("[[2,1,1],[0,0],[0,0]]", "[[2,1,1,1],[0,0],[0,0]]", "alpha has 4 powers"),
        ("[[2,1,1],[0,0],[0,0]]", "[[2,1,true],[0,0],[0,0]]", "must be a whole number"),
        ("[[2,1,1],[0,0],[0,0]]", "[[2,1,1],[0,0],[0,2]]", "0 .bosonic. or 1"),
        ("[[2,1,1],[0,0],[0,0]]", "[[2,1,1000],[0,0],[0,0]]", "index is too large"),
        ("[[1],[0],[1]]", "[[0],[0],[1]]", "a master is zero"),
        ('[[3,"1"]]', '[[9,"1"]]', "master that is not listed"),
        ('[[3,"1"]]', '[[4,"1"]]', "mixes loop orders or mass dimensions"),
        ('[[3,"1"]]', '[[3,"1"],[3,"d"]]', "names a master twice"),
        ('[[3,"1"]]', '[[3,"d - d"]]', "coefficient is zero"),
        ('[[3,"1"]]', "[[3,0.5]]", "must be text"),
        ('"integral":2', '"integral":1', "each integral needs one rule"),
        ('"basis": "lines"', '"basis": "best"', "basis must be"),
        ('"family": null', '"family": [[1,0],[0,1]]', "family is incomplete"),
    ],
)
def test_damage_is_named(old, new, cause):
    text = result_to_json(mixed())
    assert old in text
    with pytest.raises(InputError, match=f"bad.json: this result is damaged: .*{cause}"):
        result_from_json(text.replace(old, new), "bad.json")


def test_a_stored_coefficient_that_is_a_zero_in_disguise_is_dropped():
    text = result_to_json(weighted("Zeta[3] - Pi^2/6")).replace("Zeta[3]", "Zeta[2]")
    assert result_from_json(text).combined == {}


def test_an_edited_coefficient_is_read_by_its_value():
    edited = result_from_json(with_first_coefficient("32/(2*d - 6)^2"))
    assert render(edited, "wolfram") == render(mixed(), "wolfram")


@pytest.mark.parametrize("mend_checksum", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        'Run["x"]',
        "f[Exit[]]",
        '1); Print["x"]; (1',
        "1 (* 2",
        "1/0",
        "1/(d - d)",
        "d^99999",
        "",
        "\ud800",
    ],
)
def test_no_foreign_text_passes_as_a_coefficient(text, mend_checksum):
    with pytest.raises(InputError, match="in the coefficient"):
        result_from_json(with_first_coefficient(text, mend_checksum))


def read_late(text):
    return stored_coefficients([text], unedited=True)[text]


def test_the_largest_text_that_is_read_late_can_still_be_read():
    linear = "*".join([f"({'9' * 50}*d - 3)^9"] * 31)
    for text in (linear, "*".join(["(d^99 - 3)"] * 31) + "/(" + "*".join(["d^99"] * 31) + ")"):
        assert len(read_late(text).numerator) > 250


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.lists(st.sampled_from([*"d()*/-03", " - ", " + ", "^2", "^0", "(d - 3)"]), max_size=9))
def test_text_that_is_read_late_has_the_value_of_text_that_is_read_at_once(tokens):
    text = "".join(tokens)
    try:
        late = read_late(text)
    except InputError:
        return
    if isinstance(late, RationalFunction):
        assert parse_expression(text) == late + 0


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in list(value if isinstance(value, dict) else range(len(value)))[:18]:
            yield from places(value[key], (*path, key))


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.data())
def test_any_change_to_a_field_is_refused_or_can_be_exported(choices):
    data = json.loads(choices.draw(st.sampled_from([SAMPLE, SAMPLE_2])).read_text())
    *path, last = choices.draw(st.sampled_from(list(places(data))[1:]))
    parent = data
    for key in path:
        parent = parent[key]
    odd = [None, True, -1, 0, 2, 10**30, 1.5, "", "x", [], [[]], [0], {}]
    parent[last] = copy.deepcopy(choices.draw(st.sampled_from(odd)))
    try:
        result = result_from_json(json.dumps(data))
    except InputError:
        return
    with suppress(TooFewDigits):  # The numbers stage would compute what is missing.
        assert all(render(result, format) for format in SUFFIXES)


@pytest.mark.parametrize(
    ("old", "new", "causes"),
    [
        ('"8/(d - 3)^2"', '"9/(d - 3)^2"', ["checksum", "were rebuilt"]),
        ('"(3*lam + 3*g)/(7)"', '"(3*lam + 3*g)/(8)"', ["were rebuilt"]),
        ('"8*g^2/(d - 3)"', '"7*g^2/(d - 3)"', ["were rebuilt"]),
    ],
)
def test_sums_follow_from_the_rules_and_a_change_is_told(old, new, causes):
    text = render(mixed(), "json")
    result = result_from_json(text.replace(old, new))
    assert result.sums == combine(result.problem, result.rules, result.masters.index)
    assert len(changes_to(result)) == len(causes)
    assert all(cause in change for cause, change in zip(causes, result.warnings, strict=True))
    assert result_from_json(render(result, "json")) == result


def test_a_number_that_contradicts_its_series_is_dropped():
    text = render(with_numbers(), "json")
    result = result_from_json(text.replace('"-123.666', '"-123.667', 1))
    assert list(result.numbers) == [result.masters[1]] and "computed again" in result.warnings[0]


def test_no_changed_digit_passes_in_a_runs_own_result():
    text = sealed_json(everything_of_version_2())
    assert unchanged_result(text, "run") == everything_of_version_2()
    for digit in re.finditer("[0-9]", text):
        damaged = f"{text[: digit.start()]}{int(digit[0]) ^ 1}{text[digit.end() :]}"
        with pytest.raises(InputError):
            unchanged_result(damaged, "run")
