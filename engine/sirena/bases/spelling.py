"""The ways to write one integral."""

from sirena.graphs.factors import moved_numerators
from sirena.model.family import Family, standard_family
from sirena.model.integral import Integral


def spelled(integral: Integral) -> str:
    """As in an input file."""
    return "(" + ", ".join(f"({','.join(map(str, part))})" for part in integral) + ")"


def as_master(integral: Integral) -> Integral:
    """The same integral with a beta for each loop only, if the further ones are zero."""
    beta, loops = integral.padded_beta, integral.loops
    return integral if any(beta[loops:]) else Integral(integral.alpha, beta[:loops], integral.sigma)


def numerator_terms(integral: Integral, family: Family) -> list[Integral]:
    """Expands the temporal numerators on lines such as P1 − P2 into those of the loop momenta."""
    beta, loops = integral.padded_beta, integral.loops
    if not any(beta[loops:]) or family.lines[:loops] != standard_family(loops).lines[:loops]:
        return []
    terms = moved_numerators(beta, range(loops, len(beta)), range(loops), family.lines)
    return [Integral(integral.alpha, term[:loops], integral.sigma) for term in sorted(terms)]
