"""What each option accepts, as a Python value or as its text."""

from __future__ import annotations

import operator
import os
import re
from collections.abc import Callable, Mapping
from typing import Any, get_args

from sirena.model.options import Basis, CoreLimit, Format, Method, SigOrder
from sirena.reading.limits import MAX_INDEX
from sirena.reading.patterns import regex

Converter = Callable[[Any], Any]
"""Raises ValueError with the words that follow "must be"."""

_MOST = 1000
_MOST_CORES = 1_000_000
_UNITS = "KMGT"
_ABSENT = ("", "none", "null", "auto", "automatic")
_DEFINITIONS = "names and their values, such as Epsilon = (3-d)/2, D = d+1"
_DEFINITION = regex(r"""["']?([^\s"'=,:>-]+)["']?\s*(?:=|->|:)\s*["']?([^"'=]*[^\s"'=])["']?""")
_NEXT_DEFINITION = regex(r"""[,;](?=\s*["']?[^\s"'=,:>-]{1,200}["']?\s*(?:=|->|:))""")
_TRUTH = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(
    ("false", "no", "off", "0"), False
)


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] in "\"'" else text


def _word(value: Any) -> str | None:
    return _unquoted(value).lower() if isinstance(value, str) else None


def _whole(low: int, high: int) -> Converter:
    def convert(value: Any) -> int:
        number = None
        if match := re.fullmatch(r"([-+−]?) ?([0-9]{1,18})(?:\.0{0,2})?", _word(value) or ""):
            number = int(match[2]) * (-1 if match[1] in ("-", "−") else 1)
        elif hasattr(value, "__index__") and not isinstance(value, bool):
            number = operator.index(value)
        if number is None or not low <= number <= high:
            raise ValueError(f"a whole number from {low} to {high}")
        return number

    return convert


def _choice(kind: Any) -> Converter:
    *others, last = choices = get_args(kind)

    def convert(value: Any) -> str | None:
        if _word(value) not in choices:
            raise ValueError(f"{', '.join(others)} or {last}")
        return _word(value)

    return convert


def _optional(convert: Converter) -> Converter:
    return lambda value: None if value is None or _word(value) in _ABSENT else convert(value)


def _truth(value: Any) -> bool:
    word = _word(value) if isinstance(value, str) else str(value).lower()
    if word not in _TRUTH:
        raise ValueError("True or False")
    return _TRUTH[word]


def _core_limits(value: Any) -> tuple[CoreLimit, CoreLimit]:
    if isinstance(value, str):
        text = _unquoted(value) if value.count('"') + value.count("'") == 2 else value.strip()
        if text[:1] + text[-1:] in ("()", "[]", "{}"):
            text = text[1:-1]
        value = re.split(r"\s*[,;]\s*|\s+", text.strip().removesuffix(",").strip())
    limits = list(value) if isinstance(value, list | tuple) else [value]
    try:
        if "" in limits:
            raise ValueError
        convert = _optional(_whole(1, _MOST_CORES))
        first: CoreLimit
        second: CoreLimit
        first, second = (convert(limit) or "auto" for limit in limits * (1 + (len(limits) == 1)))
    except ValueError:
        raise ValueError('two limits like ["auto", 4], each "auto" or at least 1') from None
    return first, second


def _size(value: Any) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = _word(value) if isinstance(value, str) else str(value)
    match = re.fullmatch(r"([0-9]{1,18})(?:\.([0-9]{0,9}))?\s*(?:([kmgt])i?)?b?", text or "")
    if match:
        decimals = match[2] or ""
        unit: int = 1024 ** (_UNITS.index(match[3].upper()) + 1) if match[3] else 1
        size: int = int(match[1] + decimals) * unit // 10 ** len(decimals)
        if 2**20 <= size < 10**18:
            return size
    raise ValueError("a size of at least 1M with its unit, such as 500M or 4G")


def size_text(size: int) -> str:
    for power in range(len(_UNITS), 0, -1):
        if size % 1024**power == 0:
            return f"{size // 1024**power}{_UNITS[power - 1]}"
    return str(size)


def _address(value: Any) -> str:
    text = _unquoted(value) if isinstance(value, str) else ""
    if not re.fullmatch(r"[-\w.:/@\[\]~+]{1,500}", text):
        raise ValueError("an address, such as tcp://host:8786")
    return text


def _definitions(value: Any) -> tuple[str, ...]:
    """Each NAME=VALUE of a list or a dict, or of a text that has commas between them."""
    if isinstance(value, Mapping):
        value = [f"{name}={meaning}" for name, meaning in value.items()]
    texts = value if isinstance(value, list | tuple) else [] if value is None else [value]
    if not all(isinstance(text, str) for text in texts):
        raise ValueError(_DEFINITIONS)
    found = []
    for text in map(str.strip, texts):
        if text[:1] + text[-1:] in ("()", "[]", "{}"):
            text = text[1:-1].strip().removesuffix(",")
        for part in [] if _word(text) in _ABSENT else _NEXT_DEFINITION.split(text):
            match = _DEFINITION.fullmatch(part.strip())
            if not match:
                raise ValueError(_DEFINITIONS)
            found.append(f"{match[1]}={' '.join(match[2].split())}")
    return tuple(found)


def _folder(value: Any) -> str:
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(text, str) or not _unquoted(text).isprintable() or '"' in _unquoted(text):
        raise ValueError("the path of a folder")
    return _unquoted(text)


CONVERTERS: dict[str, Converter] = {
    "max_r": _whole(0, _MOST),
    "max_s": _whole(0, _MOST),
    "alpha_ini": _whole(-MAX_INDEX, MAX_INDEX),
    "sig_order": _choice(SigOrder),
    "rerun": _truth,
    "n_cpus": _core_limits,
    "to_wolfram": _truth,
    "basis": _choice(Basis),
    "level": _optional(_whole(1, _MOST)),
    "method": _choice(Method),
    "even_odd": _truth,
    "expand": _optional(_whole(-20, 20)),
    "format": _optional(_choice(Format)),
    "cores": _optional(_whole(1, _MOST_CORES)),
    "max_memory": _optional(_size),
    "scheduler": _optional(_address),
    "digits": _optional(_whole(1, 100)),
    "define": _definitions,
    "work_dir": _optional(_folder),
}
