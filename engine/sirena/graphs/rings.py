"""A sector as a ring: bundles of parallel lines, through each of which one momentum flows."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple, TypeAlias

from sirena.graphs.graph import graphs_of
from sirena.model.family import Family, Momentum

Bundle: TypeAlias = tuple[tuple[int, int], ...]
"""Lines with their directions, 1 or −1."""


class Chain(NamedTuple):
    momentum: Momentum
    bundles: tuple[Bundle, ...]
    """The lines of each add up to the momentum. At most one is a single line."""


@cache
def chain_of(family: Family, sector: tuple[int, ...]) -> Chain | None:
    """None unless the sector is one ring. A banana is a ring of its two halves."""
    graphs = graphs_of(family, sector)
    if graphs is None or len(graphs) > 1 or graphs[0].vertices < 2:
        return None
    parallel: dict[tuple[int, int], list[int]] = defaultdict(list)
    for edge in graphs[0].edges:
        parallel[edge.ends].append(edge.line)
    bundles = list(parallel.values())
    if len(bundles) == 1:
        half = len(sector) // 2
        bundles = [bundles[0][:half], bundles[0][half:]]
    elif len(bundles) != graphs[0].vertices:
        return None
    sums = [dict(_signed_sums(family, lines)) for lines in bundles]
    momentum = next(x for x in sums[0] if all(x in each for each in sums))
    return Chain(momentum, tuple(each[momentum] for each in sums))


def _signed_sums(family: Family, lines: Sequence[int]) -> Iterator[tuple[Momentum, Bundle]]:
    for directions in product((1, -1), repeat=len(lines)):
        bundle = tuple(zip(lines, directions, strict=True))
        momenta = ([sign * x for x in family.lines[line]] for line, sign in bundle)
        yield tuple(map(sum, zip(*momenta, strict=True))), bundle
