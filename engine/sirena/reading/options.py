"""The parameter file, in which each field of Options is a key."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from typing import Any

from sirena.errors import InputError
from sirena.model.options import Options
from sirena.reading.cursor import CLOSER, Cursor, quoted
from sirena.reading.files import read_text
from sirena.reading.keys import (
    OPTION_KEYS,
    canonical_key,
    key_at,
    next_statement,
    repeated_key,
    unknown_key_cause,
)
from sirena.reading.option_values import CONVERTERS, size_text
from sirena.reading.patterns import regex
from sirena.reading.titles import is_prose, line_at, skip_title

OPTION_HELP = {
    "max_r": "Largest sum of powers r among the first seeds; masters keep within it if they can",
    "max_s": "Largest sum of numerator powers s among the first seeds",
    "alpha_ini": "Most negative power of a line among the first seeds",
    "sig_order": "Which of two equivalent signatures is kept: normal or inverse order",
    "rerun": "Add seeds until the masters settle; without it, they may be reducible",
    "n_cpus": "Most cores for seeding, and for solving: two numbers, or auto",
    "to_wolfram": "Write the result for Mathematica, unless a format is given",
    "basis": "Masters with the fewest lines, the lowest powers, or finite coefficients",
    "level": "Make one pass over all seeds up to this sum of positive powers",
    "method": "auto uses the closed formula at two loops; ibp always uses the solver",
    "even_odd": "Use the even-odd relations, which bring 2^d into the coefficients",
    "expand": "Add the series in ε, up to this order",
    "format": "The result's format: plain, wolfram, form, latex or json",
    "cores": "Most cores for every stage, in place of n_cpus",
    "max_memory": "Most memory for the whole run, such as 4G; by default, what is free",
    "scheduler": "Address of a Dask scheduler that runs the work, such as tcp://host:8786",
    "digits": "Give the masters numerical values, to this many digits; implies expand = 0",
    "define": "Your own names for functions of d, such as Epsilon=(3-d)/2, D=d+1",
    "work_dir": "A folder for checkpoints, in place of the run's own under your home",
}

_PAPERS_KEYS = OPTION_KEYS[: OPTION_KEYS.index("to_wolfram") + 1]
_WRAPPER = regex(r"(?:(?:params|parameters|options)\s*=\s*)?\{|\}|<\||\|>|\[[A-Za-z ]+\]")
_FLAG = regex(r"(?=-|no[-_]|rerun\Z)-{0,2}(?P<no>no[-_])?(?P<name>[a-z][-\w]*)")
_QUOTED = regex(r""""[^"\n]*"|'[^'\n]*'""")
_SPACES = regex(r"[ \t]*(?:\n\s*(?=[(\[]))?")
_VALUE_END = regex(r"""[\n;}]|\|>|,(?![ \t]*(?:[0-9]|["']?auto))|[ \t][-\w]{1,20}[ \t]*=|\Z""")
# Definitions hold commas and = signs, so only another key or the line's end ends them.
_NEXT_KEY = rf"[\n;]|\Z|[,\s](?=\s*(?i:{'|'.join(OPTION_KEYS).replace('_', '[-_]?')})\s*=)"
_VALUE_ENDS = {"define": regex(rf"{_NEXT_KEY}|\}}|\|>")}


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
        start = cursor.at
        if cursor.take(_WRAPPER):
            continue
        _refuse_flag(cursor)
        match = key_at(cursor)
        key = canonical_key(match[1]) if match else None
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
            raise cursor.error(error.cause, places[key]) from None
    if first_title and not values:
        raise cursor.error("there are no parameters here, such as max_r = 6", first_title)
    return values


def _refuse_flag(cursor: Cursor) -> None:
    """A line as the command takes it would pass for a title, and its option would be lost."""
    flag = _FLAG.match(line_at(cursor))
    if flag and (key := canonical_key(flag["name"])) and key in OPTION_KEYS:
        is_switch = isinstance(getattr(Options(), key), bool)
        value = str(not flag["no"]) if is_switch else "…"
        raise cursor.error(f"a parameter file has no flags: write {key} = {value}")


def _prose_at(cursor: Cursor, at: int) -> bool:
    return is_prose(cursor.text[at : at + 200].partition("\n")[0])


def _value_text(cursor: Cursor, key: str) -> str:
    text, start = cursor.text, cursor.at
    if key == "work_dir" and (path := _QUOTED.match(text, start)):
        cursor.at = path.end()
        return cursor.source.as_typed(start, cursor.at)
    elif text[start : start + 1] in CLOSER:
        closed = text.find(CLOSER[text[start]], start)
        if closed < 0:
            raise cursor.error(f"this bracket '{text[start]}' is never closed")
        cursor.at = closed + 1
    end = _VALUE_ENDS.get(key, _VALUE_END).search(text, cursor.at)
    assert end
    cursor.at = end.start()
    return text[start : cursor.at].strip()


def _converted(key: str, value: Any) -> Any:
    try:
        return CONVERTERS[key](value)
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


def value_text(name: str, value: Any) -> str:
    """As the parameter file has it."""
    if isinstance(value, tuple):
        return f"[{', '.join(value_text(name, part) for part in value)}]"
    if name == "max_memory" and value is not None:
        value = size_text(value)
    return f'"{value}"' if isinstance(value, str) else str(value)


def options_text(options: Options) -> str:
    """The paper's keys, and those of the others that differ from their defaults."""
    defaults = Options()
    return "".join(
        f"{name} = {value_text(name, getattr(options, name))}\n"
        for name in OPTION_KEYS
        if name in _PAPERS_KEYS or getattr(options, name) != getattr(defaults, name)
    )
