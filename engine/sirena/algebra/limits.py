"""How large one value may grow. Each limit is checked before the work that would pass it."""

from fractions import Fraction

from sirena.errors import InputError, SirenaError

MAX_DIGITS = 100_000
MAX_BITS = MAX_DIGITS * 10 // 3
MAX_EXPONENT = 2_000
MAX_POLES = 2_000
MAX_ATOM_LENGTH = 10_000
MAX_TERMS = 250_000
MAX_WORDS = 8_000_000
"""Of 64 bits, in all the numbers of one polynomial."""


class TooLarge(SirenaError):
    """Exact arithmetic would need more time or memory than any real coefficient does."""


class Undecided(InputError):
    """Neither an exact rule nor a numerical value tells a value from zero."""

    def __init__(self, value: object) -> None:
        super().__init__(f"cannot tell whether {str(value)[:200]} is zero: simplify it")


def check_exponent(exponent: int | Fraction) -> None:
    if exponent > MAX_EXPONENT:
        raise TooLarge(f"a power is too large: the limit on exponents is {MAX_EXPONENT:,}")


def check_size(terms: int, bits: int) -> None:
    if bits > MAX_BITS:
        raise TooLarge(f"a number is too large: the limit is {MAX_DIGITS:,} digits")
    if terms > MAX_TERMS or terms * bits > 64 * MAX_WORDS:
        raise TooLarge(
            f"a coefficient is too large when expanded: the limit is {MAX_TERMS:,} terms "
            f"and {MAX_WORDS * 8 // 10**6} MB of numbers"
        )
