"""Numbers as a stage of a run: the cache, progress, cancelling, and masters that get none."""

import asyncio
from dataclasses import replace
from decimal import Decimal

import pytest

from sirena.algebra.coefficient import ONE, Expression
from sirena.bases.restriction import result_with
from sirena.errors import ResumableError
from sirena.events import Message, StageStarted, SubsystemProgress
from sirena.execution.coordinator import Coordinator
from sirena.execution.local import LocalCores
from sirena.model.family import standard_family
from sirena.model.number import Number
from sirena.model.problem import Problem
from sirena.model.value import Numerical
from sirena.numerics import basketballs, value_cache
from sirena.numerics.factors import UnreducedFactor
from sirena.values.expansion import expand, is_complete
from sirena.writing.stored.reader import result_from_json
from sirena.writing.stored.writer import result_to_json
from support.dask_cluster import Cluster
from support.reductions import sint
from support.valued_sums import at_unit_scale, numbered, unreduced

SUNSET = sint("211")
"""Left unreduced, it is the cheapest banana."""


def small(digits=2, order=-1, **settings):
    return unreduced({SUNSET: ONE}, digits=digits, order=order, **settings)


@pytest.fixture
def tasks(monkeypatch):
    """For each task that is asked for, whether it had a checkpoint."""
    found, run = [], Coordinator.run

    async def counting(self, task, on_progress=None):
        found.append(self.stored(task) is not None)
        return await run(self, task, on_progress)

    monkeypatch.setattr(Coordinator, "run", counting)
    return found


def the_entry():
    (path,) = value_cache.cache_folder().iterdir()
    return path


async def test_a_longer_value_in_the_cache_gives_the_same_numbers(tasks):
    fresh = await numbered(small())
    the_entry().unlink()
    await numbered(small(digits=5, order=0))
    tasks.clear()
    assert (await numbered(small())).numbers == fresh.numbers
    assert tasks == []


@pytest.mark.parametrize("fault", ["digit", "cut", "empty", "outdated"])
async def test_a_damaged_or_outdated_entry_is_computed_again(fault, tasks, monkeypatch):
    first = await numbered(small())
    data = the_entry().read_bytes()
    if fault == "outdated":
        monkeypatch.setattr(value_cache, "METHOD", value_cache.METHOD + 1)
    else:
        spoilt = {"digit": data.replace(b'"0.0', b'"0.1'), "cut": data[:-9], "empty": b""}[fault]
        assert spoilt != data
        the_entry().write_bytes(spoilt)
    for is_computed in (True, False):
        tasks.clear()
        assert (await numbered(small())).numbers == first.numbers
        assert bool(tasks) == is_computed


async def test_the_draft_of_a_killed_process_goes_when_its_value_is_written():
    with pytest.MonkeyPatch.context() as killed:
        killed.setattr("os.replace", lambda draft, path: None)
        value_cache.keep_value(
            UnreducedFactor(SUNSET, standard_family(2)),
            Numerical(0, (Number(Decimal(1), Decimal(1)),)),
        )
    assert the_entry().suffix == ".part"
    await numbered(small())
    assert not the_entry().suffix


