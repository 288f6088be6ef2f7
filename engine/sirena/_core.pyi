"""The C++ core. Polynomials are lists of integer coefficients, lowest power first."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias, TypeVar, overload

_T = TypeVar("_T")

_Factored: TypeAlias = tuple[int, list[tuple[list[int], int]]]

class RationalFunction:
    """An immutable element of Q(d). `str` gives its canonical text, with `^` for powers."""

    @overload
    def __init__(self, value: int, /) -> None: ...
    @overload
    def __init__(self, numerator: Sequence[int], denominator: Sequence[int], /) -> None: ...
    @staticmethod
    def from_canonical_text(text: str, /) -> RationalFunction:
        """For text that `str` wrote. It is neither checked nor read until its value is needed."""
    @property
    def numerator(self) -> list[int]: ...
    @property
    def denominator(self) -> list[int]: ...
    def factor_lists(self) -> tuple[_Factored, _Factored]:
        """Numerator and denominator as printed: each an integer and (polynomial, power) pairs."""
    def pole_order(self) -> int:
        """The power of 1/(d - 3) that leads at d = 3. It is negative at a zero."""
    def series(self, count: int, /) -> tuple[list[int], int]:
        """At d = 3 - 2ε: `count` terms from the leading one, as a polynomial and its divisor."""
    def __neg__(self) -> RationalFunction: ...
    def __add__(self, other: RationalFunction | int, /) -> RationalFunction: ...
    def __sub__(self, other: RationalFunction | int, /) -> RationalFunction: ...
    def __mul__(self, other: RationalFunction | int, /) -> RationalFunction: ...
    def __truediv__(self, other: RationalFunction | int, /) -> RationalFunction: ...
    def __radd__(self, other: int, /) -> RationalFunction: ...
    def __rsub__(self, other: int, /) -> RationalFunction: ...
    def __rmul__(self, other: int, /) -> RationalFunction: ...
    def __rtruediv__(self, other: int, /) -> RationalFunction: ...
    def __pow__(self, exponent: int, /) -> RationalFunction: ...
    def __bool__(self) -> bool: ...

def read_canonical_texts(texts: Iterable[str], /) -> dict[str, RationalFunction]:
    """`from_canonical_text` of those texts that have the canonical form. None of them is zero."""

def linear_combination(
    terms: Sequence[tuple[object, Mapping[_T, object]]], /
) -> dict[_T, RationalFunction] | None:
    """The sum of each scale times its vector, without zeros. None if a value is not in Q(d)."""

class Substitution:
    """Replaces masters by their images. Each method also returns the coefficients that it left
    out, because a value in them is not in Q(d): by their master, or by their rule and master."""

    def __init__(self, images: Mapping[Any, Mapping[Any, object]], /) -> None: ...
    def apply(
        self, rules: Sequence[Mapping[_T, object]], threads: int, /
    ) -> list[tuple[dict[_T, Any], list[_T]]]: ...
    def poles(
        self, rules: Iterable[Mapping[_T, object]], counts: Callable[[_T], bool], /
    ) -> tuple[dict[_T, int], list[tuple[Any, _T]]]:
        """The highest pole at d = 3 in front of each new master that counts and has one."""
    def masters(
        self, rules: Iterable[Mapping[_T, object]], counts: Callable[[_T], bool], /
    ) -> tuple[dict[_T, int], list[tuple[Any, _T]]]:
        """The new masters that count and that some rule holds, each with the value 1."""

CHECKPOINT_FORMAT: int
LANES: int
CHECKING: bool
"""Whether this is the checking build, which asserts every invariant."""

class InternalError(AssertionError):
    """An invariant of the core does not hold."""

class PayloadPart:
    """Some bytes of a task's output, offered through the buffer protocol."""

    def __buffer__(self, flags: int, /) -> memoryview: ...

_Buffer: TypeAlias = bytes | memoryview
_Inputs: TypeAlias = Sequence[_Buffer]
_Fields: TypeAlias = dict[str, Any]
_Output: TypeAlias = tuple[_Fields, list[PayloadPart]]
_Report: TypeAlias = Callable[[float], object]

def instruction_sets() -> list[str]:
    """Those that the replay can use here, fastest first. SIRENA_LANES names one to use."""

def is_prime(number: int, /) -> bool: ...
def has_triangle_rule(lines: Sequence[Sequence[int]], sector: int, /) -> bool:
    """See cpp/eliminate/ibp.hpp. The sector is given as bits."""

