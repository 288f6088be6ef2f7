"""The tree of a formula, and the abbreviations in it."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from sirena.algebra.coefficient import Expression, Symbol
from sirena.model.number import Number


class Shorthand(Symbol):
    """A symbol that a legend defines. Its `name` is none that a user can give."""

    label: str
    meaning: Expression

    def __new__(cls, label: str, meaning: Expression) -> Shorthand:
        self = str.__new__(cls, f"<{label}>")
        self.name, self.label, self.meaning = f"<{label}>", label, meaning
        return self


FOUR_PI = "4pi"
"""The label of the one shorthand that needs no legend."""


class Part(NamedTuple):
    """A term: its factor, times a positive number if it has one, times a sum if it has one."""

    factor: Expression
    number: Number | None = None
    inner: tuple[Part, ...] = ()
    is_plain: bool = False
    """The user's abbreviations are not to be used in it."""

    @property
    def depth(self) -> int:
        """Of its brackets."""
        return max((part.depth + 1 for part in self.inner), default=0)


Parts: TypeAlias = tuple[Part, ...]
Sentence: TypeAlias = list[str | Parts]
"""Words, and the formulas between them."""
