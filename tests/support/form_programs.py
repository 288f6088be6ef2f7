"""Random programs for FORM. Whatever we make of a log is held against FORM's own value.

`python tests/support/form_programs.py 20000` runs so many and counts how they end.
"""

import math
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from fractions import Fraction
from pathlib import Path

from sirena.algebra.coefficient import Constant, Function, factors
from sirena.errors import InputError
from sirena.model.options import Options
from sirena.reading.problem import parse_problem

LONG = "aVeryLongNameOfACouplingThatFillsMostOfALine"
SYMBOLS = {"x": 5, "g": 3, "lam": -2, "d": 11, "ep": -4, "y1": 2, "y2": 7, "y3": -3, LONG: 6}
OWN_SYMBOLS = {"pi": 13, "I": 4, "E": -6}
# FORM's text, our name for it, and its value.
OBJECTS = [
    ("f(x)", "f[x]", 17),
    ("f(g,lam + 1)", "f[g,1 + lam]", 19),
    ("h(1,-2)", "h[1,-2]", -5),
    ("p.q", "Dot[p,q]", 23),
    ("p(mu)", "p[mu]", 8),
    ("d_(nu,ro)", "d_[nu,ro]", 9),
    ("A", "A", 10),
]
OWN_OBJECTS = [("fac(3)", "fac[3]", 29), ("Gamma(2)", "Gamma$[2]", 31)]
INTEGRALS = {
    "i(1,0,0)": (((1,), (0,), (0,)), 37),
    "i(2,2,1)": (((2,), (2,), (1,)), 41),
    "i(2,1,-1,0,0,0,1)": (((2, 1, -1), (0, 0), (0, 1)), 43),
}
PI = 47
LOSSES = ["modulus", "power", "expand", "divergence", "commutator", "float", "extra", "short"]
LOSSES += ["fortran", "optimised", "own function"]
NOISE = [
    '#write "N = 3"',
    '#write "total = 7;"',
    '#write "Diagrams with g^2 = 4*pi*alpha, and a line so long that FORM has to break it up"',
    "#message lam = 2; done",
    "* Modulus 7; " + "Symbol ep(:0); " * 3,
    "*" * 80,
    "* A comment that is long enough for the echo to break it, somewhere in the course of a word",
    "#if 0\nModulus 7;\nPolyRatFun f;\n#endif",
    '#define MODE "2"\n#switch `MODE\'\n#case 1\nPolyFun f;\n#break\n#case 2\n#break\n#endswitch',
    "#procedure unused\nModulus 5;\nFunction g;\n#endprocedure",
    "#do k = 1,2\n#message step `k'\n#enddo",
    '#$count = 4;\n#write "count = %$", $count',
    "On names;",
    "On highfirst;",
]


