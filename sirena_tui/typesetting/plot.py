"""A master's finite part against the scale."""

import math
from collections.abc import Sequence
from decimal import Decimal

from sirena.writing.common.letters import SCALE, decimal_text
from sirena_tui.text import Line, fit, printable, width_of, wrap
from sirena_tui.topology.drawing import Canvas
from sirena_tui.typesetting.formulas import power_text

_TICKS = ("π/2", "π", "2π", "4π", "8π")
"""Of μ̄/T, on a logarithmic axis about the usual choice."""
_ROWS = 4
_WIDEST = 48


def _label(value: float) -> str:
    return printable("−" * (value < 0) + decimal_text(Decimal(f"{value:.2e}")) + " ")


def finite_part_plot(polynomial: Sequence[float], dimension: int, width: int) -> list[Line]:
    """The polynomial is in ln(μ̄/4πT), from its constant term."""

    def at(along: float) -> float:
        logarithm = math.log(2) * (4 * along - 3)
        return sum(value * logarithm**power for power, value in enumerate(polynomial))

    unit = f" in units of T{power_text(dimension)}" * (dimension != 0)
    values = [at(step / 400) for step in range(401)]
    low, high = min(values), max(values)
    if low == high:
        fact = f"does not depend on {SCALE}/T" if high else "is zero"
        return wrap([(f"The finite part {fact}.", "muted")], width)
    labels = [_label(high), _label(low)]
    margin = max(map(len, labels))
    columns = max(12, min(_WIDEST, width - margin - 2))
    canvas = Canvas(columns, _ROWS)
    across, down = 2 * columns - 1, 4 * _ROWS - 1
    points = [
        complex(across * n / 400, down * (high - y) / (high - low)) for n, y in enumerate(values)
    ]
    canvas.stroke(points, fermionic=False)
    lines = wrap([(f"Finite part{unit}, against {SCALE}/T", "muted")], width)
    for y, row in enumerate(canvas.lines()):
        label = {0: labels[0], _ROWS - 1: labels[1]}.get(y, "")
        lines.append([(label.rjust(margin), "muted"), ("│", "track"), *row])
    axis: Line = []
    for place, tick in enumerate(_TICKS):
        end = margin + 2 + round(place * (columns - 1) / (len(_TICKS) - 1))
        axis = [*axis, *fit([(tick, "muted")], end - width_of(axis), right=True)]
    return [*lines, [(" " * margin + "└" + "─" * columns, "track")], axis]
