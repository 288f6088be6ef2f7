"""What the writer and the reader of a JSON result must agree on."""

import zlib
from collections.abc import Iterable
from typing import Any

from sirena.model.options import KEYS

FORMAT = "sirena-result"
VERSION = 3
"""A result is written in the lowest version that can hold it, which older programs open."""
RESULT_OPTIONS = (
    "max_r",
    "max_s",
    "alpha_ini",
    "sig_order",
    "rerun",
    "basis",
    "level",
    "method",
    "even_odd",
    "expand",
)
VERSION_2_OPTIONS = ("digits", "define")
FORMAT_OPTIONS = ("to_wolfram", "format")
"""A run's folder keeps these too. The options that only steer the machine are never stored."""
VERSION_3_OPTIONS = tuple(
    name
    for name, key in KEYS.items()
    if key.stage and name not in (*RESULT_OPTIONS, *VERSION_2_OPTIONS, *FORMAT_OPTIONS)
)
"""Every later key. It is stored only if it is not at its default."""
CHANGED = "This result was edited or damaged after it was written"


def checksum(texts: Iterable[str]) -> int:
    """Of the rules' coefficients. It shows whether they were edited after they were written."""
    return zlib.crc32(",".join(texts).encode(errors="replace"))


def _seal(fields: str) -> int:
    return zlib.crc32(fields.encode(errors="replace").translate(None, b" \t\r\n"))


def sealed(text: str) -> str:
    """With a last field that is a checksum of all before it, but for white space."""
    fields = text.removesuffix("\n}\n") + ",\n"
    return f'{fields}"seal": {_seal(fields)}\n}}\n'


def has_broken_seal(text: str, data: dict[str, Any]) -> bool:
    return "seal" in data and data["seal"] != _seal(text[text.find("{") : text.rfind('"seal"')])