class Program:
    def __init__(self, seed):
        self.random = rng = random.Random(seed)
        self.loss = rng.choice(LOSSES) if rng.random() < 0.25 else None
        self.listing = rng.choice(["shown"] * 6 + ["#-", "#-", "-q"])
        if self.loss == "modulus":
            self.listing = "shown"  # Nothing else tells a residue from a whole number.
        self.has_own_names = rng.random() < 0.25
        self.fraction = rng.choice([None] * 3 + ["PolyRatFun rat", "PolyFun acc", "PolyRatFun prf"])
        if self.listing != "shown" and self.fraction != "PolyRatFun rat":
            self.fraction = None  # With no declaration, acc and prf are carried as functions.
        if self.loss in ("expand", "divergence", "modulus", "extra", "optimised", "float"):
            self.fraction = None
        self.is_factorised = not self.loss and not self.fraction and rng.random() < 0.12
        self.names = rng.sample(
            ["F", "amp2", "[a+b]", "TheSelfEnergyAtTwoLoops"], rng.randint(1, 2)
        )
        self.sums = "".join(f"Local {name} = {self._sum()};\n" for name in self.names)
        self.declarations = self._declarations()

    def _polynomial(self, names=("x", "g", "d")):
        rng = self.random
        terms = [f"{rng.randint(1, 9)}*{x}^{rng.randint(1, 2)}" for x in rng.sample(names, 2)]
        return f"{rng.randint(1, 5)} + {' + '.join(terms[: rng.randint(1, 2)])}"

    def _factor(self):
        rng, own = self.random, self.has_own_names
        symbol = rng.choice([*SYMBOLS, *(OWN_SYMBOLS if own else ())])
        polynomial = self._polynomial()
        choices = [
            symbol,
            f"({polynomial} - {symbol})",
            f"{rng.randint(1, 99)}/{rng.randint(1, 99)}",
            rng.choice(OBJECTS[:4] + OWN_OBJECTS * own)[0],
        ]
        if self.is_factorised:
            return rng.choice(choices)
        choices += [
            f"{symbol}^{rng.choice([-2, -1, 2, 3])}",
            f"({polynomial})^{rng.choice([2, 2, 3, 9])}",
            f"{rng.randint(2, 9)}^{rng.randint(20, 110)}",
            rng.choice([f"den({polynomial})", f"num({polynomial})", f"1/({polynomial})"]),
            rng.choice(["pi_", "[d-2]", "binom_(x,2)", "invfac_(x)", "fac_(x)", "2^x", "sign_(x)"]),
        ]
        if self.loss not in ("expand", "divergence"):
            head = self.fraction.split()[1] if self.fraction else "rat"
            below = "" if head == "acc" else f",{self._polynomial()}"
            choices.append(f"{head}({polynomial}{below})")
        return rng.choice(choices)

    def _sum(self):
        rng, terms = self.random, []
        for _ in range(rng.randint(1, 2 if self.is_factorised else 5)):
            product = [self._factor() for _ in range(rng.randint(1, 3))]
            product += rng.sample(list(INTEGRALS), rng.choice([1, 1, 1, 2, 0]) if terms else 1)
            if rng.random() < 0.1 and not self.is_factorised:
                product.append(rng.choice(OBJECTS[4:])[0])
            terms.append(rng.choice("+-") + " " + "*".join(product))
        terms.append(
            {
                "power": "+ (1 + ep)^3*i(1,0,0)",
                "expand": "+ rat(1,1 - ep)*i(1,0,0)",
                "divergence": "+ rat(3,ep + ep^2)*i(1,0,0)",
                "commutator": "+ (A*B - B*A)*y1^4*i(1,0,0)",
                "extra": "+ den(d - 3)*i(1,0,0)",
                "own function": "+ theta_(x)*i(1,0,0)",
            }.get(self.loss, "")
        )
        return rng.choice([" ", "\n  "]).join(terms)

    def _declarations(self):
        rng = self.random
        lines = [
            f"{rng.choice(['Symbols', 'S', 'symbol', 'Sym'])} x, g,\n  lam d,{LONG},[d-2],u,v;",
            rng.choice(["S y1,...,y3;", "Auto S y;", "#do n = 1,{6/2}\nS y`n';\n#enddo"]),
            f"{rng.choice(['CFunctions', 'CF', 'c', 'Commuting'])} i,f,h,rat,den,num,acc,prf;",
            rng.choice(["Functions A,B;", "AutoDeclare Function A,B;", "F A; NFunction B;"]),
            rng.choice(["Vectors p,q;\nIndices mu,nu,ro;", "V p,q; I mu,nu=4,ro;"]),
            "Symbols pi,I,E;\nCFunctions fac,Gamma;",
        ]
        rng.shuffle(lines)
        return lines

    def _wrapped(self, line, number):
        """The same statement, by way of the preprocessor."""
        return self.random.choice(
            [
                *[line] * 4,
                f"#procedure declare{number}\n{line}\n#endprocedure\n#call declare{number}",
                f'#define ON{number} "1"\n#if `ON{number}\' > 0\n{line}\n#else\nModulus 3;\n#endif',
                f"#ifndef `NOT{number}'\n{line}\n#endif",
            ]
        )

    def text(self):
        rng, loss = self.random, self.loss
        lines = [*self.declarations, "Symbol ep(:1);" if loss == "power" else "Symbol ep;"]
        lines += {
            "modulus": [rng.choice(["Modulus 101;", "m 2147483647;"])],
            "expand": ["PolyRatFun rat(expand,ep,2);"],
            "divergence": ["PolyRatFun rat(divergence,ep);"],
        }.get(loss, [f"{self.fraction};"] if self.fraction else [])
        lines = [self._wrapped(line, number) for number, line in enumerate(lines)]
        for noise in rng.sample(NOISE, rng.randint(0, 3)):
            if self.listing != "-q" or "total" not in noise:  # That would look like a sum.
                lines.insert(rng.randint(0, len(lines)), noise)
        statistics, printing = (
            rng.choice(["", "", "Off stats;", "On shortstatistics;"]),
            self._printing(),
        )
        if (
            self.listing != "-q" or "#write" not in printing
        ):  # Else nothing would show it is FORM's.
            lines.insert(0, statistics)
        traces = ['Print "%t";', 'Print "term: %T";', 'Print "n = %$", $n;', 'Print "a = %t;";']
        trace = rng.choice(traces) if self.listing == "shown" and rng.random() < 0.15 else ""
        steps = {"extra": "ToPolynomial,OnlyFunctions den;"}.get(loss, "")
        steps = f"{trace}\n.sort\n{steps}{'Factorize;' * self.is_factorised}\n"
        start = "#-\n" * (self.listing == "#-") + "#$n = 2;\n"
        return start + "\n".join(lines) + f"\n{self.sums}{steps}{printing}\n.end\n"

    def _printing(self):
        rng, loss = self.random, self.loss
        style = rng.choice(["", "", "", "C", "Mathematica", "Maple", "Reduce"])
        if self.is_factorised and style == "Mathematica":
            style = ""  # FORM 5 leaves a bracket open there.
        style = {
            "float": f"float {rng.randint(3, 60)}",
            "fortran": "Fortran",
            "optimised": "O2",
        }.get(loss, style)
        options = [style, rng.choice(["", "", "nospaces"]), rng.choice(["", rng.randint(39, 255)])]
        lines = [f"Format {option};" for option in options if option]
        if loss == "short":
            return "\n".join([*lines, "Bracket i;", "Print[];"])
        if not self.is_factorised and loss != "optimised":
            lines.append(rng.choice(["", "", "Bracket i;", "B i,g,f;", "AntiBracket x,d;"]))
        if loss == "optimised" or rng.random() < 0.7:
            return "\n".join([*lines, f"Print {rng.choice(['', '', '+s', '+ss', '+sss'])};"])
        ending = rng.choice(["%E;", "%e"])
        writes = [f'#write "{name} = {ending}", {name}' for name in self.names]
        explains = ['#write "%X"'] * (loss == "extra" and rng.random() < 0.7)
        return "\n".join([*lines, ".sort", *explains, *writes])

    def unrun_text(self):
        """A program that only defines its sums needs no FORM."""
        lines = [*self.declarations, "Symbol ep;", f"{self.fraction or 'Off statistics'};"]
        return "\n".join([*lines, self.sums, "Print;\n.end\n"])

    def numerical_text(self):
        """The same sums at our point, with nothing dropped and a commutator that is not zero."""
        objects = [(text, value) for text, _, value in OBJECTS + OWN_OBJECTS]
        objects += [(text, value) for text, (_, value) in INTEGRALS.items()]
        point = SYMBOLS | OWN_SYMBOLS | {"[d-2]": SYMBOLS["d"] - 2, "pi_": PI}
        values = "\n".join(f"id {name}^u? = ({value})^u;" for name, value in point.items())
        lines = [
            *self.declarations,
            f"Symbol ep;\nOff statistics;\n{self.sums}id A*B = 2;\nid B*A = 3;",
            *(f"id {text} = {value};" for text, value in objects),
            f"Denominators den;\n{values}\nArgument;\n{values}\nEndArgument;",
            "id rat(u?,v?) = u/v;\nid prf(u?,v?) = u/v;\nid den(u?) = 1/u;",
            "id num(u?) = u;\nid acc(u?) = u;\nPrint;\n.end\n",
        ]
        return "\n".join(lines)


