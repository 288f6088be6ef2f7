"""Exact reduction of thermal sum-integrals to masters.

>>> from sirena import sirena
>>> sirena([((2, 1, 1), (0, 0), (0, 0))])
[{((2, 2, 0), (0, 0), (0, 0)): -1/((d - 5)*(d - 2))}]
"""

from sirena.errors import InputError, SirenaError, SirenaWarning

TYPE_CHECKING = False  # The command and every worker import this file, and typing is slow to load.
if TYPE_CHECKING:
    from sirena.api.answers import Expansion, Preview
    from sirena.api.functions import (
        params_from_txt,
        sints_from_txt,
        sints_to_txt,
        sirena,
        sols_from_json,
    )
    from sirena.api.reduction import Reduction
else:

    def __getattr__(name):
        """The API needs SymPy, which takes longer to import than most reductions take."""
        if name not in __all__:
            raise AttributeError(f"module 'sirena' has no attribute {name!r}")
        from sirena.api import answers, functions

        return getattr(functions if hasattr(functions, name) else answers, name)


__all__ = [
    "Expansion",
    "InputError",
    "Preview",
    "Reduction",
    "SirenaError",
    "SirenaWarning",
    "params_from_txt",
    "sints_from_txt",
    "sints_to_txt",
    "sirena",
    "sols_from_json",
]


def __dir__() -> list[str]:
    return __all__
