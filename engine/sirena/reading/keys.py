"""The keys of both kinds of file, and the titles between them."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import fields

from sirena.errors import InputError
from sirena.model.options import Options
from sirena.reading.cursor import Cursor, quoted

INPUT_KEYS = ("sints_in", "coeffs_in", "priority", "family")
OPTION_KEYS = tuple(field.name for field in fields(Options))

KEY = re.compile(
    r"""(?:(?i:l|local|g|global)[ \t]+)?["']?([^\W\d][-\w]{0,99}|(?:In|Out)\[[0-9]+\](?://\w+)?)"""
    r"""["']?\s{0,99}(:=|=|:|->)"""
)
LINE = re.compile(r"[^\n]*")
_BETWEEN = re.compile(r"[\s;,]*")
_FIRST_WORD = re.compile(r"[^\W\d][-\w]*")
_BY_LETTERS = {key.replace("_", ""): key for key in (*INPUT_KEYS, *OPTION_KEYS)}
_TWO_WORDS = re.compile(r"(?<![\w*/^])[^\W\d_]{2,}[,:]? +[^\W\d_]{2,}")
_SPACED_KEY = re.compile(r"([A-Za-z]+[ \t]+[A-Za-z]+)[ \t]*(:=|=|:)")


def next_statement(cursor: Cursor) -> bool:
    cursor.take(_BETWEEN)
    return cursor.at < len(cursor.text)


def canonical_key(name: str) -> str | None:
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
    if (key := canonical_key(name)) and key not in keys:
        return f"{key} belongs in the {'input' if key in INPUT_KEYS else 'parameter'} file"
    nearest = nearest_key(name, keys, 0.6)
    advice = f"did you mean {nearest}?" if nearest else f"the keys are {', '.join(keys)}"
    return f"unknown key {quoted(name)}: {advice}"


def is_prose(line: str) -> bool:
    return bool(_TWO_WORDS.search(line))


def skip_title(cursor: Cursor, keys: Collection[str]) -> str:
    """Passes a line that has no `key =`, unless it may be a key that was typed wrongly."""
    start = cursor.at
    match = cursor.take(LINE)
    assert match
    line = match[0].rstrip()
    word = _FIRST_WORD.match(line)
    if word and len(word[0]) < 40:
        rest = line[word.end() :].lstrip(" \t:")
        has_value = rest[:1] in ("(", "[", "{", '"', "'") or len(rest.split()) == 1
        key = canonical_key(word[0])
        if key and (has_value or "_" in word[0]) and not is_prose(rest):
            raise cursor.error(f"expected '=' after {word[0]}", start + word.end())
        if has_value and not is_prose(rest) and nearest_key(word[0], keys, 0.8):
            raise cursor.error(unknown_key_cause(word[0], keys), start)
    for hidden in re.finditer(r"\b([A-Za-z][-\w]{0,20})[ \t]*=", line):
        if canonical_key(hidden[1]) in keys:
            cause = f"it is ambiguous whether this line sets {hidden[1]} or is a title"
            raise cursor.error(f"{cause}: begin it with the key, or with #", start)
    return line


def repeated_key(cursor: Cursor, key: str, first: int) -> InputError:
    line = cursor.source.place(first)[0]
    return cursor.error(f"{key} is given twice, here and on line {line}: keep one")
