"""A run as it goes, or as it ended."""

import time

from textual.app import ComposeResult
from textual.widget import Widget

from sirena.model.problem import NO_INTEGRAL
from sirena.model.words import counted
from sirena.runs.state import RunState
from sirena.runs.wording import age
from sirena_tui.state.run_history import RunHistory
from sirena_tui.state.watch import Watch
from sirena_tui.text import Line
from sirena_tui.views.base import View
from sirena_tui.views.run import panels
from sirena_tui.views.run.activity import Activity
from sirena_tui.views.run.log import LogPanel
from sirena_tui.widgets.line_view import set_titles
from sirena_tui.widgets.panes import Panes
from sirena_tui.widgets.table import Table
from sirena_tui.widgets.text_panel import TextPanel

_FEW_CORES = 7
_BRIEF = ("reading", "expansion", "series")
"""These stages mostly take an instant, so they have a row only while they last."""
_NO_RUN, _NO_HISTORY = RunState(), RunHistory()


class RunView(View):
    SHOWS_RESULT = True

    def __init__(self) -> None:
        super().__init__()
        self.headline = TextPanel(id="headline", focusable=True)
        self.stages, self.seeding = panels.stages_table(), panels.seeding_table()
        self.subsystems = panels.subsystems_table()
        self.cores = Table(panels.core_columns(1), "Cores", "cores", lambda c: c.core, passive=True)
        self.messages = LogPanel()
        self.activity, self.masters = Activity(), panels.masters_table()
        self._panels = (
            *(self.stages, self.seeding, self.cores, self.subsystems),
            *(self.activity, self.masters, self.messages),
        )
        self._grid = Panes(*self._panels, id="panels")

    def compose(self) -> ComposeResult:
        yield from (self.headline, self._grid)

    def home(self) -> Widget:
        return self.headline

    def on_resize(self) -> None:
        """A small window has the cores beside the stages, and a large one below the subsystems."""
        if self.screen.has_class("-wide", "-tall"):
            self._grid.move_child(self.cores, after=self.subsystems)
        else:
            self._grid.move_child(self.cores, before=self.subsystems)

    def paint(self) -> None:
        watch = None if self.workspace.starting else self.workspace.watch
        state = watch.state if watch else _NO_RUN
        self.headline.say(*self._headline(watch))
        waiting = "Not yet." if watch is None or watch.running else "None in this run."
        over = ("waiting", "done", "skipped")
        self.stages.show(
            [s for s in state.stages() if not (s.stage in _BRIEF and s.status in over)]
        )
        self.seeding.show(
            sorted(state.rounds.values(), key=lambda r: (-r.round, -r.equations)), waiting
        )
        subsystems = sorted(
            state.subsystems.values(), key=lambda s: (s.stage == "done", -s.equations)
        )
        self.subsystems.show(subsystems, waiting)
        done = sum(subsystem.stage == "done" for subsystem in subsystems)
        set_titles(self.subsystems, subtitle=f"{done} of {len(subsystems)} done" * bool(subsystems))
        cores = sorted(state.cores.values(), key=lambda core: (len(core.core), core.core))
        self.cores.columns = panels.core_columns(max((len(c.core) for c in cores), default=1))
        self.cores.show(cores, waiting)
        self._grid.set_class(len(cores) > _FEW_CORES, "-many-cores")
        busy = sum(bool(core.task) for core in cores)
        set_titles(self.cores, subtitle=f"{busy} of {len(cores)} busy" * (len(cores) > 2))
        history = watch.history if watch else _NO_HISTORY
        self.messages.follow(history)
        if self.activity.display:
            self.activity.chart(history.samples, len(cores))
        if self.masters.display:
            self._paint_masters(watch, waiting)

    def _paint_masters(self, watch: Watch | None, waiting: str) -> None:
        rows = self.workspace.master_rows() if watch else ()
        self.masters.show(rows, waiting)
        so_far = " so far" * bool(watch and watch.running)
        set_titles(self.masters, subtitle=f"{len(rows):,}{so_far}" * bool(rows))

    def _headline(self, watch: Watch | None) -> list[Line]:
        workspace = self.workspace
        if workspace.starting:
            return [[(workspace.next_run.document.name, "strong"), (" is starting…", "accent")], []]
        if watch is None:
            if workspace.open_result:
                return [
                    [
                        (
                            f"{workspace.open_result.origin.name} is a result from a JSON file.",
                            "plain",
                        )
                    ],
                    [],
                ]
            return [[(workspace.why_no_result(), "plain")], []]
        first: Line = [(f"{watch.run.name}  ", "strong"), *watch.status(), *watch.timing()]
        if watch.is_earlier:
            began = age(time.time() - watch.run.created)
            first = [*first, (f" · an earlier run, started {began} ago", "warning")]
        warning: Line = [("Warning: ", "warning"), (watch.history.warning, "plain")]
        return [
            first,
            self._next_step(watch),
            *[warning] * bool(watch.running and watch.history.warning),
        ]

    def _next_step(self, watch: Watch) -> Line:
        if watch.state.ended is None:
            known = len(watch.state.masters)
            masters = f"{counted(known, 'master')} so far: press 4. " * bool(known)
            return [(masters, "plain"), ("The run goes on if you quit or the link drops.", "muted")]
        if watch.outcome != "finished":
            advice = "Press u to resume it." if watch.resumable else ""
            return [(f"{watch.state.ended.reason} ".lstrip(), "plain"), (advice, "muted")]
        if self.workspace.open_result is None:
            return [(self.workspace.why_no_result(), "plain")]
        result = self.workspace.open_result.result
        warnings = f", {counted(len(result.warnings), 'warning')}" * bool(result.warnings)
        rules, found = (
            len(each) - (NO_INTEGRAL in each) for each in (result.rules, result.masters)
        )
        counts = (
            counted(rules, "rule") if result.options.rules else counted(len(result.sums), "sum")
        )
        counts += f", {counted(found, 'master')}"
        steps = ". Next: 4 Masters, 5 Results, n Numbers, x Export."
        return [(counts, "plain"), (warnings, "warning"), (steps, "muted")]

    def possible(self, action: str) -> bool:
        watch = self.workspace.watch
        if action == "cancel":
            return bool(watch and watch.running)
        return action != "resume" or bool(
            self.workspace.result_failure or (watch and watch.resumable)
        )

    @property
    def can_leave(self) -> bool:
        return self._grid.has_class("-zoomed")

    def enter(self) -> None:
        self._zoom(None)
        super().enter()

    def _zoom(self, panel: Widget | None) -> None:
        self._grid.set_class(panel is not None, "-zoomed")
        for each in self._panels:
            each.set_class(panel not in (None, each), "-behind")

    def action_zoom(self) -> None:
        focused = next((p for p in self._panels if p is self.screen.focused), self.messages)
        self._zoom(None if self.can_leave else focused)
        self.put_focus(focused)
        self.app.repaint()

    def action_verbose(self) -> None:
        self.messages.verbose = not self.messages.verbose
        self.app.repaint()

    def action_cancel(self) -> None:
        if watch := self.workspace.watch:
            self.workspace.cancel(watch.run)

    def action_resume(self) -> None:
        if watch := self.workspace.watch:
            self.run_worker(self.workspace.resume(watch.run))
