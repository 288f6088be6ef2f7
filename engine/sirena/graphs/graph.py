"""The vacuum graph whose edges carry a sector's momenta."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import compress
from math import prod
from operator import mul

from sirena.graphs.factors import split
from sirena.model.family import Family, determinant


@dataclass(frozen=True)
class Edge:
    line: int
    ends: tuple[int, int]


@dataclass(frozen=True)
class Graph:
    """The graph of one factor, which shares no loop momentum with the others."""

    vertices: int
    edges: tuple[Edge, ...]

    @property
    def loops(self) -> int:
        return len(self.edges) - self.vertices + 1

    @property
    def degrees(self) -> tuple[int, ...]:
        return tuple(sorted(Counter(end for edge in self.edges for end in edge.ends).values()))


@cache
def graphs_of(family: Family, sector: tuple[int, ...]) -> tuple[Graph, ...] | None:
    """The graph of each factor, smallest first, or None if no graph has these momenta.

    The lines at a vertex sum to zero, so vertices are sought among the sets of lines that do so
    modulo 2. Sets of lines are bit masks.
    """
    factors = split(family, sector)
    if factors is None or any(abs(x) > 1 for line in sector for x in factors.momenta[line]):
        return None
    basis, momenta, parts = factors
    found = []
    for part in sorted(parts, key=lambda part: (len(part), max(part))):
        relations = [
            _mask([line, *compress(basis, momenta[line])]) for line in part if line not in basis
        ]
        graph = _realise(sorted(part), relations)
        if graph is None:
            return None
        found.append(graph)
    # By Cauchy-Binet the Gram determinant sums det² over all choices of L lines. It counts the
    # spanning trees just when each det is 0 or ±1, and then the graph holds over the integers.
    columns = list(zip(*(momenta[line] for line in sector), strict=True))
    gram = [[sum(map(mul, first, second)) for second in columns] for first in columns]
    return tuple(found) if determinant(gram) == prod(map(_spanning_trees, found)) else None


def _mask(lines: Iterable[int]) -> int:
    return sum(1 << line for line in lines)


def _realise(lines: Sequence[int], relations: Sequence[int]) -> Graph | None:
    """A vertex is a cut: a smallest set of lines that sums to zero. Each line is in two of them."""
    if not relations:
        return Graph(1, (Edge(lines[0], (0, 0)),))
    cuts = [0]
    for relation in relations:
        cuts += [cut ^ relation for cut in cuts]
    minimal: list[int] = []
    for cut in sorted(cuts[1:], key=int.bit_count):
        if not any(smaller & cut == smaller for smaller in minimal):
            minimal.append(cut)
    stars = _cover(minimal, len(relations) + 1, untouched=_mask(lines), open_ends=0)
    if stars is None:
        return None
    edges = []
    for line in lines:
        first, second = (vertex for vertex, star in enumerate(stars) if star >> line & 1)
        edges.append(Edge(line, (first, second)))
    return Graph(len(stars), tuple(edges))


def _cover(cuts: list[int], count: int, untouched: int, open_ends: int) -> list[int] | None:
    """`count` cuts that give each untouched line two ends, and each open line its second."""
    left = untouched | open_ends
    if not count or not left:
        return None if count or left else []
    cuts = [cut for cut in cuts if cut & left == cut]
    ends = 2 * untouched.bit_count() + open_ends.bit_count()
    if not cuts or count * cuts[0].bit_count() > ends:
        return None
    wanted = (open_ends or untouched) & -(open_ends or untouched)
    for cut in cuts:
        if cut & wanted:
            still_open = open_ends ^ cut
            # The graph is connected, so only the last vertex may close every line.
            if count > 1 and not still_open:
                continue
            rest = _cover(cuts, count - 1, untouched & ~cut, still_open)
            if rest is not None:
                return [cut, *rest]
    return None


def _spanning_trees(graph: Graph) -> int:
    """Their number, by Kirchhoff's theorem."""
    laplacian = [[0] * graph.vertices for _ in range(graph.vertices)]
    for edge in graph.edges:
        for here, there in (edge.ends, edge.ends[::-1]):
            laplacian[here][here] += 1
            laplacian[here][there] -= 1
    return determinant([row[1:] for row in laplacian[1:]])
