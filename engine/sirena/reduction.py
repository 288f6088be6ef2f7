"""A whole job, as a chain of stages: text → sums → rules → series → values → export.

The app, the command and the API all come through `run_stages`. Each stage imports its own modules,
because a job often starts late in the chain or ends early, and they are slow to load.
"""

import asyncio
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from sirena.algebra.coefficient import Expression, Symbol, narrowed
from sirena.bases.choice import BasisBuilder
from sirena.bases.defaults import reduced_input
from sirena.bases.pins import InputKinds
from sirena.bases.restriction import result_with
from sirena.diagrams.problem import problem_from_text
from sirena.diagrams.survey import advising
from sirena.errors import InputError
from sirena.events import Emit, Message, StageStarted, ignore, warning_once
from sirena.execution.task import Executor
from sirena.model.options import JobStage, Options
from sirena.model.problem import NO_INTEGRAL, Problem
from sirena.model.result import OWN_SERIES, Result
from sirena.model.words import counted
from sirena.reading.declarations import declared, has_diagrams
from sirena.reading.problem import with_later_keys
from sirena.solver.reducer import Reducer

LARGE_TEXT = 1 << 19
"""Below this many characters, starting the workers takes longer than they save."""
LONG_SERIES = 100_000
"""So many terms take some seconds."""


class Text(NamedTuple):
    content: str
    source: str | None
    """Its name, for the places of errors."""


async def run_stages(
    start: Text | Problem | Result,
    options: Options,
    executor: Executor,
    emit: Emit = ignore,
    *,
    until: JobStage = "values",
    keep: Callable[[Result], None] = lambda result: None,
    export: Callable[[Result], None] = lambda result: None,
) -> Result:
    """Goes on from `start`, which is the output of any earlier stage.

    `keep` gets the result after its rules and after its values. Series are made only for numbers,
    or if `until` asks for them. Each warning is emitted once, as soon as it is known.
    """
    emit = warning_once(emit)
    if isinstance(start, Text):
        start, options = await find_sums(start, options, executor, emit)
    elif isinstance(start, Result):
        said = start.warnings
        start, options = revised(start, options)
        _warn_of(tuple(x for x in start.warnings if x not in said), emit)
    if isinstance(start, Problem) or options.series_order is not None:
        check_expandable(start.problem if isinstance(start, Result) else start, options)
    if isinstance(start, Problem):
        keep(start := await find_rules(start, options, executor, emit))
    result = start.asking(options)
    if options.digits or (options.series_order is not None and until in ("series", "export")):
        result = await find_series_and_values(result, executor, emit)
    keep(result)
    if until == "export":
        emit(StageStarted("writing"))
        await asyncio.sleep(0)  # The last chance for a cancel.
        export(result)
    return result


def revised(result: Result, options: Options) -> tuple[Problem | Result, Options]:
    """With the algebra that the options add. A new product of sums needs rules of its own."""
    asked = options.taking(result.options, "sums", "rules").with_later_keys(options)
    if asked == asked.with_later_keys(result.options):
        return result, asked
    problem = with_later_keys(result.problem, result.options, asked)
    if problem.terms_by_sum() == result.problem.terms_by_sum():
        found = replace(result, problem=problem)
    elif result.rules.keys() >= set(problem.integrals):
        found = result_with(problem, {x: result.rules[x] for x in problem.integrals}, result)
    else:
        if result.is_edited:
            raise InputError("a new product of sums would lose the edits to these rules", "sums")
        return problem, asked
    kept = (x for x in result.notes if not x.startswith(OWN_SERIES))
    notes = tuple(dict.fromkeys((*kept, *problem.warnings)))
    return replace(found, options=asked, notes=notes), asked


async def find_sums(
    text: Text, options: Options, executor: Executor, emit: Emit
) -> tuple[Problem, Options]:
    """The options get the declarations that the text makes itself."""
    emit(StageStarted("reading"))
    content, options, _ = given = declared(*text, options)
    text = text._replace(content=content)
    if has_diagrams(options):
        from sirena.diagrams.stage import expand_diagrams

        problem = await expand_diagrams(given, text.source, executor, emit)
    elif len(text.content) < LARGE_TEXT:
        problem = problem_from_text(*text, options)
    else:
        from sirena.reading.stage import read_on_all_cores

        with advising(content, options):
            problem = await read_on_all_cores(*text, options, executor, emit)
    integrals = counted(len(set(problem.integrals) - {NO_INTEGRAL}), "integral")
    emit(Message("info", f"{integrals} from {text.source}"))
    return problem, options


def check_expandable(problem: Problem, options: Options) -> None:
    """Raises before the long work what the poles or the series would raise after it."""
    # A rational function of plain symbols always has a series.
    weights = dict.fromkeys(problem.coefficients or ())
    if unusual := [x for x in weights if any(type(atom) is not Symbol for atom in x.atoms)]:
        from sirena.values.expansion import check_weights

        check_weights(problem, unusual, options)


async def find_rules(problem: Problem, options: Options, executor: Executor, emit: Emit) -> Result:
    if options.unreduced:
        _warn_of(problem.warnings, emit)
        return await asyncio.to_thread(_unreduced, problem, options)
    if not options.rules and problem.coefficients is None:
        raise InputError(
            "rules = False asks for the sums alone, and this input has none. "
            "Give its integrals coefficients, or leave the key out."
        )
    _warn_of(problem.warnings, emit)
    kinds, reducer = InputKinds(problem, options), Reducer(problem, options, executor, emit)
    defaults = await reduced_input(problem, options, kinds, reducer, seeding=True)
    emit(StageStarted("basis"))
    plan = await BasisBuilder(kinds, defaults, reducer).plan(problem, options)
    result = await plan.result(reducer.levels, problem.warnings + reducer.warnings, emit)
    _warn_of(result.warnings, emit)
    return result


def _unreduced(problem: Problem, options: Options) -> Result:
    """The sums alone, with their own integrals in the place of masters."""
    if problem.coefficients is None or options.series_order is not None:
        raise InputError(
            "unreduced only writes an input's sums: it needs some, and gives no series"
        )
    sums = {}
    for name, terms in problem.terms_by_sum().items():
        alike = defaultdict(list)
        for integral, value in terms:
            alike[integral].append(value)
        totals = {x: y[0] if len(y) == 1 else Expression.sum(y) for x, y in alike.items()}
        sums[name] = {integral: narrowed(total) for integral, total in totals.items() if total}
    integrals = tuple(dict.fromkeys(each for terms in sums.values() for each in terms))
    return Result(problem, replace(options, rules=False), {}, integrals, sums, {}, problem.warnings)


async def find_series_and_values(result: Result, executor: Executor, emit: Emit) -> Result:
    """The series decide which masters need a value, and through which order in ε."""
    from sirena.values.expansion import ExactSeries

    emit(StageStarted("series"))
    series = ExactSeries(result, result.options.series_order or 0)
    if (size := await asyncio.to_thread(lambda: series.size)) > LONG_SERIES:
        emit(Message("info", f"The series have about {round(size, -4):,} terms in all."))
    if await asyncio.to_thread(series.needs_no_values) or not result.options.digits:
        return result
    from sirena.numerics.stage import with_values

    result = await with_values(series, result.options.digits, executor, emit)
    _warn_of(result.value_warnings + result.series[series.order].warnings, emit)
    for text in result.confirmation:
        emit(Message("info", text))
    return result


def _warn_of(texts: tuple[str, ...], emit: Emit) -> None:
    for text in texts:
        emit(Message("warning", text))
