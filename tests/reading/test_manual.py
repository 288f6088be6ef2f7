"""The examples and figures in docs/input.md and docs/parameters.md."""

import re
from dataclasses import fields
from pathlib import Path

import pytest

from sirena.algebra import limits as algebra
from sirena.errors import InputError
from sirena.model.integral import MAX_INDEX
from sirena.model.options import KEYS, Options
from sirena.reading import limits
from sirena.reading.expression import parse_expression
from sirena.reading.integrals import parse_integral
from sirena.reading.meanings import MAX_NAME_LENGTH
from sirena.reading.options import parse_options
from sirena.reading.problem import parse_problem
from support.reading import ONE, meaning, sums_of

DOCS = Path(__file__).resolve().parents[2] / "docs"
INPUT, PARAMETERS = ((DOCS / f"{name}.md").read_text("utf-8") for name in ("input", "parameters"))


def blocks(page, kind):
    return re.findall(rf"```{kind}\n(.*?)```", page, re.DOTALL)


def table(page, heading):
    rows = page[page.index(f"| {heading} |") :].partition("\n\n")[0].splitlines()[2:]
    assert rows
    return [[cell.strip(" `") for cell in row.strip("|").split("|")] for row in rows]


def test_the_lists_and_both_sums_are_one_problem():
    lists, wolfram, form, family = map(parse_problem, blocks(INPUT, "input"))
    assert lists == wolfram == form
    assert family.family.lines == ((1, 1), (1, 0), (0, 1))


def test_the_spellings_of_several_sums_are_one_problem():
    (problem,) = set(map(parse_problem, blocks(INPUT, "sums")))
    assert problem.sums == (("mass", 1), ("amp[1]", 0))


def test_the_product_cancels():
    assert [*map(sums_of, blocks(INPUT, "product"))] == [{"": meaning({ONE: "m^2"})}]


def test_each_carried_expression_is_written_as_stated():
    for text, written in table(INPUT, "Input | In the Wolfram export"):
        assert str(parse_expression(text)) == written


def test_the_notations_name_one_integral():
    (names,) = blocks(INPUT, "same-integral")
    assert set(map(parse_integral, names.splitlines())) == {((3, 1, -1), (2, 0), (0, 1))}


def test_each_row_of_coefficients_holds_one_value():
    for _, left, right in table(INPUT, "Kind | This"):
        assert parse_expression(left) == parse_expression(right)


def test_what_is_called_ambiguous_is_refused():
    for text, _ in table(INPUT, "Refused | Why"):
        with pytest.raises(InputError):
            parse_expression(text)


def test_the_stated_limits_are_the_real_ones():
    stated = [
        int(re.search(r"[\d,]+", x)[0].replace(",", "")) for _, x in table(INPUT, "What | At most")
    ]
    assert stated[:12] == [
        limits.MAX_FILE_BYTES // 10**6,
        5,
        MAX_INDEX,
        limits.MAX_MOMENTUM_MULTIPLE,
        limits.MAX_NESTING,
        algebra.MAX_EXPONENT,
        algebra.MAX_POLES,
        algebra.MAX_DIGITS,
        algebra.MAX_TERMS,
        2 * algebra.MAX_TERMS,
        algebra.MAX_ATOM_LENGTH,
        MAX_NAME_LENGTH,
    ]


def test_both_parameter_files_give_the_same_options():
    expected = Options(
        max_r=8, sig_order="inverse", n_cpus=("auto", 4), basis="finite", max_memory=4 << 30
    )
    assert list(map(parse_options, blocks(PARAMETERS, "parameters"))) == [expected, expected]


def test_every_option_is_listed_with_its_default():
    listed = re.findall(r"^\| `(\w+)` \| `(.*?)` \|", PARAMETERS, re.MULTILINE)
    assert listed == [
        (each.name, KEYS[each.name].accepts.text(each.default)) for each in fields(Options)
    ]
