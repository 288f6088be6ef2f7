"""What diagrams leave of their momenta, for a target that has vectors and indices of its own."""

import re
from collections.abc import Set
from typing import NamedTuple

from sirena.model.options import Options
from sirena.writing.common.symbols import in_ascii

_FEYNCALC = re.compile(r"(?:Explicit)?LorentzIndex\[(\w+)(?:,\w+)?\]|Momentum\[(\w+)(?:,\w+)?\]")
_PAIR = re.compile(r"(?:Dot|SPD|FVD|MTD|Pair|d_)\[(\w+),(\w+)\]|(\w+)\[(\w+)\]")


class Product(NamedTuple):
    """A scalar product, a component or the metric. The index 0 is the time."""

    vectors: tuple[str, ...]
    indices: tuple[str, ...]


def products_among(symbols: Set[str], options: Options, taken: Set[str]) -> dict[str, Product]:
    """By their symbols' names. Names are in ASCII, and a product with a `taken` one is left out."""
    declared, found = {*options.external, options.bath}, {}
    owners: dict[str, str] = {}
    for name in sorted(symbols) if options.metric else ():
        if match := _PAIR.fullmatch(_FEYNCALC.sub(r"\1\2", name)):
            words = [*filter(None, match.groups())]
            spelt = {word: word if word == "0" else in_ascii(word) for word in words}
            if any(owners.setdefault(new, old) != old for old, new in spelt.items()):
                continue
            vectors = tuple(word for word in words if word in declared)
            is_known = len(vectors) == (2 if name.startswith(("Dot[", "SPD[")) else len(vectors))
            is_known &= not match[3] or vectors == (match[3],)
            if is_known and all(spelt[word] not in taken for word in words):
                indices = (spelt[word] for word in words if word not in declared)
                found[name] = Product(tuple(spelt[word] for word in vectors), tuple(indices))
    return found
