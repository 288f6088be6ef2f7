from collections import Counter
from itertools import product

import pytest

from sirena.graphs.graph import graphs_of
from sirena.graphs.naming import topology_name
from sirena.model.family import NONPLANAR, standard_family
from sirena.model.integral import Integral


def integral(powers, sigma=None):
    alpha = tuple(map(int, powers)) if isinstance(powers, str) else powers
    loops = {1: 1, 3: 2, 6: 3, 10: 4, 15: 5}[len(alpha)]
    return Integral(alpha, (), sigma or (0,) * loops)


def sectors(family):
    return [integral(alpha) for alpha in product((0, 1), repeat=len(family.lines))]


@pytest.mark.parametrize(
    ("powers", "name"),
    [
        ("2", "tadpole"),
        ("111", "sunset"),
        ("221000", "product"),
        ((1, 1, 1, -1, 0, 0), "tied product"),
        ("210011", "basketball"),
        ("111100", "sunset × tadpole"),
        ("111110", "spectacles"),
        ("111111", "Mercedes"),
        ("110100", "zero"),
        ("1111111110", "prism"),
        ("1111111111", "10 lines, no graph"),
        ("100011000100101", "melon"),
    ],
)
def test_graphs_have_their_usual_names(powers, name):
    each = integral(powers)
    assert topology_name(each, standard_family(each.loops)) == name


@pytest.mark.parametrize("loops", [2, 3, 4])
def test_products_are_as_many_as_cayleys_trees(loops):
    family = standard_family(loops)
    names = Counter(topology_name(each, family) for each in sectors(family))
    assert names["product"] == (loops + 1) ** (loops - 1)


def test_the_nonplanar_family_has_the_nonplanar_graph_and_one_set_of_coupled_sums():
    assert topology_name(integral("0111111111"), NONPLANAR) == "non-planar"
    coupled = [x for x in sectors(NONPLANAR) if topology_name(x, NONPLANAR) == "coupled sums"]
    assert coupled == [integral("1000011001")]


@pytest.mark.parametrize("family", [standard_family(3), standard_family(4), NONPLANAR])
def test_momentum_is_conserved_at_every_vertex(family):
    for each in sectors(family):
        for graph in graphs_of(family, each.sector) or ():
            for vertex in range(graph.vertices if graph.loops > 1 else 0):
                momenta = [family.lines[e.line] for e in graph.edges if vertex in e.ends]
                assert any(
                    all(
                        sum(map(int.__mul__, signs, part)) == 0
                        for part in zip(*momenta, strict=True)
                    )
                    for signs in product((1, -1), repeat=len(momenta))
                )
