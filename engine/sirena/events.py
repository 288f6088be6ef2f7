"""What a run reports. The app, the progress bars and the event log all read this one stream."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from sirena.model.integral import Integral

Stage = Literal[
    "reading",
    "expansion",
    "seeding",
    "elimination",
    "trimming",
    "replay",
    "reconstruction",
    "basis",
    "combining",
    "series",
    "numbers",
    "writing",
]
"""In order. Subsystems advance independently, and reruns and more points return to a stage."""


@dataclass(frozen=True)
class Started:
    """An engine took the run. After a resume, progress is reported again from the beginning."""

    resumed: bool = False
    has_rules: bool = False
    """They are stored, so what was reported of the stages up to them still holds."""


@dataclass(frozen=True)
class Seeded:
    """A group has its seeds for one rerun round, counted from 1."""

    loops: int
    dimension: int
    round: int
    level: int
    seeds: int
    equations: int


@dataclass(frozen=True)
class SubsystemFound:
    """Announced anew, under the same name, in each rerun round."""

    subsystem: str
    loops: int
    dimension: int
    sectors: int
    seeds: int
    equations: int


@dataclass(frozen=True)
class SubsystemProgress:
    subsystem: str
    stage: Stage | Literal["done"]
    fraction: float
    """Of this stage's work that is known so far, from counts inside the C++ loops."""
    detail: str = ""


@dataclass(frozen=True)
class MastersFound:
    """The masters that a group's integrals need after this round, before any coefficient."""

    loops: int
    dimension: int
    round: int
    masters: tuple[Integral, ...]
    independent_equations: int
    final: bool


@dataclass(frozen=True)
class StageStarted:
    """A stage of the run as a whole, after the subsystems."""

    stage: Stage


@dataclass(frozen=True)
class TimeLeft:
    """The solver's estimate of how much longer it takes."""

    seconds: float


@dataclass(frozen=True)
class WorkDone:
    """By the tasks of one executor. The ratio of the two is how many cores they could have used."""

    seconds: float
    longest_chain: float
    """The seconds of the longest series of tasks in which each had to wait for the one before."""


@dataclass(frozen=True)
class CoreActivity:
    core: str
    """Stable for one worker's place: "1", "2" … or a remote worker's name."""
    task: str
    """Empty while idle."""
    fraction: float
    cpu_percent: float
    memory_bytes: int
    gone: bool = False
    """A remote worker has left the cluster."""


@dataclass(frozen=True)
class Message:
    severity: Literal["detail", "info", "warning"]
    text: str


@dataclass(frozen=True)
class Ended:
    outcome: Literal["finished", "failed", "cancelled"]
    reason: str = ""


Event: TypeAlias = (
    Started
    | Seeded
    | SubsystemFound
    | SubsystemProgress
    | MastersFound
    | StageStarted
    | TimeLeft
    | WorkDone
    | CoreActivity
    | Message
    | Ended
)
Emit: TypeAlias = Callable[[Event], None]


def ignore(event: Event) -> None:
    """The `Emit` of a caller that shows no progress."""


def warning_once(emit: Emit) -> Emit:
    warned: set[Event] = set()

    def report(event: Event) -> None:
        if isinstance(event, Message) and event.severity == "warning":
            if event in warned:
                return
            warned.add(event)
        emit(event)

    return report
