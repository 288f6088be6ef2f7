"""The parts from which each format spells a number."""

from sirena.model.number import Number


def scientific(number: Number) -> tuple[str, int]:
    """The mantissa, with all its digits and no sign, and the power of ten."""
    first, *others = map(str, number.value.as_tuple().digits)
    return f"{first}.{''.join(others)}", number.value.adjusted()


def zero_power(number: Number) -> int:
    """The lowest power of ten that is no smaller than the error."""
    first, *others = number.error.as_tuple().digits
    return number.error.adjusted() + (first > 1 or any(others))
