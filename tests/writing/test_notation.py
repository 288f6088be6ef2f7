from itertools import product

import pytest

from sirena.model.integral import Integral
from sirena.reading.integrals import parse_integral
from sirena.writing.notation import (
    form_name,
    latex_name,
    line_name,
    plain_name,
    readable_name,
    wolfram_name,
)

AWKWARD = [
    *(Integral((a,), (b,), (1,)) for a in (1, 12, 100, -2) for b in (0, 2, 12)),
    *(
        Integral(alpha, beta, (0, 1))
        for alpha in product((1, 11, -1), repeat=3)
        for beta in ((1, 2), (12,), (12, 0), (1, 12), (11, 2), (1, 1, 2))
    ),
]


def test_each_notation_writes_the_papers_example():
    integral = Integral((2, 2, 0, 0, 1, 1), (1, 1, 0), (1, 0, 1))
    assert plain_name(integral) == "i_220011;110;101"
    assert wolfram_name(integral) == "i[{2,2,0,0,1,1},{1,1,0},{1,0,1}]"
    assert form_name(integral) == "i(2,2,0,0,1,1,1,1,0,1,0,1)"
    assert readable_name(integral) == "I_220011;101^110"
    assert latex_name(integral) == "I_{220011;101}^{110}"


def test_the_papers_notation_drops_what_is_zero():
    assert readable_name(Integral((3, 1, 1, 1, 1, -2), (0,) * 3, (0,) * 3)) == "I_3,1,1,1,1,-2"


@pytest.mark.parametrize("name", [plain_name, wolfram_name, readable_name, latex_name])
def test_indices_above_nine_and_below_zero_stay_unambiguous(name):
    assert len(set(map(name, AWKWARD))) == len(AWKWARD)


@pytest.mark.parametrize("name", [plain_name, wolfram_name, readable_name, form_name])
def test_every_name_reads_back_as_its_integral(name):
    for integral in AWKWARD:
        found = parse_integral(name(integral))
        assert found._replace(beta=found.padded_beta) == integral._replace(
            beta=integral.padded_beta
        )


def test_lines_are_sums_of_loop_momenta():
    assert line_name((1, -1, 0, -2)) == "P1 - P2 - 2 P4"
    assert line_name((0, -1, 3)) == "- P2 + 3 P3"
