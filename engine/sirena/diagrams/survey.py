"""A quick look at a text, for the declarations that it lacks. It guesses, and only advises."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from sirena.errors import InputError
from sirena.model.options import Options
from sirena.reading.integrals import ANY_INTEGRAL
from sirena.reading.patterns import regex
from sirena.reading.spellings import function_name

_LOOKED_AT = 100_000
"""So many characters at each end, which keeps it quick enough for every key that is typed."""
_NAME = r"[^\W\d]\w*"
_SUM = rf"\s*[-+]?\s*{_NAME}(?:\s*[-+]\s*(?:[0-9]\*)?{_NAME}){{0,20}}"
_CALL = regex(rf"\b({_NAME})[(\[]({_SUM})\s*[-+,)\]]")
_DOT = regex(rf"\b({_NAME})\.(?!(?:sort|end|frm|prc|log|txt)\b)({_NAME})\b(?![(\[])")
_FEYNCALC = regex(r"\b(?:S?FAD|C?SPD?|FVD?|TC|(?:Cartesian|Temporal)?Momentum)\[[^\[\]]*")
_IN_FEYNCALC = regex(rf"(?:[\[{{]|(?<=[}}\w]),(?![^{{\[]*\}}))\{{*({_SUM})\s*(?=[,}}]|\Z)")
_COMMENT = regex(r"(?m)(?:#|^\*|^%|^//).*|\(\*[^*]*\*\)")
_WORD = regex(_NAME)


class Survey(NamedTuple):
    momenta: list[str]
    propagator: str | None
    """The head that looks most like one, unless they are FeynCalc's."""

    def lacking(self, options: Options) -> list[str]:
        """The keys without which it cannot be read."""
        declared = {*options.bosonic, *options.fermionic, *options.external, options.bath}
        needs = {
            "metric": not options.metric,
            "propagator": self.propagator and not options.propagator,
            "bosonic or fermionic": not (options.bosonic or options.fermionic),
            "bosonic, fermionic or external": (options.bosonic or options.fermionic)
            and not declared.issuperset(self.momenta),
            "taylor": options.soft and not options.taylor,
        }
        return [key for key, is_lacking in needs.items() if is_lacking]

    def advice(self, options: Options) -> str:
        head = f", and its propagator {self.propagator}" if self.propagator else ""
        keys = "; ".join(self.lacking(options))
        return (
            f"this input has diagrams, and lacks these declarations: {keys}. "
            f"Its momenta seem to be {', '.join(self.momenta[:20])}{head}"
        )


def survey(text: str) -> Survey | None:
    """None if the text does not seem to hold diagrams."""
    text = _COMMENT.sub("", text[:_LOOKED_AT] + text[_LOOKED_AT:][-_LOOKED_AT:])
    momenta: set[str] = set()
    if calls := set(_FEYNCALC.findall(text)):
        for call in calls:
            arguments = _IN_FEYNCALC.findall(call)
            is_all = call.startswith(("FAD", "SFAD", "SP", "CSP"))
            momenta.update(_WORD.findall(" ".join(arguments if is_all else arguments[:1])))
        return Survey(sorted(momenta), None) if momenta else None
    momenta.update(name for pair in _DOT.findall(text) for name in pair)
    found = [
        x for x in _CALL.findall(text) if x[0] not in (*momenta, "d_") and not function_name(x[0])
    ]
    heads = Counter(head for head, _ in found).most_common(1)
    propagator = heads[0][0] if heads else None
    momenta.update(
        x for head, line in set(found) if head == propagator for x in _WORD.findall(line)
    )
    if not momenta or "d" in momenta or not (propagator or "^-" in text or "/(" in text):
        return None
    return Survey(sorted(momenta), propagator)


@contextmanager
def advising(text: str, options: Options) -> Iterator[None]:
    """Around the reading of a text that declares no diagrams: if it has some, that is the fault."""
    try:
        yield
    except InputError as error:
        found = None if ANY_INTEGRAL.search(text) else survey(text)
        if found is None or not error.line or "FORM" in error.cause:
            raise
        raise InputError(found.advice(options), error.source, error.line, error.column) from None
