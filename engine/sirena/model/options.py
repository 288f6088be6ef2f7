"""Everything that the user can set. A field's name is its key, its argument and its flag."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

Basis = Literal["lines", "powers", "finite"]
SigOrder = Literal["normal", "inverse"]
Method = Literal["auto", "ibp"]
Format = Literal["plain", "wolfram", "form", "latex", "json"]
CoreLimit = int | Literal["auto"]


@dataclass(frozen=True)
class Options:
    max_r: int = 6
    max_s: int = 6
    alpha_ini: int = 0
    sig_order: SigOrder = "normal"
    rerun: bool = True
    n_cpus: tuple[CoreLimit, CoreLimit] = ("auto", "auto")
    """Most cores for seeding and the first elimination, and for the solution after it."""
    to_wolfram: bool = True
    basis: Basis = "lines"
    level: int | None = None
    method: Method = "auto"
    even_odd: bool = False
    expand: int | None = None
    format: Format | None = None
    cores: int | None = None
    max_memory: int | None = None
    """In bytes."""
    scheduler: str | None = None

    @property
    def output_format(self) -> Format:
        return self.format or ("wolfram" if self.to_wolfram else "plain")
