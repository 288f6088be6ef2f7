"""The rows above a result: what the user must know before trusting it."""

from __future__ import annotations

from sirena_tui.quantities import as_typed
from sirena_tui.state.workspace import Workspace
from sirena_tui.text import Line, bar, fit, wrap


def progress_line(workspace: Workspace, width: int) -> Line:
    line: Line = [("Working…", "accent")]
    if workspace.watch and workspace.is_running:
        line = [("Numbers ", "accent"), ("starting…", "plain")]
        if step := workspace.watch.state.step:
            percent = f" {int(100 * step.fraction)}% {step.detail}"
            line = [line[0], *bar(step.fraction, 12), (percent, "plain")]
    return [*fit(line, width - 12), ("  ^c cancels", "muted")]


def notices(workspace: Workspace, width: int, height: int) -> list[Line]:
    warnings = [workspace.input_note()]
    if output := workspace.stale_output:
        warnings.append(f"{as_typed(output)} holds an earlier result. Press W to write it again.")
    lines = [line for text in warnings if text for line in wrap([(text, "warning")], width)]
    if (opened := workspace.open_result) and (opened.is_slow or workspace.is_running):
        lines.append(progress_line(workspace, width))
    return lines
