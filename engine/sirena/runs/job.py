"""What a run is asked to do."""

from __future__ import annotations

from dataclasses import dataclass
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
