"""What diagrams add to a formula's tree.

Its leaves may be vectors and indices. The further heads are ScalarProduct[p, q],
SpatialProduct[p, q], InDimension[p, D], Propagator[p, m², n] and FeynCalcPropagator[p, m², n].
"""

from sirena.diagrams.momenta import TIME_INDEX
from sirena.reading.syntax import Call, Leaf, Node


class VectorName(str):
    __slots__ = ()


class Index(str):
    __slots__ = ()


def dot(at: int, first: Node, second: Node) -> Node:
    return Call(at, "ScalarProduct", [first, second])


def time_index(at: int) -> Node:
    return Leaf(at, Index(TIME_INDEX))
