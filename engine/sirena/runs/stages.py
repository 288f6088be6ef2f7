"""The time that each stage takes, and an estimate of what is left.

Subsystems advance independently, so several stages can be at work at once. The run's time goes to
the stage that holds the most equations, and the stages' times add up to the run's.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, get_args

from sirena.events import Stage

STAGES: tuple[Stage, ...] = get_args(Stage)
_SOLVER_STAGES = STAGES[STAGES.index("seeding") : STAGES.index("reconstruction") + 1]
_LEAST_FRACTION = 0.02
_LEAST_SECONDS = 1.0


@dataclass(frozen=True)
class SubsystemState:
    subsystem: str
    loops: int = 0
    dimension: int = 0
    sectors: int = 0
    seeds: int = 0
    equations: int = 0
    stage: Stage | Literal["done"] = "seeding"
    fraction: float = 0.0
    detail: str = ""
    since: float = 0.0
    """When it entered its stage."""

    @property
    def weight(self) -> int:
        return max(self.equations, 1)


@dataclass(frozen=True)
class StageState:
    stage: Stage
    status: Literal["waiting", "running", "done", "skipped", "stopped"]
    """A stage that this job does not need is skipped. One that a run's end cut short is stopped."""
    seconds: float
    fraction: float | None
    """None for a stage at work that does not count its progress."""
    seconds_left: float | None = None


def _position(stage: str) -> int:
    return STAGES.index(stage) if stage in STAGES else len(STAGES)


def _extrapolate(seconds: float, fraction: float) -> float | None:
    if seconds < _LEAST_SECONDS or not _LEAST_FRACTION <= fraction < 1:
        return None
    return seconds * (1 - fraction) / fraction


class StageClock:
    def __init__(self) -> None:
        self.current: Stage | None = None
        self._since = 0.0
        self._seconds: dict[Stage, float] = {}
        self._weights: Counter[str] = Counter()
        self._expected_end: float | None = None
        self._finished: bool | None = None

    def enter(self, stage: Stage, at: float) -> None:
        self._charge(at)
        self.current = stage
        self._seconds.setdefault(stage, 0.0)

    def move(self, old: SubsystemState | None, new: SubsystemState, at: float) -> None:
        if old and (old.stage, old.weight) == (new.stage, new.weight):
            return
        if old:
            self._weights[old.stage] -= old.weight
        self._weights[new.stage] += new.weight
        if new.stage != "done":
            self._seconds.setdefault(new.stage, 0.0)
        heaviest = max(STAGES, key=self._weights.__getitem__)
        if self._weights[heaviest]:
            self.enter(heaviest, at)

    def expect(self, seconds: float, at: float) -> None:
        self._expected_end = at + seconds

    def stop(self, finished: bool, at: float) -> None:
        self._charge(at)
        self._finished = finished

    def go_on(self, at: float) -> None:
        self._finished, self._since = None, at

    def _charge(self, at: float) -> None:
        if self.current and self._finished is None:
            self._seconds[self.current] += at - self._since
        self._since = at

    def stages(self, subsystems: Iterable[SubsystemState], now: float) -> list[StageState]:
        everyone = list(subsystems)
        return [self._state(stage, everyone, now) for stage in STAGES]

    def _state(self, stage: Stage, subsystems: list[SubsystemState], now: float) -> StageState:
        seconds = self._seconds.get(stage, 0.0)
        inside = [subsystem for subsystem in subsystems if subsystem.stage == stage]
        is_counted = stage in _SOLVER_STAGES and subsystems
        fraction = self._fraction(stage, subsystems) if is_counted else None
        if not self._finished and (inside or stage == self.current):
            if self._finished is not None:
                return StageState(stage, "stopped", seconds, fraction)
            if stage == self.current:
                seconds += now - self._since
            began = max(inside, key=lambda subsystem: subsystem.weight).since if inside else now
            left = _extrapolate(now - began, fraction or 0.0)
            return StageState(stage, "running", seconds, fraction, left)
        if self._finished or (self.current and _position(stage) < _position(self.current)):
            if stage in self._seconds:
                return StageState(stage, "done", seconds, 1.0)
            return StageState(stage, "skipped", 0.0, 0.0)
        return StageState(stage, "waiting", seconds, fraction or 0.0)

    @staticmethod
    def _fraction(stage: Stage, subsystems: list[SubsystemState]) -> float:
        done = sum(
            subsystem.weight * (subsystem.fraction if subsystem.stage == stage else 1.0)
            for subsystem in subsystems
            if _position(subsystem.stage) >= _position(stage)
        )
        return done / sum(subsystem.weight for subsystem in subsystems)

    def seconds_left(self, now: float) -> float | None:
        """The solver's latest estimate, until it has run out. It does not foresee the numbers."""
        if self._finished is not None or self._expected_end is None or self.current == "numbers":
            return None
        return self._expected_end - now if now < self._expected_end else None
