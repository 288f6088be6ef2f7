"""python-flint, loaded at its first use. Most runs never need it, and it is slow to import."""

from typing import TYPE_CHECKING

__all__ = ["fmpq", "fmpz", "fmpz_mpoly", "fmpz_mpoly_ctx", "nmod_poly"]

if TYPE_CHECKING:
    from flint import fmpq, fmpz, fmpz_mpoly, fmpz_mpoly_ctx, nmod_poly
else:

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(name)
        import flint

        return getattr(flint, name)
