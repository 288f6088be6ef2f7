"""What physicists call a sum-integral's graph."""

from itertools import combinations

from sirena.graphs.graph import Graph, graphs_of
from sirena.model.family import Family
from sirena.model.integral import Integral

_BY_LOOPS_AND_LINES = {
    (1, 1): "tadpole",
    (2, 3): "sunset",
    (3, 4): "basketball",
    (3, 5): "spectacles",
    (3, 6): "Mercedes",
}


def topology_name(integral: Integral, family: Family) -> str:
    if family.is_zero(integral):
        return "zero"
    parts = graphs_of(family, integral.sector)
    if parts is None:
        lines = len(integral.sector)
        return "coupled sums" if lines == family.loops else f"{lines} lines, no graph"
    if len(parts) == family.loops > 1:
        return "product" if family.is_product(integral) else "tied product"
    tadpoles = sum(part.loops == 1 for part in parts)
    names = [_graph_name(part) for part in parts if part.loops > 1]
    if tadpoles:
        names.append("tadpole" if tadpoles == 1 else f"{tadpoles} tadpoles")
    return " × ".join(names)


def _graph_name(graph: Graph) -> str:
    loops, lines = graph.loops, len(graph.edges)
    if (loops, lines) in _BY_LOOPS_AND_LINES:
        return _BY_LOOPS_AND_LINES[loops, lines]
    if graph.vertices == 2:
        return "melon"
    joined = {edge.ends for edge in graph.edges}
    if len(joined) == graph.vertices:
        return f"{lines}-line necklace"
    if len(joined) == lines and graph.degrees == (*[3] * loops, loops):
        return "wheel"
    if (loops, lines) == (4, 9):
        triples = combinations(range(graph.vertices), 3)
        has_triangle = any(set(combinations(triple, 2)) <= joined for triple in triples)
        return "prism" if has_triangle else "non-planar"
    return f"{lines}-line graph"
