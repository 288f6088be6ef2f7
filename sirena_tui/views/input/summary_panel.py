"""What the input holds, or where it is wrong."""

from collections.abc import Sequence
from functools import partial

from sirena.diagrams.survey import Survey
from sirena.errors import InputError
from sirena.model.integral import Integral
from sirena.model.problem import NO_INTEGRAL
from sirena.model.words import counted
from sirena_tui.quantities import listed, signed
from sirena_tui.state.input_summary import Summary
from sirena_tui.text import Line, bar, fit, joined, wrap
from sirena_tui.widgets.line_view import set_titles
from sirena_tui.widgets.text_panel import TextPanel

HINT = (
    "Type or paste the integrals, as sints_in = [((2,1,1),(0,0),(0,1)), …] or as one sum: "
    "g^2*i[{2,1,1},{0,0},{0,1}]/(d-2) + … Diagrams with their momenta are read too."
)
_ROOMY = 12
_MOST_NAMES = 6


class SummaryPanel(TextPanel):
    def __init__(self) -> None:
        super().__init__("Summary", id="summary", focusable=True)
        self._described: object = False

    def describe(
        self,
        checked: Summary | InputError | str,
        is_current: bool,
        warning: str,
        diagrams: Survey | None,
    ) -> None:
        """Text is shown as a hint."""
        is_error = isinstance(checked, InputError)
        status = "ready: r runs it" * isinstance(checked, Summary) if is_current else "checking…"
        set_titles(self, "Error" if is_error else "Summary", status)
        self.set_class(is_error, "-error")
        if self._described == (checked, warning):
            return
        self._described = (checked, warning)
        if isinstance(checked, Summary):
            self.show(partial(_lay_out, checked, warning))
        elif isinstance(checked, InputError):
            place = f"Line {checked.line}, column {checked.column}: " if checked.line else ""
            offer: Line = [("m lists the momenta, and lets you declare them.", "muted")]
            self.say([(place, "bad"), (checked.cause, "plain")], *[offer] * bool(diagrams))
        else:
            self.say([(checked, "muted")])


def _counts(integrals: Sequence[Integral]) -> tuple[int, int, int]:
    """The highest level, the number of integrals, and how many are fermionic."""
    level = max((integral.level for integral in integrals), default=0)
    return level, len(integrals), sum(any(integral.sigma) for integral in integrals)


def _lay_out(summary: Summary, warning: str, width: int, height: int) -> list[Line]:
    problem, groups, zeros = summary.problem, summary.groups, summary.topologies["zero"]
    level, distinct, fermionic = _counts([each for group in groups.values() for each in group])
    count, loops = (
        sum(each != NO_INTEGRAL for each in problem.integrals),
        listed(group.loops for group in groups),
    )
    statistics = f"{distinct - fermionic:,} bosonic, {fermionic:,} fermionic"
    family, names = problem.family, ", ".join(name for name, _ in problem.sums[:_MOST_NAMES])
    names += ", …" * (len(problem.sums) > _MOST_NAMES)
    head = [
        counted(distinct, "integral") + f" in {count:,} terms" * (distinct < count),
        f"{loops} loop{'' if loops == '1' else 's'}",
        f"mass dimension {listed(group.dimension for group in groups)}",
        f"level {level}",
    ]
    rest = [
        statistics if fermionic else "all bosonic",
        f"{zeros:,} zero" if zeros else "",
        f"{len(problem.sums):,} sums: {names}"
        if problem.sums
        else "with coefficients"
        if problem.coefficients
        else "no coefficients",
        f"{len(problem.priority)} in priority" if problem.priority else "",
        f"own family of {len(family.lines)} lines" if family else "",
    ]
    warnings: list[Line] = [
        [("Warning: ", "warning"), (text, "plain")] for text in (warning, *problem.warnings) if text
    ]
    if height < _ROOMY:
        paragraphs: list[Line] = [joined(head, "strong"), joined(rest), *warnings]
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
    for (loops, dimension), integrals in summary.groups.items():
        counts = "{:7}{:11,}{:11,}".format(*_counts(integrals))
        lines.append([(f"{loops:5}{signed(dimension):>11}{counts}", "plain")])
    lines += [[], [("Topologies", "muted")]]
    for name, count in summary.topologies.most_common():
        share = bar(count / summary.topologies.total(), max(0, width - 32))
        lines.append([*fit([(name, "plain")], 23), (f"{count:7,}  ", "plain"), *share])
    if summary.symbols:
        lines += [[], [("Symbols", "muted")], [("  ".join(summary.symbols[:200]), "plain")]]
    return lines
