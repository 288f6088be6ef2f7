"""The core's change of basis, against plain arithmetic in Q(d)."""

import random
from math import prod

import pytest

from sirena._core import RationalFunction, Substitution
from sirena.algebra.coefficient import Expression, general_power
from sirena.bases.exchange import Exchange
from sirena.values.poles import pole_order
from support.reductions import summed

D = RationalFunction([0, 1], [1])
PRIME = 2**61 - 1
"""The core looks for common factors modulo this prime."""
FACTORS = [D, D - 3, D - 3, D - 4, 2 * D - 7, D + 1, 2 * D**2 - 9 * D + 12, D**3 - 2, 1009 * D - 5]


def random_value(rng, bits):
    sizes = [rng.randrange(1, bits + 1) for _ in range(rng.randrange(1, 5))]
    # Powers of two fill or just miss a slot of the packed polynomials.
    numbers = [
        rng.choice((-1, 1)) * rng.choice((2**n, 2**n - 1, rng.randint(1, 2**n))) for n in sizes
    ]
    above = prod(rng.choices(FACTORS, k=rng.randrange(3)), start=RationalFunction(numbers, [1]))
    value = above / prod(rng.choices(FACTORS, k=rng.randrange(6)), start=rng.randint(1, 2**bits))
    return rng.choice((value, RationalFunction.from_canonical_text(str(value))))


def random_terms(rng, masters, bits):
    return {x: random_value(rng, bits) for x in rng.sample(masters, rng.randint(1, len(masters)))}


def plainly(rule, images):
    return summed(rule.items(), {master: images.get(master, {master: 1}) for master in rule})


def assert_agrees(images, rules):
    exchange, expected = Exchange(images), [plainly(rule, images) for rule in rules]
    for rule, terms in zip(rules, expected, strict=True):
        orders = {x: pole_order(value) for x, value in terms.items()}
        assert exchange.poles([rule]) == {x: order for x, order in orders.items() if order > 0}
        assert exchange.masters([rule]) == terms.keys()
        found = exchange.express(rule)
        assert {x: pole_order(value) for x, value in found.items()} == orders
        assert found == terms
        assert {x: str(found[x]) for x in found} == {x: str(terms[x]) for x in terms}
    assert list(exchange.express_each(rules)) == expected
    worst = {
        master: max(pole_order(terms[master]) for terms in expected if master in terms)
        for master in set().union(*expected)
    }
    assert exchange.masters(rules) == worst.keys()
    counted = exchange.poles(rules, lambda master: master != "x")
    assert counted == {x: order for x, order in worst.items() if order > 0 and x != "x"}


@pytest.mark.parametrize("bits", [2, 30, 64, 200])
@pytest.mark.parametrize("seed", range(4))
def test_rules_poles_and_masters_are_those_of_plain_arithmetic(seed, bits):
    rng = random.Random(seed)
    images = {master: random_terms(rng, "axyz", bits) for master in "abcd"}
    assert_agrees(images, [random_terms(rng, "abcdxy", bits) for _ in range(12)])


@pytest.mark.parametrize("bits", [2, 30, 64, 200])
@pytest.mark.parametrize("seed", range(4))
def test_sums_cancel_down_to_a_given_value_or_to_nothing(seed, bits):
    rng = random.Random(seed)
    images = {master: random_terms(rng, "xyz", bits) for master in "abcd"}
    rules = []
    for _ in range(12):
        rule, wanted = random_terms(rng, "abcd", bits), random_terms(rng, "xyz", 3)
        rules.append(rule | summed([(0, 1), (1, -1)], [wanted, plainly(rule, images)]))
        assert Exchange(images).express(rules[-1]) == wanted
    assert_agrees(images, rules)


@pytest.mark.parametrize(
    ("above", "below"),
    [
        (D - 3 + PRIME, D - 3),
        (PRIME * (D + 1), (D - 3) ** 2 * (D + 1)),
        ((D - 3 + PRIME) * (D - 4), (D - 3 + PRIME) * (D - 3)),
        ((PRIME * D + 1) * (D - 4), (PRIME * D + 1) ** 2),
        (D + 1, PRIME * D + 1),
        (2**64 + D - 3, D - 3),
        ((D**40 - 1) ** 4, (D - 1) ** 4 * (D - 3)),
    ],
)
def test_a_factor_that_only_seems_to_cancel_is_kept(above, below):
    assert_agrees({"a": {"x": 1 / below}}, [{"a": above}, {"a": above + 5, "x": -5 / below}])


def test_threads_that_share_coefficients_give_the_same_rules():
    rng = random.Random(0)
    images = {master: random_terms(rng, "xyz", 100) for master in "abcd"}
    rules = [random_terms(rng, "abcdxy", 100) for _ in range(5)] * 40
    found = Substitution(images).apply(rules, 4)
    assert found == [(plainly(rule, images), []) for rule in rules[:5]] * 40


def test_long_polynomials_with_long_coefficients_are_multiplied_exactly():
    rng = random.Random(0)

    def long():
        return RationalFunction([rng.randint(-(2**300), 2**300) for _ in range(50)], [1])

    shared = D**30 - 2**200 * D + 6
    images = {"a": {"x": long() / shared}, "b": {"x": -long() / (D - 3) ** 2}}
    assert_agrees(images, [{"a": -long() * shared, "b": long() / shared, "x": long()}])


def test_a_pole_is_found_below_many_terms_that_cancel():
    deep = (D + 1) / (D - 3) ** 9
    images = {"a": {"x": deep}, "b": {"x": PRIME / (D - 3) - deep}}
    assert Exchange(images).poles([{"a": 1 / D, "b": 1 / D}]) == {"x": 1}


def test_powers_of_two_to_the_d_are_carried_beside_the_rest():
    power = general_power(Expression.of(2), Expression.symbol("d"))
    images = {"a": {"x": power / (D - 3), "y": D}, "b": {"x": -8 / (D - 3), "z": 1 / (D - 3)}}
    one = RationalFunction(1)
    assert Exchange(images).poles([{"a": one, "b": one}]) == {"z": 1}
    assert Exchange(images).masters([{"a": one, "x": -power / (D - 3)}]) == {"y"}
    assert_agrees(images, [{"a": D, "b": 1 / D}, {"b": power, "y": one}, {"x": power / (D - 3)}])


def test_a_coefficient_that_only_moves_stays_the_same_object():
    value = 1 / (D - 4)
    exchange = Exchange({"a": {"x": RationalFunction(1)}})
    assert all(each is value for each in exchange.express({"a": value, "y": value}).values())
