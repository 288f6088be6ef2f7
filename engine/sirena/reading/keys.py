"""The keys of both kinds of file."""

import re
from collections.abc import Collection

from sirena.errors import InputError
from sirena.model.options import KEYS
from sirena.reading.cursor import Cursor, quoted
from sirena.reading.patterns import regex

INPUT_KEYS = ("sints_in", "coeffs_in", "priority", "family")
OPTION_KEYS = tuple(KEYS)

KEY = regex(
    r"""(?:(?i:l|local|g|global)[ \t]+)?["']?([^\W\d][-\w]{0,99})"""
    r"""["']?\s{0,99}(:=|=|:|->)"""
)
_BETWEEN = regex(r"[\s;,]*")
_BY_LETTERS = {key.replace("_", ""): key for key in (*INPUT_KEYS, *OPTION_KEYS)}
_EVERYDAY_WORDS = ("sums", "temperature", "scale", "exact", "layout", "logarithm")
_SPACED_KEY = regex(r"([A-Za-z]+[ \t]+[A-Za-z]+)[ \t]*(:=|=|:)")


def next_statement(cursor: Cursor) -> bool:
    cursor.take(_BETWEEN)
    return cursor.at < len(cursor.text)


def canonical_key(name: str) -> str | None:
    """In an input, a key that is an everyday word is a name of the user's."""
    return None if (key := any_key(name)) in _EVERYDAY_WORDS else key


def any_key(name: str) -> str | None:
    """In any letter case, and with or without its underscores."""
    return _BY_LETTERS.get(re.sub(r"[-_ \t]", "", name.lower()))


def key_at(cursor: Cursor) -> re.Match[str] | None:
    """A name and its sign, as groups 1 and 2."""
    spaced = _SPACED_KEY.match(cursor.text, cursor.at)
    return spaced if spaced and canonical_key(spaced[1]) else KEY.match(cursor.text, cursor.at)


def nearest_key(name: str, keys: Collection[str], cutoff: float = 0.75) -> str | None:
    from difflib import get_close_matches

    return next(iter(get_close_matches(name.lower(), keys, 1, cutoff)), None)


def unknown_key_cause(name: str, keys: Collection[str]) -> str:
    if (key := any_key(name)) and key not in keys:
        return f"{key} belongs in the {'input' if key in INPUT_KEYS else 'parameter'} file"
    nearest = nearest_key(name, keys, 0.6)
    advice = f"did you mean {nearest}?" if nearest else f"the keys are {', '.join(keys)}"
    return f"unknown key {quoted(name)}: {advice}"


def repeated_key(cursor: Cursor, key: str, first: int) -> InputError:
    line = cursor.source.place(first)[0]
    return cursor.error(f"{key} is given twice, here and on line {line}: keep one")
