"""The finite basis, against the same search done by rewriting every rule at every step."""

import random

import pytest

from sirena.bases.complexity import complexity
from sirena.model.ordering import orderings
from sirena.values.poles import pole_order
from support.reductions import reduced, summed, three_loop_problem


def pivoted(rules, integral, master):
    rule = rules[integral]
    image = {x: -value / rule[master] for x, value in rule.items() if x != master}
    image[integral] = 1 / rule[master]
    return {
        each: summed(terms.items(), {x: image if x == master else {x: 1} for x in terms})
        if master in terms
        else terms
        for each, terms in rules.items()
    }


def plainly_finite(start):
    """The rules of the finite basis, from those with the same pins in `lines`."""
    problem, pins = start.problem, start.problem.priority
    key = complexity(orderings(problem, start.options), pins)
    in_order = sorted(start.rules, key=key)

    def free(rule):
        return [x for x in rule if x not in pins and not problem.is_product(x)]

    def without_poles(rules):
        for integral in in_order:
            rule = rules[integral]
            order, _, master = max(
                ((pole_order(rule[x]), key(x), x) for x in free(rule)), default=(0, 0, 0)
            )
            rules = pivoted(rules, integral, master) if order > 0 else rules
        return rules

    def pinned_poles(rules):
        return sum(
            max([0, *(pole_order(rule[pin]) for rule in rules.values() if pin in rule)])
            for pin in pins
            if not problem.is_product(pin)
        )

    own, taken = start.rules, set()
    for integral in in_order if pins else ():
        if others := set(free(own[integral])) - taken:
            master = max(others, key=key)
            own = own if master == integral else pivoted(own, integral, master)
            taken.add(integral)
    return min(without_poles(start.rules), without_poles(own), key=pinned_poles)


@pytest.mark.parametrize(
    ("seed", "pinned", "even_odd"),
    [(0, 0, False), (1, 0, False), (2, 2, False), (3, 3, False), (4, 0, True), (5, 2, True)],
)
async def test_short_series_choose_the_masters_that_whole_rules_do(seed, pinned, even_odd):
    problem = three_loop_problem(seed, count=15 if even_odd else 60)
    default = await reduced(problem, even_odd=even_odd)
    pins = random.Random(seed).sample(default.masters, pinned)
    start = await reduced(problem, pins, even_odd=even_odd)
    finite = await reduced(problem, pins, even_odd=even_odd, basis="finite")
    assert finite.rules == plainly_finite(start) != start.rules
