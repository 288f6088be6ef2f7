"""The tree that the parser makes of a formula, before anything is computed.

Operators are calls, as in Mathematica's FullForm: a - b is Plus[a, Minus[b]]. A divisor is marked,
so a/b is Times[a, Over[b]]. What is not arithmetic stands in Carried[…], where there are also
Dot, List, Rule and Apply[head, arguments…]. Repeated text may give one node, so nodes
compare by identity.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from sirena.model.integral import Integral


class Verbatim(str):
    """A string or a number inside a carried expression, as Mathematica reads it."""

    __slots__ = ()


class Own(str):
    """A name that the user has declared. It is theirs, even if it is pi or I."""

    __slots__ = ()


class Label(str):
    """An index, a bound variable or a dimension's tag. It has no value, and is never d."""

    __slots__ = ()


class Rounded(Fraction):
    """A decimal that has probably been rounded. It still counts as exact."""

    text: str


@dataclass(slots=True, eq=False)
class Leaf:
    at: int
    """The node's first place in the text."""
    value: int | Fraction | str | Integral
    """A plain `str` is the name of a symbol or a constant."""


@dataclass(slots=True, eq=False)
class Call:
    at: int
    head: str
    arguments: Sequence[Node]


Node = Leaf | Call
