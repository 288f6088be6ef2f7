"""The vacuum graph whose edges carry a sector's momenta."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from sirena.model.family import Family, determinant


@dataclass(frozen=True)
class Edge:
    line: int
    ends: tuple[int, int]


@dataclass(frozen=True)
class Factor:
    """A part of the graph that shares no loop momentum with the rest."""

    vertices: int
    edges: tuple[Edge, ...]

    @property
    def loops(self) -> int:
        return len(self.edges) - self.vertices + 1

    @property
    def degrees(self) -> tuple[int, ...]:
        return tuple(sorted(Counter(end for edge in self.edges for end in edge.ends).values()))


@cache
def factors(family: Family, sector: tuple[int, ...]) -> tuple[Factor, ...] | None:
    """The factors, smallest first, or None if no graph has these momenta.

    The lines at a vertex sum to zero, so vertices are sought among the sets of lines that do so
    modulo 2. Sets of lines are bit masks.
    """
    relations = _relations(family, sector)
    if len(sector) - len(relations) < family.loops:
        return None
    found = []
    for part in _parts(sector, relations):
        factor = _realise(part, [relation for relation in relations if relation & part])
        if factor is None:
            return None
        found.append(factor)
    # By Cauchy-Binet the Gram determinant sums det² over all choices of L lines. It counts the
    # spanning trees just when each det is 0 or ±1, and then the graph holds over the integers.
    momenta = range(family.loops)
    lines = [family.lines[line] for line in sector]
    gram = [[sum(line[i] * line[j] for line in lines) for j in momenta] for i in momenta]
    trees = 1
    for factor in found:
        trees *= _spanning_trees(factor)
    if abs(determinant(gram)) != trees:
        return None
    return tuple(sorted(found, key=lambda factor: len(factor.edges)))


def _relations(family: Family, sector: Sequence[int]) -> list[int]:
    """For each line that depends on earlier ones, the lines of that dependence."""
    pivots: list[tuple[int, int]] = []
    relations = []
    for line in sector:
        momentum = sum((x % 2) << i for i, x in enumerate(family.lines[line]))
        lines = 1 << line
        for pivot, pivot_lines in pivots:
            if momentum ^ pivot < momentum:
                momentum, lines = momentum ^ pivot, lines ^ pivot_lines
        if momentum:
            pivots.append((momentum, lines))
        else:
            relations.append(lines)
    return relations


def _parts(sector: Sequence[int], relations: Sequence[int]) -> list[int]:
    parts = [1 << line for line in sector]
    for relation in relations:
        joined = sum(part for part in parts if part & relation)
        parts = [part for part in parts if not part & relation] + [joined]
    return sorted(parts)


def _realise(part: int, relations: Sequence[int]) -> Factor | None:
    lines = [line for line in range(part.bit_length()) if part >> line & 1]
    if not relations:
        return Factor(1, (Edge(lines[0], (0, 0)),))
    cuts = [0]
    for relation in relations:
        cuts += [cut ^ relation for cut in cuts]
    minimal: list[int] = []
    for cut in sorted(cuts[1:], key=int.bit_count):
        if not any(smaller & cut == smaller for smaller in minimal):
            minimal.append(cut)
    stars = _cover(minimal, len(relations) + 1, untouched=part, open_ends=0)
    if stars is None:
        return None
    edges = []
    for line in lines:
        first, second = (vertex for vertex, star in enumerate(stars) if star >> line & 1)
        edges.append(Edge(line, (first, second)))
    return Factor(len(stars), tuple(edges))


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


def _spanning_trees(factor: Factor) -> int:
    """Kirchhoff's theorem."""
    laplacian = [[0] * factor.vertices for _ in range(factor.vertices)]
    for edge in factor.edges:
        for here, there in (edge.ends, edge.ends[::-1]):
            laplacian[here][here] += 1
            laplacian[here][there] -= 1
    return abs(determinant([row[1:] for row in laplacian[1:]]))
