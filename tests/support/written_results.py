"""Results for the tests of exports and values, put together without the solver."""

from dataclasses import replace

from sirena.algebra.coefficient import narrowed
from sirena.bases.linear import combine
from sirena.model.integral import Group
from sirena.model.options import Options
from sirena.model.problem import Problem
from sirena.model.result import Result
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
