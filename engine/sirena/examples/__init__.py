"""Inputs to start from, in order from instant to long enough to watch."""

from pathlib import Path
from typing import NamedTuple


class Example(NamedTuple):
    name: str
    description: str

    @property
    def text(self) -> str:
        return Path(__file__).with_name(f"{self.name}.txt").read_text(encoding="utf-8")


EXAMPLES = (
    Example("one-loop", "Tadpoles with numerators, bosonic and fermionic"),
    Example("two-loop", "Sunsets, which all factorise into tadpoles"),
    Example("three-loop", "Basketballs, spectacles and Mercedes, with fermions"),
    Example("chosen-masters", "A three-loop sum with coefficients and a priority"),
    Example("expression", "One whole sum, as Mathematica prints it"),
    Example("form-log", "Two named sums with products of integrals, in FORM's log"),
    Example("self-energy", "The photon's self-energy, as diagrams from FeynCalc"),
    Example("pressure", "Diagrams of the pressure of QED and of a scalar theory"),
    Example("four-loop", "Bosonic four-loop integrals"),
    Example(
        "phi4-pressure", "The O(N) model at four loops, from diagrams to its renormalised term"
    ),
    Example("nonplanar", "The four-loop graph that needs a family of its own"),
    Example("large-fermionic", "Three loops at a high level: long enough to watch"),
)
