"""How symbols, constants and functions are written on the screen."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection

from sirena.values.names import Names
from sirena_tui.characters import LOWERED, character_set

SIGNS = {
    "Pi": "π",
    "E": "e",
    "I": "i",
    "EulerGamma": "γ",
    "StieltjesGamma": "γ",
    "Gamma": "Γ",
    "Zeta": "ζ",
    "PolyGamma": "ψ",
    "PolyLog": "Li",
    "Log": "ln",
}
SCALE, EPSILON = "μ\u0304", "ε"

_GREEK = {
    unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda"): letter
    for letter in "αβδηθικλμνξρστυφχψω"
}
_GREEK |= {name.title(): small.upper() for name, small in _GREEK.items() if small in "δθλξσφψω"}
_GREEK |= {"lamb": "λ", "lam": "λ"}  # Python reserves the word lambda.
_GREEK_START = re.compile(f"({'|'.join(_GREEK)})(?![a-z])")


def _pretty(name: str) -> str:
    """`lambda1` is λ₁ and `muH` is μH. γ, ε, ζ and π are ours, so a user's keep their names."""
    if subscript := re.fullmatch(r"Subscript\[(\w+),(\w+)\]", name):
        name = "_".join(subscript.groups())
    if greek := _GREEK_START.match(name):
        name = _GREEK[greek[1]] + name[greek.end() :]
    indexed = re.fullmatch(r"(\w)(?:_?([0-9]+)|\[([0-9]+)\])", name)
    return indexed[1] + (indexed[2] or indexed[3]).translate(LOWERED) if indexed else name


def spellings_of(symbols: Collection[str], ours: Names) -> dict[str, str]:
    """Two symbols never look alike: if they would, both keep their names."""
    pretty = {} if character_set.ascii_only else {name: _pretty(name) for name in symbols}
    count = Counter(pretty.values())
    distinct = {name: text for name, text in pretty.items() if count[text] == 1}
    return distinct | (
        {} if character_set.ascii_only else {ours.scale: SCALE, ours.epsilon: EPSILON}
    )
