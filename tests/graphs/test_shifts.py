"""The shift is found whenever there is one, in any routing, and it keeps the integral the same."""

from itertools import combinations, combinations_with_replacement, product
from random import Random

import pytest
from flint import fmpz_mat

from sirena.graphs.integrand import Integrand
from sirena.graphs.products import product_of
from sirena.graphs.shifts import Shift, find_shift
from sirena.model.family import NONPLANAR, Family, determinant, rank, standard_family
from support.reductions import sint

LOOPS = [1, 2, 3, 4, 5]


def times(lines, matrix):
    return [tuple(map(int, row)) for row in (fmpz_mat(lines) * fmpz_mat(matrix)).tolist()]


def rerouted(lines, random):
    """In random loop momenta, with random directions, and in a random order."""
    loops = len(lines[0])
    rows = [list(row) for row in standard_family(loops).lines[:loops]]
    for _ in range(4 * (loops - 1)):
        (i, j), multiple = random.sample(range(loops), 2), random.choice((1, -1))
        rows[i] = [x + multiple * y for x, y in zip(rows[i], rows[j], strict=True)]
    random.shuffle(rows)
    signs = random.choices((1, -1), k=len(lines))
    moved = [tuple(s * x for x in line) for s, line in zip(signs, times(lines, rows), strict=True)]
    return random.sample(moved, len(moved))


def users_family(loops, random, multiples=(0, 0, 0, 1, 1, -1, -1, 2)):
    lines = list(standard_family(loops).lines[:loops])
    pairs = list(combinations_with_replacement(range(loops), 2))
    while len(lines) < len(pairs):
        more = [*lines, tuple(random.choices(multiples, k=loops))]
        if fmpz_mat([[x[i] * x[j] for i, j in pairs] for x in more]).rank() == len(more):
            lines = more
    return Family(tuple(random.sample(lines, len(lines))))


def is_fit(rows, lines, family):
    known = {*family.lines, *(tuple(-x for x in line) for line in family.lines)}
    return abs(fmpz_mat(rows).det()) == 1 and known.issuperset(times(lines, rows))


def lines_of(edges):
    """The momenta of a graph's edges: a basis of the flows that are conserved at each vertex."""
    vertices = sorted({end for edge in edges for end in edge})
    incidence = fmpz_mat([[(a == v) - (b == v) for v in vertices] for a, b in edges])
    form, steps = incidence.hnf(transform=True)
    flows = [row for row, rest in zip(steps.tolist(), form.tolist(), strict=True) if not any(rest)]
    return [tuple(map(int, line)) for line in zip(*flows, strict=True) if any(line)]


def random_diagram(loops, random):
    """A graph with no bridge. Each new edge joins two vertices, or two points on edges."""
    edges, vertices = [(0, 0)], 1
    for _ in range(loops - 1):
        ends = []
        for _ in range(2):
            if random.random() < 0.8:
                a, b = edges.pop(random.randrange(len(edges)))
                edges += [(a, vertices), (vertices, b)]
                ends.append(vertices)
                vertices += 1
            else:
                ends.append(random.randrange(vertices))
        edges.append(tuple(ends))
    return edges


def holds_k33(edges):
    """Whether contracting edges leads to K₃,₃. The other non-planar graph, K₅, has six loops."""
    joined = {frozenset(edge) for edge in edges if edge[0] != edge[1]}
    vertices = set().union(*joined)
    if len(vertices) < 6 or len(joined) < 9:
        return False
    if len(vertices) == 6:
        return any(
            all({a, b} in joined for a in side for b in vertices - set(side))
            for side in combinations(vertices, 3)
        )
    merged = ([[a if x == b else x for x in edge] for edge in joined] for a, b in joined)
    return any(map(holds_k33, merged))


@pytest.mark.parametrize("loops", LOOPS)
def test_any_lines_of_a_family_are_found_again_in_any_routing(loops):
    random = Random(loops)
    families = [standard_family(loops), *(users_family(loops, random) for _ in range(4))]
    for family in families + [NONPLANAR] * (loops == 4):
        for _ in range(25 if loops < 5 else 10):
            sector = random.sample(family.lines, random.randint(1, len(family.lines)))
            lines = rerouted(sector + sector[:2], random)
            assert is_fit(find_shift(lines, family).rows, lines, family), (lines, family)