def list_blocks(seeding: _Fields, /) -> list[tuple[int, int, list[int], float, float]]:
    """For each block: its lines and one signature as bits, the numbers of the blocks below it,
    its seeds and its integrals."""

def block_holding(lines: Sequence[Sequence[int]], sector: int, sigma: int, /) -> int:
    """The number of the block that a non-zero sector with this signature is shifted to."""

def list_integrals(seeding: _Fields, block: int, /) -> list[list[list[int]]]: ...
def read_rules(payload: _Buffer, masters: dict[int, _T], /) -> list[dict[_T, RationalFunction]]:
    """The rules in the output of `reconstruct`, with the masters' numbers looked up."""

# The tasks, in the order in which they run. sirena.execution.task describes how they are called.

def eliminate_cut(
    *, inputs: _Inputs, progress: _Report, seeding: _Fields, block: int, point: Sequence[int]
) -> _Output: ...
def link_block(
    *,
    inputs: _Inputs,
    progress: _Report,
    seeding: _Fields,
    block: int,
    point: Sequence[int],
    with_vectors: bool,
) -> _Output:
    """Reads the block's cut, then the links of all blocks below it."""

def find_cut_basis(
    *, inputs: _Inputs, progress: _Report, seeding: _Fields, ordering: _Fields, point: Sequence[int]
) -> _Output:
    """Reads one link."""

def select_masters(
    *,
    inputs: _Inputs,
    progress: _Report,
    seeding: _Fields,
    ordering: _Fields,
    point: Sequence[int],
    blocks: int,
    request: _Fields,
    by_target: bool,
) -> _Output:
    """Reads the links of all blocks and then, if they hold no vectors, the basis of each."""

def trim(*, inputs: _Inputs, progress: _Report, point: Sequence[int]) -> _Output:
    """Reads the selection, then every link."""

def replay(*, inputs: _Inputs, progress: _Report, prime: int, points: Sequence[int]) -> _Output:
    """Reads the trace that `trim` wrote."""

def solve_by_taylor(*, inputs: _Inputs, progress: _Report, point: tuple[int, int]) -> _Output:
    """Reads the trace too."""

def reduce_rules(*, inputs: _Inputs, progress: _Report, prime: int) -> _Output:
    """Reads every share of finished rules, and writes them as `solve_by_taylor` would."""

def sample(
    *,
    inputs: _Inputs,
    progress: _Report,
    prime: int,
    points: Sequence[int],
    new_masters: Sequence[int],
) -> _Output:
    """Reads the output of either, and writes what a replay would."""

def reconstruct(
    *, inputs: _Inputs, progress: _Report, share: int, shares: int, continues: bool
) -> _Output:
    """Reads the selection, the earlier output that it continues, the replay to check with, and
    those to fit."""

def expand_diagrams(*, inputs: _Inputs, progress: _Report, job: _Fields) -> tuple[_Fields, bytes]:
    """cpp/diagrams/expansion.hpp describes the job and the payload."""

def watch(successor: Sequence[bytes], folder: bytes, cancel_file: bytes, /) -> None:
    """Replaces this process by the command `successor`, with the cause as its last argument.

    The causes are "SIGINT", "SIGTERM" and "cancel" once Python has had time to obey them, "limit"
    for `limit_memory`, and "refusal" if the system gives no more memory. To cancel is to make that
    file in the folder, or to remove the folder.
    """

def limit_memory(size: int, patience: float, /) -> None:
    """For `watch`: private memory may pass these bytes for so many seconds. 0 is no limit."""

def exit_when_refused_memory() -> None:
    """A crash that follows a refused allocation becomes the exit status ENOMEM."""

class TermScanner:
    """Cuts terms into a number and a product of factors. Equal ones get one number each."""

    def __init__(self, text: bytes, /) -> None: ...
    def scan(self, at: int, most: int, /) -> tuple[list[int], list[int], list[int], int]:
        """The numbers, products and starts of the terms that stand there, and their end."""
    def number(self, number: int, /) -> list[int]:
        """Its numerator and denominator."""
    def product(self, product: int, /) -> list[int]:
        """Its factors."""
    def span(self, factor: int, /) -> tuple[int, int]:
        """Where it first stands."""
    def exclude(self, factor: int, /) -> None:
        """From now on, a term with this factor ends a run."""
