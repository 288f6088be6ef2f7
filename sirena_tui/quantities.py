"""Counts, dates and paths in a few characters."""

import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from sirena.writing.common.letters import RAISED


def signed(value: int | str) -> str:
    return str(value).replace("-", "−")


def listed(numbers: Iterable[int]) -> str:
    distinct = [signed(number) for number in sorted(set(numbers))]
    return ", ".join(distinct) if len(distinct) <= 4 else f"{distinct[0]} to {distinct[-1]}"


def brief(count: float) -> str:
    """At most six characters."""
    for limit, unit, suffix in ((1e5, 1, ""), (1e6, 1e3, "k")):
        if count < limit:
            return f"{count / unit:,.0f}{suffix}"
    for unit, suffix in ((1e6, "M"), (1e9, "G")):
        if count < 999.9 * unit:
            return f"{count / unit:.1f}{suffix}"
    return f"{count:.0e}"


def clock(moment: float) -> str:
    return time.strftime("%H:%M:%S", time.localtime(moment))


def as_typed(path: Path) -> str:
    """Relative to the working folder, if it is inside that."""
    with suppress(ValueError, OSError):
        return str(path.relative_to(Path.cwd()))
    return str(path)


def date_and_clock(moment: float) -> str:
    """Without the date if that is today."""
    day = time.strftime("%b %d ", time.localtime(moment))
    return day * (time.localtime(moment)[:3] != time.localtime()[:3]) + clock(moment)


def power_of_epsilon(order: int) -> str:
    return "ε" + str(order).translate(RAISED)
