"""The task that evaluates rings at one tiny value of ε. Workers import this module.

The nodes and the lengths of all series are the same for each ε, so the error of a mesh is smooth
in ε. The polynomial through the values then gives the series, with that error and no more.
"""

from collections.abc import Callable, Iterator, Sequence
from math import ceil, log, log2
from typing import Any

from sirena.algebra.balls import precision
from sirena.execution.task import Task
from sirena.numerics.grid import Propagator, tiny_epsilon
from sirena.numerics.rings.closing import ring_values
from sirena.numerics.rings.mesh import Mesh
from sirena.numerics.rings.ring import Link, Ring, Term
from sirena.numerics.tables import odd_lines, offset
from sirena.numerics.tasks import METHOD, packed

_MOST_LINKS = 40
"""In a batch of several rings."""
_NO_LIMIT = 1 << 30


def batches(rings: Sequence[Ring]) -> Iterator[list[Ring]]:
    """A batch shares its links, and the mesh and the precision that its hardest ring needs."""
    batch: list[Ring] = []
    for ring in sorted(rings, key=lambda x: (x.loops, _lost_digits(x), x)):
        if batch and (
            ring.loops != batch[0].loops
            or _lost_digits(ring) > _lost_digits(batch[0]) + 6
            or len(ring.links.union(*(x.links for x in batch))) > max(_MOST_LINKS, len(ring.links))
        ):
            yield batch
            batch = []
        batch.append(ring)
    if batch:
        yield batch


def two_meshes(batch: Sequence[Ring], digits: int) -> tuple[Mesh, Mesh]:
    """They share no node and no truncation. The second is the finer."""
    decay = ceil((digits + max(map(_lost_digits, batch))) * log(10))
    return Mesh(decay, 0.125), Mesh(decay + 6, 0.12109375)


def tasks_for(batch: Sequence[Ring], mesh: Mesh, order: int) -> list[Task]:
    terms = batch[0].loops + order + 1
    count = terms + terms % 2 + 2 * (terms // 7)
    links = set().union(*(ring.links for ring in batch))
    arguments = {"rings": batch, "mesh": mesh, "terms": terms, "count": count, "method": METHOD}
    return [
        Task(
            "numerics.rings.tasks:integrate",
            {**arguments, "number": number},
            label=f"rings: ε {number + 1}/{count}",
            phase=1,
            urgency=seconds(batch) * (mesh.decay / 90) ** 3 / 12,
            memory=(100 << 20) + (20 + len(links)) * terms * mesh.decay**3,
        )
        for number in range(count)
    ]


def seconds(rings: Sequence[Ring]) -> float:
    """A guess of the CPU time for 20 digits through ε⁰."""
    links = set().union(*(ring.links for ring in rings))
    work = sum(len(x.lines) for x in links)
    return 10 + 3 * work + sum(len(term.links) - 1 for ring in rings for term in ring.terms)


def integrate(
    *,
    inputs: Sequence[object],
    progress: Callable[[float], object],
    rings: Sequence[Sequence[Any]],
    mesh: Sequence[Any],
    terms: int,
    count: int,
    number: int,
    method: int,
) -> tuple[dict[str, Any], bytes]:
    """For each ring, the share of one of `count` values of ε in the first terms of its series.

    `method` only keeps the checkpoints of different versions apart.
    """
    batch, nodes = list(map(_ring, rings)), Mesh(*mesh)
    loops, wanted = batch[0].loops, ceil(nodes.decay * log2(2.72))
    # The values of ε are symmetric, so the last coefficient is wrong by an even power of ε.
    step_bits = ceil(wanted / (2 + count - terms - terms % 2)) + 5
    spurious = max(_apparent_poles(term) for ring in batch for term in ring.terms) - loops
    bits = 2 * wanted + step_bits * (terms - 1 + max(spurious, 0))
    with precision(bits, _NO_LIMIT):
        epsilon, shares = tiny_epsilon(number, count, step_bits)
        values = ring_values(batch, epsilon, nodes, progress)
        series = [[packed(x * epsilon**loops * y) for y in shares[:terms]] for x in values]
    return {"lowest": -loops, "series": series}, b""


def _ring(stored: Sequence[Any]) -> Ring:
    def link(lines: Sequence[Sequence[int]], shift: int) -> Link:
        return Link(tuple(Propagator(*line) for line in lines), shift)

    terms = (
        Term(tuple(link(*x) for x in links), power, numerator, spatial, tuple(polynomial))
        for links, power, numerator, spatial, polynomial in stored[0]
    )
    return Ring(tuple(terms), *stored[1:])


def _apparent_poles(term: Term) -> int:
    """Each link and the sum over P give one. So does each line with a logarithm at the origin."""
    logarithms = sum(line.power > link.shift + 1 for link in term.links for line in link.lines)
    return 1 + len(term.links) + logarithms


def _lost_digits(ring: Ring) -> int:
    """A guess. The regions cancel as far as the integral diverges, at large or at small P."""

    def lost(term: Term) -> float:
        chain = term.numerator + 2 * (term.spatial - term.power)
        leads = (2 * (offset(*x) - x.shift - 2) - odd_lines(x.lines) for x in term.links)
        static = (x.dimension - len(x.lines) + 1 for x in term.links if x.has_static_term)
        ultraviolet = 4 + chain + sum(max(x, -2) for x in leads)
        infrared = 0 if term.numerator else -3 - chain - sum(min(x, 0) for x in static)
        steepest = max(x.shift + line.power / 2 - 1 for x in term.links for line in x.lines)
        # These factors also make each series long enough to reach the term that has a pole.
        return max(1.5 * max(ultraviolet, 0) + 0.9 * max(infrared, 0), 3) + steepest

    return ceil(max(map(lost, ring.terms)))
