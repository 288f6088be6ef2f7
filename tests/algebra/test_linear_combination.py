import random

from sirena._core import RationalFunction
from sirena.algebra.coefficient import Expression, linear_combination
from support.reductions import d
from support.written_results import coefficient

T = coefficient("2^d")
VALUES = [
    RationalFunction([6, -2], [-12, 3]),
    RationalFunction(-1),
    T,
    4 / T - 1,
    (1 - 4 / T) * (d - 4) / (6 - 2 * d),
    T**2 / (2 * d) + 1 / (6 * T),
    d / (256 - T**3),
    256 - T**3,
    *map(coefficient, ["(d - g)/(g*(2 - d))", "1/(g - m) + I", "Sqrt[2]/(d*m - m)", "Sqrt[g]/m"]),
]


def test_a_linear_combination_equals_the_sum_taken_term_by_term():
    rng = random.Random(0)
    for _ in range(200):
        pairs = [rng.choices(VALUES, k=2) for _ in range(rng.randrange(1, 4))]
        expected = sum(Expression.of(x) * y for x, y in pairs)
        found = linear_combination([(x, {"key": y}) for x, y in pairs]).get(
            "key", RationalFunction(0)
        )
        assert expected == found
        assert isinstance(found, Expression) == (expected.as_rational_function() is None)
