from itertools import combinations

import pytest

from sirena.graphs.graph import graphs_of
from sirena.model.family import NONPLANAR, standard_family
from sirena_tui.topology.drawing import draw
from sirena_tui.topology.layout import curves
from support.reductions import sint


@pytest.mark.parametrize("family", [standard_family(3), standard_family(4), NONPLANAR])
def test_every_line_of_every_graph_is_drawn(family):
    places = range(len(family.lines))
    for sector in (x for size in places for x in combinations(places, size + 1)):
        for graph in graphs_of(family, sector) or ():
            assert set(curves(graph)) == {edge.line for edge in graph.edges}


def test_a_drawing_shows_dots_and_tells_fermions_apart_without_colour():
    def picture(each):
        lines = draw(each, standard_family(3), 26, 8)
        return "\n".join("".join(text for text, _ in line) for line in lines)

    assert picture(sint("310021")).count("●") == 3
    assert picture(sint("110011")) != picture(sint("110011", sigma="001"))
