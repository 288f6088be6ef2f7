"""How Mathematica, SymPy and FORM spell the known constants and functions."""

from sirena.algebra.vocabulary import ALWAYS_FUNCTIONS, CONSTANTS, FUNCTIONS, OTHER_SPELLINGS
from sirena.reading.patterns import regex

_LETTER = r"\\\[(?:Script|Gothic|DoubleStruck|Formal)[A-Za-z]+\]"
NAME = regex(rf"(?:[^\W\d]|\$|{_LETTER})[\w$]*(?:(?:`[^\W\d]|{_LETTER})[\w$]*)*")
"""Mathematica's may have contexts, dollar signs and named letters."""

CONSTANT_NAMES = {name: name for name in CONSTANTS} | OTHER_SPELLINGS
FULL_FORM = ("Plus", "Times", "Minus", "Subtract", "Divide")
ARGUMENT_COUNTS = (
    {name: counts for name, (_, counts) in FUNCTIONS.items()}
    | dict.fromkeys(("Sqrt", "Integer", "Factorial", "Reciprocal", "Minus"), (1,))
    | dict.fromkeys(("Rational", "Exp", "PolyGamma", "SymPyPolyGamma"), (1, 2))
    | dict.fromkeys(("Complex", "Power", "Subtract", "Divide"), (2,))
)
_HEADS = (
    {name.lower(): name for name in ARGUMENT_COUNTS.keys() - {"Reciprocal", *FULL_FORM}}
    | {sympy.lower(): name for name, (sympy, _) in FUNCTIONS.items()}
    | {"ln": "Log", "pow": "Power", "fac": "Factorial", "conjg": "Conjugate"}
    | {"rat": "Rational", "fraction": "Rational", "float": "Integer", "den": "Reciprocal"}
)
_BY_CASE = {"S": "Integer", "polygamma": "SymPyPolyGamma"}


def function_name(spelling: str) -> str | None:
    """The head that a known function has in the tree. FORM's spellings end in an underscore."""
    return _BY_CASE.get(spelling) or _HEADS.get(spelling.lower().removesuffix("_"))


def is_known_head(name: str) -> bool:
    """Whether name[…] is read as a known function, so that the user's own needs another name."""
    return name in (function_name(name), "rat", "Rat", "den") or name.lower() in ALWAYS_FUNCTIONS
