"""Reduce five-loop bananas of six fermion lines, and check the rules by numerical integration.

In position space a banana is one integral over a product of six propagators. At d = 1 that
integral converges for the numerators used here, and owes nothing to any IBP identity.
"""

from __future__ import annotations

import sys
import tempfile
from functools import cache
from itertools import pairwise
from math import factorial, pi, prod
from pathlib import Path

from mpmath import fp

from measure import hardware, measure
from sirena import sols_from_json
from sirena.model.family import standard_family

Banana = tuple[tuple[int, int], ...]
"""The power and the temporal numerator of each line that is not a plain propagator."""

PINS: list[Banana] = [(), ((3, 4),), ((2, 3), (2, 1))]
TARGETS: list[Banana] = [((2, 2),), ((2, 2), (2, 2)), ((3, 3), (1, 1))]
TOLERANCE = 1e-8


def all_lines(banana: Banana) -> Banana:
    return ((1, 0),) * (6 - len(banana)) + banana


def indices(banana: Banana) -> tuple[tuple[int, ...], ...]:
    """P1 flows in, and P1 − P2, P2 − P3, P3 − P4, P4 − P5 and P5 flow out."""
    lines = standard_family(5).lines
    places = [0, *(k for k, line in enumerate(lines) if (1, -1) in pairwise(line)), 4]
    powers = dict(zip(places, all_lines(banana), strict=True))
    alpha, beta = zip(*(powers.get(place, (0, 0)) for place in range(len(lines))), strict=True)
    return alpha, beta, (1, 0, 1, 0, 1)


@cache
def odd_sum(order: int, x: float, tau: float) -> complex:
    """Σ z^m / m^order over odd m > 0, with z = exp(−x + iτ)."""
    w = complex(x, -tau)
    if order == 1:
        return complex(-fp.log(fp.tanh(w / 2)) / 2)
    if order == 0:
        return complex(1 / (2 * fp.sinh(w)))
    if order == -1:
        return complex(fp.cosh(w) / (2 * fp.sinh(w) ** 2))
    return complex(fp.polylog(order, fp.exp(-w)) - fp.polylog(order, -fp.exp(-w))) / 2


def propagator(power: int, numerator: int, x: float, tau: float) -> complex:
    """T Σ_m exp(imτ) m^numerator ∫dp/2π exp(ipx) / (m² + p²)^power over odd m, at πT = 1."""
    total = 0j
    for k in range(power):
        weight = factorial(2 * power - 2 - k) * (2 * x) ** k
        weight /= (
            2 ** (2 * power - 1) * factorial(power - 1) * factorial(k) * factorial(power - 1 - k)
        )
        total += weight * odd_sum(2 * power - 1 - k - numerator, x, tau)
    return 2 * (1j * total.imag if numerator % 2 else total.real) / pi


@cache
def integrated(banana: Banana) -> float:
    def integrand(x: float, tau: float) -> float:
        return prod(propagator(*line, x, tau) for line in all_lines(banana)).real

    return 4 * float(fp.quad(integrand, [0, 0.5, 8], [0, pi / 2], maxdegree=4))


def main() -> None:
    print(hardware())
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "bananas.txt"), Path(folder, "bananas.json")
        source.write_text(
            f"sints_in = {list(map(indices, TARGETS))}\npriority = {list(map(indices, PINS))}\n"
        )
        command: list[str | Path] = [
            Path(sys.executable).with_name("sirena"),
            "--level=8",
            "--format=json",
            source,
            output,
        ]
        cost = measure(command, environment={"XDG_STATE_HOME": folder})
        rules = sols_from_json(output)
    print(f"{cost.seconds:.1f} s, {cost.cpu_seconds:.1f} s of CPU, {cost.megabytes:.0f} MB")
    pins = {indices(pin): pin for pin in PINS}
    for target in TARGETS:
        rule = {pins[master]: value for master, value in rules[indices(target)].items()}
        reduced = sum(float(value.subs("d", 1)) * integrated(pin) for pin, value in rule.items())
        print(f"{target} = {rule}\n  rule {reduced:.12e}, integration {integrated(target):.12e}")
        if abs(reduced / integrated(target) - 1) > TOLERANCE:
            sys.exit("The rule and the integration disagree.")


if __name__ == "__main__":
    main()
