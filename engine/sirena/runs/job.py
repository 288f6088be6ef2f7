"""What a run is asked to do."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from sirena.model.options import Options

if TYPE_CHECKING:
    from sirena.model.problem import Problem


@dataclass(frozen=True)
class Job:
    name: str
    input_text: str
    problem: Problem
    """What `input_text` says. A run stores the text, and parses it again when it is reopened."""
    options: Options
    source_path: Path | None = None
    output_path: Path | None = None
    """The engine exports the result there, in the options' format."""


RESOURCES = ("n_cpus", "cores", "max_memory", "scheduler", "work_dir")
_OUTPUT_FORM = ("to_wolfram", "format", "expand", "digits")


def same_reduction(first: Options, second: Options) -> bool:
    """Whether the options differ only in the resources that they give, or in the output's form."""
    free = {name: getattr(first, name) for name in (*RESOURCES, *_OUTPUT_FORM)}
    return first == replace(second, **free)