async def test_a_cache_that_cannot_be_written_costs_only_time(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    assert is_complete(await numbered(small()))


async def test_a_result_that_has_its_numbers_is_left_alone(tasks):
    result = await numbered(small())
    the_entry().unlink()
    tasks.clear()
    events = []
    assert await numbered(result, events.append) == result
    assert tasks == [] and events == [StageStarted("series")]
    assert not is_complete(replace(result, options=replace(result.options, expand=0)))


async def test_a_cancelled_stage_resumes_from_its_checkpoints(tmp_path, tasks, monkeypatch):
    monkeypatch.setattr("sirena.execution.meter.REPORT_EVERY", 0)
    events = []

    def cancel_halfway(event):
        if isinstance(event, SubsystemProgress) and event.fraction > 0.6:
            work.cancel()

    work = asyncio.ensure_future(numbered(small(cores=1), cancel_halfway, tmp_path))
    with pytest.raises(asyncio.CancelledError):
        await work
    tasks.clear()
    resumed = await numbered(small(), events.append, tmp_path)
    assert set(tasks) == {True, False}
    fractions = [event.fraction for event in events[2:]]
    assert events[1] == StageStarted("numbers")
    assert fractions == sorted(fractions)
    assert len(set(fractions)) > 5
    assert events[-1].stage == "done"
    the_entry().unlink()
    assert resumed.numbers == (await numbered(small())).numbers


async def test_dask_gives_the_same_numbers(tmp_path):
    pytest.importorskip("distributed")
    local = await numbered(small())
    the_entry().unlink()
    with Cluster(tmp_path) as cluster:
        cluster.add_worker("only")
        await cluster.ready()
        remote = await numbered(small(scheduler=cluster.address), checkpoints=None)
    assert remote.numbers == local.numbers


async def test_a_master_that_does_not_reduce_is_named_and_keeps_its_series(monkeypatch):
    monkeypatch.setattr(basketballs, "MOST_EXTRA_LEVELS", 0)
    stubborn, events = sint("211111", "002", "001"), []
    result = await numbered(unreduced({SUNSET: ONE, stubborn: ONE}, order=-1), events.append)
    (warning,) = result.warnings
    assert "i[{2,1,1,1,1,1},{0,0,2},{0,0,1}] (Mercedes)" in warning
    assert Message("warning", warning) in events
    assert is_complete(result)
    series = expand(result, -1).sums["0"]
    assert series[-1] == Expression.function("MasterCoefficient", 2, -1)
    assert at_unit_scale(series, -1).value
    assert (await numbered(replace(small(), values=result.values))).warnings == ()


async def test_a_search_that_would_not_fit_in_memory_is_given_up_and_tried_again_later():
    large = unreduced({sint((9, 5, 5, 1, 1, 1), sigma="100"): ONE}, order=-3, max_memory=200 << 20)
    result = await numbered(large)
    assert "i[{9,5,5,1,1,1},{0,0,0},{1,0,0}]" in result.warnings[0]
    assert "lack of memory at level 23" in result.warnings[1]
    assert not is_complete(result)


async def test_a_search_that_runs_out_of_memory_costs_only_its_own_masters(monkeypatch, tmp_path):
    perform, outcome = LocalCores.perform, "failed"

    async def starved(self, attempt, request):
        if attempt.task.label.startswith("bananas"):
            return await perform(self, attempt, request)
        attempt.alone = True
        return outcome, "no room"

    monkeypatch.setattr(LocalCores, "perform", starved)
    mercedes = sint("111111", sigma="001")
    both = unreduced({SUNSET: ONE, mercedes: ONE}, digits=2, order=-1)
    with pytest.raises(ResumableError, match="no room"):
        await numbered(both, checkpoints=tmp_path)
    outcome = "memory"
    result = await numbered(both, checkpoints=tmp_path)
    assert list(result.numbers) == [SUNSET]
    assert "i[{1,1,1,1,1,1},{0,0,0},{0,0,1}]" in result.warnings[0]
    assert "lack of memory at level 7" in result.warnings[1]
    assert not is_complete(result)


@pytest.fixture
def hidden(monkeypatch):
    """A banana that is written in a master with no number."""
    monkeypatch.setattr(basketballs, "MOST_EXTRA_LEVELS", 0)
    master, weight = sint((3, 2, -1)), Expression.of(3)
    return replace(
        small(),
        problem=Problem((SUNSET,), (weight,)),
        rules={SUNSET: {master: ONE}},
        masters=(master,),
        sums={"": {master: weight}},
    )


@pytest.mark.parametrize("numbers_first", [False, True])
async def test_a_bananas_own_number_does_not_hide_an_edit_to_its_rule(hidden, numbers_first):
    result = await numbered(hidden) if numbers_first else hidden
    edited = result_with(result.problem, {SUNSET: {result.masters[0]: ONE * 2}}, result)
    by_hand = result_to_json(result).replace('[[0,"1"]]', '[[0,"2"]]')
    for each in (edited, result_from_json(result_to_json(edited)), result_from_json(by_hand)):
        series = expand(await numbered(each), -1).rules[SUNSET]
        assert series[-1] == 2 * Expression.function("MasterCoefficient", 1, -1)
    unedited = result_with(result.problem, result.rules, result)
    assert expand(await numbered(unedited), -1).rules[SUNSET].inexact


async def test_an_input_banana_has_a_number_even_if_its_masters_have_none(hidden):
    found = expand(await numbered(hidden), -1)
    alone = expand(await numbered(unreduced({SUNSET: Expression.of(3)}, digits=2, order=-1)), -1)
    assert found.rules[SUNSET] == alone.rules[SUNSET]
    assert found.sums[""] == alone.sums["0"]