def run_form(folder, text, *flags, program="form"):
    (folder / "main.frm").write_text(text)
    command = [program, *flags, "main.frm"]
    try:
        return subprocess.check_output(command, cwd=folder, errors="replace", timeout=2)
    except subprocess.CalledProcessError as error:
        return error.stdout
    except subprocess.TimeoutExpired:
        return "Program terminating"  # FORM 4.3 does not finish a few of these programs.


_VALUES = SYMBOLS | OWN_SYMBOLS | {name: value for _, name, value in OBJECTS + OWN_OBJECTS}
_VALUES |= {"p_q": _VALUES["Dot[p,q]"], "f[g,lam + 1]": _VALUES["f[g,1 + lam]"], "B": 1}


def _atom_value(atom):
    if isinstance(atom, Constant):
        return {"Pi": PI}.get(atom.name, 0.5)
    if isinstance(atom, Function):
        return math.factorial(int(_value(atom.arguments[0])) - 1)
    if hasattr(atom, "exponent"):
        return _value(atom.base) ** _value(atom.exponent)
    return Fraction(_VALUES.get(atom.name, 1009))


def _value(coefficient):
    def product(parts):
        return math.prod(
            sum(
                number * math.prod(_atom_value(x) ** n for x, n in powers)
                for number, powers in terms
            )
            ** power
            for terms, power in parts
        )

    content, above, below = factors(coefficient)
    return Fraction(content) * product(above) / product(below)


