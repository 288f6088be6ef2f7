"""A run's events, folded into what the progress bars and the app paint."""

import time
from collections.abc import Iterable
from dataclasses import dataclass, replace

from sirena.events import (
    CoreActivity,
    Ended,
    Event,
    MastersFound,
    Seeded,
    StageStarted,
    Started,
    SubsystemFound,
    SubsystemProgress,
    TimeLeft,
)
from sirena.model.integral import Group, Integral
from sirena.runs.stages import StageClock, StageState, SubsystemState

__all__ = ["Round", "RunState", "StageState", "SubsystemState"]


@dataclass(frozen=True)
class Round(Seeded):
    """One rerun round of one group. What its elimination finds is None until that ends."""

    independent_equations: int | None = None
    masters: int | None = None
    final: bool = False


class RunState:
    """Times are seconds since the epoch. Where `now` is left out, it is the present."""

    def __init__(self) -> None:
        self._restart()

    def _restart(self) -> None:
        self.started: float | None = None
        self.ended: Ended | None = None
        self.rounds: dict[tuple[Group, int], Round] = {}
        self.subsystems: dict[str, SubsystemState] = {}
        self.cores: dict[str, CoreActivity] = {}
        self.found: dict[Group, MastersFound] = {}
        """Each group's latest masters."""
        self._clock = StageClock()
        self._latest = 0.0

    def apply(self, event: Event, at: float | None = None) -> None:
        """Also serves as an `Emit`."""
        at = time.time() if at is None else at
        if isinstance(event, Started) and event.has_rules:
            self.started = self.ended = None
            self._clock.go_on(at)
        elif isinstance(event, Started):
            self._restart()
        if self.started is None:
            self.started = at
        self._latest = at = max(at, self._latest)
        match event:
            case CoreActivity(gone=True):
                self.cores.pop(event.core, None)
            case CoreActivity():
                self.cores[event.core] = event
            case SubsystemProgress():
                self._progress(event, at)
            case SubsystemFound():
                self._announce(event, at)
            case Seeded():
                self._seeded(event, at)
            case MastersFound():
                self._masters(event)
            case StageStarted():
                self._clock.enter(event.stage, at)
            case TimeLeft():
                self._clock.expect(event.seconds, at)
            case Ended():
                self._end(event, at)

    def apply_all(self, logged: Iterable[tuple[float, Event]]) -> None:
        """For what `Run.events().read()` returns."""
        for at, event in logged:
            self.apply(event, at)

    @property
    def masters(self) -> tuple[Integral, ...]:
        """As far as the eliminations know them, before pins or a finite basis change them."""
        return tuple(master for found in self.found.values() for master in found.masters)

    def elapsed(self, now: float | None = None) -> float:
        return 0.0 if self.started is None else self._now(now) - self.started

    def stages(self, now: float | None = None) -> list[StageState]:
        """Every stage, in order."""
        stages = self._clock.stages(self.subsystems.values(), self._now(now))
        if step := self.step:
            return [
                replace(s, fraction=step.fraction) if s.stage == step.stage else s for s in stages
            ]
        return stages

    @property
    def step(self) -> SubsystemState | None:
        """The progress of a stage that has no subsystems, which it reports under its own name."""
        return next((x for x in self.subsystems.values() if x.subsystem == x.stage), None)

    def seconds_left(self, now: float | None = None) -> float | None:
        """An estimate for the work that is known so far, once there is enough to go on."""
        return self._clock.seconds_left(self._now(now))

    def _now(self, now: float | None) -> float:
        return (
            self._latest if self.ended else max(self._latest, time.time() if now is None else now)
        )

    def _seeded(self, event: Seeded, at: float) -> None:
        self.rounds[Group(event.loops, event.dimension), event.round] = Round(**vars(event))
        if self._clock.current in (None, "reading"):
            self._clock.enter("seeding", at)

    def _masters(self, event: MastersFound) -> None:
        group = Group(event.loops, event.dimension)
        self.found[group] = event
        if seeded := self.rounds.get((group, event.round)):
            self.rounds[group, event.round] = replace(
                seeded,
                independent_equations=event.independent_equations,
                masters=len(event.masters),
                final=event.final,
            )

    def _announce(self, event: SubsystemFound, at: float) -> None:
        state = SubsystemState(**vars(event), since=at)
        self._clock.move(self.subsystems.get(event.subsystem), state, at)
        self.subsystems[event.subsystem] = state

    def _progress(self, event: SubsystemProgress, at: float) -> None:
        old = self.subsystems.get(event.subsystem)
        known = old or SubsystemState(event.subsystem, since=at)
        since = known.since if known.stage == event.stage else at
        new = replace(
            known, stage=event.stage, fraction=event.fraction, detail=event.detail, since=since
        )
        self._clock.move(old, new, at)
        self.subsystems[event.subsystem] = new

    def _end(self, event: Ended, at: float) -> None:
        self.ended = event
        self._clock.stop(event.outcome == "finished", at)
        self.cores = {name: CoreActivity(name, "", 0.0, 0.0, 0) for name in self.cores}
