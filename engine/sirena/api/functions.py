"""The paper's four functions, and reading a result back."""

from __future__ import annotations

import inspect
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

from sirena.api.blocking import Workspace
from sirena.api.conversion import Sint, params_of, remembered_family, sints_of, sympy_of
from sirena.api.edits import exact_rules, rows_for
from sirena.api.outputs import rendered, warn_of
from sirena.api.reduction import Reduction, exact_result
from sirena.bases.restriction import result_with
from sirena.diagrams.problem import problem_from_text
from sirena.errors import InputError
from sirena.files import write_atomically
from sirena.model.options import DEFAULTS, KEYS, Options
from sirena.model.problem import Problem
from sirena.reading.expression import acting_twice, scope_of
from sirena.reading.files import read_text
from sirena.reading.options import read_options, with_values
from sirena.reading.problem import problem_from_values, with_later_keys
from sirena.reading.python_values import entries, integral_from
from sirena.reduction import Text, run_stages
from sirena.writing.stored.reader import changes_to, result_from_json

File: TypeAlias = str | os.PathLike[str]
Definitions: TypeAlias = Mapping[Any, Any] | Sequence[str] | str


def sirena(
    sints: Iterable[Any] | str,
    max_r: int = Options.max_r,
    max_s: int = Options.max_s,
    alpha_ini: int = Options.alpha_ini,
    sig_order: str = Options.sig_order,
    rerun: bool = Options.rerun,
    n_cpus: Sequence[int | str] = Options.n_cpus,
    basis_sints: Iterable[Any] | None = None,
    *,
    coeffs_in: Iterable[Any] | None = None,
    family: Any = None,
    **keys: Any,
) -> Reduction:
    """Reduce sum-integrals to masters.

    `sints` is a list of (alpha, beta, sigma), or the text of an input, such as a whole sum.
    `basis_sints` is an input's `priority`. `coeffs_in` and `family` are as in an input, and the
    rest as in a parameter file.
    """
    if unknown := sorted(keys.keys() - KEYS):
        raise TypeError(f"sirena() got an unexpected keyword argument {unknown[0]!r}")
    keys |= {name: value for name, value in locals().items() if name in KEYS}
    options = with_values(Options(), **keys)
    if isinstance(sints, str):
        start = _from_text(sints, coeffs_in, basis_sints, family, options)
    else:
        problem = _from_values(sints, coeffs_in, basis_sints, family, options)
        start = with_later_keys(problem, DEFAULTS, options)
    workspace = Workspace(options)
    result = workspace.run("reading", partial(run_stages, start, options))
    warn_of(result.warnings)
    return Reduction(result, workspace)


def _with_every_key(signature: inspect.Signature) -> inspect.Signature:
    """`help` and editors then show each key in place of **keys."""
    named = list(signature.parameters.values())[:-1]
    further = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
        for name, default in vars(Options()).items()
        if name not in signature.parameters
    ]
    return signature.replace(parameters=named + further)


sirena.__signature__ = _with_every_key(inspect.signature(sirena))  # type: ignore[attr-defined]


def sints_to_txt(
    sints: Iterable[Any],
    sols: Sequence[Mapping[Any, Any]] | Mapping[Any, Mapping[Any, Any]],
    file: File,
    coeffs_in: Iterable[Any] | None = None,
    to_wolfram: bool = False,
    *,
    format: str | None = None,
    expand: int | None = None,
    digits: int | None = None,
) -> None:
    """Write the reductions as `sols` now has them, and their sum if there are coefficients."""
    define = sols.params["define"] if isinstance(sols, Reduction) else ()
    problem = _from_values(sints, coeffs_in, None, None, Options(define=define))
    if problem.coefficients is not None:
        warn_of(problem.warnings)
    if isinstance(sols, Reduction):
        result = exact_result(sols, problem)
    elif not isinstance(sols, Iterable):
        raise InputError("must be a Reduction, a list of dicts or a dict of dicts", "sols")
    else:
        if isinstance(sols, Mapping):
            by_integral = {integral_from(key, f"the key {key!r}"): x for key, x in sols.items()}
            sols = rows_for(problem.integrals, by_integral)
        rows = list(sols)
        masters = [master for row in rows if isinstance(row, Mapping) for master in row]
        problem = replace(problem, family=problem.family or remembered_family(masters))
        result = result_with(problem, exact_rules(problem.integrals, rows, {}), None)
    write_atomically(
        file, rendered(result, to_wolfram=to_wolfram, format=format, expand=expand, digits=digits)
    )


def sints_from_txt(
    file: File, *, define: Definitions = ()
) -> tuple[tuple[Sint, ...], list[Any] | None, list[Sint]]:
    """An input file's integrals, their SymPy coefficients or None, and its priority."""
    definitions = with_values(Options(), define=define).define
    if names := acting_twice(scope_of(definitions)):
        raise InputError(
            f"the reduction would replace {names[0]} a second time. Read the file without define, "
            "and give that to sirena() alone.",
            "define",
        )
    problem = problem_from_text(read_text(file), os.fspath(file), Options(define=definitions))
    if problem.sums:
        raise InputError(
            f"this input has {len(problem.sums)} named sums, which one list of coefficients would "
            "add together. Give its text to sirena(), and find them in the Reduction's sums.",
            os.fspath(file),
        )
    warn_of(problem.warnings)
    weights = None if problem.coefficients is None else [*map(sympy_of, problem.coefficients)]
    return tuple(sints_of(problem.integrals, problem)), weights, sints_of(problem.priority, problem)


def params_from_txt(file: File) -> dict[str, Any]:
    """Every parameter, with the default where the file has none. `sirena` takes them all."""
    return params_of(read_options(file))


def sols_from_json(file: File) -> Reduction:
    """A result that was written in the format `json`."""
    result = result_from_json(read_text(file), os.fspath(file))
    warn_of(changes_to(result))
    return Reduction(replace(result, options=replace(result.options, format=None)))


def _from_values(
    sints: Any, coefficients: Any, priority: Any, family: Any, options: Options
) -> Problem:
    if isinstance(sints, os.PathLike):
        raise InputError("sints must be integrals, not a file. Read it with sints_from_txt.")
    if isinstance(sints, set | frozenset) and coefficients is None:
        sints = list(sints)
    targets = [value for _, value in entries(sints, "sints", True)]
    pins = [value for _, value in entries(priority, "priority", True)]
    if family is None:
        family = remembered_family([*targets, *pins])
    return problem_from_values(targets, coefficients, pins, family, options.define)


def _from_text(
    text: Any, coefficients: Any, priority: Any, family: Any, options: Options
) -> Text | Problem:
    """An argument that is given takes the place of the text's own entry."""
    if os.path.isfile(text):
        raise InputError(f"{text} is a file's name, not its text. Read it with sints_from_txt.")
    if coefficients is None and priority is None and family is None:
        return Text(text, "sints")
    first = options if coefficients is None else options.with_later_keys(DEFAULTS)
    read = problem_from_text(text, "sints", first, family)
    if not read.integrals and coefficients is None:
        return read  # The sum 0, such as a `combined` that has cancelled.
    pins = read.priority if priority is None else priority
    given = problem_from_values(read.integrals, coefficients, pins, read.family, options.define)
    weights = read.coefficients if coefficients is None else given.coefficients
    warnings = tuple(dict.fromkeys(read.warnings + given.warnings))
    sums = read.sums if weights else ()
    found = replace(
        read, coefficients=weights, warnings=warnings, sums=sums, priority=given.priority
    )
    return with_later_keys(found, first, options)
