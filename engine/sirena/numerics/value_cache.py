"""Masters' values in the user's cache folder, one file for each master and method.

An entry that is damaged, or was made by another version of the method, counts as absent. A folder
that cannot be written costs only time.
"""

import hashlib
import json
import os
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

from sirena.files import remove_drafts, write_private
from sirena.model.number import Number
from sirena.model.value import Numerical
from sirena.numerics.factors import UnreducedFactor
from sirena.numerics.masters import RequiredPrecision, shortened
from sirena.numerics.tasks import METHOD

_MOST_BYTES = 1 << 20


def cache_folder() -> Path:
    home = os.environ.get("XDG_CACHE_HOME", "")
    if not os.path.isabs(home):
        home = os.path.expanduser("~/.cache")
    return Path(home, "sirena-tui", "values")


def _name(master: UnreducedFactor, method: str) -> bytes:
    integral, family = master
    indices = [family.lines, integral.alpha, integral.padded_beta, integral.sigma]
    return json.dumps(indices + [method] * (method != "bananas")).encode()


def _path(name: bytes) -> Path:
    return cache_folder() / hashlib.blake2b(name, digest_size=16).hexdigest()


def _checksum(name: bytes, body: bytes) -> bytes:
    """It covers the master and the method, so a renamed or outdated file fails too."""
    return hashlib.blake2b(b"%d %b %b" % (METHOD, name, body), digest_size=16).hexdigest().encode()


def _entries(master: UnreducedFactor, method: str) -> list[Numerical]:
    name = _name(master, method)
    with (
        suppress(OSError, ValueError, TypeError, ArithmeticError),
        open(_path(name), "rb") as file,
    ):
        checksum, _, body = file.read(_MOST_BYTES).partition(b"\n")
        if checksum == _checksum(name, body):
            return [
                Numerical(lowest, tuple(Number(*map(Decimal, pair)) for pair in numbers), method)
                for lowest, numbers in json.loads(body)
            ]
    return []


def cached_value(master: UnreducedFactor, need: RequiredPrecision, method: str) -> Numerical | None:
    return next(filter(None, (shortened(value, need) for value in _entries(master, method))), None)


def keep_value(master: UnreducedFactor, value: Numerical) -> None:
    """Beside those that reach a higher order or have more places."""

    def adds_to_it(old: Numerical) -> bool:
        return old.order > value.order or old.coefficients[0].error < value.coefficients[0].error

    if value.coefficients:
        name = _name(master, value.method)
        entries = [value, *filter(adds_to_it, _entries(master, value.method))]
        body = json.dumps([(x.lowest, x.coefficients) for x in entries], default=str).encode()
        with suppress(OSError):
            cache_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
            # A process that was killed here left no value, so its draft is met again.
            remove_drafts(_path(name))
            write_private(_path(name), _checksum(name, body) + b"\n" + body)