def _our_values(problem):
    integrals = dict(INTEGRALS.values()) | {((), (), ()): 1}
    for parts, whole, sign in problem.products:
        integrals[whole] = sign * math.prod(integrals[part] for part in parts)
    sums = problem.terms_by_sum().values()
    return [sum(integrals[integral] * _value(x) for integral, x in terms) for terms in sums]


def outcome(seed, folder, form="form"):
    """How the log of one program ends. Raises AssertionError if that is a fault of ours."""
    program = Program(seed)
    log = run_form(folder, program.text(), *["-q"] * (program.listing == "-q"), program=form)
    is_ordinary = not program.loss and (program.listing == "shown" or not program.has_own_names)
    if is_ordinary and seed % 10 == 0 and "#do" not in (unrun := program.unrun_text()):
        log = log if "d_(" in unrun else unrun  # Only FORM can contract its own tensors.
    try:
        problem = parse_problem(log, options=Options(define=["ep=(3-d)/2"]))
    except InputError as error:
        if "Program terminating" in log:
            return "FORM failed"
        assert not is_ordinary, f"seed {seed} is refused: {error}"
        return "refused"
    printed = run_form(folder, program.numerical_text(), "-q", program=form)
    if "Program terminating" in printed:
        return "FORM failed"
    values = [Fraction(x) for x in re.findall(r"=([^;]*);", re.sub(r"[\s\\]", "", printed))]
    assert len(values) == len(program.names), f"seed {seed} has no value: {printed}"
    if _our_values(problem) == values:
        return "agreed, with a warning" if problem.warnings else "agreed"
    assert problem.warnings, f"seed {seed} is misread with no warning"
    assert not is_ordinary, f"seed {seed} is misread: {problem.warnings}"
    return "warned"


if __name__ == "__main__":
    count, form = int(sys.argv[1]), (sys.argv[2:] or ["form"])[0]
    ends = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(count):
            try:
                ends[outcome(seed, Path(folder), form)] += 1
            except AssertionError as fault:
                ends["fault"] += 1
                print(fault, flush=True)
    print(*(f"{number:6} {end}" for end, number in ends.most_common()), sep="\n")
