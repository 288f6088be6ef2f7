"""Seeded random sums, as a user would type them into FORM or Mathematica."""

import random

from sirena.model.integral import Integral


def _integral(rng):
    if rng.random() < 0.3:
        return Integral((rng.randint(1, 3),), (rng.choice((0, 2)),), (rng.randrange(2),))
    alpha = (rng.randint(1, 3), rng.randint(1, 2), rng.randint(-1, 2))
    return Integral(
        alpha, rng.choice([(0, 0), (1, 1), (2, 0)]), (rng.randrange(2), rng.randrange(2))
    )


def _coefficient(rng, symbols):
    factors = [f"({rng.choice((-1, 1)) * rng.randint(1, 10 ** rng.choice((1, 2, 25)))})"]
    factors += [f"{name}^{rng.randint(1, 3)}" for name in rng.sample(symbols, rng.randint(0, 2))]
    if rng.random() < 0.5:
        factors.append(f"({rng.choice(symbols)} - {rng.randint(1, 4)}*d)")
    below = rng.sample(["7", "12", "(d - 2)", "(d - 3)", "g", "(lam + 1)"], rng.randint(0, 2))
    return "/".join(["*".join(factors), *below])


def random_sums(seed, count, symbols, spelt, terms=6):
    """By name. Each has products and a term with no integral, and the third is zero."""
    rng = random.Random(seed)
    sums = {}
    for number in range(1, count + 1):
        words = [f"{_coefficient(rng, symbols)}*{spelt(_integral(rng))}" for _ in range(terms)]
        # A factor stands alone too, and one product is part of another.
        first, second = spelt(_integral(rng)), spelt(Integral((2,), (2,), (number % 2,)))
        products = [first, f"{first}*{second}", f"{first}*{second}^2", f"{second}^2"]
        words += [f"{_coefficient(rng, symbols)}*{each}" for each in products]
        text = " + ".join([*words, _coefficient(rng, symbols)])
        sums[f"amp{number}"] = "0" if number == 3 else text
    return sums
