"""What a term means that holds fewer loop momenta than another of its sum."""

from collections.abc import Sequence

from sirena.diagrams.gathering import Diagram
from sirena.model.words import counted
from sirena.reading.expression import Refusal


def counted_diagrams(
    diagrams: Sequence[Diagram], rule: str | None, refuse: Refusal
) -> tuple[Sequence[Diagram], str | None]:
    """Those that are not scaleless by the key `loops`, and a warning about the constants.

    A term with an integral and no loop momentum is always kept.
    """
    integrated = [each for each in diagrams if each.momenta]
    if rule == "lower" or not integrated:
        return diagrams, None
    most = max(integrated, key=lambda each: each.loops)
    loops = int(rule) if rule and rule.isdigit() else most.loops
    if most.loops > loops:
        raise refuse(f"this term has {counted(most.loops, 'loop')}, but loops is {loops}", most.at)
    fewer = [each for each in integrated if each.loops < loops]
    if fewer and not rule:
        raise refuse(
            f"this term holds {counted(fewer[0].loops, 'loop')} and another of its sum holds "
            f"{loops}: give loops = scaleless if a momentum has dropped out of it, so that it "
            "vanishes, or loops = lower if it is of a lower order",
            fewer[0].at,
        )
    warning = None
    if any(each.numerators and not each.loops for each in diagrams):
        warning = "terms with no loop momentum and no integral are " + (
            "dropped as scaleless."
            if rule
            else "kept. Give loops = lower if that is meant, and loops = scaleless if not."
        )
    kept = [x for x in diagrams if x.loops == loops or (not x.momenta and (x.loops or not rule))]
    return kept, warning
