"""Running and past runs."""

import time
from dataclasses import dataclass
from functools import cached_property

from textual import work
from textual.app import ComposeResult

from sirena.model.options import Options
from sirena.model.words import counted
from sirena.reading.options import value_text
from sirena.runs.run import Run
from sirena.runs.status import Status
from sirena.runs.store import list_runs
from sirena_tui.background import attempt
from sirena_tui.dialogs.confirm import Confirm
from sirena_tui.quantities import as_typed, date_and_clock, duration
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
    return value_text(name, value).replace('"', "").replace(", ", ",")


@dataclass(frozen=True)
class RunRow:
    run: Run
    status: Status

    @cached_property
    def settings(self) -> str:
        """The parameters that differ from the defaults."""
        defaults = vars(Options())
        options = vars(self.run.options).items()
        return " ".join(
            f"{name}={_plain(name, value)}" for name, value in options if value != defaults[name]
        )


def _read_rows() -> tuple[list[RunRow], float]:
    start = time.thread_time()
    return [RunRow(run, run.status()) for run in list_runs()], time.thread_time() - start


class RunsView(TableView):
    def __init__(self) -> None:
        super().__init__()
        columns: list[Column[RunRow]] = [
            Column("", lambda row: [("▸" * self._is_watched(row.run), "accent")], 1),
            Column("Input", lambda row: row.run.name, 18, grow=1),
            Column("Status", lambda row: [(row.status.state, STATE_ROLES[row.status.state])], 9),
            Column("Time", lambda row: duration(row.status.seconds), 8, right=True),
            Column("Started", lambda row: date_and_clock(row.run.created), 15, right=True),
            Column(" Parameters", lambda row: [(f" {row.settings}", "muted")], 12, grow=4),
            Column("Run", lambda row: [(row.run.id, "muted")], 22, needs=130),
        ]
        self.table: Table[RunRow] = Table(columns, "Runs", key=lambda row: row.run)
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
        self._empty = failure or "No runs yet. Open an input (1) and run it (r)."
        self._next_look = time.monotonic() + cost / _SHARE_OF_A_CORE
        self.app.repaint()

    def _is_watched(self, run: Run) -> bool:
        return bool(self.workspace.watch and self.workspace.watch.run == run)

    def paint(self) -> None:
        query = self.search.value
        found = [
            r
            for r in self._rows
            if matches(query, (r.run.name, r.status.state, r.settings, r.run.id))
        ]
        self.table.show(found, "No run matches." if self._rows else self._empty)
        set_titles(
            self.table,
            subtitle=f"{len(found):,} of " * bool(query) + counted(len(self._rows), "run"),
        )
        row = self.table.selected
        self.details.say(*(_details(row) if row else ()))

    def possible(self, action: str) -> bool:
        if (row := self.table.selected) is None:
            return action == "search"
        state = row.status.state
        return {
            "cancel": state == "running",
            "delete": state != "running",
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
        "Started": f"{started}, as {run.id}",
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
