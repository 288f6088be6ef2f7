"""Curves for a graph's edges in the unit disc, as vacuum graphs are drawn on paper."""

import cmath
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations

from sirena.graphs.graph import Graph

Curve = tuple[complex, ...]
_STEPS = [step / 240 for step in range(241)]


@cache
def curves(graph: Graph) -> dict[int, Curve]:
    """Each line's points. Vertices lie on a circle, but for one that may be its hub."""
    rim = min(_rims(graph), key=lambda rim: _clutter(graph, rim), default=None)
    rim = rim or tuple(range(graph.vertices))
    turn = 2 * cmath.pi / len(rim)
    start = cmath.pi if len(rim) == 2 else cmath.pi / 2 + (len(rim) % 2 == 0) * turn / 2
    places = defaultdict(complex, {v: cmath.rect(1, start + i * turn) for i, v in enumerate(rim)})
    bundles: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for edge in graph.edges:
        bundles[edge.ends].append(edge.line)

    drawn: dict[int, Curve] = {}
    on_circle = set()
    for i, vertex in enumerate(rim):
        first, second = sorted((vertex, rim[(i + 1) % len(rim)]))
        if bundles[first, second]:
            line = bundles[first, second].pop(0)
            drawn[line] = tuple(cmath.rect(1, start + (i + t) * turn) for t in _STEPS)
            on_circle.add((first, second))
    for (first, second), lines in bundles.items():
        a, b = places[first], places[second]
        for i, line in enumerate(lines):
            if (first, second) in on_circle and len(rim) > 2:
                bulge = -(a + b) / abs(a + b) * 0.24 * (i + (len(rim) - 3) ** 0.5 * 0.7)
            else:
                spacing = 0.8 if len(lines) == 2 else 2 / (len(lines) + 1)
                bulge = 1j * (b - a) / 2 * spacing * (i - (len(lines) - 1) / 2)
            drawn[line] = tuple(a + (b - a) * t + 4 * t * (1 - t) * bulge for t in _STEPS)
    return drawn


def _rims(graph: Graph) -> Iterator[tuple[int, ...]]:
    """The closed paths through every vertex, or through all but one."""
    joined = {edge.ends for edge in graph.edges} | {edge.ends[::-1] for edge in graph.edges}
    shortest = graph.vertices if graph.vertices < 4 else graph.vertices - 1
    paths: list[tuple[int, ...]] = [(vertex,) for vertex in range(graph.vertices)]
    while paths:
        path = paths.pop()
        if len(path) >= shortest and (path[-1], path[0]) in joined:
            yield path
        paths += [
            (*path, vertex)
            for vertex in range(graph.vertices)
            if vertex not in path and (path[-1], vertex) in joined
        ]


def _clutter(graph: Graph, rim: Sequence[int]) -> tuple[int, bool, int]:
    """Crossings count most. The busiest vertex goes on top, which gives spectacles their V."""
    place = {vertex: i for i, vertex in enumerate(rim)}
    ends = [sorted(place[v] for v in edge.ends if v in place) for edge in graph.edges]
    chords = [pair for pair in ends if len(pair) == 2]
    spokes = [pair[0] for pair in ends if len(pair) == 1]
    crossings = sum(a < c < b < d or c < a < d < b for (a, b), (c, d) in combinations(chords, 2))
    for a, b in chords:
        if 2 * (b - a) == len(rim):
            crossings += len(spokes)
        elif 2 * (b - a) < len(rim):
            crossings += sum(a < spoke < b for spoke in spokes)
        else:
            crossings += sum(not a <= spoke <= b for spoke in spokes)
    return crossings, bool(spokes), -sum(0 in pair for pair in ends)
