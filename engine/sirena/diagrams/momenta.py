"""The vectors that the user has declared, and what is left of them in a result."""

import re
from collections.abc import Callable
from functools import cache

from sirena.algebra.coefficient import Atom, D, Expression, Symbol, by_weight
from sirena.errors import InputError
from sirena.model.options import Options

Slot = int
"""A vector's number: the loop momenta, the bath's vector u, the external momenta, the indices.

An index μ counts as the vector with p·μ = p^μ, so that every product is one of two vectors.
"""
Spelling = Callable[[str, bool, str, bool], Expression]
"""The symbol for a product: each vector's name, and whether it is an index."""

ZERO, ONE = Expression.of(0), Expression.of(1)
SPACETIME = Expression.from_atom(D) + 1
TIME_INDEX = "0"


def symbol_name(text: str) -> str:
    """m(1), m[1] and m[ 1 ] are one symbol."""
    return re.sub(r'("[^"]*")|\s', r"\1", text).replace("(", "[").replace(")", "]")


class Momenta:
    def __init__(self, options: Options, spelling: Spelling) -> None:
        self.loops = len(options.bosonic) + len(options.fermionic)
        self.bath: Slot = self.loops
        self.sigma = (0,) * len(options.bosonic) + (1,) * len(options.fermionic)
        self.names = [*options.bosonic, *options.fermionic, options.bath or "", *options.external]
        self.slots = {name: slot for slot, name in enumerate(self.names) if name}
        self.first_index: Slot = len(self.names)
        self.indices: dict[str, Slot] = {}
        self.metric = 1 if options.metric == "euclidean" else -1
        """The sign of the product of spatial parts in a scalar product."""
        items = (item.partition(":") for item in options.soft)
        self.soft = {symbol_name(name): int(weight or 1) for name, _, weight in items}
        self._check(options)
        self._spelling = spelling
        self._weights = {name: x for name, x in self.soft.items() if name not in self.slots}
        self._any_soft = re.compile(rf'"[^"]*"|({_any_of(list(self.soft))})')
        self._any_loop = re.compile(rf'"[^"]*"|({_any_of(self.names[: self.loops])})')
        self.product = cache(self._product)
        self._weight_of = cache(self._weight_of_atom)

    def _check(self, options: Options) -> None:
        named = [*filter(None, (*self.names, options.propagator))]
        if twice := next((name for name in named if named.count(name) > 1), None):
            raise InputError(f"{twice} is declared twice: give it one meaning")
        if "d" in (*named, *self.soft):
            raise InputError("d is the dimension of space: give yours another name")
        for name in self.soft:
            if self.slots.get(name, self.first_index) <= self.bath:
                raise InputError(f"{name} cannot be soft: only an external momentum or a symbol is")

    def index(self, name: str) -> Slot:
        if name not in self.indices:
            self.indices[name] = len(self.names)
            self.names.append(name)
        return self.indices[name]

    def weight(self, slot: Slot) -> int:
        return self.soft.get(self.names[slot], 0) if slot < self.first_index else 0

    def _product(self, first: Slot, second: Slot) -> Expression:
        """That of two vectors that are no loop momenta, as a symbol of the result."""
        first, second = sorted((first, second))
        if first == self.bath and second < self.first_index:
            return ONE if second == self.bath else ZERO  # External momenta are static.
        names = self.names[first] or TIME_INDEX, self.names[second]
        is_index = first >= self.first_index or not self.names[first]
        value = self._spelling(names[0], is_index, names[1], second >= self.first_index)
        for atom in value.atoms:
            if isinstance(atom, Symbol):
                self._weights[atom.name] = self.weight(first) + self.weight(second)
        return value

    def spatial_product(self, first: Slot, second: Slot) -> Expression:
        along_bath = self.product(self.bath, first) * self.product(self.bath, second)
        return self.product(first, second) - along_bath

    def loop_momentum_in(self, text: str) -> str | None:
        return next(filter(None, self._any_loop.findall(text)), None)

    def _weight_of_atom(self, atom: Atom) -> int:
        if isinstance(atom, Symbol) and atom.name in self._weights:
            return self._weights[atom.name]
        names = [atom.name] if isinstance(atom, Symbol) else Expression.from_atom(atom).symbols
        if soft := next(filter(None, self._any_soft.findall(" ".join(sorted(names)))), None):
            shown = atom.name if isinstance(atom, Symbol) else str(atom)
            raise InputError(
                f"{soft} is soft, and {shown[:80]} cannot be expanded in it: "
                "project that structure out, or give it a soft symbol of its own"
            )
        return 0

    def graded(self, value: Expression, order: int) -> dict[int, Expression]:
        """The value's parts through this weight."""
        if not any(map(self._weight_of, sorted(value.atoms))):
            return {0: value} if value and order >= 0 else {}
        return by_weight(value, self._weight_of, order)


def _any_of(names: list[str]) -> str:
    return rf"(?<!\w)(?:{'|'.join(map(re.escape, names)) or '(?!)'})(?!\w)"
