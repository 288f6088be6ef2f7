"""How symbols, constants and functions are written in Unicode, for the text format and the app."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from decimal import Decimal

from sirena.algebra.vocabulary import ZETA_DERIVATIVE
from sirena.values.names import MASTER_COEFFICIENT, Names
from sirena.writing.paper.parts import FOUR_PI, Shorthand

RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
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
    if product := re.fullmatch(r"Dot\[(\w+),(\w+)\]", name):
        return f"({product[1]}·{product[2]})"
    if greek := _GREEK_START.match(name):
        name = _GREEK[greek[1]] + name[greek.end() :]
    indexed = re.fullmatch(r"(\w)(?:_?([0-9]+)|\[([0-9]+)\])", name)
    return indexed[1] + (indexed[2] or indexed[3]).translate(LOWERED) if indexed else name


def spellings_of(
    symbols: Collection[str], ours: Names, has_own_scale: bool = False
) -> dict[str, str]:
    """Two symbols never look alike: if they would, both keep their names."""
    pretty = {name: _pretty(name) for name in symbols}
    count = Counter(pretty.values())
    distinct = {name: text for name, text in pretty.items() if count[text] == 1}
    return distinct | {ours.epsilon: EPSILON} | ({} if has_own_scale else {ours.scale: SCALE})


def shorthand_text(short: Shorthand, taken: Collection[str]) -> str:
    text = "(4π)" if short.label == FOUR_PI else _pretty(short.label)
    while text in taken:
        text += "′"
    return text


def function_text(name: str, arguments: Sequence[str], masters: Sequence[str]) -> str:
    """`masters` are the names of those that the named coefficients of a series count."""
    first, last, head = arguments[0], arguments[-1], SIGNS.get(name, name.lower())
    if name == ZETA_DERIVATIVE:
        return f"ζ{'′' * int(first)}({last})"
    if name == MASTER_COEFFICIENT:
        return f"[{masters[int(first) - 1]}]({last})"
    if name in ("StieltjesGamma", "PolyLog", "PolyGamma") and first.isdigit():
        return head + first.translate(LOWERED) + f"({last})" * (len(arguments) > 1)
    return f"{head}({', '.join(arguments)})"


def decimal_text(value: Decimal) -> str:
    """The magnitude, with exactly the digits that it has."""
    _, digits, exponent = value.as_tuple()
    if -4 < value.adjusted() < 6 and int(exponent) <= 0:
        return f"{value.copy_abs():f}"
    first, *others = map(str, digits)
    return (
        f"{first}{'.' * bool(others)}{''.join(others)}×10{str(value.adjusted()).translate(RAISED)}"
    )
