"""The tree that the parser makes of a formula, before anything is computed.

Operators are calls, as in Mathematica's FullForm: a - b is Plus[a, Minus[b]], and a/b is
Times[a, Reciprocal[b]]. Repeated text may give one node, so nodes compare by identity. `at` is
the node's first place in the text.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from sirena.model.integral import Integral


@dataclass(slots=True, eq=False)
class Leaf:
    at: int
    value: int | Fraction | str | Integral
    """A `str` is the name of a symbol or a constant."""


@dataclass(slots=True, eq=False)
class Call:
    at: int
    head: str
    arguments: Sequence[Node]


Node = Leaf | Call
