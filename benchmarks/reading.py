"""CPU time and memory of reading and combining, as inputs grow and past the limits.

    python benchmarks/reading.py [INPUT]

Each case runs in a new process. The rules are synthetic, three terms each, so that the solver's
time stays out of the figures.
"""

from __future__ import annotations

import random
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from measure import hardware
from sirena._core import RationalFunction
from sirena.bases.linear import combine
from sirena.errors import InputError
from sirena.model.integral import Integral
from sirena.reading.problem import read_problem
from sirena.writing.notation import wolfram_name

SIZES = (10_000, 100_000)
ONE = "i[{1},{0},{0}]"


def integrals(count: int) -> list[Integral]:
    pick = random.Random(1)
    return [
        Integral(*(tuple(pick.choices(range(top), k=k)) for top, k in ((5, 6), (3, 3), (2, 3))))
        for _ in range(count)
    ]


def coefficients(count: int) -> list[str]:
    """Hardly two alike, so that no cache hides the work."""
    pick = random.Random(2).randint
    return [
        f"({pick(1, 9999)}*g^{pick(1, 6)} - {pick(1, 99)}*d*lam*xi^{pick(1, 3)})/(d - {pick(1, 9)})"
        for _ in range(count)
    ]


def bare_list(count: int) -> str:
    return f"sints_in = {[tuple(each) for each in integrals(count)]}\n"


def two_lists(count: int) -> str:
    return f"{bare_list(count)}coeffs_in = [{', '.join(coefficients(count))}]\n"


def one_sum(count: int) -> str:
    terms = zip(coefficients(count), map(wolfram_name, integrals(count)), strict=True)
    return " +\n".join(map("*".join, terms))


def own_symbols(count: int) -> str:
    return " +\n".join(f"c{n}*{wolfram_name(each)}" for n, each in enumerate(integrals(count)))


def form_log(count: int) -> str:
    """Ten terms in each named sum, every other one with a function that is carried along."""
    terms = [
        f"       + i{sum(each, ())} * ( {n + 1}*g^2" + f"*f(x,{n} + y)" * (n % 2) + " )"
        for n, each in enumerate(integrals(count))
    ]
    sums = ("\n\n".join(terms[n : n + 10]) for n in range(0, count, 10))
    return "FORM 4.3\n    .end\n" + "".join(f"\n   F{n} =\n{x};\n" for n, x in enumerate(sums))


KINDS: dict[str, Callable[[int], str]] = {
    "Integrals alone": bare_list,
    "Two lists": two_lists,
    "One sum": one_sum,
    "One sum, a new symbol in each term": own_symbols,
    "FORM's log, with named sums": form_log,
}
PAST_LIMITS: dict[str, Callable[[], str]] = {
    "A file of 60 MB": lambda: " " * 60_000_000,
    "A million open brackets": lambda: "expr = " + "(" * 10**6 + ONE,
    "9^9^9": lambda: f"9^9^9*{ONE}",
    "(a+b+c+d+e+f)^500": lambda: f"(a+b+c+d+e+f)^500*{ONE}",
    "A product of 60 sums": lambda: "".join(f"(a{n}+b{n})*" for n in range(60)) + ONE,
}


def one_case(path: str) -> None:
    start = time.process_time()
    cells = ["", "–"]
    try:
        problem = read_problem(path)
    except InputError:
        cells[0] = f"refused in {time.process_time() - start:.3f}"
    else:
        cells[0] = f"{time.process_time() - start:.3f}"
        if problem.coefficients is not None:
            pick, masters = random.Random(3), integrals(25)
            factors = [RationalFunction([n, 1], [-n % 7 - 8, 2]) for n in range(50)]
            rules = {
                each: {master: pick.choice(factors) for master in pick.sample(masters, 3)}
                for each in problem.integrals
            }
            start = time.process_time()
            combine(problem, rules, masters.index)
            cells[1] = f"{time.process_time() - start:.3f}"
    # getrusage would report the parent's peak, which a child inherits.
    peak = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    print(*cells, int(peak[0]) // 1024, sep=" | ")


def cases() -> Iterator[tuple[str, str]]:
    for name, refused in PAST_LIMITS.items():
        yield name, refused()
    for name, make in KINDS.items():
        for size in SIZES:
            yield f"{name}, {size:,} terms", make(size)


def main() -> None:
    print(f"{hardware()}\n\n| Input | Reading, s | Combining, s | Peak MB |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "input.txt")
        for name, text in cases():
            path.write_text(text)
            row = subprocess.check_output([sys.executable, __file__, path], text=True)
            print(f"| {name} | {row.strip()} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        one_case(sys.argv[1])
    else:
        main()
