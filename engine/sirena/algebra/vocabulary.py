"""The names of the constants and functions that the algebra knows."""

CONSTANTS = ("I", "Pi", "E", "EulerGamma", "Catalan", "Glaisher")

ZETA_DERIVATIVE = "ZetaDerivative"
"""With the arguments k and s: the k-th derivative of Riemann's zeta function at s."""
OTHER_SPELLINGS = {"pi": "Pi", "π": "Pi", "pi_": "Pi", "i_": "I", "ee_": "E", "em_": "EulerGamma"}
NOT_FINITE = ("Infinity", "ComplexInfinity", "Indeterminate", "Null", "oo", "zoo", "nan")
NO_BARE_SYMBOLS = frozenset((*CONSTANTS, *OTHER_SPELLINGS, *NOT_FINITE))
"""A symbol with one of these names is written Symbol("I"), to tell it from the constant."""

FUNCTIONS = {
    "Abs": ("Abs", (1,)),
    "ArcCos": ("acos", (1,)),
    "ArcCosh": ("acosh", (1,)),
    "ArcSin": ("asin", (1,)),
    "ArcSinh": ("asinh", (1,)),
    "ArcTan": ("atan", (1,)),
    "ArcTanh": ("atanh", (1,)),
    "Conjugate": ("conjugate", (1,)),
    "Cos": ("cos", (1,)),
    "Cosh": ("cosh", (1,)),
    "Cot": ("cot", (1,)),
    "Coth": ("coth", (1,)),
    "Csc": ("csc", (1,)),
    "Gamma": ("gamma", (1,)),
    "Im": ("im", (1,)),
    "Log": ("log", (1,)),
    "PolyGamma": ("polygamma", (2,)),
    "PolyLog": ("polylog", (2,)),
    "Re": ("re", (1,)),
    "Sec": ("sec", (1,)),
    "Sin": ("sin", (1,)),
    "Sinh": ("sinh", (1,)),
    "StieltjesGamma": ("stieltjes", (1,)),
    "Tan": ("tan", (1,)),
    "Tanh": ("tanh", (1,)),
    "Zeta": ("zeta", (1, 2)),
    ZETA_DERIVATIVE: (ZETA_DERIVATIVE, (2,)),
}
"""By Mathematica's name: SymPy's name, and the numbers of arguments."""

QUOTIENTS = {
    "Tan": ("Sin", "Cos"),
    "Cot": ("Cos", "Sin"),
    "Sec": (None, "Cos"),
    "Csc": (None, "Sin"),
    "Tanh": ("Sinh", "Cosh"),
    "Coth": ("Cosh", "Sinh"),
}

ALWAYS_FUNCTIONS = ("sqrt", "log", "ln", "exp")
"""In any letter case, these cannot stand bare as symbols."""

TWO_TO_THE_D = "2^d"
