"""A whole job, from a problem to its result."""

from __future__ import annotations

from sirena.bases.choice import BasisBuilder
from sirena.bases.defaults import defaults_from_rules
from sirena.bases.pins import InputKinds
from sirena.bases.reducer import Reducer
from sirena.events import Emit, Event, Message, StageStarted, ignore
from sirena.execution.task import Executor
from sirena.model.options import Options
from sirena.model.problem import Problem
from sirena.model.result import Result


async def reduce_problem(
    problem: Problem, options: Options, executor: Executor, emit: Emit = ignore
) -> Result:
    """Reduce the input, change to the basis that is asked for, sum it up, and give it numbers.

    Each warning is emitted as soon as it is known, and is in the result too.
    """
    warned: set[str] = set()

    def report(event: Event) -> None:
        if isinstance(event, Message) and event.severity == "warning":
            if event.text in warned:
                return
            warned.add(event.text)
        emit(event)

    for text in problem.warnings:
        report(Message("warning", text))
    kinds = InputKinds(problem, options)
    orders = kinds.orders(problem.priority, options)
    reducer = Reducer(problem, options, executor, report)
    pins = kinds.admitted(problem.priority)
    rules = await reducer.solve([*problem.integrals, *pins], orders)
    emit(StageStarted("basis"))
    defaults = defaults_from_rules(problem, orders, rules)
    plan = await BasisBuilder(kinds, defaults, reducer).plan(problem, options)
    result = await plan.result(reducer.levels, problem.warnings + reducer.warnings, emit)
    for text in result.warnings:
        report(Message("warning", text))
    return await numbered(result, executor, report)


async def numbered(result: Result, executor: Executor, emit: Emit = ignore) -> Result:
    """With the numbers that its options ask for. Those that it has are not computed again."""
    if result.options.digits is None:
        return result
    from sirena.numerics.stage import with_numbers  # It loads python-flint.

    return await with_numbers(result, executor, emit)
