"""What a run would cost, before it starts."""

from dataclasses import replace

from sirena.errors import InputError
from sirena.execution.machine import free_memory, size_text
from sirena.model.integral import MAX_LOOPS
from sirena.model.options import Options
from sirena.solver.reducer import has_formula
from sirena.solver.seeding import estimate
from sirena_tui.background import Derived
from sirena_tui.quantities import brief
from sirena_tui.state.input_document import parsed
from sirena_tui.state.next_run import NextRun
from sirena_tui.text import Line, joined
from sirena_tui.widgets.text_panel import TextPanel


def _estimate(asked: tuple[str, Options]) -> Line:
    text, options = asked
    problem = parsed(text, options.for_reading)
    formula = {n for n in range(1, MAX_LOOPS + 1) if has_formula(problem, options, n)}
    solved = tuple(each for each in problem.integrals if each.loops and each.loops not in formula)
    cost = estimate(replace(problem, integrals=solved), options)
    if not cost.equations:
        return [("No equations: closed formulas reduce this input.", "good")]
    limit = options.max_memory or free_memory()
    room = f"{size_text(limit)} {'allowed' if options.max_memory else 'free'}"
    fits = cost.memory_bytes <= limit
    return joined(
        [
            [(brief(cost.seeds), "strong"), (" seeds", "plain")],
            [(brief(cost.equations), "strong"), (" equations", "plain")],
            [
                (f"about {size_text(cost.memory_bytes)}", "strong"),
                (f" a core, of {room}", "plain") if fits else (f", above the {room}", "bad"),
            ],
        ]
    )


class EstimatePanel(TextPanel):
    def __init__(self, next_run: NextRun) -> None:
        super().__init__("Estimate for the first round", id="estimate")
        self._next_run = next_run
        self._cost = Derived(_estimate, self.paint, delay=0.15)

    def paint(self) -> None:
        text = self._next_run.document.text
        checked, is_current = self._next_run.checked()
        if not text.strip():
            self.say([("Open an input (o) to see what it would cost.", "muted")])
        elif is_current and isinstance(checked, InputError):
            self.say([(f"The input cannot be read: {checked.cause}", "warning")])
        elif not (is_current and self._cost.want((text, self._next_run.options))):
            self.say([("Estimating…", "muted")])
        else:
            dear = self._next_run.cost_warning()
            warning: Line = [("Warning: ", "warning"), (dear, "plain")]
            cost = self._cost.value or [(self._cost.failure, "bad")]
            self.say(cost, *[warning] * bool(dear))
