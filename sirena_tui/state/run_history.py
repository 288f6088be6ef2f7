"""A run's course over time: its events in words, and what its cores used."""

from collections import deque
from typing import Literal, NamedTuple

from sirena.events import Ended, Event, MastersFound, Message, Seeded, StageStarted, Started
from sirena.model.words import counted
from sirena.runs.state import RunState
from sirena.runs.wording import round_name
from sirena_tui.quantities import signed

_MOST_LINES = 2000
_MOST_SAMPLES = 2000


class LogLine(NamedTuple):
    time: float
    severity: Literal["detail", "info", "warning"]
    text: str


class Sample(NamedTuple):
    time: float
    cpu_percent: float
    memory_bytes: int


class RunHistory:
    def __init__(self) -> None:
        self.lines: deque[LogLine] = deque(maxlen=_MOST_LINES)
        self.written = 0
        self.warning = ""
        """The latest."""
        self.samples: list[Sample] = []
        self._pause = 0.2

    def add(self, at: float, event: Event, state: RunState) -> None:
        """The event must already have been applied to `state`."""
        if isinstance(event, Started):
            self.samples, self._pause, self.warning = [], 0.2, ""
        if line := _in_words(at, event):
            self.lines.append(line)
            self.written += 1
            self.warning = line.text if line.severity == "warning" else self.warning
        if state.cores and not (self.samples and at - self.samples[-1].time < self._pause):
            cpu = sum(core.cpu_percent for core in state.cores.values())
            self.samples.append(Sample(at, cpu, sum(c.memory_bytes for c in state.cores.values())))
            if len(self.samples) > _MOST_SAMPLES:
                self.samples, self._pause = self.samples[::2], 2 * self._pause


def _in_words(at: float, event: Event) -> LogLine | None:
    match event:
        case Message():
            return LogLine(at, event.severity, event.text)
        case Started(has_rules=True):
            text = "Going on from the stored rules."
        case Started():
            text = "Resumed from the checkpoints." if event.resumed else "Started."
        case Seeded():
            found = f"{counted(event.seeds, 'seed')}, {counted(event.equations, 'equation')}"
            text = f"{signed(round_name(event))}: {found} up to level {event.level}."
        case MastersFound():
            text = f"{signed(round_name(event))}: {counted(len(event.masters), 'master')}."
        case StageStarted():
            return LogLine(at, "detail", f"Stage: {event.stage}.")
        case Ended():
            text = f"{event.outcome.title()}. {event.reason}".strip()
        case _:
            return None
    return LogLine(at, "info", text)
