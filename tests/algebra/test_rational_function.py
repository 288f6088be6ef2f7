import random
from math import prod

import pytest

from sirena._core import RationalFunction, read_canonical_texts
from sirena.reading.expression import parse_expression
from support.identities import d


def read(text):
    return RationalFunction.from_canonical_text(text) + 0


@pytest.mark.parametrize(
    ("value", "text", "pole"),
    [
        (d - d, "0", 0),
        (d - 3, "d - 3", -1),
        (3 - d, "-(d - 3)", -1),
        (-2 * (d * d - 7 * d + 8) / (d - 3) ** 2, "-2*(d^2 - 7*d + 8)/(d - 3)^2", 2),
        (-1 / ((d - 2) * (d - 5)), "-1/((d - 5)*(d - 2))", 0),
        (d * (d - 3) ** 12 / (30 * (2 * d - 3)), "d*(d - 3)^12/(30*(2*d - 3))", -12),
        (
            (d - 30) / ((d * d + 1) * (d * d + 2) * (d - 3)),
            "(d - 30)/((d - 3)*(d^2 + 1)*(d^2 + 2))",
            1,
        ),
        (d * d + d - 3, "d^2 + d - 3", 0),
        (RationalFunction(-(2**70)) / 3, "-1180591620717411303424/3", 0),
    ],
)
def test_text_is_factored_and_tells_the_pole_at_three(value, text, pole):
    assert value.pole_order() == pole
    assert str(value) == text
    assert value.pole_order() == RationalFunction.from_canonical_text(text).pole_order() == pole


def test_text_reads_back_as_the_same_value():
    rng = random.Random(3)

    def polynomial():
        size = 10 ** rng.choice((1, 1, 2, 30))
        factors = (
            [rng.randint(1, size) * rng.choice((1, -1)) for _ in range(rng.randint(1, 3))]
            for _ in range(4)
        )
        return prod(RationalFunction(factor, [1]) ** rng.randint(0, 2) for factor in factors)

    for _ in range(300):
        value = polynomial() / polynomial()
        assert read(str(value)) == value
        assert hash(value) == hash(value * (d + 1) / (d + 1))


@pytest.mark.parametrize(
    "text",
    [
        "",
        "x",
        "d +",
        "(d",
        "1/(d - d)",
        "d^99999",
        "(9^4000)^4000",
        "-d + 1",
        "d + 1/2",
        "(d + d^2 + 1)",
        "(" * 99 + "d",
        "d\0d",
    ],
)
def test_other_text_is_refused_with_its_column(text):
    with pytest.raises(ValueError, match="column"):
        read(text)


def test_division_by_zero_raises_and_does_not_abort():
    for divide in (lambda: d / 0, lambda: (d - d) ** -1, lambda: RationalFunction([1], [0])):
        with pytest.raises(ZeroDivisionError):
            divide()


def test_text_that_passes_for_canonical_can_always_be_read():
    rng = random.Random(5)
    whole = ["d - 3", "7", "-d^2*(2*d - 7)^3/(30*(d - 3)*(d^2 + 4*d - 1))", "(d^2 + 1)/(d - 2)^2"]
    assert list(read_canonical_texts(whole)) == whole
    edited = []
    for text in rng.choices(whole, k=20000):
        start = rng.randrange(len(text))
        piece = "".join(rng.choices("0019dd^*/()+- x²", k=rng.randrange(3)))
        edited.append(text[:start] + piece + text[start + rng.randrange(3) :])
    passed = read_canonical_texts(edited)
    assert 50 < len(passed) < len(set(edited)) / 2
    assert all(read(text) and read(text) == parse_expression(text) for text in passed)
