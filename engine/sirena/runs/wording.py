"""A run's times and rounds, as the command and the app both write them."""

from sirena.events import MastersFound, Seeded
from sirena.model.words import counted


def duration(seconds: float, whole: bool = False) -> str:
    if seconds < 9.95 and not whole:
        return f"{max(0.0, seconds):.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    if minutes < 60:
        return f"{minutes}m {rest:02}s" if minutes else f"{rest} s"
    return f"{minutes // 60}h {minutes % 60:02}m"


def age(seconds: float) -> str:
    for unit, length in (("d", 86400), ("h", 3600), ("min", 60)):
        if seconds >= length:
            return f"{seconds // length:.0f} {unit}"
    return f"{max(seconds, 0):.0f} s"


def round_name(event: Seeded | MastersFound) -> str:
    return f"{counted(event.loops, 'loop')}, dimension {event.dimension}, round {event.round}"
