"""Writes the chosen masters into any input, with diagrams or without."""

from collections.abc import Iterable

from sirena.diagrams.parser import DiagramParser
from sirena.model.integral import Integral
from sirena.model.options import Options
from sirena.reading.declarations import declared, has_diagrams
from sirena.reading.problem import with_priority


def with_pins(text: str, pins: Iterable[Integral], options: Options) -> str:
    """The text with only its priority changed."""
    blanked, options, _ = declared(text, None, options)
    parser = DiagramParser(blanked, None, options) if has_diagrams(options) else None
    return with_priority(text, pins, parser)
