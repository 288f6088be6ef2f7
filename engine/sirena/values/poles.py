"""The pole of a coefficient at d = 3."""

from sirena.algebra.coefficient import Coefficient, Expression


def pole_order(value: Coefficient) -> int:
    """The power of 1/(d - 3) that leads its series. It is negative at a zero."""
    if not isinstance(value, Expression):
        return value.pole_order()
    from sirena.values.laurent import leading_power  # Most results hold nothing but d.

    return -leading_power(value)
