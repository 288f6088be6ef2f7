"""What a call asks of a finished result: other options, numbers, or its text."""

import inspect
import warnings
from collections.abc import Iterable
from functools import partial
from typing import Any

from sirena.api.blocking import Workspace
from sirena.bases.spelling import spelled
from sirena.errors import InputError, SirenaWarning
from sirena.model.options import LATER, Options, keys_of
from sirena.model.result import Result
from sirena.reading.options import with_values
from sirena.reduction import run_stages
from sirena.writing.export import render


def rendered(result: Result, **values: Any) -> str:
    result = asking_for(result, **values)
    if result.options.output_format == "json":
        _check_storable(result)
    return render(result, result.options.output_format)


def asking_for(result: Result, **values: Any) -> Result:
    """The result with these options where they are given, and with the numbers that they need."""
    if early := sorted(values.keys() - {*LATER, *keys_of("series", "values", "export")}):
        raise TypeError(f"a finished result cannot be given {early[0]!r}")
    options = options_with(result, **values)
    asked = result.asking(options)
    if options.digits or asked.options != options:
        asked = Workspace(options).run("numbers", partial(run_stages, asked, options))
        warn_of(text for text in asked.warnings if text not in result.warnings)
    return asked


def _check_storable(result: Result) -> None:
    """The JSON reader refuses a rule that mixes groups, which the user's edits can bring about."""
    for integral, rule in result.rules.items():
        if strays := [master for master in rule if master.group != integral.group]:
            raise InputError(
                f"the rule of {spelled(integral)} holds {spelled(strays[0])}, of another loop "
                "order or mass dimension. JSON cannot store that: choose another format."
            )


def warn_of(texts: Iterable[str]) -> None:
    """The warnings point at the line that called the API."""
    depth, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        depth, frame = depth + 1, frame.f_back
    for text in texts:
        warnings.warn(text, SirenaWarning, stacklevel=depth)


def options_with(result: Result, **values: Any) -> Options:
    """An argument that is None leaves the result's option as it is."""
    return with_values(result.options, **{name: x for name, x in values.items() if x is not None})
