"""Results for the tests of exports and values, put together without the solver."""

from dataclasses import replace
from decimal import Decimal

from sirena.algebra.coefficient import narrowed
from sirena.bases.linear import combine
from sirena.model.integral import Group
from sirena.model.number import Number
from sirena.model.options import Options
from sirena.model.problem import NO_INTEGRAL, NamedSum, Problem
from sirena.model.result import Result
from sirena.model.value import Numerical
from sirena.reading.expression import parse_expression
from sirena.reading.integrals import parse_integral

SUNSET = {"I_211": {"I_220": "-1/((d - 5)*(d - 2))"}}

# I_111110;001 is the paper's relation, and the other rules hold too.
MIXED = {
    "I_111110;001": {
        "I_220011;101^110": "8/(d - 3)^2",
        "I_210011;011": "1/(d - 4)",
        "I_210011;111": "1/(d - 4)",
    },
    **SUNSET,
    "I_220": {"I_220": "1"},
    "I_111": {},
    "I_2;1^2": {"I_1;1": "1 - d/2"},
}
MIXED_WEIGHTS = ["g^2*(d - 3)", "g^2*lam/(d - 2)", "3*(g + lam)/7", "g", "-y^2/(g + 1)"]
# The three-loop family has the line P1 - P2, so the product is minus its integral.
SIGNED_PRODUCT = "family = [P1, P2, P1 + P2]\ng*i[{1},{0},{0}]*i[{2,1,1},{1,1},{0,1}]"


def coefficient(text):
    return narrowed(parse_expression(text))


def result_of(rules, weights=None, family=None, priority=(), **options):
    """Integrals are in the paper's notation, and coefficients are text."""
    rules = {
        parse_integral(left): {parse_integral(m): coefficient(text) for m, text in right.items()}
        for left, right in rules.items()
    }
    masters = tuple(dict.fromkeys(master for rule in rules.values() for master in rule))
    integrals = tuple(rules)
    weights = weights and tuple(map(parse_expression, weights))
    problem = Problem(integrals, weights, tuple(map(parse_integral, priority)), family)
    combined = combine(problem, rules, masters.index)
    return Result(problem, Options(**options), rules, masters, combined, {Group(3, 2): 7})


def result_of_sums(sums, rules=MIXED, **options):
    """Each sum is a dict of integrals and coefficients, in which the integral "1" is none."""
    base = result_of(rules, **options)
    terms = [
        (NO_INTEGRAL if x == "1" else parse_integral(x), parse_expression(weight))
        for each in sums.values()
        for x, weight in each.items()
    ]
    integrals, weights = zip(*terms, strict=True)
    named = tuple(NamedSum(name, len(each)) for name, each in sums.items() if name)
    problem = Problem(integrals, weights, sums=named)
    rules = {x: base.rules.get(x, {x: coefficient("1")}) for x in integrals}
    used = {master for rule in rules.values() for master in rule}
    masters = tuple(x for x in (*base.masters, NO_INTEGRAL) if x in used)
    return Result(problem, base.options, rules, masters, combine(problem, rules, masters.index))


SEVERAL = {
    "amp1": {"I_211": "g^2", "1": "-m^2 - 1"},
    "amp[2]": {},
    "amp2": {"I_220": "lam/(d - 3)", "I_211": "-2*g^2", "I_2;1^2": "1", "1": "1"},
}
AWKWARD_NAMES = ['a"]; Run["x', "(* \\ *)", "`x' #$%&~_^^M{", "λ é я", "sints", "long " * 40]
CARRIED = [
    "Subscript[g, 1]",
    "Tr[Yu . ConjugateTranspose[Yu]]",
    'SMP["g_s"]',
    "Derivative[1][Zeta][-1]",
    "HoldForm[x + 1]",
    "Model`lam",
    "f[masters, N, T, g1]",
    f"f[{', '.join(f'x{n}' for n in range(90))}]",
]


def several(**options):
    return result_of_sums(SEVERAL, **options)


def awkwardly_named(**options):
    sums = {name: {"I_211": str(place)} for place, name in enumerate(AWKWARD_NAMES, 1)}
    return result_of_sums(sums, **options)


def carrying(**options):
    weight = f"g_1*N*({' + '.join(CARRIED[1:])})/(1 + {CARRIED[0]})"
    return result_of({"I_2^2": {"I_1": "1 - d/2"}}, [weight], **options)


def with_numbers(digits=12, weight="g^2"):
    """Two masters with made-up values, whose poles cancel in the sum."""
    first, second = "I_210011", "I_210011;001"
    rules = {name: {name: "1"} for name in (first, second, "I_1")}
    result = result_of(rules, [weight, f"-({weight})", "1"], digits=digits)

    def value(*texts):
        return Numerical(-1, tuple(Number(Decimal(x), Decimal("1e-130")) for x in texts))

    values = value(f"0.0000{'3' * 126}", f"-123.{'6' * 130}"), value(f"0.0000{'3' * 126}", "2")
    return replace(result, values=dict(zip(result.masters[:2], values, strict=True)))


def mixed(**options):
    return result_of(MIXED, MIXED_WEIGHTS, **options)


def weighted(text, **options):
    """One integral that is its own master, with this coefficient."""
    return result_of({"I_1": {"I_1": "1"}}, [text], **options)


def with_options(result, **options):
    return replace(result, options=replace(result.options, **options))


AWKWARD_WEIGHTS = [
    "g_1^2*(d - 3)*N + g1*K",
    "λ*lambda*I*Pi*E/(d - 2)",
    "3*(g1 + T)*2^d*Sqrt[2]/(7*Log[x])",
    "D*combined*rat*masters*i",
    "-c[1]^2*Gamma[d/2]/(g1 + Pi) + EulerGamma*Zeta[3]/(2^d - 4)",
]


def awkward(**options):
    """With constants, functions, 2^d, and symbols that some target reserves or cannot spell."""
    return result_of(MIXED, AWKWARD_WEIGHTS, **options)
