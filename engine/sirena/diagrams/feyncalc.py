"""FeynCalc's heads, in its short and its internal form, as scalar products and propagators."""

from collections.abc import Sequence
from typing import TypeAlias

from sirena.diagrams.nodes import dot, time_index
from sirena.errors import InputError
from sirena.reading.syntax import Call, Leaf, Node

Argument: TypeAlias = "Node | list[Argument]"

REFUSED = {
    "DiracTrace": "a Dirac trace is not worked out here: apply DiracSimplify first",
    "Polarization": "a polarisation vector is not static: give FCFAConvert Truncated -> True",
    "FeynAmp": "this is an amplitude of FeynArts: apply FCFAConvert first",
    "FeynAmpList": "these are amplitudes of FeynArts: apply FCFAConvert first",
    "GLI": "a GLI hides its propagators: apply FCLoopFromGLI first",
    **dict.fromkeys(
        ("CFAD", "CartesianPropagatorDenominator"),
        "a Cartesian propagator has no frequency, so it is no line of a sum-integral",
    ),
    **dict.fromkeys(
        ("GFAD", "GenericPropagatorDenominator"),
        "a generic propagator is not read: apply FromGFAD, or FeynAmpDenominatorExplicit",
    ),
    **dict.fromkeys(
        ("CV", "CVD", "KD", "KDD", "CartesianIndex"),
        "a Cartesian index is not read: apply Contract, or keep a Lorentz index open",
    ),
    **dict.fromkeys(
        ("SPE", "FVE", "MTE", "CSPE"), "a part in D - 4 dimensions is not read: keep all in D"
    ),
}

INDEX_PLACES = {"FVD": (1,), "FV": (1,), "MTD": (0, 1), "MT": (0, 1)}
INDEX_PLACES |= {"LorentzIndex": (0,), "ExplicitLorentzIndex": (0,)}
HEADS = frozenset(
    "FAD SFAD FeynAmpDenominator PropagatorDenominator PD StandardPropagatorDenominator "  # noqa: SIM905
    "SPD SP CSPD CSP TC FVD FV MTD MT Pair CartesianPair TemporalPair Momentum CartesianMomentum "
    "TemporalMomentum LorentzIndex ExplicitLorentzIndex".split()
)


def lowered(head: str, at: int, given: list[Argument], options: dict[str, Node]) -> Node:
    """Raises an InputError with no place."""
    dimension = options.pop("Dimension", None)
    options.pop("EtaSign", None)  # No propagator has a pole at imaginary frequencies.
    if options or (dimension and head not in ("FAD", "SFAD")):
        raise InputError(f"an option of {head} is not understood: apply FCI first")
    if head in ("FAD", "SFAD"):
        read = _fad if head == "FAD" else _sfad
        lines = [read(at, x if isinstance(x, list) else [x], dimension) for x in given]
        return Call(at, "Times", lines) if lines else Leaf(at, 1)
    if head == "StandardPropagatorDenominator":
        match given:
            case [line, eikonal, mass, [power, _]]:
                return _sfad(at, [[line, eikonal], Call(at, "Minus", [_node(mass)]), power], None)
        raise _unknown_form(head)
    return _with_plain_arguments(head, at, [_node(each) for each in given])


def _with_plain_arguments(head: str, at: int, nodes: list[Node]) -> Node:
    four = Leaf(at, 4)
    if head in ("SP", "CSP", "FV", "MT"):
        nodes = [_tagged(each, four) for each in nodes]
    match head, nodes:
        case ("SPD" | "SP", [one]):
            return dot(at, one, one)
        case (
            "SPD" | "SP" | "Pair" | "TemporalPair" | "FV" | "FVD" | "MT" | "MTD",
            [first, second],
        ):
            return dot(at, first, second)
        case ("CSPD" | "CSP" | "CartesianPair", [_] | [_, _]):
            return Call(at, "SpatialProduct", [nodes[0], nodes[-1]])
        case ("TC", [one]):
            return dot(at, one, time_index(at))
        case ("Momentum" | "LorentzIndex" | "ExplicitLorentzIndex", [one, *tag]) if len(tag) < 2:
            return _tagged(one, tag[0] if tag else four)
        case ("CartesianMomentum", [vector, *tag]) if len(tag) < 2:
            return _tagged(vector, Call(at, "Plus", [tag[0], Leaf(at, 1)]) if tag else four)
        case ("TemporalMomentum", [vector]):
            return vector
        case ("FeynAmpDenominator", [_, *_]):
            return Call(at, "Times", nodes)
        case ("PropagatorDenominator" | "PD", [line, *mass]) if len(mass) < 2:
            return _fad(at, [line, *mass], None)
    raise _unknown_form(head)


def _fad(at: int, parts: Sequence[Argument], dimension: Node | None) -> Node:
    """{p, m, n} is 1/(p² − m²)ⁿ."""
    line, mass, power = map(_node, _completed(at, parts, "FAD"))
    return Call(
        at, "FeynCalcPropagator", [_tagged(line, dimension), Call(at, "Times", [mass, mass]), power]
    )


def _sfad(at: int, parts: Sequence[Argument], dimension: Node | None) -> Node:
    """{{p, 0}, {m², sign of iη}, n}, where the lists may be cut to their first entries."""
    line, mass, power = _completed(at, parts, "SFAD")
    if isinstance(line, list) and len(line) == 2:
        line, eikonal = line
        if not (isinstance(eikonal, Leaf) and eikonal.value == 0):
            raise InputError("an eikonal term cannot stand in a propagator of these integrals")
    if isinstance(mass, list) and len(mass) in (1, 2):
        mass = mass[0]
    return Call(
        at, "FeynCalcPropagator", [_tagged(_node(line), dimension), _node(mass), _node(power)]
    )


def _completed(at: int, parts: Sequence[Argument], head: str) -> list[Argument]:
    """With no mass and the power 1, where these are left out."""
    if not 1 <= len(parts) <= 3:
        raise _unknown_form(head)
    return [*parts, *[Leaf(at, 0), Leaf(at, 1)][len(parts) - 1 :]]


def _tagged(line: Node, dimension: Node | None) -> Node:
    return Call(line.at, "InDimension", [line, dimension]) if dimension else line


def _node(argument: Argument) -> Node:
    if isinstance(argument, list):
        raise InputError("a list cannot stand here: apply FCI first")
    return argument


def _unknown_form(head: str) -> InputError:
    return InputError(f"this form of {head} is not one of FeynCalc's manual")
