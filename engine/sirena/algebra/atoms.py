"""The indivisible factors of an Expression.

An atom is a `str`, its canonical text, so that monomials hash and sort at the speed of strings.
Printers tell the kinds apart with `isinstance` and read the attributes.
"""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from sirena.algebra.limits import MAX_ATOM_LENGTH, TooLarge

if TYPE_CHECKING:
    from sirena.algebra.expression import Expression

CONSTANTS = ("I", "Pi", "E", "EulerGamma", "Catalan", "Glaisher")

FUNCTIONS = {
    "Abs": ("Abs", (1,)),
    "ArcCos": ("acos", (1,)),
    "ArcCosh": ("acosh", (1,)),
    "ArcSin": ("asin", (1,)),
    "ArcSinh": ("asinh", (1,)),
    "ArcTan": ("atan", (1,)),
    "ArcTanh": ("atanh", (1,)),
    "Conjugate": ("conjugate", (1,)),
    "Cos": ("cos", (1,)),
    "Cosh": ("cosh", (1,)),
    "Cot": ("cot", (1,)),
    "Coth": ("coth", (1,)),
    "Csc": ("csc", (1,)),
    "Gamma": ("gamma", (1,)),
    "Im": ("im", (1,)),
    "Log": ("log", (1,)),
    "PolyGamma": ("polygamma", (2,)),
    "PolyLog": ("polylog", (2,)),
    "Re": ("re", (1,)),
    "Sec": ("sec", (1,)),
    "Sin": ("sin", (1,)),
    "Sinh": ("sinh", (1,)),
    "StieltjesGamma": ("stieltjes", (1,)),
    "Tan": ("tan", (1,)),
    "Tanh": ("tanh", (1,)),
    "Zeta": ("zeta", (1, 2)),
}
"""By Mathematica's name: SymPy's name, and the numbers of arguments."""

ALWAYS_FUNCTIONS = ("sqrt", "log", "ln", "exp")
"""In any letter case, these cannot stand bare as symbols."""

_INDEXED = re.compile(r"[a-ce-hj-zA-HJ-Z]\[[0-9]+(?:,[0-9]+)*\]")


class Atom(str):
    __slots__ = ()


def _short(text: str) -> str:
    """An atom's text holds its arguments', so it could double with each level of nesting."""
    if len(text) > MAX_ATOM_LENGTH:
        raise TooLarge(f"a function or root is over {MAX_ATOM_LENGTH:,} characters when expanded")
    return text


class Symbol(Atom):
    """A name of the user's, or d."""

    name: str

    def __new__(cls, name: str) -> Symbol:
        is_plain = name.isidentifier() and name.lower() not in ALWAYS_FUNCTIONS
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

    inside: frozenset[str]
    """The names of the symbols and heads in it. With d among them, it is not a constant."""

    def __new__(cls, text: str, name: str, inside: frozenset[str]) -> Carried:
        self = str.__new__(cls, _short(text))
        self.name, self.inside = name, inside
        return self


class Constant(Atom):
    """One of CONSTANTS."""

    name: str

    def __new__(cls, name: str) -> Constant:
        self = super().__new__(cls, name)
        self.name = name
        return self


class Function(Atom):
    """One of FUNCTIONS, left unevaluated."""

    name: str
    arguments: tuple[Expression, ...]

    def __new__(cls, name: str, arguments: tuple[Expression, ...]) -> Function:
        self = super().__new__(cls, _short(f"{name}[{', '.join(map(str, arguments))}]"))
        self.name, self.arguments = name, arguments
        return self


class Power(Atom):
    """A power that is not whole, such as 2^d, or Sqrt[2] with the exponent 1/2."""

    base: Expression
    exponent: Expression

    def __new__(cls, base: Expression, exponent: Expression) -> Power:
        below, above = str(base), str(exponent)
        text = f"Sqrt[{below}]" if above == "1/2" else f"{_bracketed(below)}^{_bracketed(above)}"
        self = super().__new__(cls, _short(text))
        self.base, self.exponent = base, exponent
        return self


class Radicand(Atom):
    """A value that stands only to powers between 0 and 1. Printers see it as a Power, or as I."""

    base: Expression

    def __new__(cls, base: Expression) -> Radicand:
        self = super().__new__(cls, _short(f"({base})"))
        self.base = base
        return self


def _bracketed(text: str) -> str:
    return text if text.isalnum() else f"({text})"


D = Symbol("d")
