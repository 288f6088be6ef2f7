"""What is known of a master's value."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from sirena.algebra.coefficient import Expression
from sirena.model.integral import Integral
from sirena.model.number import Number


@dataclass(frozen=True)
class Exact:
    """It has a closed form for any d, which follows from its indices."""


@dataclass(frozen=True)
class Numerical:
    """The c_k, from k = lowest, in T^n (μ̄/4πT)^(2Lε) Σ c_k ε^k, at L loops and dimension n."""

    lowest: int
    coefficients: tuple[Number, ...]
    method: str = "bananas"
    """It is "rings" if the second method had a part in it."""
    agreement: int | None = None
    """With `confirm`: the digits to which both methods agree, or 0 if only one gave it."""

    @property
    def order(self) -> int:
        """The highest power of ε that is known."""
        return self.lowest + len(self.coefficients) - 1


@dataclass(frozen=True)
class Given:
    """The user's own c_k, as in `Numerical`. Each is exact or a number."""

    lowest: int
    coefficients: tuple[Expression | Number, ...]

    @property
    def order(self) -> int:
        return self.lowest + len(self.coefficients) - 1


@dataclass(frozen=True)
class Absent:
    reason: Literal["not asked", "no method", "memory"]
    work: str = ""
    """The work for which memory was lacking."""
    topology: str = field(default="", compare=False)
    """The name of the master's graph. Older stored results lack it."""

    @property
    def is_final(self) -> bool:
        """Whether another try would end in the same way."""
        return self.reason == "no method"

    def __str__(self) -> str:
        return {
            "not asked": "its number has not been computed",
            "no method": "it does not reduce to rings, bananas and products",
            "memory": f"the search stopped for lack of memory at {self.work}",
        }[self.reason]


class Unknown(NamedTuple):
    """A coefficient of ε in a master."""

    number: Number
    master: Integral
    can_be_refined: bool
    """False if the user gave it."""


@dataclass(frozen=True)
class Recognised:
    """A term of a series, ε^power · factor · value, whose value was found from its digits."""

    power: int
    factor: Expression
    value: Expression
    digits: int
    """To which it holds. The search did not see the last 20 of them."""


MasterValue: TypeAlias = Exact | Numerical | Absent
