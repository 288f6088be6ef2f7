"""Plain values as JSON, for the arguments and payloads of tasks in Python.

It is a table whose rows name earlier rows, so a value that is shared is packed once. Unpacking
builds only containers and this package's own value classes.
"""

import json
from collections.abc import Callable
from fractions import Fraction
from importlib import import_module
from typing import Any

_VALUE_PACKAGES = ("sirena.algebra.", "sirena.model.", "sirena.reading.")
_CONTAINERS = {kind.__name__: kind for kind in (tuple, list, set, frozenset)}


def packed(value: object) -> str:
    rows: list[object] = []
    places: dict[object, int] = {}
    alive = []  # An id is unique only while its object lives.

    def place_of(each: Any, is_key: bool = False) -> int:
        kind = type(each)
        is_plain = kind in (int, str) or (kind is tuple and set(map(type, each)) <= {int})
        name = (kind, each) if is_key or is_plain else id(each)
        if name not in places:
            alive.append(each)
            rows.append(row_of(each, kind))
            places[name] = len(rows) - 1
        return places[name]

    def row_of(each: Any, kind: type) -> object:
        if kind is int and each.bit_length() > 64:  # Python limits the length of decimal text.
            return ["int", place_of(hex(each))]
        if each is None or kind in (int, str, bool):
            return each
        if kind is dict:
            return ["dict", *(place_of(x, True) for x in each), *map(place_of, each.values())]
        if kind in _CONTAINERS.values():
            return [kind.__name__, *map(place_of, sorted(each) if "set" in kind.__name__ else each)]
        if kind is Fraction:
            return ["Fraction", *map(place_of, each.as_integer_ratio())]
        if isinstance(each, str):
            parts = ["".join(each), getattr(each, "__dict__", {})]
        else:
            parts = [getattr(each, name) for name in each.__match_args__]
        return [f"{kind.__module__}:{kind.__name__}", *map(place_of, parts)]

    place_of(value)
    return json.dumps(rows, separators=(",", ":"))


def unpacked(text: str | bytes) -> Any:
    made: list[Any] = []
    builders: dict[str, Callable[[list[Any]], Any]] = {
        **_CONTAINERS,
        "int": lambda parts: int(parts[0], 16),
        "dict": lambda parts: dict(zip(parts, parts[len(parts) // 2 :], strict=False)),
        "Fraction": lambda parts: Fraction(*parts),
    }
    for row in json.loads(text):
        if type(row) is list:
            build = builders.get(row[0]) or builders.setdefault(row[0], _builder(row[0]))
            row = build([made[place] for place in row[1:]])
        made.append(row)
    return made[-1]


def _builder(name: str) -> Callable[[list[Any]], Any]:
    module, _, inside = name.partition(":")
    kind = getattr(import_module(module), inside) if module.startswith(_VALUE_PACKAGES) else None
    if not isinstance(kind, type) or not kind.__module__.startswith(_VALUE_PACKAGES):
        raise ValueError(f"{name} is no value class")

    def text_with_attributes(parts: list[Any]) -> Any:
        text: str = str.__new__(kind, parts[0])
        getattr(text, "__dict__", {}).update(parts[1])
        return text

    return text_with_attributes if issubclass(kind, str) else lambda parts: kind(*parts)
