"""What diagrams leave of their momenta, for a target that has vectors and indices of its own."""

import re
from collections.abc import Set
from typing import NamedTuple

from sirena.model.options import Options

_FEYNCALC = re.compile(r"(?:Explicit)?LorentzIndex\[(\w+)(?:,\w+)?\]|Momentum\[(\w+)(?:,\w+)?\]")
_PAIR = re.compile(r"(?:Dot|SPD|FVD|MTD|Pair|d_)\[(\w+),(\w+)\]|(\w+)\[(\w+)\]")
_PLAIN = re.compile(r"[A-Za-z][A-Za-z0-9]*|0")


class Product(NamedTuple):
    """A scalar product, a component or the metric. The index 0 is the time."""

    vectors: tuple[str, ...]
    indices: tuple[str, ...]


def products_among(symbols: Set[str], options: Options, taken: Set[str]) -> dict[str, Product]:
    """By their symbols' names. One with a name that is `taken` for something else is left out."""
    declared, found = {*options.external, options.bath}, {}
    for name in sorted(symbols) if options.metric else ():
        if match := _PAIR.fullmatch(_FEYNCALC.sub(r"\1\2", name)):
            words = [*filter(None, match.groups())]
            vectors = tuple(word for word in words if word in declared)
            is_known = len(vectors) == (2 if name.startswith(("Dot[", "SPD[")) else len(vectors))
            is_known &= not match[3] or vectors == (match[3],)
            if is_known and all(_PLAIN.fullmatch(x) and x not in taken for x in words):
                found[name] = Product(vectors, tuple(x for x in words if x not in declared))
    return found
