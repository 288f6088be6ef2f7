"""What the command says about a run: warnings always, and more with -v and -vv."""

import os
import time

from sirena.bases.epsilon_orders import orders_needed
from sirena.command.bar_painter import BarPainter
from sirena.command.destination import Destination
from sirena.command.terminal import STDERR, STDOUT, complaint, escaped
from sirena.events import (
    Event,
    MastersFound,
    Message,
    Seeded,
    StageStarted,
    Started,
    SubsystemFound,
    SubsystemProgress,
)
from sirena.model.problem import NO_INTEGRAL
from sirena.model.result import Result
from sirena.model.words import counted
from sirena.runs.run import Run
from sirena.runs.wording import round_name
from sirena.writing.notation import readable_name


class Narrator:
    def __init__(self, verbosity: int, destination: Destination | None) -> None:
        self._verbosity = verbosity
        self._destination = destination
        self._log = STDERR if destination and destination.is_standard_output else STDOUT
        self._began = time.monotonic()
        self._stages: dict[str, str] = {}
        self.bars = BarPainter()

    def begin(self, run: Run) -> None:
        self._tell(1, f"run {run.id}: {run.name}")

    def emit(self, event: Event) -> None:
        self.bars.apply(event)
        if isinstance(event, Message) and event.severity == "warning":
            self._print(STDERR, complaint("warning", event.text))
        elif self._verbosity:
            self._narrate(event)

    def conclude(self, result: Result) -> None:
        is_reduced = not result.options.unreduced
        if self._verbosity and is_reduced:
            self._list_masters(result)
        integrals = set(result.problem.integrals) - {NO_INTEGRAL}
        masters = counted(len(set(result.masters) - {NO_INTEGRAL}), "master")
        counts = counted(len(integrals), "integral")
        counts += f" in terms of {masters}" if is_reduced else ", not reduced"
        if len(result.sums) > 1:
            counts += f", in {counted(len(result.sums), 'sum')}"
        if self._destination and self._destination.lasting_path:
            counts += f", written to {self._destination.path}"
        if self._verbosity:
            self._tell(1, counts)
        elif os.isatty(STDERR):
            self._print(STDERR, escaped(f"{counts} ({time.monotonic() - self._began:.1f} s)"))

    def _narrate(self, event: Event) -> None:
        match event:
            case Started(resumed=True):
                self._tell(1, "resuming from the checkpoints")
            case Seeded():
                sizes = f"{counted(event.seeds, 'seed')}, {counted(event.equations, 'equation')}"
                self._tell(1, f"{round_name(event)}: level {event.level}, {sizes}")
            case MastersFound():
                found = counted(len(event.masters), "master")
                if event.independent_equations:  # The two-loop formula solves none.
                    found += f", {counted(event.independent_equations, 'independent equation')}"
                self._tell(1, f"{round_name(event)}: {found}")
            case Message():
                self._tell(1 if event.severity == "info" else 2, event.text)
            case StageStarted():
                self._tell(2, event.stage)
            case SubsystemFound():
                sizes = f"{counted(event.sectors, 'sector')}, {counted(event.seeds, 'seed')}"
                self._tell(2, f"subsystem {event.subsystem}: {sizes}")
            case SubsystemProgress() if self._stages.get(event.subsystem) != event.stage:
                self._stages[event.subsystem] = event.stage
                detail = f" ({event.detail})" if event.detail else ""
                self._tell(2, f"subsystem {event.subsystem}: {event.stage}{detail}")

    def _list_masters(self, result: Result) -> None:
        for master, order in orders_needed(result, result.options.series_order or 0).items():
            if master != NO_INTEGRAL and master in result.wanted_masters:
                self._tell(1, f"master {readable_name(master)}, needed through eps^{order}")

    def _tell(self, verbosity: int, text: str) -> None:
        if verbosity <= self._verbosity:
            self._print(self._log, f"{time.monotonic() - self._began:7.2f} s  {escaped(text)}")

    def _print(self, descriptor: int, line: str) -> None:
        self.bars.write_above(descriptor, line + "\n")
