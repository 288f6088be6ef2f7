"""What a run is asked to do."""

import re
from dataclasses import dataclass
from pathlib import Path

from sirena.model.options import Options
from sirena.reading.integrals import ANY_INTEGRAL


@dataclass(frozen=True)
class Job:
    name: str
    input_text: str
    """An input, or a stored result that is to get numbers."""
    options: Options
    source_path: Path | None = None
    output_path: Path | None = None
    """The engine exports the result there, in the options' format."""

    @property
    def is_stored_result(self) -> bool:
        return is_stored_result(self.input_text)


def is_stored_result(text: str) -> bool:
    """Python's and Mathematica's named sums may begin as JSON does, but they name an integral."""
    if not re.match(r'\s*\{\s*"', text):
        return False
    if re.search(r'"format"\s*:\s*"sirena-result"', text):
        return True
    return not (ANY_INTEGRAL.search(text) or re.match(r'[^:]*" *->', text))
