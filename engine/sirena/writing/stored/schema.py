"""What the writer and the reader of a JSON result must agree on."""

import zlib
from collections.abc import Iterable

FORMAT = "sirena-result"
VERSION = 2
"""A result that uses nothing of version 2 is written as version 1, which older programs open."""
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


def checksum(texts: Iterable[str]) -> int:
    """Of the rules' coefficients. It shows whether they were edited after they were written."""
    return zlib.crc32(",".join(texts).encode(errors="replace"))
