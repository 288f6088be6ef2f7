"""A run's state as progress bars."""

import io

from rich.console import Console
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from sirena.command.terminal import encoding
from sirena.runs.state import RunState, StageState
from sirena.runs.wording import duration

__all__ = ["RunState", "frame"]
_WIDEST = 80


def frame(state: RunState, columns: int) -> list[str]:
    """Lines with their colours, each narrower than the terminal."""
    table = Table.grid(padding=(0, 2), expand=True)
    table.add_column(width=14, no_wrap=True)
    table.add_column(ratio=1)
    table.add_column(width=7, justify="right", no_wrap=True)
    table.add_column(width=7, justify="right", no_wrap=True)
    for stage in state.stages():
        if stage.status in ("running", "done"):
            table.add_row(stage.stage, *_progress(stage), duration(stage.seconds, whole=True))
    # Rich draws in ASCII where the file's encoding asks for it.
    file = io.TextIOWrapper(io.BytesIO(), encoding())
    console = Console(file=file, force_terminal=True, width=min(columns - 1, _WIDEST), height=25)
    with console.capture() as captured:
        console.print(table, _sizes(state), _times(state), sep="\n", no_wrap=True, overflow="crop")
    return captured.get().splitlines()


def _progress(stage: StageState) -> tuple[ProgressBar | str, str]:
    if stage.fraction is None:
        return "", "running"
    return ProgressBar(1.0, stage.fraction), f"{int(stage.fraction * 100)}%"


def _sizes(state: RunState) -> Text:
    if step := state.step:
        return Text(step.detail, "dim")
    latest = {group: found for (group, _), found in state.rounds.items()}.values()
    if not latest:
        return Text()
    parts = [
        f"round {max(found.round for found in latest)}",
        f"level {max(found.level for found in latest)}",
        f"{sum(found.equations for found in latest):,} equations",
    ]
    if state.masters:
        parts.append(f"{len(state.masters):,} masters so far")
    return Text(", ".join(parts), "dim")


def _times(state: RunState) -> Text:
    parts = [f"{duration(state.elapsed(), whole=True)} elapsed"]
    if (left := state.seconds_left()) is not None:
        parts.append(f"about {duration(left, whole=True)} left")
    if cores := state.cores.values():
        parts.append(f"{sum(bool(core.task) for core in cores)} of {len(cores)} cores busy")
    return Text(", ".join(parts), "dim")
