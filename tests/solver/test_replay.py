import os
import random
import struct

import pytest

from sirena import _core
from sirena.errors import SirenaError
from sirena.events import Message
from sirena.model.family import standard_family
from sirena.solver import points
from support.identities import random_integral
from support.reductions import sint
from support.solving import assert_all_vanish, solved

_rng = random.Random(7)
INTEGRALS = [random_integral(_rng, standard_family(3), 2, 6) for _ in range(40)]


def texts(rules):
    return [
        (x, [(master, str(value)) for master, value in rule.items()]) for x, rule in rules.items()
    ]


@pytest.fixture
def calls(monkeypatch):
    """The keyword arguments of each call of these tasks."""
    seen = {"replay": [], "solve_by_taylor": [], "reconstruct": [], "reduce_rules": []}

    def spy_on(name):
        function = getattr(_core, name)

        def spy(**arguments):
            seen[name].append(arguments | {"inputs": [bytes(x) for x in arguments["inputs"]]})
            return function(**arguments)

        monkeypatch.setattr(_core, name, spy)

    for name in seen:
        spy_on(name)
    return seen


@pytest.fixture(params=["replay", "solve_by_taylor"])
def sampling(request, monkeypatch):
    """The task that gives the samples."""
    if request.param == "solve_by_taylor":
        monkeypatch.setattr("sirena.solver.replay.LARGE_TRACE", 0)
        monkeypatch.setattr("sirena.solver.replay.FEW_TARGETS", len(INTEGRALS))
    return request.param


async def test_every_instruction_set_gives_the_same_bytes(calls, sampling, monkeypatch):
    await solved(INTEGRALS, checkpoints=None)
    arguments = max(calls[sampling], key=lambda call: len(call["inputs"][0]))
    payloads = set()
    for name in _core.instruction_sets():
        monkeypatch.setenv("SIRENA_LANES", name)
        payloads.add(b"".join(getattr(_core, sampling)(**arguments)[1]))
    assert _core.instruction_sets()[-1] == "portable"
    assert len(payloads) == 1
    assert len(payloads.pop()) > 3000


@pytest.mark.parametrize("basis", ["lines", "powers"])
@pytest.mark.parametrize(
    ("loops", "dimension", "level", "count"), [(3, 2, 6, 1), (3, -2, 9, 20), (4, 4, 7, 5)]
)
async def test_taylor_series_give_the_rules_that_replays_give(
    loops, dimension, level, count, basis, calls, monkeypatch
):
    rng = random.Random(count)
    family = standard_family(loops)
    integrals = [random_integral(rng, family, dimension, level) for _ in range(count)]
    found = []
    for large_trace in 10**9, 0:
        calls["replay"].clear()
        monkeypatch.setattr("sirena.solver.replay.LARGE_TRACE", large_trace)
        found.append(texts(await solved(integrals, checkpoints=None, basis=basis, level=level)))
        assert bool(calls["replay"]) == bool(large_trace) != bool(calls["solve_by_taylor"])
    assert found[0] == found[1]
    assert any(rule for _, rule in found[0])


async def test_a_taylor_series_about_a_pole_is_taken_elsewhere(monkeypatch):
    expected, generic, events = await solved(INTEGRALS), points.values_of_d, []

    def with_a_pole(modulus, batch):
        return [3] if (modulus, batch) == (points.prime(2), -2) else generic(modulus, batch)

    monkeypatch.setattr("sirena.solver.replay.LARGE_TRACE", 0)
    monkeypatch.setattr("sirena.solver.replay.FEW_TARGETS", len(INTEGRALS))
    monkeypatch.setattr(points, "values_of_d", with_a_pole)
    assert await solved(INTEGRALS, emit=events.append) == expected
    assert any(isinstance(event, Message) and "unlucky" in event.text for event in events)


async def test_an_unknown_instruction_set_is_named_as_the_cause(monkeypatch):
    monkeypatch.setenv("SIRENA_LANES", "sse")
    with pytest.raises(SirenaError, match="SIRENA_LANES"):
        await solved(INTEGRALS, checkpoints=None)


async def test_a_coefficient_that_fails_at_the_fresh_prime_is_not_written(calls):
    await solved(INTEGRALS, checkpoints=None)
    arguments = next(call for call in calls["reconstruct"] if not call["continues"])
    selection, check, *samples = arguments["inputs"]
    assert len({struct.unpack_from("Q", sample, 8) for sample in (check, samples[0])}) == 2
    assert _core.reconstruct(**arguments)[0]["open"] == 0
    altered = bytearray(check)
    altered[-8 * _core.LANES] ^= 1  # The last coefficient, at the first point.
    assert (
        _core.reconstruct(**arguments | {"inputs": [selection, altered, *samples]})[0]["open"] == 1
    )


