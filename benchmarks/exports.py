"""CPU time to write a large result in each format, and to open its JSON.

    python benchmarks/exports.py

The rules are synthetic, so that the solver's time stays out of the figures. As in the four-loop
results, nearly half of the coefficients are distinct, and they are about 50 characters long.
"""

from __future__ import annotations

import random
import time
from collections.abc import Callable
from functools import partial
from itertools import islice, product

from measure import hardware
from sirena._core import RationalFunction
from sirena.model.integral import Integral
from sirena.model.options import Options
from sirena.model.problem import Problem
from sirena.model.result import Result
from sirena.writing.export import SUFFIXES, render
from sirena.writing.stored.reader import result_from_json
from sirena.writing.stored.writer import result_to_json

COEFFICIENTS = 100_000
MASTERS = 1_000


def coefficient(pick: Callable[[int, int], int]) -> RationalFunction:
    value = RationalFunction([pick(1, 9999) for _ in range(pick(1, 4))], [pick(1, 99)])
    for _ in range(pick(1, 4)):
        value /= RationalFunction([-pick(1, 9), 1], [1])
    return value


def synthetic(rules: int) -> Result:
    pick = random.Random(1)
    powers = islice(product(range(1, 5), repeat=9), rules + MASTERS)
    integrals = [Integral((*alpha, 8 - sum(alpha)), (0,) * 4, (0, 1, 0, 1)) for alpha in powers]
    masters, inputs = tuple(integrals[:MASTERS]), tuple(integrals[MASTERS:])
    values = [coefficient(pick.randint) for _ in range(COEFFICIENTS // 2)]
    length = COEFFICIENTS // rules
    terms = {
        each: {master: pick.choice(values) for master in pick.sample(masters, length)}
        for each in inputs
    }
    return Result(Problem(inputs), Options(), terms, masters)


def best_of(count: int, work: Callable[[], object]) -> float:
    times = []
    for _ in range(count):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    print(hardware())
    for rules in (2_000, 20_000):
        result = synthetic(rules)
        cases: dict[str, Callable[[], object]] = {
            "store in a run": partial(result_to_json, result),
            "open JSON": partial(result_from_json, result_to_json(result)),
            **{f"write {format}": partial(render, result, format) for format in SUFFIXES},
        }
        print(f"{rules:,} rules, {COEFFICIENTS:,} coefficients")
        for name, work in cases.items():
            print(f"  {name:16}{best_of(1 if 'latex' in name else 3, work):7.2f} s")


if __name__ == "__main__":
    main()
