"""The pole of a coefficient at d = 3."""

from sirena.algebra.coefficient import Coefficient, Expression, order_of_zero


def pole_order(value: Coefficient) -> int:
    """The power of 1/(d - 3) that leads at d = 3. It is negative at a zero."""
    return -order_of_zero(value) if isinstance(value, Expression) else value.pole_order()
