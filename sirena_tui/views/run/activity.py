"""Charts of the workers' CPU and memory since the run began."""

from __future__ import annotations

from collections.abc import Sequence

from sirena.execution.machine import size_text
from sirena.runs.wording import duration
from sirena_tui.state.run_history import Sample
from sirena_tui.text import Line, Role
from sirena_tui.widgets.line_view import set_titles
from sirena_tui.widgets.text_panel import TextPanel

_BLOCKS = " ▁▂▃▄▅▆▇█"
_LABEL = 9


def _columns(samples: Sequence[Sample], width: int) -> tuple[list[Sample], float]:
    """A sample for each column, and the seconds per column, which double when the chart is full."""
    start, step = samples[0].time, 0.25
    while (samples[-1].time - start) / step >= width:
        step *= 2
    columns: list[Sample] = []
    for sample in samples:
        columns += [sample] * (int((sample.time - start) / step) + 1 - len(columns))
    return columns, step


def _chart(values: list[float], top: float, rows: int, labels: list[str], role: Role) -> list[Line]:
    eighths = [round(8 * rows * value / top) for value in values]
    return [
        [
            ((labels[y] if y < len(labels) else "").ljust(_LABEL), "muted"),
            ("".join(_BLOCKS[max(0, min(8, e - 8 * (rows - 1 - y)))] for e in eighths), role),
        ]
        for y in range(rows)
    ]


class Activity(TextPanel):
    def __init__(self) -> None:
        super().__init__("Activity", id="activity")
        self._charted: object = None

    def chart(self, samples: Sequence[Sample], cores: int) -> None:
        def lay_out(width: int, height: int) -> list[Line]:
            if not samples or width <= _LABEL:
                return [[("No worker has reported.", "muted")]]
            columns, step = _columns(samples, width - _LABEL)
            seconds = duration(step) if step >= 1 else f"{step} s"
            set_titles(self, subtitle=f"one column is {seconds}")
            rows, full = max(1, (height - 1) // 2), 100 * max(1, cores)
            peak = max(1, *(sample.memory_bytes for sample in samples))
            cpu, used = [c.cpu_percent for c in columns], [float(c.memory_bytes) for c in columns]
            return [
                *_chart(cpu, full, rows, ["CPU", f"{full}%"], "good"),
                [],
                *_chart(used, peak, rows, ["Memory", size_text(peak)], "fermion"),
            ]

        # A chart is many cells, so it is redrawn less often than the tables.
        if self._charted != (charted := (samples[:1], len(samples) // 4, bool(samples))):
            self._charted = charted
            self.show(lay_out)
