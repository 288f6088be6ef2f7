"""The primes and values of d to sample at: generic, and the same in every run."""

import hashlib
from functools import cache

from sirena import _core

PRIME_LIMIT = 2**50


@cache
def prime(index: int) -> int:
    """The primes that the vector lanes can hold, from the largest down."""
    candidate = prime(index - 1) - 2 if index else PRIME_LIMIT - 1
    while not _core.is_prime(candidate):
        candidate -= 2
    return candidate


def values_of_d(modulus: int, batch: int) -> list[int]:
    """One value for each lane. Another prime or another batch gives other values."""
    stream = hashlib.shake_128(f"{modulus} {batch}".encode()).digest(8 * _core.LANES)
    words = (stream[start : start + 8] for start in range(0, len(stream), 8))
    return [int.from_bytes(word, "little") % modulus for word in words]


def elimination_point(attempt: int) -> tuple[int, int]:
    """The prime and the d of the first elimination. A replay never uses that d."""
    return prime(attempt), values_of_d(prime(attempt), -1)[0]
