"""A file for people, with coefficients as SymPy spells them."""

import keyword
import os
import re
import unicodedata
from collections.abc import Sequence
from functools import cache

from sirena.algebra.coefficient import Atom, Carried, Function, Symbol
from sirena.algebra.vocabulary import FUNCTIONS, ZETA_DERIVATIVE
from sirena.writing.common.contents import Contents, notes
from sirena.writing.common.listing import Listing
from sirena.writing.common.symbols import in_ascii, symbol_spellings
from sirena.writing.notation import plain_name

_FUNCTIONS = {name: sympy for name, (sympy, _) in FUNCTIONS.items()} | {"Sqrt": "sqrt"}
_LIKE_AN_INTEGRAL = re.compile(r"i_\d*")
_BESIDE_VALUES = ("O", "gamma", "log", "polygamma", "stieltjes", "zeta")


@cache
def sympy_names() -> frozenset[str]:
    """They are listed, since SymPy is slow to load and our bytes must not depend on its version."""
    with open(os.path.join(os.path.dirname(__file__), "sympy_names.txt")) as lines:
        return frozenset(re.sub("#.*", "", lines.read()).split())


def _spell(name: str) -> str:
    # Python takes names with the same normal form for one.
    is_kept = name.isidentifier() and unicodedata.is_normalized("NFKC", name)
    if is_kept and not _LIKE_AN_INTEGRAL.fullmatch(name):
        return name
    return in_ascii(name) + "sym" * (in_ascii(name) in sympy_names())


class _Plain(Listing):
    arrow = "="
    power_sign = "**"
    list_brackets = "[]"
    brackets = pair_brackets = "()"
    spellings = _FUNCTIONS | {"Pi": "pi"}
    name = staticmethod(plain_name)

    def comment(self, lines: Sequence[str]) -> str:
        return "\n".join(lines)

    def zeta_derivative(self, order: str, point: str) -> str:
        return f"Subs(Derivative(zeta(s), {'s' if order == '1' else f'(s, {order})'}), s, {point})"

    def atom(self, atom: Atom) -> Atom:
        text = super().atom(atom)
        if isinstance(atom, Carried) and "d" in atom.inside:
            return Atom(f"{text}(d)")  # A symbol would pass for a constant.
        if isinstance(atom, Symbol) and text in sympy_names():
            return Atom(f'Symbol("{text}")')
        return text


def text_of(contents: Contents) -> str:
    used = {_FUNCTIONS[atom.name] for atom in contents.atoms if isinstance(atom, Function)}
    used |= {"zeta"} if ZETA_DERIVATIVE in used else set()
    reserved = {*keyword.kwlist, "sqrt", *used, *(_BESIDE_VALUES if contents.expansion else ())}
    names = symbol_spellings(contents.symbols, _spell, reserved.__contains__)
    printer = _Plain(contents, names)
    comment = printer.comment([*notes(contents, names, "()"), *printer.numbers_notes()])
    return "\n\n".join([comment, *printer.blocks()]) + "\n"
