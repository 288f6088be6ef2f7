"""The columns of the Run view's tables."""

from sirena.events import CoreActivity
from sirena.execution.machine import size_text
from sirena.runs.state import Round, StageState, SubsystemState
from sirena.runs.wording import duration
from sirena_tui.quantities import brief, signed
from sirena_tui.state.overview import MasterRow
from sirena_tui.text import Line, Role, bar
from sirena_tui.widgets.table import Column, Table

_STAGE_ROLES: dict[str, Role] = {"running": "accent", "done": "good", "stopped": "warning"}
_LONG_BAR = 16


def _percent(fraction: float | None) -> str:
    return "" if fraction is None else f"{int(100 * fraction)}%"


def _stage_status(stage: StageState) -> Line:
    counts = stage.status == "running" and stage.fraction is not None
    text = _percent(stage.fraction) if counts else stage.status
    return [(text, _STAGE_ROLES.get(stage.status, "muted"))]


def _stage_bar(stage: StageState) -> Line:
    return bar(stage.fraction or 0.0, _LONG_BAR, _STAGE_ROLES.get(stage.status, "muted"))


def _stage_time(stage: StageState) -> str:
    has_begun = stage.seconds or stage.status not in ("waiting", "skipped")
    return duration(stage.seconds) if has_begun else ""


def _time_left(stage: StageState) -> Line:
    left = stage.seconds_left
    return [(f"{duration(max(1, left), whole=True)} left", "muted")] if left else []


def stages_table() -> Table[StageState]:
    columns: list[Column[StageState]] = [
        Column("", lambda s: [(s.stage, "strong" if s.status == "running" else "plain")], 14, 1),
        Column("", _stage_bar, _LONG_BAR, needs=48),
        Column("", _stage_status, 7, right=True),
        Column("", _stage_time, 7, right=True),
        Column("", _time_left, 12, right=True, needs=61),
    ]
    return Table(columns, "Stages", "stages", lambda stage: stage.stage, passive=True)


def _known(count: int | None) -> str:
    return "…" if count is None else brief(count)


def seeding_table() -> Table[Round]:
    columns: list[Column[Round]] = [
        Column("Loops", lambda r: str(r.loops), 5, 1, right=True, needs=52),
        Column("Dim", lambda r: signed(r.dimension), 3, 1, right=True, needs=36),
        Column("Round", lambda r: str(r.round), 5, 1, right=True, needs=36),
        Column("Level", lambda r: str(r.level), 5, 1, right=True),
        Column("Seeds", lambda r: brief(r.seeds), 6, 1, right=True, needs=36),
        Column("Equations", lambda r: brief(r.equations), 9, 1, right=True),
        Column("Independent", lambda r: _known(r.independent_equations), 11, 1, True, needs=62),
        Column(
            "Masters", lambda r: [(_known(r.masters), "good" if r.final else "plain")], 7, 1, True
        ),
        Column("", lambda r: [("final" * r.final, "good")], 5, needs=68),
    ]
    return Table(columns, "Seeding", "seeding", lambda r: (r.loops, r.dimension, r.round), True)


def _progress(subsystem: SubsystemState, width: int) -> Line:
    if subsystem.stage == "done":
        return [*bar(1, width, "good"), (" 100%", "plain")]
    return [*bar(subsystem.fraction, width), (_percent(subsystem.fraction).rjust(5), "plain")]


def subsystems_table() -> Table[SubsystemState]:
    columns: list[Column[SubsystemState]] = [
        Column("Name", lambda s: s.subsystem, 32, grow=1),
        Column("Blocks", lambda s: brief(s.sectors), 7, right=True, needs=100),
        Column("Seeds", lambda s: brief(s.seeds), 7, right=True, needs=100),
        Column("Equations", lambda s: brief(s.equations), 9, right=True),
        Column(" Stage", lambda s: [(f" {s.stage}", "good" if s.stage == "done" else "plain")], 15),
        Column("Progress", lambda s: _progress(s, 12), 17),
        Column("", lambda s: [(s.detail, "muted")], 14, grow=4, needs=100),
    ]
    return Table(columns, "Subsystems", "subsystems", lambda s: s.subsystem, passive=True)


def core_columns(longest_name: int) -> list[Column[CoreActivity]]:
    """A remote worker has a long name, and a local core a number."""
    return [
        Column("#", lambda c: c.core, min(longest_name, 24), grow=longest_name > 8),
        Column("Task", lambda c: c.task or [("idle", "muted")], 8, grow=2),
        Column("Progress", lambda c: bar(c.fraction, 12) if c.task else "", 12, needs=60),
        Column("CPU", lambda c: f"{c.cpu_percent:.0f}%", 4, right=True),
        Column(
            "Memory", lambda c: size_text(c.memory_bytes) if c.memory_bytes else "", 7, right=True
        ),
    ]


def masters_table() -> Table[MasterRow]:
    columns: list[Column[MasterRow]] = [
        Column("Master", lambda row: row.name, 20, grow=3),
        Column("Topology", lambda row: row.topology, 12, grow=2),
    ]
    return Table(columns, "Masters", "found", lambda row: row.integral, passive=True)
