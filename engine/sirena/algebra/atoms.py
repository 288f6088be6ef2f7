"""The indivisible factors of an Expression.

An atom is a `str`, its canonical text, so that monomials hash and sort at the speed of strings.
Printers tell the kinds apart with `isinstance` and read the attributes. The kinds that hold
other values are in `expression.py` and `roots.py`.
"""

from __future__ import annotations

import re

from sirena.algebra.limits import MAX_ATOM_LENGTH, TooLarge
from sirena.algebra.vocabulary import ALWAYS_FUNCTIONS, NO_BARE_SYMBOLS

_INDEXED = re.compile(r"[a-ce-hj-zA-HJ-Z]\[[0-9]+(?:,[0-9]+)*\]")


class Atom(str):
    __slots__ = ()
    rank = 0
    """In a printed product, the kinds of atoms stand in the order of their ranks."""


def short_text(text: str) -> str:
    """An atom's text holds its arguments', so it could double with each level of nesting."""
    if len(text) > MAX_ATOM_LENGTH:
        raise TooLarge(f"a function or root is over {MAX_ATOM_LENGTH:,} characters when expanded")
    return text


class Symbol(Atom):
    """A name of the user's, or d."""

    rank = 2
    name: str

    def __new__(cls, name: str) -> Symbol:
        is_plain = name.isidentifier() and name.lower() not in ALWAYS_FUNCTIONS
        is_plain &= name not in NO_BARE_SYMBOLS
        self = super().__new__(
            cls, name if is_plain or _INDEXED.fullmatch(name) else f'Symbol("{name}")'
        )
        self.name = name
        return self


class Carried(Symbol):
    """What is not arithmetic, such as Tr[Yu . Yd] or Model`lam. The algebra treats it as a symbol.

    Its text is in the Wolfram Language, binds as tightly as a name, and is harmless to load. Only
    the reader makes one, since that checks all three. `name` is the text without spaces at commas.
    """

    rank = 3
    inside: frozenset[str]
    """The names of the symbols and heads in it. With d among them, it is not a constant."""

    def __new__(cls, text: str, name: str, inside: frozenset[str]) -> Carried:
        self = str.__new__(cls, short_text(text))
        self.name, self.inside = name, inside
        return self


class Constant(Atom):
    """One of CONSTANTS."""

    rank = 1
    name: str

    def __new__(cls, name: str) -> Constant:
        self = super().__new__(cls, name)
        self.name = name
        return self


D = Symbol("d")
