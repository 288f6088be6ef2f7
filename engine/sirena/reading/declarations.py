"""The lines with which an input declares its own momenta, such as `bosonic = p1, p2`."""

import re
from typing import NamedTuple

from sirena.errors import InputError
from sirena.model.options import DECLARATIONS, KEYS, Options
from sirena.reading.cursor import Cursor
from sirena.reading.integrals import ANY_INTEGRAL
from sirena.reading.keys import repeated_key
from sirena.reading.options import with_values
from sirena.reading.patterns import regex

# A value with arithmetic in it is a sum that happens to have such a name.
_VALUE = r"(?:[^\s;=*/^+.(-]|[ \t]+(?=[^\s;])|(?<=[:= ])-(?=[0-9])|->|\([\w ,]*\)(?=:)|\([0-9]+\))+"
_DECLARATION = regex(
    rf"(?i)[\n;][ \t]*({'|'.join(DECLARATIONS)})[ \t]*=[ \t]*({_VALUE})"
    r"(?=[ \t]*;|[ \t]*(?:\n|\Z)(?!\s*[-+]))"
)
_KEY_BEFORE = regex(rf"(?i)\b(?:{'|'.join(DECLARATIONS)})\s*\Z")
_OF_DIAGRAMS = regex(r"(?i:metric[ \t]*=\W*(?:euclid|minkow)|propagator[ \t]*=)|FAD\[|FeynAmpDen")


def has_diagrams(options: Options) -> bool:
    return bool(options.bosonic or options.fermionic or options.external)


def _has_key(text: str) -> bool:
    """Most inputs have none, and a large one has few = signs to look at."""
    signs = re.finditer("=", text)
    return any(_KEY_BEFORE.search(text, max(x.start() - 40, 0), x.start()) for x in signs)


class Declared(NamedTuple):
    text: str
    """With spaces in place of its declarations."""
    options: Options
    """With those of the declarations that they lacked."""
    warnings: tuple[str, ...] = ()


def declared(text: str, source: str | None, options: Options) -> Declared:
    """Takes the declarations out of an input.

    A sum of integrals may be called `fermionic` or `soft`, so such a line declares nothing unless
    the input has diagrams.
    """
    if not _has_key(text):
        return Declared(text, options)
    if not has_diagrams(options) and not _OF_DIAGRAMS.search(text) and ANY_INTEGRAL.search(text):
        return Declared(text, options)
    cursor = Cursor(text, source)
    places: dict[str, int] = {}
    pieces, warnings, end = [], [], 0
    for line in _DECLARATION.finditer(cursor.text):
        key = line[1].lower()
        if ANY_INTEGRAL.match(cursor.text, line.start(2)) or (line[2] == "0" and key != "taylor"):
            continue
        cursor.at = line.start(1)
        if key in places:
            raise repeated_key(cursor, key, places[key])
        places[key] = cursor.at
        try:
            given = with_values(options, **{key: line[2]})
        except InputError as error:
            raise cursor.error(error.cause, line.start(2)) from None
        if not getattr(options, key):
            options = given
        elif given != options:
            used = KEYS[key].accepts.text(getattr(options, key))
            warnings.append(f"The parameter {key} = {used} overrides the input's {line[2]}.")
        start, last = map(cursor.source.original_offset, (line.start(1), line.end(2) - 1))
        last += text.startswith(";", last + 1)
        pieces += [text[end:start], re.sub(r"[^\r\n]", " ", text[start : last + 1])]
        end = last + 1
    return Declared("".join([*pieces, text[end:]]), options, tuple(warnings))
