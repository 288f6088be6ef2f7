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
    digits: int | None = None
    define: tuple[str, ...] = ()
    """Texts such as "D=d+1". They are substituted while the input is read."""
    work_dir: str | None = None

    @property
    def series_order(self) -> int | None:
        """The order in ε through which series are wanted, if any are. `digits` implies 0."""
        return 0 if self.expand is None and self.digits is not None else self.expand

    @property
    def output_format(self) -> Format:
        return self.format or ("wolfram" if self.to_wolfram else "plain")
