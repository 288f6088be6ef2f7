import random

from sirena._core import RationalFunction
from sirena.algebra.expression import Expression
from sirena.bases.laurent import sum_of_products
from support.reductions import d

T = Expression.two_to_the_d()
VALUES = [
    RationalFunction([6, -2], [-12, 3]),
    RationalFunction(-1),
    T,
    4 / T - 1,
    (1 - 4 / T) * (d - 4) / (6 - 2 * d),
    T**2 / (2 * d) + 1 / (6 * T),
    d / (256 - T**3),
    256 - T**3,
]


def test_quick_sums_have_the_canonical_form_of_general_ones():
    rng = random.Random(0)
    for _ in range(200):
        pairs = [rng.choices(VALUES, k=2) for _ in range(rng.randrange(1, 4))]
        expected = Expression.sum(Expression.of(x) * y for x, y in pairs)
        found = sum_of_products(pairs)
        assert expected == found
        assert isinstance(found, Expression) == (expected.as_rational_function() is None)