@pytest.mark.parametrize("loops", [2, 3])
def test_no_fit_is_reported_just_when_trying_every_shift_finds_none(loops):
    """The lines hold each loop momentum, so each row of a shift that fits is a line."""
    random, verdicts = Random(loops), []
    for _ in range(40):
        family = users_family(loops, random)
        units = list(standard_family(loops).lines[:loops])
        others = [x for x in users_family(loops, random).lines if x not in units]
        lines = units + others[: random.randint(1, 2)]
        exists = any(is_fit(rows, lines, family) for rows in product(family.places, repeat=loops))
        assert (find_shift(rerouted(lines, random), family) is not None) == exists
        verdicts.append(exists)
    assert 5 < sum(verdicts) < 35


@pytest.mark.parametrize("loops", LOOPS)
def test_a_diagram_fits_the_standard_family_just_if_it_is_planar(loops):
    random, family, verdicts = Random(loops), standard_family(loops), set()
    for _ in range(150 if loops < 5 else 60):
        edges = random_diagram(loops, random)
        lines = rerouted(lines_of(edges), random)
        shift = find_shift(lines, family)
        assert (shift is None) == holds_k33(edges), edges
        assert shift is None or is_fit(shift.rows, lines, family)
        if loops == 4:
            assert is_fit(find_shift(lines, NONPLANAR).rows, lines, NONPLANAR)
        verdicts.add(shift is None)
    assert verdicts == {False, loops > 3}


@pytest.mark.parametrize(
    "lines",
    [
        [(1, 1, 0), (1, 0, 1), (0, 1, 1)],
        [(1, 1, 0), (1, -1, 0)],
        [(2, 0, 0)],
        [(1, 0, 0), (2, 0, 0)],
        [(1, 0, 0), (0, 0, 0)],
        [(1, 0, 0), (0, 1, 0), (65, -2, 0)],
        [*standard_family(5).lines[:5], (1, 2, 3, 4, 5)],
        [(1, 1, 0, 0, 0), (0, 1, 1, 0, 0), (0, 0, 1, 1, 0), (0, 0, 0, 1, 1), (1, 0, 0, 0, 1)],
    ],
)
def test_lines_whose_sums_differ_from_the_familys_do_not_fit(lines):
    assert find_shift(lines, standard_family(len(lines[0]))) is None


def test_lines_that_fit_are_not_moved():
    assert find_shift([(0, -1), (-1, 1)], standard_family(2)) == Shift(((1, 0), (0, 1)))


@pytest.mark.parametrize("loops", LOOPS)
def test_a_fitted_integrand_is_the_same_at_every_mode(loops):
    random, family = Random(loops), standard_family(loops)

    def at(momenta, lines, alpha, beta):
        value = 1
        for (line,), a, b in zip(times(lines, momenta), alpha, beta, strict=True):
            value *= (1 + line**2) ** a * line**b
        return value

    for _ in range(30):
        sector = random.choices(family.lines, k=2 * loops)
        lines = tuple(rerouted(sector, random))
        alpha, beta = (tuple(random.choices(range(4), k=len(lines))) for _ in range(2))
        sigma = tuple(random.choices((0, 1), k=loops))
        shift = find_shift(lines, family)
        sign, integral = Integrand(lines, alpha, beta, sigma).in_family(family, shift)
        new = [[2 * random.randrange(10**6) + odd] for odd in integral.sigma]
        old = times(shift.rows, new)
        assert tuple(x % 2 for (x,) in old) == sigma
        fitted = at(new, family.lines, integral.alpha, integral.padded_beta)
        assert sign * fitted == at(old, lines, alpha, beta)


def test_ranks_and_determinants_are_flints():
    random = Random(0)
    for size in LOOPS * 40:
        rows = [random.choices((0, 0, 0, 1, -1, 2, -9), k=size) for _ in range(size + 1)]
        assert rank(rows) == fmpz_mat(rows).rank()
        assert determinant(rows[1:]) == abs(fmpz_mat(rows[1:]).det())


def test_a_product_is_relabelled_where_that_is_enough_and_shifted_otherwise():
    def product_in(*lines):
        family = Family(((1, 0, 0), (0, 1, 0), (0, 0, 1), *lines))
        factors = (sint("321", "10", "10"), sint("4", "0", "1"))
        return product_of(factors, lambda loops: family if loops == 3 else standard_family(loops))

    relabelled = product_in((0, 1, 1), (1, 2, 0), (1, 0, 2))
    assert relabelled[1:] == (sint("432100", "010", "110"), 1)
    # No line here is the sum or the difference of two loop momenta.
    shifted = product_in((1, 1, 1), (1, 2, 1), (1, 0, 2)).integral
    assert sorted(shifted.alpha) == [0, 0, 1, 2, 3, 4]
