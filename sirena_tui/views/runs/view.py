"""Running and past runs."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

from textual import work
from textual.app import ComposeResult

from sirena.execution.machine import size_text
from sirena.model.options import KEYS, Options
from sirena.model.words import counted
from sirena.runs.cache import free_checkpoints
from sirena.runs.run import Run
from sirena.runs.status import Status
from sirena.runs.store import list_runs
from sirena.runs.wording import duration
from sirena_tui.background import attempt
from sirena_tui.dialogs.confirm import Confirm
from sirena_tui.quantities import as_typed, date_and_clock
from sirena_tui.state.open_result import has_stale_output
from sirena_tui.state.overview import matches
from sirena_tui.state.watch import STATE_ROLES
from sirena_tui.text import Line
from sirena_tui.views.base import TableView
from sirena_tui.widgets.field import Search
from sirena_tui.widgets.line_view import set_titles
from sirena_tui.widgets.table import Column, Table
from sirena_tui.widgets.text_panel import TextPanel

_SHARE_OF_A_CORE = 0.02


def _plain(name: str, value: object) -> str:
    return KEYS[name].accepts.text(value).replace('"', "").replace(", ", ",")


@dataclass(frozen=True)
class RunRow:
    run: Run
    status: Status
    disk_bytes: int

    @cached_property
    def settings(self) -> str:
        """The parameters that differ from the defaults."""
        defaults = vars(Options())
        options = vars(self.run.options).items()
        return " ".join(
            f"{name}={_plain(name, value)}" for name, value in options if value != defaults[name]
        )


@lru_cache(maxsize=1024)
def _disk_bytes(run: Run, state: str, period: int) -> int:
    """Measuring lists folders, so it is repeated only in a new state or period."""
    return run.disk_bytes()


def _read_rows() -> tuple[list[RunRow], float]:
    start, rows = time.thread_time(), []
    for run in list_runs():
        status = run.status()
        period = int(time.monotonic() / (3 if status.state == "running" else 60))
        rows.append(RunRow(run, status, _disk_bytes(run, status.state, period)))
    return rows, time.thread_time() - start


class RunsView(TableView):
    def __init__(self) -> None:
        super().__init__()
        self.table: Table[RunRow] = Table([], "Runs", key=lambda row: row.run)
        self.search = Search("Search by input, status or parameters")
        self.details = TextPanel("Details", id="details", focusable=True)
        self._rows: list[RunRow] = []
        self._empty = "Reading…"
        self._next_look = 0.0

    def compose(self) -> ComposeResult:
        yield from (self.search, self.table, self.details)

    def on_mount(self) -> None:
        self.set_interval(0.5, self._look_if_due)

    def enter(self) -> None:
        super().enter()
        self._look_now()

    def _look_now(self) -> None:
        self._next_look = float("inf")
        self._look()

    def _look_if_due(self) -> None:
        if self.display and time.monotonic() >= self._next_look:
            self._look_now()

    @work(group="look", exclusive=True)
    async def _look(self) -> None:
        found, failure = await attempt(_read_rows)
        self._rows, cost = found or ([], 0.0)
        self.table.columns = self._columns()
        self._empty = failure or "No runs yet. Open an input (1) and run it (r)."
        self._next_look = time.monotonic() + cost / _SHARE_OF_A_CORE
        self.app.repaint()

    def _is_watched(self, run: Run) -> bool:
        return bool(self.workspace.watch and self.workspace.watch.run == run)

    def _columns(self) -> list[Column[RunRow]]:
        def widest(text: Callable[[RunRow], str], most: int) -> int:
            return min(max([6, *(len(text(row)) for row in self._rows)]), most)

        def started(row: RunRow) -> str:
            return date_and_clock(row.run.created)

        return [
            Column("", lambda row: [("▸" * self._is_watched(row.run), "accent")], 1),
            Column(
                "Input",
                lambda row: row.run.name,
                widest(lambda row: row.run.name, 40) + 1,
                shrinks=True,
            ),
            Column(
                "Status",
                lambda row: [(row.status.label, STATE_ROLES[row.status.state])],
                widest(lambda row: row.status.label, 24),
            ),
            Column("Started", started, widest(started, 15) + 1, right=True),
            Column("Time", lambda row: duration(row.status.seconds), 7, right=True),
            Column("Disk", lambda row: size_text(row.disk_bytes), 7, right=True),
            Column(" Parameters", lambda row: [(f" {row.settings}", "muted")], 14, 1, shrinks=True),
            Column("Run", lambda row: [(row.run.id, "muted")], 22, needs=130),
        ]

    def paint(self) -> None:
        query = self.search.value
        found = [
            r
            for r in self._rows
            if matches(query, (r.run.name, r.status.label, r.settings, r.run.id))
        ]
        self.table.show(found, "No run matches." if self._rows else self._empty)
        count = f"{len(found):,} of " * bool(query) + counted(len(self._rows), "run")
        disk = size_text(sum(row.disk_bytes for row in self._rows))
        set_titles(self.table, subtitle=f"{count} · {disk}" * bool(self._rows))
        row = self.table.selected
        self.details.say(*(_details(row) if row else ()))

    def possible(self, action: str) -> bool:
        if (row := self.table.selected) is None:
            return action == "search"
        state = row.status.state
        return {
            "cancel": state == "running",
            "delete": state != "running",
            "free": state != "running",
            "resume": state in ("failed", "cancelled") and row.run.is_readable,
            "load_input": row.run.is_readable,
        }.get(action, True)

    def action_attach(self) -> None:
        if row := self.table.selected:
            self.run_worker(self._go_to(row.run, resume=False))

    def action_resume(self) -> None:
        if row := self.table.selected:
            self.run_worker(self._go_to(row.run, resume=True))

    async def _go_to(self, run: Run, resume: bool) -> None:
        await self.workspace.attach(run)
        if resume:
            await self.workspace.resume(run)
        watch = self.workspace.watch
        await self.app.action_show("masters" if watch and watch.outcome == "finished" else "run")

    def action_cancel(self) -> None:
        if row := self.table.selected:
            self.workspace.cancel(row.run)

    async def action_load_input(self) -> None:
        if (row := self.table.selected) and await self.workspace.take_input(row.run):
            await self.app.action_show("input")

    def action_delete(self) -> None:
        if row := self.table.selected:
            run = row.run
            question = f"Delete this run of {run.name}, with its result and its checkpoints?"
            confirm = Confirm("Delete a run", question, "Delete")
            self.app.ask(confirm, lambda _: self._delete(run))

    def action_free(self) -> None:
        if row := self.table.selected:
            question = (
                "Remove this run's checkpoints? It keeps its result, but a resume or a change of "
                "basis then redoes the elimination."
            )
            self.app.ask(
                Confirm("Free disk space", question, "Remove"),
                lambda _: self.run_worker(self._free(row.run)),
            )

    async def _free(self, run: Run) -> None:
        if (freed := await self.workspace.attempt(lambda: free_checkpoints(run))) is not None:
            self.app.notify(f"Freed {size_text(freed)}.")
        _disk_bytes.cache_clear()
        self._look_now()

    async def _delete(self, run: Run) -> None:
        _, failure = await attempt(run.delete)
        if failure:
            self.app.notify(failure, severity="error")
        elif self._is_watched(run):
            self.workspace.detach()
        self._look_now()


def _details(row: RunRow) -> list[Line]:
    run, status = row.run, row.status
    started = time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(run.created))
    stale = " (stale: attach, and press W to write it again)" * has_stale_output(run)
    facts = {
        "Input": as_typed(run.source_path) if run.source_path else run.name,
        "Output": as_typed(run.output_path) + stale if run.output_path else "",
        "Started": f"{started} on {status.last_host}, as {run.id}"
        if status.last_host
        else f"{started}, as {run.id}",
        "Parameters": (row.settings or "the defaults") if run.is_readable else "",
    }
    reason: Line = [
        (f"{status.state.title():11}", STATE_ROLES[status.state]),
        (status.reason, "plain"),
    ]
    lines: list[Line] = [
        [(f"{k:11}", "muted"), (text, "plain")] for k, text in facts.items() if text
    ]
    return [reason, *lines] if status.reason else lines
