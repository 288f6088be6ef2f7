"""What a sum's carried factors may hide: a factor of the dimension, or a loop momentum."""

import re
from collections import Counter
from collections.abc import Sequence

from sirena.algebra.coefficient import Expression, Symbol, powers_by_term
from sirena.reading.cursor import Cursor
from sirena.reading.form.names import Declarations
from sirena.reading.patterns import regex
from sirena.reading.scope import Scope

_PROPAGATORS = ("FAD", "SFAD", "CFAD", "GFAD", "FeynAmpDenominator")

_TAGGED_INDEX = regex(r"\b(?:Lorentz|Cartesian)Index\[([^\[\],]+),(?![0-9]+\])")
_INDICES_IN_D = regex(r"\b(?:C?GAD|MTD|KDD|LCD)\[([^\[\]]*)\]")
_COMPONENT = regex(r"(?:Cartesian)?Pair\[.*Momentum\[")
_WORD = regex(r"(?<=[\[,])[A-Za-z]\w*\$?(?=[,\]])")
_DUMMY = regex(r"N[0-9]+\$")


def refuse_propagators(cursor: Cursor, scope: Scope) -> None:
    for name, at in scope.heads.items():
        if name.removeprefix("FeynCalc`") in _PROPAGATORS:
            cause = f"{name} is a propagator, and its momentum is not declared"
            advice = "name it in bosonic, fermionic or external, or give a constant another name"
            raise cursor.error(f"{cause}: {advice}", at)


def contraction_warnings(
    cursor: Cursor, scope: Scope, coefficients: Sequence[Expression]
) -> list[str]:
    """γ^μ γ_μ is the dimension, which is lost if the product passes for a constant."""
    dialect = cursor.source.dialect
    indices = {
        name: _form_indices(name, dialect.declared, scope) if dialect.form else _feyncalc(name)
        for name in scope.symbols
        if "[" in name
    }
    for value in coefficients if any(indices.values()) else ():
        for powers in powers_by_term(value):
            factors = [(x.name, power) for x, power in powers if isinstance(x, Symbol)]
            counts = Counter(
                index for name, power in factors for index in indices.get(name, []) * min(power, 2)
            )
            if twice := next((index for index, count in counts.items() if count > 1), None):
                name = next(name for name, _ in factors if twice in indices.get(name, ()))
                return [
                    f"The index {twice} of {name[:80]} is contracted, which may hide a factor of "
                    "the dimension. Poles and series would then come out wrong: contract it first."
                ]
    return []


def _feyncalc(name: str) -> list[str]:
    """The indices with D or d values. To contract a vector's gives no factor of the dimension."""
    if _COMPONENT.match(name):
        return []
    listed = (index for found in _INDICES_IN_D.findall(name) for index in found.split(","))
    return [x for x in (*_TAGGED_INDEX.findall(name), *listed) if not re.match("[-0-9]", x)]


def _form_indices(name: str, declared: Declarations, scope: Scope) -> list[str]:
    is_forms = name.partition("[")[0].endswith("_")

    def may_run_over_d(word: str) -> bool:
        found = declared.of(word.removesuffix("$"))
        if not found and not (_DUMMY.fullmatch(word) and declared.is_complete):
            return is_forms and not declared.is_complete
        size = found.range if found else declared.dimension
        return bool(size) and not size.isdigit() and (is_forms or scope.follows_d(size))

    return [word for word in _WORD.findall(name) if may_run_over_d(word)]
