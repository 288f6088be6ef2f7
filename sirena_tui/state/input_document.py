"""The input that is being edited."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from sirena.diagrams.survey import Survey, survey
from sirena.errors import InputError
from sirena.model.options import Options
from sirena.model.problem import NO_INTEGRAL, Problem
from sirena.model.result import Result
from sirena.reading.files import read_text
from sirena.writing import notation


@dataclass(frozen=True)
class Document:
    name: str = "untitled"
    text: str = ""
    saved_text: str = ""
    """What the file held when it was last read or written."""
    path: Path | None = None
    id: str = field(default_factory=lambda: os.urandom(6).hex())
    """Names its draft."""
    origins: tuple[str, ...] = ()
    """The ids of the runs and results that it is the input of, though it is not their file."""

    @property
    def edited(self) -> bool:
        return self.text != self.saved_text


def read_document(path: Path) -> Document:
    text = read_text(path)
    return Document(path.name, text, text, path.absolute())


@lru_cache(maxsize=64)
def same_file(first: Path | None, second: Path | None) -> bool:
    return bool(first and second and os.path.realpath(first) == os.path.realpath(second))


def file_stamp(path: Path | None) -> tuple[int, int, int] | None:
    """It changes whenever the file does. The first entry is the time of that."""
    with suppress(OSError):
        if path:
            status = path.stat()
            return status.st_mtime_ns, status.st_size, status.st_ino
    return None


def changed_on_disk(document: Document) -> bool:
    with suppress(InputError):
        return bool(document.path and read_document(document.path).text != document.saved_text)
    return bool(document.path and os.path.exists(document.path))


@lru_cache(maxsize=2)
def parsed(text: str, options: Options) -> Problem:
    """Give it `Options.for_reading`, so that no other key makes it read again."""
    from sirena.diagrams.problem import problem_from_text

    return problem_from_text(text, None, options)


@lru_cache(maxsize=2)
def surveyed(text: str) -> Survey | None:
    return survey(text)


def same_problem(text: str, result: Result) -> bool:
    """Whether the text gives the result's problem, whatever its priority."""
    try:
        own = parsed(text, result.options.for_reading)
    except InputError:
        return False
    parts = ("integrals", "coefficients", "family", "sums")
    return all(getattr(own, part) == getattr(result.problem, part) for part in parts)


def problem_text(problem: Problem) -> str:
    """An input for a problem that came without its text."""
    is_listed = not problem.sums and NO_INTEGRAL not in problem.integrals
    lists = {
        "family": problem.family.lines if problem.family else (),
        "sints_in": [tuple(integral) for integral in problem.integrals] * is_listed,
        "coeffs_in": problem.coefficients if is_listed else (),
        "priority": [tuple(pin) for pin in problem.priority],
    }
    sums = [
        f"{notation.sum_name(name)} =\n"
        + (" +\n".join(f"({value})*{notation.wolfram_name(each)}" for each, value in terms) or "0")
        + ";\n\n"
        for name, terms in problem.terms_by_sum().items()
        if not is_listed
    ]
    return "".join(sums) + "\n".join(
        f"{key} = [\n" + "".join(f"    {entry},\n" for entry in entries) + "]\n"
        for key, entries in lists.items()
        if entries
    )


def is_result_file(path: Path) -> bool:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                start = b"".join(file.read(200).split())
            return b'{"format":"sirena' in start or (path.suffix == ".json" and b'{"' in start)
    return False
