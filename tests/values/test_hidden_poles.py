"""Poles and zeros that only the relations among constants show, from the input to the export."""

import pytest

from sirena.algebra.balls import as_float
from sirena.bases.epsilon_orders import orders_needed
from sirena.errors import InputError
from sirena.model.options import Options
from sirena.reading.expression import parse_expression as parse
from sirena.reading.problem import parse_problem
from sirena.reduction import check_expandable
from sirena.values.expansion import expand
from support.reductions import reduced

BASKETBALL = "i[{2,1,0,0,1,1},{0,0,0},{0,0,0}]"


async def series_of(text):
    return expand(await reduced(parse_problem(text, "sum")), 0).sums[""]


@pytest.mark.parametrize(
    ("divisor", "residue"),
    [
        ("Gamma[d/2]/Gamma[3/2] - 1", -2.28373233103),
        ("Log[2*d] - Log[6]", -1 / 8),
        ("Exp[Log[d]] - 3", -1 / 24),
        ("Sin[d]^2 + Cos[3]^2 - 1", 0.14912081447),
    ],
)
async def test_a_hidden_pole_is_found(divisor, residue):
    series = await series_of(f"i[{{1}},{{0}},{{0}}]/({divisor})")
    assert series.lowest == -1
    assert as_float(series[-1] / parse("T^2")) == pytest.approx(residue, rel=1e-10)


async def test_the_users_derivative_of_zeta_cancels_ours():
    series = await series_of("i[{1},{0},{0}]*(2/(3 - d) - 2*Zeta'[-1]/Zeta[-1])")
    assert series.items() == [(-1, parse("T^2/12")), (0, parse("T^2*(1 + Log[mubar/(4*Pi*T)])/6"))]


async def test_a_pole_that_cancels_between_two_masters_in_disguise_is_no_pole():
    series = await series_of("(Sin[1]^2 + Cos[1]^2)*i[{2},{0},{0}] - i[{2},{0},{1}]")
    assert series.lowest == 0


@pytest.mark.parametrize(
    ("text", "order"),
    [
        ("Gamma[(3 - d)/2]", 1),
        ("PolyGamma[1, 3 - d]*Zeta[d - 2]*Csc[Pi*d]", 4),
        ("(Sin[1]^2 + Cos[1]^2 - 1)/(d - 3)^2", 0),
        ("(Gamma[d + 1] - d*Gamma[d])/(d - 3)^2", 0),
        ("x^(d^10)/(2^d - 8)^3", 3),
        ("f[d]*Gamma[3 - d]*Log[d - 3]", 1),
        ("(ArcTan[1/2] + ArcTan[1/3] - Pi/4)/(d - 3)", 1),
    ],
)
async def test_the_orders_needed_count_the_poles_of_functions(text, order):
    result = await reduced(parse_problem(f"({text})*{BASKETBALL}", "sum"))
    assert list(orders_needed(result).values()) == [order]


async def test_an_unknown_leading_term_is_refused_by_name():
    with pytest.raises(InputError, match=r"cannot tell whether .*ArcTan\[1/3\].* is zero"):
        await series_of("(ArcTan[1/2] + ArcTan[1/3] - Pi/4)*i[{2},{0},{0}]")
    with pytest.raises(InputError, match="cannot tell whether"):
        check_expandable(
            parse_problem(f"{BASKETBALL}/(ArcTan[1/2] + ArcTan[1/d] - Pi/4)", "sum"), Options()
        )
