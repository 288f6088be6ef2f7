"""The user's definitions, and the names that an input turned out to use."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from sirena.reading.patterns import regex

if TYPE_CHECKING:
    from sirena.algebra.coefficient import Expression

EPSILON = regex(r"(?i:e[p]s?|epsilon|varepsilon|[εϵ])(?:_?(?:UV|IR|uv|ir))?")
_DIMENSION = regex(r"D|DD|(?i:dim|dimension)")
_USUAL_NAMES = ((EPSILON, "ε", "(3-d)/2"), (_DIMENSION, "the dimension of spacetime", "d+1"))


@dataclass
class Scope:
    defined: "dict[str, Expression]" = field(default_factory=dict)
    symbols: dict[str, int] = field(default_factory=dict)
    """Each symbol with its first place, those inside carried expressions included."""
    heads: dict[str, int] = field(default_factory=dict)
    inert: dict[str, None] = field(default_factory=dict)
    """The names that an export writes with the user's own context."""
    hidden_d: dict[str, int] = field(default_factory=dict)
    """The carried expressions that hold d."""
    unchecked: dict[str, None] = field(default_factory=dict)
    """The divisors that are numbers to Mathematica, whose values are unknown here."""
    rounded: dict[str, int] = field(default_factory=dict)
    """The decimals that look rounded."""
    dummies: dict[object, str] = field(default_factory=dict)
    """The name that each of SymPy's Dummy symbols has got."""

    def value_of(self, name: str, at: int, is_head: bool = False) -> "Expression | None":
        """Notes the use of a name, and gives its definition if it has one."""
        places = self.heads if is_head else self.symbols
        places[name] = min(at, places.get(name, at))
        return None if is_head else self.defined.get(name)

    def take_in(self, piece: "Scope", offset: int) -> None:
        """Notes what a later piece of the text uses. Its places count from `offset`."""
        for table, entries in vars(piece).items():
            for name, at in entries.items():
                vars(self)[table].setdefault(name, offset + at if type(at) is int else at)

    def follows_d(self, name: str) -> bool:
        """Whether a symbol depends on d by its definition, or else may do so by its name."""
        if name in self.defined:
            return "d" in self.defined[name].symbols
        return name == "d" or bool(EPSILON.fullmatch(name) or _DIMENSION.fullmatch(name))

    def warnings(self) -> list[str]:
        found = []
        for name in sorted(self.symbols, key=self.symbols.__getitem__):
            for pattern, meaning, value in _USUAL_NAMES:
                if pattern.fullmatch(name.rpartition("`")[2]) and name not in self.defined:
                    found.append(
                        f"The symbol {name} is taken for a constant. If it is {meaning}, poles and "
                        f"series come out wrong: give --define '{name}={value}'."
                    )
        for name in self.inert:
            found.append(
                f"{name} may be Mathematica's own, so it is written Global`{name}, which is inert."
            )
        if self.unchecked:
            found.append(
                f"It is unknown whether the divisor {min(self.unchecked)[:80]} is zero, and it is "
                "taken not to be. To be sure, evaluate it first."
            )
        if self.rounded:
            found.append(
                f"The decimal {min(self.rounded)[:40]} looks rounded, and is taken as exact. "
                "That may move a pole or spoil a cancellation: write fractions."
            )
        if self.hidden_d:
            first, others = next(iter(self.hidden_d)), len(self.hidden_d) - 1
            found.append(
                f"{first[:80]}{f' and {others:,} more like it' * bool(others)} "
                f"{'depend' if others else 'depends'} on d in an unknown way. Poles there are not "
                "counted, and no series in ε can be made."
            )
        return found
