"""The output of the core's `expand_diagrams`, which cpp/diagrams/expansion.hpp describes."""

import json
from collections.abc import Iterator
from functools import lru_cache
from math import prod
from typing import NamedTuple

from sirena._core import RationalFunction
from sirena.model.family import Family, standard_family
from sirena.model.integral import Integral

MAX_RANK = 24
"""The loop momenta in a term that a direction meets, such as an external momentum's."""


class Part(NamedTuple):
    """Integrals with numbers. They stand to be divided by the `eigenvalue` of the partition."""

    coupling: int
    partition: tuple[int, ...]
    """It has an entry for each loop."""
    powers: tuple[int, ...]
    """Of the job's symbols."""
    terms: dict[Integral, RationalFunction]


def read_expansion(payload: bytes, family: Family) -> Iterator[Part]:
    listed, groups = json.loads(payload)
    integrals = [_integral(family, tuple(x), tuple(y), z) for x, y, z in listed]
    for coupling, partition, powers, terms in groups:
        pairs = zip(map(integrals.__getitem__, terms[::2]), map(_number, terms[1::2]), strict=True)
        yield Part(coupling, tuple(partition), tuple(powers), dict(pairs))


def eigenvalue(partition: tuple[int, ...]) -> RationalFunction:
    """The denominator that the average over directions brings: see cpp/diagrams/averaging.hpp."""
    shifts = (2 * column - row for row, length in enumerate(partition) for column in range(length))
    return prod((RationalFunction([shift, 1], [1]) for shift in shifts), start=RationalFunction(1))


@lru_cache(maxsize=1 << 14)
def _number(text: str) -> RationalFunction:
    above, below = text.split("/")
    return RationalFunction([int(above, 16)], [int(below, 16)])


@lru_cache(maxsize=1 << 16)
def _integral(
    family: Family, alpha: tuple[int, ...], frequencies: tuple[int, ...], signature: int
) -> Integral:
    beta = [0] * len(alpha)
    for momentum, power in zip(standard_family(family.loops).lines, frequencies, strict=False):
        beta[family.lines.index(momentum)] = power
    while len(beta) > family.loops and not beta[-1]:
        beta.pop()
    sigma = tuple(signature >> i & 1 for i in range(family.loops))
    return Integral(alpha, tuple(beta), sigma)
