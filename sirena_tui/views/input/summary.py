"""What the input holds, or where it is wrong."""

from __future__ import annotations

from sirena.errors import InputError
from sirena.model.problem import Problem
from sirena.model.words import counted
from sirena_tui.quantities import listed, signed
from sirena_tui.state.desk import Checked
from sirena_tui.state.summary import Summary
from sirena_tui.text import Line, bar, fit, joined, wrap
from sirena_tui.widgets.lines import set_titles
from sirena_tui.widgets.text_panel import TextPanel

_HINT = (
    "Type or paste the integrals, as sints_in = [((2,1,1),(0,0),(0,1)), …] or as one sum: "
    "g^2*i[{2,1,1},{0,0},{0,1}]/(d-2) + …"
)
_ROOMY = 12


class SummaryPanel(TextPanel):
    def __init__(self) -> None:
        super().__init__("Summary", id="summary", focusable=True)
        self._described: Checked | bool | None = False

    def describe(self, checked: Checked | None, is_current: bool) -> None:
        """None stands for an empty input."""
        error = checked.error if checked else None
        status = "checking…" if not is_current else "" if error else "ready: r runs it"
        set_titles(self, "Error" if error else "Summary", status if checked else "")
        self.set_class(error is not None, "-error")
        if checked is self._described:
            return
        self._described = checked
        if checked is None:
            self.say([(_HINT, "muted")])
        elif error:
            self.say(_error_line(error))
        elif (problem := checked.problem) and (summary := checked.summary):
            self.show(lambda width, height: _lay_out(problem, summary, width, height))
        else:
            self.say([("Reading…", "muted")])


def _error_line(error: InputError) -> Line:
    place = f"Line {error.line}, column {error.column}: " if error.line else ""
    return [(place, "bad"), (error.cause, "plain")]


def _lay_out(problem: Problem, summary: Summary, width: int, height: int) -> list[Line]:
    groups = summary.groups
    count, fermionic = len(problem.integrals), sum(group.fermionic for group in groups)
    loops = listed(each.group.loops for each in groups)
    statistics = f"{summary.distinct - fermionic:,} bosonic, {fermionic:,} fermionic"
    family = problem.family
    head = [
        counted(count, "integral"),
        f"{loops} loop{'' if loops == '1' else 's'}",
        f"mass dimension {listed(each.group.dimension for each in groups)}",
        f"level {max((group.level for group in groups), default=0)}",
    ]
    rest = [
        statistics if fermionic else "all bosonic",
        f"{summary.distinct:,} distinct" if summary.distinct < count else "",
        f"{summary.zeros:,} zero" if summary.zeros else "",
        "with coefficients" if problem.coefficients else "no coefficients",
        f"{len(problem.priority)} in priority" if problem.priority else "",
        f"own family of {len(family.lines)} lines" if family else "",
    ]
    warnings: list[Line] = [
        [("Warning: ", "warning"), (text, "plain")] for text in problem.warnings
    ]
    if height < _ROOMY:
        paragraphs: list[Line] = [
            joined(head, "strong"),
            joined(rest),
            *warnings,
        ]
    else:
        paragraphs = [
            *(joined([text], "strong") for text in head),
            *(joined([text]) for text in rest if text),
            *warnings,
            *_details(summary, width),
        ]
    return [line for paragraph in paragraphs for line in wrap(paragraph, width)]


def _details(summary: Summary, width: int) -> list[Line]:
    lines: list[Line] = [[], [("Loops  Dimension  Level  Integrals  Fermionic", "muted")]]
    for each in summary.groups:
        loops, dimension = each.group
        counts = f"{each.level:7}{each.integrals:11,}{each.fermionic:11,}"
        lines.append([(f"{loops:5}{signed(dimension):>11}{counts}", "plain")])
    lines += [[], [("Topologies", "muted")]]
    for name, count in summary.topologies:
        share = bar(count / summary.distinct, max(0, width - 32))
        lines.append([*fit([(name, "plain")], 23), (f"{count:7,}  ", "plain"), *share])
    if summary.symbols:
        lines += [[], [("Symbols", "muted")], [("  ".join(summary.symbols[:200]), "plain")]]
    return lines
