"""What FORM's program has declared, and what else it says about the meaning of its output."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, NewType

RUN_FORM = "run FORM, and give what it prints"

Kind = Literal["symbol", "vector", "index", "function", "ordered"]
"""A function commutes, and an ordered one does not. Tensors count as functions."""

Place = NewType("Place", int)
"""An offset in the text as the user gave it, which later edits do not move."""

_CONVENTIONS = {"rat": "Rational", "den": "Reciprocal", "num": "Rational"}


class Declared(NamedTuple):
    kind: Kind
    range: str = ""
    """An index's dimension: a number or a symbol."""


class Cut(NamedTuple):
    """A statement with which FORM drops powers of a symbol."""

    statement: str
    place: Place
    is_declared: bool
    """It acts at every step, and not once where the user put it."""


@dataclass
class Declarations:
    names: dict[str, Declared] = field(default_factory=dict)
    prefixes: dict[str, Declared] = field(default_factory=dict)
    """Those of AutoDeclare."""
    dimension: str = "4"
    """The range of the indices that FORM makes itself, and of those declared next."""
    ranges: dict[str, Place] = field(default_factory=dict)
    """Each symbol that is the range of an index, and where that is said."""
    fractions: dict[str, str] = field(default_factory=dict)
    """Each PolyFun and PolyRatFun is "Rational", and the inverse of one is "Inverse"."""
    cuts: dict[str, Cut] = field(default_factory=dict)
    hidden: Place | None = None
    """Where a log first leaves out a part of the program."""
    has_vectors: bool = False
    """Or indices."""
    is_complete: bool = False
    """The text is a log that shows the whole program."""
    warnings: dict[str, Place] = field(default_factory=dict)
    has_our_export: bool = False
    """The program includes a result of ours, which declares Gamma and E with their usual sense."""

    def of(self, name: str) -> Declared | None:
        """As in FORM, the longest prefix decides for a name with no declaration of its own."""
        found = self.names.get(name)
        if found or not self.prefixes or name.endswith("_"):
            return found
        starts = (name[:size] for size in range(min(len(name), 200), 0, -1))
        return next((self.prefixes[start] for start in starts if start in self.prefixes), None)

    def kind(self, name: str) -> Kind | None:
        found = self.of(name)
        return found.kind if found else None

    def fraction(self, name: str) -> str | None:
        """The meaning of a function that holds a coefficient, by declaration or by custom."""
        return self.fractions.get(name) or _CONVENTIONS.get(name.lower())
