"""Integrals are recognised as bananas and products whatever their loop momenta."""

from sirena.algebra.coefficient import Expression
from sirena.model.family import NONPLANAR, Family, standard_family
from sirena.numerics.factors import UnreducedFactor, factorised
from sirena.numerics.grid import Propagator
from support.reductions import reduced, sint
from support.valued_sums import assert_vanishes, series_of, unreduced

PLAIN = Propagator(1, 0, 0)


def test_a_numerator_on_an_absent_line_is_expanded():
    found = factorised(sint("210011", "002"), standard_family(3))
    assert sorted(map(abs, found.values())) == [1, 1, 2]
    assert all(sum(line.numerator for line in banana) == 2 for (banana,) in found)


def test_spectacles_and_a_basketball_with_a_numerator_are_not_bananas():
    for alpha in ("111110", (1, 1, -1, 0, 1, 1)):
        assert factorised(sint(alpha), standard_family(3)) is None


def test_a_banana_is_found_in_another_family():
    family = Family(((1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1), (1, 1, 0), (0, 1, 1)))
    assert factorised(sint("111100"), family) == {((PLAIN,) * 4,): 1}


def test_lines_of_determinant_two_are_no_product():
    alpha = (0, 0, 0, 1, 0, 0, 0, 1, 1, 1)
    lines = [(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0), (1, 0, 1), (0, 1, 1)]
    assert factorised(sint("000111"), Family(tuple(lines))) is None
    assert factorised(sint(alpha), NONPLANAR) == {((PLAIN,),) * 4: 1}


def test_a_factor_that_is_no_banana_goes_to_its_own_loop_order():
    ((first, second),) = factorised(sint("1112110000", sigma="0001"), standard_family(4))
    (other,) = [x for x in (first, second) if isinstance(x, UnreducedFactor)]
    assert (Propagator(2, 0, 1),) in (first, second)
    assert (other.integral.loops, other.integral.level, other.integral.sigma) == (3, 5, (0, 0, 0))


async def test_a_four_loop_product_has_the_value_of_its_factors():
    """Spectacles times a tadpole, against their three-loop rule times that tadpole."""

    def times_tadpole(integral):
        a, b = integral.alpha, integral.padded_beta
        spread = [(*x[:3], last, x[3], x[4], 0, x[5], 0, 0) for x, last in ((a, 2), (b, 0))]
        return sint(*spread, (*integral.sigma, 1))

    spectacles = sint("111110", sigma="001")
    rule = (await reduced([spectacles])).rules[spectacles]
    terms = {times_tadpole(x): y for x, y in {spectacles: Expression.of(-1), **rule}.items()}
    assert len(terms) > 2
    assert_vanishes((await series_of(unreduced(terms))).sums["0"], 1)
