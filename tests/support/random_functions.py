"""Random coefficients from every function that has a series, each with its twin in mpmath."""

import mpmath
from mpmath import mp

X = 1.625  # The value of the symbol g.

FUNCTIONS = {
    "Exp[{}]": mp.exp,
    "Sqrt[{}]": mp.sqrt,
    "Log[{}]": mp.log,
    "Log[3, {}]": lambda x: mp.log(x, 3),
    "2^({})": lambda x: 2**x,
    "Gamma[{}]": mp.gamma,
    "Zeta[{}]": mp.zeta,
    "Zeta'[{}]": lambda x: mp.zeta(x, derivative=1),
    "PolyGamma[0, {}]": mp.digamma,
    "PolyGamma[2, {}]": lambda x: mp.polygamma(2, x),
    "HarmonicNumber[{}]": mp.harmonic,
    "PolyLog[2, ({})/9]": lambda x: mp.polylog(2, x / 9),
    "Pochhammer[{}, 2]": lambda x: mp.rf(x, 2),
    "Pochhammer[1/2, {}]": lambda x: mp.rf(0.5, x),
    "Binomial[{}, 1/2]": lambda x: mp.binomial(x, 0.5),
    "Binomial[4, {}]": lambda x: mp.binomial(4, x),
    "Beta[{}, 3/2]": lambda x: mp.beta(x, 1.5),
    "ArcSin[({})/6]": lambda x: mp.asin(x / 6),
    "ArcCos[({})/6]": lambda x: mp.acos(x / 6),
    "ArcTan[{}]": mp.atan,
    "ArcSinh[{}]": mp.asinh,
    "ArcCosh[5 + {}]": lambda x: mp.acosh(5 + x),
    "ArcTanh[({})/6]": lambda x: mp.atanh(x / 6),
}
for _name in ("Sin", "Cos", "Tan", "Cot", "Sec", "Csc"):
    FUNCTIONS[f"{_name}[Pi*({{}})]"] = lambda x, f=_name: getattr(mp, f.lower())(mp.pi * x)
    FUNCTIONS[f"{_name}h[{{}}]"] = getattr(mp, f"{_name.lower()}h")
_NEED_A_POSITIVE_ARGUMENT = ("Sqrt", "Log")

_ARGUMENTS = {
    "d": lambda d: d,
    "d/2": lambda d: d / 2,
    "d - 2": lambda d: d - 2,
    "1/d": lambda d: 1 / d,
    "d/4": lambda d: d / 4,
    "(d - 1)/5": lambda d: (d - 1) / 5,
    "d/g": lambda d: d / X,
    "(3 - d)/2": lambda d: (3 - d) / 2,
    "2 - d": lambda d: 2 - d,
    "1 - d/2": lambda d: 1 - d / 2,
}

HIDDEN_ZEROS = [
    "Zeta[2] - Pi^2/6",
    "Zeta[-2]",
    "Log[6] - Log[2] - Log[3]",
    "Log[2*g] - Log[2] - Log[g]",
    "Log[10^40 + 10^20] - Log[10^20 + 1] - 20*Log[10]",
    "Exp[2*Log[g]] - g^2",
    "Exp[I*Pi] + 1",
    "Log[Glaisher] + Zeta'[-1] - 1/12",
    "Sqrt[3 + 2*Sqrt[2]] - 1 - Sqrt[2]",
    "(2 + Sqrt[5])^(1/3) - (1 + Sqrt[5])/2",
    "Gamma[5/2] - 3*Sqrt[Pi]/4",
    "Gamma[1/3]*Gamma[2/3] - 2*Pi/Sqrt[3]",
    "Gamma[1/5]*Gamma[4/5]*Sin[Pi/5] - Pi",
    "Gamma[1/3]*Gamma[5/6] - 2^(1/3)*Sqrt[Pi]*Gamma[2/3]",
    "Gamma[g + 1] - g*Gamma[g]",
    "Gamma[d/2]*Gamma[(d + 1)/2] - 2^(1 - d)*Sqrt[Pi]*Gamma[d]",
    "Gamma[d/7]*Gamma[1 - d/7]*Sin[Pi*d/7] - Pi",
    "PolyGamma[0, 1/4] - PolyGamma[0, 3/4] + Pi",
    "PolyGamma[1, 1/3] + PolyGamma[1, 2/3] - 4*Pi^2/3",
    "PolyGamma[0, 6/5] - PolyGamma[0, 1/5] - 5",
    "PolyGamma[0, 2/5] - PolyGamma[0, 3/5] + Pi*Cot[2*Pi/5]",
    "PolyGamma[1, g] + PolyGamma[1, g + 1/2] - 4*PolyGamma[1, 2*g]",
    "Sin[1]^2 + Cos[1]^2 - 1",
    "Sin[2*g] - 2*Sin[g]*Cos[g]",
    "Cos[Pi/5] - (1 + Sqrt[5])/4",
    "Cos[Pi/7] - Cos[2*Pi/7] + Cos[3*Pi/7] - 1/2",
    "Tanh[Log[2]] - 3/5",
    "ArcSinh[1] - Log[1 + Sqrt[2]]",
    "Sin[ArcSin[1/3]] - 1/3",
    "ArcTan[Sqrt[3]] - Pi/3",
    "PolyLog[2, -1] + Pi^2/12",
]


def random_function(chance, template):
    """Its text in d, its text at d = 3, and its twin."""
    count = 7 if template.startswith(_NEED_A_POSITIVE_ARGUMENT) else len(_ARGUMENTS)
    text = chance.choice(list(_ARGUMENTS)[:count])
    at_three = template.format(text.replace("d", "3"))
    return template.format(text), at_three, lambda d: FUNCTIONS[template](_ARGUMENTS[text](d))


def random_coefficient(chance, template):
    """A text with this function and a hidden zero, and its twin, which has no such zero."""
    text, at_three, f = random_function(chance, template)
    zero = f"({chance.choice(HIDDEN_ZEROS)})"
    other, _, h = random_function(chance, chance.choice(list(FUNCTIONS)))
    shapes = [
        (f"{text}*{other} + g*{zero}/(d - 3)^5", lambda d: f(d) * h(d)),
        (f"{text}/(d - 3 + {zero})", lambda d: f(d) / (d - 3)),
        (f"({text} + {zero}/(d - 3)^3)/{other}", lambda d: f(d) / h(d)),
    ]
    with mpmath.workdps(60):
        near, nearer = (f(3 + mp.mpf(10) ** -n) for n in (20, 40))
    if abs(nearer - near) < 1e-10 and "g" not in at_three.replace("Log", "") + zero:
        shapes += [(f"1/({text} - {at_three} + {zero})", lambda d: 1 / (f(d) - nearer))] * 2
    return chance.choice(shapes)
