"""The Python API. Import its names from `sirena`."""

from sirena.api.answers import Expansion, Preview
from sirena.api.functions import (
    params_from_txt,
    sints_from_txt,
    sints_to_txt,
    sirena,
    sols_from_json,
)
from sirena.api.reduction import Reduction

__all__ = [
    "Expansion",
    "Preview",
    "Reduction",
    "params_from_txt",
    "sints_from_txt",
    "sints_to_txt",
    "sirena",
    "sols_from_json",
]
