"""The parameter file, in which each field of Options is a key."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from typing import Any

from sirena.errors import InputError
from sirena.model.options import KEYS, Options
from sirena.reading.cursor import CLOSER, Cursor, quoted
from sirena.reading.files import read_text
from sirena.reading.keys import (
    OPTION_KEYS,
    any_key,
    key_at,
    next_statement,
    repeated_key,
    unknown_key_cause,
)
from sirena.reading.patterns import regex
from sirena.reading.titles import is_prose, line_at, skip_title

_PAPERS_KEYS = OPTION_KEYS[: OPTION_KEYS.index("to_wolfram") + 1]
_EVERYDAY_WORDS = OPTION_KEYS[OPTION_KEYS.index("rules") :]
"""A line such as `Scale: MS-bar` is a title, as its value does not fit the key."""
_WRAPPER = regex(r"(?:(?:params|parameters|options)\s*=\s*)?\{|\}|<\||\|>|\[[A-Za-z ]+\]")
_FLAG = regex(r"(?=-|no[-_]|rerun\Z)-{0,2}(?P<no>no[-_])?(?P<name>[a-z][-\w]*)")
_QUOTED = regex(r""""[^"\n]*"|'[^'\n]*'""")
_SPACES = regex(r"[ \t]*(?:\n\s*(?=[(\[]))?")
_VALUE_END = regex(r"""[\n;}]|\|>|,(?![ \t]*(?:[0-9]|["']?auto))|[ \t][-\w]{1,20}[ \t]*=|\Z""")
# A list holds commas and = signs, so only another key or the line's end ends it.
_NEXT_KEY = rf"[\n;]|\Z|[,\s](?=\s*(?i:{'|'.join(OPTION_KEYS).replace('_', '[-_]?')})\s*=)"
_LIST_END = regex(rf"{_NEXT_KEY}|\}}|\|>")


def read_options(path: str | os.PathLike[str]) -> Options:
    return parse_options(read_text(path), os.fspath(path))


def parse_options(text: str, source: str | None = None) -> Options:
    """Keys that are left out keep their defaults."""
    return Options(**given_values(text, source))


def given_values(text: str, source: str | None = None) -> dict[str, Any]:
    """Just the keys that the text has, with their checked values."""
    cursor = Cursor(text, source)
    values: dict[str, Any] = {}
    places: dict[str, int] = {}
    first_title = None
    while next_statement(cursor):
        start, line_at_start = cursor.at, line_at(cursor)
        if cursor.take(_WRAPPER):
            continue
        _refuse_flag(cursor)
        match = key_at(cursor)
        key = any_key(match[1]) if match else None
        if match is None or (match[2] == ":" and (key is None or _prose_at(cursor, match.end()))):
            line = skip_title(cursor, OPTION_KEYS)
            if not is_prose(line) and (line[0] in "=()[]" or re.fullmatch(r"-?[0-9]{1,3}", line)):
                raise cursor.error(f"expected a key before {quoted(line)}", start)
            first_title = first_title or start
            continue
        if key is None or key not in OPTION_KEYS:
            raise cursor.error(unknown_key_cause(match[1], OPTION_KEYS))
        if key in places:
            raise repeated_key(cursor, key, places[key])
        cursor.at = match.end()
        cursor.take(_SPACES)
        places[key] = cursor.at
        written = _value_text(cursor, key)
        try:
            values[key] = _converted(key, written)
        except InputError as error:
            if not (match[2] == ":" and match[1].istitle() and key in _EVERYDAY_WORDS):
                raise cursor.error(error.cause, places[key]) from None
            del places[key]
            cursor.at = start + len(line_at_start)
    if first_title and not values:
        raise cursor.error("there are no parameters here, such as max_r = 6", first_title)
    return values


def _refuse_flag(cursor: Cursor) -> None:
    """A line as the command takes it would pass for a title, and its option would be lost."""
    flag = _FLAG.match(line_at(cursor))
    if flag and (key := any_key(flag["name"])) and key in OPTION_KEYS:
        is_switch = isinstance(getattr(Options(), key), bool)
        value = str(not flag["no"]) if is_switch else "…"
        raise cursor.error(f"a parameter file has no flags: write {key} = {value}")


def _prose_at(cursor: Cursor, at: int) -> bool:
    return is_prose(cursor.text[at : at + 200].partition("\n")[0])


def _value_text(cursor: Cursor, key: str) -> str:
    text, start = cursor.text, cursor.at
    if KEYS[key].accepts.shape in ("DIR", "FILE") and (path := _QUOTED.match(text, start)):
        cursor.at = path.end()
        return cursor.source.as_typed(start, cursor.at)
    elif text[start : start + 1] in CLOSER:
        closed = text.find(CLOSER[text[start]], start)
        if closed < 0:
            raise cursor.error(f"this bracket '{text[start]}' is never closed")
        cursor.at = closed + 1
    end = (_LIST_END if KEYS[key].accepts.is_list else _VALUE_END).search(text, cursor.at)
    assert end
    cursor.at = end.start()
    return text[start : cursor.at].strip()


def _converted(key: str, value: Any) -> Any:
    try:
        return KEYS[key].accepts.convert(value)
    except ValueError as error:
        is_huge = isinstance(value, int) and value.bit_length() > 99
        shown = "enormous" if is_huge else quoted(str(value)) if value != "" else "empty"
        raise InputError(f"{key} must be {error}, but it is {shown}") from None


def with_values(options: Options, **values: Any) -> Options:
    """Each value is Python's own or its text. Empty text or None clears an optional one."""
    for name in values:
        if name not in OPTION_KEYS:
            raise InputError(unknown_key_cause(name, OPTION_KEYS))
    return replace(options, **{name: _converted(name, value) for name, value in values.items()})


def options_text(options: Options) -> str:
    """The paper's keys, and those of the others that differ from their defaults."""
    defaults = Options()
    return "".join(
        f"{name} = {KEYS[name].accepts.text(getattr(options, name))}\n"
        for name in OPTION_KEYS
        if name in _PAPERS_KEYS or getattr(options, name) != getattr(defaults, name)
    )
