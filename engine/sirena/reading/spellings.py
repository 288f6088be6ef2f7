"""How Mathematica, SymPy and FORM spell the known constants and functions."""

from sirena.algebra.atoms import CONSTANTS, FUNCTIONS

CONSTANT_NAMES = {name: name for name in CONSTANTS} | {
    "pi": "Pi",
    "π": "Pi",
    "pi_": "Pi",
    "i_": "I",
    "ee_": "E",
    "em_": "EulerGamma",
}
ARGUMENT_COUNTS = (
    {name: counts for name, (_, counts) in FUNCTIONS.items()}
    | dict.fromkeys(("Sqrt", "Exp", "Integer", "Factorial", "Reciprocal"), (1,))
    | {"Rational": (1, 2), "Complex": (2,), "Power": (2,)}
)
_HEADS = (
    {name.lower(): name for name in ARGUMENT_COUNTS if name != "Reciprocal"}
    | {sympy.lower(): name for name, (sympy, _) in FUNCTIONS.items()}
    | {"ln": "Log", "pow": "Power", "fac": "Factorial", "conjg": "Conjugate"}
    | {"rat": "Rational", "fraction": "Rational", "float": "Integer", "den": "Reciprocal"}
)


def function_name(spelling: str) -> str | None:
    """The head that a known function has in the tree. FORM's spellings end in an underscore."""
    return "Integer" if spelling == "S" else _HEADS.get(spelling.lower().removesuffix("_"))
