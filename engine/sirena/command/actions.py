"""What the arguments ask for: a reduction, a resume, a conversion or the demo."""

import os
import sys
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from sirena.command import demo, interrupts
from sirena.command.arguments import Arguments, flag_of, usage_error
from sirena.command.destination import (
    Destination,
    checked_destination,
    warn_of_misleading_suffix,
)
from sirena.command.narrator import Narrator
from sirena.command.terminal import complain
from sirena.diagrams.problem import problem_from_text
from sirena.errors import InputError, SirenaError
from sirena.execution.machine import memory_limit
from sirena.execution.watchdog import watchdog
from sirena.model.options import LATER, Options, keys_of
from sirena.model.result import Result
from sirena.reading.files import read_text
from sirena.reading.options import given_values, with_values
from sirena.runs.job import Job, is_stored_result
from sirena.runs.run import Run
from sirena.runs.store import create_run, latest_run_of, open_run


def act(arguments: Arguments) -> None:
    if interrupts.are_installed():
        watchdog.start("sirena.command.successor")
    # The parameter file may be a pipe, so it is read once, and later.
    flag = {name: value for name, value in arguments.values.items() if name == "max_memory"}
    _limit_memory(_options(arguments._replace(params=None, values=flag), Options()))
    if arguments.demo or arguments.input is None:
        _demonstrate(arguments)
    elif arguments.resume and (run := _run_named(arguments.input, arguments.output)):
        _resume(run, arguments)
    elif arguments.output is None:
        raise usage_error("OUTPUT is missing: name a file, or - for standard output")
    else:
        _from_file(arguments.input, arguments.output, arguments)


def _limit_memory(options: Options) -> None:
    """Bounds what is done outside a run too, such as a conversion."""
    limit, text = memory_limit(options)
    watchdog.limit_memory(limit, f"The command passed {text}. Raise --max-memory.")


def _demonstrate(arguments: Arguments) -> None:
    """Of the options, only the resources count: any other could change the known answers."""
    if arguments.input:
        complain("warning", "--demo reads and writes no file.")
    options = Options().taking(_options(arguments, Options()), None)
    narrator = Narrator(arguments.verbosity, None)
    demo.compare(_running(options).reduce_without_run(demo.problem(), options, narrator))


def _options(arguments: Arguments, otherwise: Options) -> Options:
    """The parameter file changes the keys that it has, and then the flags do."""
    params = arguments.params
    in_file = {} if params is None else given_values(read_text(params), params)
    if "to_wolfram" in in_file:
        otherwise = replace(otherwise, format=None)
    options = replace(otherwise, **in_file)
    if "to_wolfram" in arguments.values:
        options = replace(options, format=None)
    for name, value in arguments.values.items():
        try:
            options = with_values(options, **{name: value})
        except InputError as error:
            raise InputError(error.cause, flag_of(name)) from None
    return options


def _from_file(name: str, output: str, arguments: Arguments) -> None:
    path, shown = ("/dev/stdin", "standard input") if name == "-" else (name, name)
    text = read_text(path)
    destination = checked_destination(output, {"INPUT": path, "PARAMS": arguments.params})
    narrator = Narrator(arguments.verbosity, destination)
    stored = None
    if is_stored_result(text):
        stored, options = _converted(text, arguments, shown)
    else:
        options = _options(arguments, Options())
    _limit_memory(options)
    warn_of_misleading_suffix(destination, options)
    if stored and stored.options == options and _is_complete(stored):
        _write_again(stored, destination, narrator)
        return
    source = Path(path) if name != "-" and os.path.isfile(path) else None
    job = Job(os.path.basename(shown), text, options, source, destination.lasting_path)
    run = latest_run_of(job) if arguments.resume else None
    if arguments.resume and run is None:
        complain("warning", "no earlier run has this input and these options, so a new one starts.")
    try:
        _continue(run, job, destination, narrator)
    except InputError as error:
        place = shown if error.source == job.name else error.source
        raise InputError(error.cause, place, error.line, error.column) from None


def _converted(text: str, arguments: Arguments, source: str) -> tuple[Result, Options]:
    """A stored result takes a new form. An option that asks for another result is refused."""
    from sirena.writing.stored.reader import changes_to, result_from_json  # Few runs read a result.

    result = result_from_json(text, source)
    for change in changes_to(result):
        complain("warning", change)
    stored = result.options.taking(Options(), "export")
    options = _options(arguments, stored)
    for name in keys_of("sums", "rules"):
        if name not in LATER and (value := getattr(options, name)) != getattr(stored, name):
            raise InputError(
                f"this result has {name} = {getattr(stored, name)}, and can only be "
                f"converted. For {name} = {value}, reduce its input again.",
                source,
            )
    return result.asking(options), options


def _run_named(name: str, output: str | None) -> Run | None:
    """None where the two paths are an INPUT and an OUTPUT."""
    if output is not None and (name == "-" or os.path.lexists(name)):
        return None
    try:
        return open_run(name)
    except SirenaError as error:
        if os.path.lexists(name):
            return None
        raise InputError(f"{name} is neither a file nor a run. {error}") from None


def _resume(run: Run, arguments: Arguments) -> None:
    job = run.job()
    output = arguments.output or (run.output_path and str(run.output_path))
    inputs = {"the run's input": run.source_path, "PARAMS": arguments.params}
    destination = checked_destination(output, inputs) if output else None
    output_path = destination.lasting_path if destination else None
    job = replace(job, options=_options(arguments, job.options), output_path=output_path)
    _limit_memory(job.options)
    if job.is_stored_result:
        _converted(job.input_text, arguments, run.name)
    _continue(run, job, destination, Narrator(arguments.verbosity, destination))


def _continue(
    run: Run | None, job: Job, destination: Destination | None, narrator: Narrator
) -> None:
    """A run's result is never replaced, only given numbers: it may hold pins."""
    if run:
        run.wait_while_silent(lambda text: complain("note", text))
    if run and (result := run.latest_result()):
        is_finished = run.status().state == "finished"
        if not job.options.same_reduction(run.options) or (
            is_finished and _was_changed(result, job)
        ):
            other = "has other masters or options than are asked for"
            complain("note", f"the result of run {run.id} {other}, so a new run starts.")
            run = None
        elif is_finished and _is_complete(result := result.asking(job.options)):
            _write_again(result, destination, narrator)
            return
    if run:
        run.replace_job(job)
    _running(job.options).carry_out(run or create_run(job), destination, narrator)


def _was_changed(result: Result, job: Job) -> bool:
    """Whether masters were chosen for it after its run."""
    if job.is_stored_result:
        return False
    asked = problem_from_text(job.input_text, job.name, job.options).priority, job.options.basis
    return asked != result.choice


def _is_complete(result: Result) -> bool:
    if result.options.digits is None:
        return True
    from sirena.values.expansion import is_complete  # Most results have no series.

    return is_complete(result)


def _running(options: Options) -> ModuleType:
    """Loads the engine. asyncio loads a third faster if ssl is hidden, which only Dask needs."""
    hides_ssl = not options.scheduler and "ssl" not in sys.modules
    if hides_ssl:
        sys.modules["ssl"] = None  # type: ignore[assignment]
    try:
        from sirena.command import running
    finally:
        if hides_ssl:
            del sys.modules["ssl"]
    return running


def _write_again(result: Result, destination: Destination | None, narrator: Narrator) -> None:
    if destination is None:
        raise usage_error("this run has finished. To write its result, name an OUTPUT")
    destination.write(result)
    narrator.conclude(result)