@pytest.mark.parametrize("cores", [2, 5, 16])
async def test_the_rules_do_not_depend_on_the_number_of_cores(cores, monkeypatch):
    alone = await solved(INTEGRALS, cores=1)
    monkeypatch.setattr("sirena.execution.machine.available_cores", lambda: cores)
    monkeypatch.setattr("sirena.solver.reconstruction.COEFFICIENTS_IN_A_SHARE", 10)
    assert texts(await solved(INTEGRALS, checkpoints=None)) == texts(alone)


async def test_a_pole_among_the_points_is_sampled_around(sampling, monkeypatch):
    expected, generic, events = await solved(INTEGRALS), points.values_of_d, []

    def with_a_pole(modulus, batch):
        values = generic(modulus, batch)
        return [3, *values[1:]] if (modulus, batch) == (points.prime(2), 0) else values

    monkeypatch.setattr(points, "values_of_d", with_a_pole)
    assert await solved(INTEGRALS, emit=events.append) == expected
    assert any(isinstance(event, Message) and "unlucky" in event.text for event in events)


@pytest.mark.parametrize("place", [1, 2, 3])
@pytest.mark.parametrize("unlucky", [3, 5, 7, 101])
async def test_an_unlucky_prime_changes_nothing(place, unlucky, sampling, monkeypatch):
    expected, large = await solved(INTEGRALS), [points.prime(index) for index in range(40)]
    monkeypatch.setattr(points, "prime", lambda index: unlucky if index == place else large[index])
    assert await solved(INTEGRALS) == expected


@pytest.mark.parametrize("special", [2, 3, 4, 5])
async def test_a_first_elimination_at_a_pole_still_gives_exact_rules(special, monkeypatch):
    """It is either repeated elsewhere, or has picked other masters that serve as well."""
    generic = points.elimination_point
    with monkeypatch.context() as patch:
        unlucky = (points.prime(0), special)
        patch.setattr(points, "elimination_point", lambda n: generic(n) if n else unlucky)
        rules = await solved(INTEGRALS)
    sums = [[(integral, -1), *rule.items()] for integral, rule in rules.items()]
    await assert_all_vanish(sums, seeds=INTEGRALS)


async def test_a_fault_in_the_trace_is_caught_by_the_first_elimination(sampling, monkeypatch):
    """Every replay then agrees with every other, so the fresh prime cannot see it."""
    trim = _core.trim

    def swapping_two_targets(**arguments):
        summary, payload = trim(**arguments)
        trace = bytearray().join(payload)  # It ends with the nodes of the targets.
        trace[-8:] = trace[-4:] + trace[-8:-4]
        return summary, trace

    pair = [sint("111111", "200", "001"), sint("211110", "200", "001")]
    assert all((await solved(pair)).values())
    monkeypatch.setattr(_core, "trim", swapping_two_targets)
    with pytest.raises(AssertionError, match="contradict the first elimination"):
        await solved(pair, checkpoints=None)


@pytest.mark.parametrize("cores", [1, 3])
async def test_a_detour_through_other_masters_gives_the_same_rules(cores, calls, monkeypatch):
    rng = random.Random(3)
    integrals = [random_integral(rng, standard_family(3), 0, 8) for _ in range(30)]
    expected = await solved(integrals)
    assert not calls["reduce_rules"]
    monkeypatch.setattr("sirena.execution.machine.available_cores", lambda: cores)
    monkeypatch.setattr("sirena.solver.reconstruction.COEFFICIENTS_IN_A_SHARE", 10)
    monkeypatch.setattr("sirena.solver.reconstruction.DETOUR_FROM", 0)
    assert texts(await solved(integrals, checkpoints=None)) == texts(expected)
    assert calls["reduce_rules"]


def test_the_checking_build_is_in_use_just_when_it_is_asked_for():
    assert ("SIRENA_EXPECT_CHECKING" in os.environ) == _core.CHECKING


def test_a_damaged_payload_is_an_error_and_no_crash():
    with pytest.raises(RuntimeError, match="damaged"):
        _core.replay(inputs=[b"\xff" * 64], progress=print, prime=points.prime(1), points=range(8))
