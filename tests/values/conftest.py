import mpmath
import pytest

from support.numerical_values import DIGITS


@pytest.fixture(autouse=True)
def precise():
    with mpmath.workdps(DIGITS):
        yield
