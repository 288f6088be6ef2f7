"""Checks that indices make an integral."""

from typing import NamedTuple

from sirena.model.integral import MAX_INDEX, MAX_LOOPS, Integral
from sirena.model.problem import NO_INTEGRAL
from sirena.model.words import counted

Indices = tuple[int, ...]

LOOPS_BY_LINES = {loops * (loops + 1) // 2: loops for loops in range(1, MAX_LOOPS + 1)}
LINE_COUNTS = (
    f"{', '.join(map(str, list(LOOPS_BY_LINES)[:-1]))} or {max(LOOPS_BY_LINES)} "
    f"at 1 to {MAX_LOOPS} loops"
)
INDEX_TOO_LARGE = f"an index is too large: the limit is ±{MAX_INDEX}"


class Fault(NamedTuple):
    cause: str
    part: int
    """0, 1 or 2, for alpha, beta or sigma."""
    entry: int | None = None


def fault_of(integral: Integral, is_pin: bool = False) -> Fault | None:
    if integral == NO_INTEGRAL and not is_pin:
        return None
    alpha, beta, sigma = integral
    loops = LOOPS_BY_LINES.get(len(alpha))
    if loops is None:
        cause = f"alpha has {counted(len(alpha), 'power')}, but needs one for each line"
        return Fault(f"{cause}: {LINE_COUNTS}", 0)
    if len(beta) > len(alpha):
        cause = f"beta has {len(beta)} numerator powers, but a {loops}-loop integral has only"
        return Fault(f"{cause} {counted(len(alpha), 'line')}", 1)
    if len(sigma) != loops:
        cause = f"the signature needs one entry for each loop, so {loops} to go with"
        return Fault(f"{cause} {counted(len(alpha), 'power')}, but it has {len(sigma)}", 2)
    for part, indices in enumerate((alpha, beta)):
        if max(indices) > MAX_INDEX or min(indices) < -MAX_INDEX:
            return Fault(INDEX_TOO_LARGE, part, indices.index(max(indices, key=abs)))
    if min(beta) < 0:
        cause = f"a numerator power (beta) cannot be negative, but this is {min(beta)}"
        return Fault(cause, 1, beta.index(min(beta)))
    for entry, bit in enumerate(sigma):
        if bit not in (0, 1):
            return Fault("a signature's entries must be 0 (bosonic) or 1 (fermionic)", 2, entry)
    return None


def completed(alpha: Indices, beta: Indices = (), sigma: Indices | None = None) -> Integral:
    """What is left out is zero."""
    zeros = (0,) * LOOPS_BY_LINES.get(len(alpha), int(bool(alpha)))
    return Integral(alpha, beta or zeros, zeros if sigma is None else sigma)
