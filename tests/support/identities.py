"""Shifts and IBP identities, worked out anew with none of the solver's code."""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement, product

from flint import fmpq_mat, fmpz_mat

from sirena._core import RationalFunction
from sirena.model.integral import Integral

d = RationalFunction([0, 1], [1])


def _pairs(loops):
    return list(combinations_with_replacement(range(loops), 2))


def _scalar_products(u, v):
    """u·v as multiples of the P_i·P_j."""
    return [u[i] * v[j] + (u[j] * v[i] if i != j else 0) for i, j in _pairs(len(u))]


@cache
def dot(family, u, v):
    """u·v as multiples of the lines' squares."""
    squares = fmpq_mat([_scalar_products(line, line) for line in family.lines])
    row = fmpq_mat([_scalar_products(u, v)]) * squares.inv()
    return [Fraction(int(x.p), int(x.q)) for x in row.entries()]


def _stepped(indices, place, step):
    return (*indices[:place], indices[place] + step, *indices[place + 1 :])


def times_squares(terms, weights):
    result = Counter()
    for (x, value), (line, weight) in product(terms.items(), enumerate(weights)):
        if weight:
            result[x._replace(alpha=_stepped(x.alpha, line, -1))] += value * weight
    return result


def times_temporal(family, terms, momentum):
    result = Counter()
    for (x, value), (loop, weight) in product(terms.items(), enumerate(momentum)):
        if weight:
            line = family.lines.index(unit(family.loops, loop))
            result[x._replace(beta=_stepped(x.padded_beta, line, 1))] += value * weight
    return result


def unit(loops, loop):
    return tuple(int(k == loop) for k in range(loops))


def exact(terms):
    return [(x, RationalFunction(c.numerator) / c.denominator) for x, c in terms.items() if c]


def ibp_identity(family, seed, i, j):
    """The terms of ∂/∂p_i · p_j on the seed, which add up to zero."""
    terms, p_j = Counter(), unit(family.loops, j)
    for line, momentum in enumerate(family.lines):
        if weight := -2 * seed.alpha[line] * momentum[i]:
            raised = {seed._replace(alpha=_stepped(seed.alpha, line, 1)): Fraction(weight)}
            terms.update(times_squares(raised, dot(family, momentum, p_j)))
            terms.subtract(times_temporal(family, times_temporal(family, raised, momentum), p_j))
    return exact(terms) + ([(seed, d)] if i == j else [])


def _image(momentum, shift):
    return tuple(
        sum(x * row[k] for x, row in zip(momentum, shift, strict=True)) for k in range(len(shift))
    )


def _line_of(family, momentum):
    both = (momentum, tuple(-x for x in momentum))
    return next((line for line, given in enumerate(family.lines) if given in both), None)


def random_shift(rng, family, integral, target=None):
    """A unimodular shift that takes the denominators to lines of the target family, or None."""
    target, loops = target or family, family.loops
    for _ in range(3000):
        shift = [
            [sign * x for x in rng.choice(target.lines)] for sign in rng.choices((1, -1), k=loops)
        ]
        images = (_line_of(target, _image(family.lines[line], shift)) for line in integral.sector)
        if None not in images and abs(fmpz_mat(shift).det()) == 1:
            return shift
    return None


def shifted(family, integral, shift, target=None):
    """The integral after P_i → Σ_k shift[i][k] P_k, with its numerators expanded."""
    target = target or family
    images = [_image(line, shift) for line in family.lines]
    alpha = [0] * len(images)
    for line in integral.sector:
        alpha[_line_of(target, images[line])] = integral.alpha[line]
    sigma = next(
        bits
        for bits in product((0, 1), repeat=family.loops)
        if tuple(sum(x * b for x, b in zip(row, bits, strict=True)) % 2 for row in shift)
        == integral.sigma
    )
    terms = {Integral(tuple(alpha), (), sigma): Fraction(1)}
    for image, power, beta in zip(images, integral.alpha, integral.padded_beta, strict=True):
        for _ in range(-power):
            terms = times_squares(terms, dot(target, image, image))
        for _ in range(beta):
            terms = times_temporal(target, terms, image)
    return exact(terms)


def random_integral(rng, family, dimension, level, fermionic=True, mixed_numerators=True):
    """A non-zero integral of exactly this level, in no canonical form."""
    size, loops = len(family.lines), family.loops
    while True:
        sector = rng.sample(range(size), rng.randint(loops, min(size, level)))
        alpha = Counter(sector + rng.choices(sector, k=level - len(sector)))
        others = [line for line in range(size) if line not in sector]
        degree = dimension - 4 * loops + 2 * level
        squares = rng.randint(0, degree // 2) if others else 0
        alpha.subtract(rng.choices(others, k=squares) if others else ())
        beta = Counter(
            rng.choices(range(size if mixed_numerators else loops), k=degree - 2 * squares)
        )
        sigma = tuple(rng.randrange(2) if fermionic else 0 for _ in range(loops))
        integral = Integral(
            *(tuple(powers[line] for line in range(size)) for powers in (alpha, beta)), sigma
        )
        if not family.is_zero(integral):
            return integral
