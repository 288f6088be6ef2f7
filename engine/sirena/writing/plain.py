"""A file for people, with coefficients as SymPy spells them."""

from __future__ import annotations

import keyword
import re
import unicodedata
from collections.abc import Sequence

from sirena.algebra.atoms import FUNCTIONS, Function
from sirena.model.integral import Integral
from sirena.writing.common.contents import Contents, notes
from sirena.writing.common.listing import Keys, Listing
from sirena.writing.common.symbols import in_ascii, spellings
from sirena.writing.notation import plain_name

_FUNCTIONS = {name: sympy for name, (sympy, _) in FUNCTIONS.items()} | {"Sqrt": "sqrt"}
_LIKE_AN_INTEGRAL = re.compile(r"i_\d*")
_BESIDE_VALUES = ("O", "gamma", "log", "polygamma", "stieltjes", "zeta")


def _spell(name: str) -> str:
    # Python takes names with the same normal form for one.
    is_kept = name.isidentifier() and unicodedata.is_normalized("NFKC", name)
    return name if is_kept and not _LIKE_AN_INTEGRAL.fullmatch(name) else in_ascii(name)


class _Plain(Listing):
    keys = Keys(
        "family",
        "sints_out",
        "masters",
        "eps_orders",
        "combined",
        "closed_forms",
        "master_series",
        "sints_series",
        "combined_series",
    )
    arrow = "="
    list_brackets = "[]"
    brackets = pair_brackets = "()"

    def name(self, integral: Integral) -> str:
        return plain_name(integral)

    def comment(self, lines: Sequence[str]) -> str:
        return "\n".join(lines)

    def powers_spelt(self, text: str) -> str:
        return text.replace("^", "**")

    def constant(self, name: str) -> str:
        return "pi" if name == "Pi" else name

    def function(self, name: str) -> str:
        return _FUNCTIONS[name]

    def zeta_derivative(self, order: str, point: str) -> str:
        return f"zeta({point}, derivative={order})"


def text_of(contents: Contents) -> str:
    used = {_FUNCTIONS[atom.name] for atom in contents.atoms if isinstance(atom, Function)}
    reserved = {*keyword.kwlist, "sqrt", *used, *(_BESIDE_VALUES if contents.expansion else ())}
    names = spellings(contents.symbols, _spell, reserved.__contains__)
    return _Plain(contents, names).document(contents, notes(contents, names, "()"))
