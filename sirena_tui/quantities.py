"""Counts, times, sizes and paths in a few characters."""

import math
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from sirena.model.words import counted
from sirena_tui.characters import RAISED


def signed(number: int) -> str:
    return str(number).replace("-", "−")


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


def duration(seconds: float, whole: bool = False) -> str:
    if seconds < 9.95 and not whole:
        return f"{max(0.0, seconds):.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    if minutes < 60:
        return f"{minutes}m {rest:02}s" if minutes else f"{rest} s"
    return f"{minutes // 60}h {minutes % 60:02}m"


def memory(size: float) -> str:
    if size < 1000 * 2**20:
        return f"{math.ceil(size / 2**20)} MB"
    return f"{size / 2**30:,.1f} GB"


def ago(seconds: float) -> str:
    for unit, name in ((86400, "day"), (3600, "hour"), (60, "minute")):
        if seconds >= unit:
            return f"{counted(int(seconds // unit), name)} ago"
    return "just now"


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
