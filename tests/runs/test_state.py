import pytest

from sirena.command.bars import frame
from sirena.events import (
    CoreActivity,
    Ended,
    MastersFound,
    Seeded,
    StageStarted,
    Started,
    SubsystemFound,
    SubsystemProgress,
    TimeLeft,
)
from sirena.model.integral import Integral
from sirena.runs.state import Round, RunState

MASTER = Integral((1, 1, 1, 0, 0, 0), (0, 0, 0), (0, 0, 0))
HISTORY = [
    (100, Started()),
    (100, Seeded(3, 0, 1, 6, 10, 1000)),
    (101, SubsystemFound("big", 3, 0, 5, 9, 900)),
    (101, SubsystemFound("small", 3, 0, 1, 1, 100)),
    (102, SubsystemProgress("big", "elimination", 0)),
    (103, SubsystemProgress("small", "replay", 0.5)),
    (104, CoreActivity("1", "sector", 0.5, 100, 5)),
    (112, SubsystemProgress("big", "elimination", 0.5)),
    (120, MastersFound(3, 0, 1, (MASTER,), 300, True)),
    (122, SubsystemProgress("big", "replay", 0)),
    (123, SubsystemProgress("small", "done", 1)),
    (125, SubsystemProgress("big", "done", 1)),
    (126, StageStarted("writing")),
    (127, Ended("finished")),
]


def state_at(now, *more):
    state = RunState()
    state.apply_all([*(entry for entry in HISTORY if entry[0] <= now), *more])
    return state


def stages(state, now):
    return {stage.stage: stage for stage in state.stages(now)}


def test_progress_weighs_subsystems_by_their_equations():
    state = state_at(112)
    found = stages(state, 112)
    assert found["elimination"].fraction == pytest.approx(0.55)
    assert found["elimination"].seconds_left == pytest.approx(10 * 0.45 / 0.55)
    statuses = [found[stage].status for stage in ("seeding", "elimination", "replay", "basis")]
    assert statuses == ["done", "running", "running", "waiting"]
    state.apply(TimeLeft(30), 111)
    assert state.seconds_left(113) == 29
    assert state.seconds_left(150) is None


def test_there_is_no_estimate_before_there_is_progress():
    state = state_at(102)
    assert state.seconds_left(500) is None
    assert stages(state, 500)["elimination"].seconds_left is None


def test_the_stages_times_add_up_to_the_runs_and_stop_with_it():
    state = state_at(127)
    done = {name: s.seconds for name, s in stages(state, 999).items() if s.status == "done"}
    assert done == {"seeding": 2, "elimination": 20, "replay": 4, "writing": 1}
    assert state.elapsed(999) == 27
    assert stages(state, 999)["combining"].status == "skipped"
    assert state.seconds_left() is None


def test_masters_show_while_the_run_goes_on():
    state = state_at(120)
    assert state.masters == (MASTER,) and not state.ended
    assert list(state.rounds.values()) == [Round(3, 0, 1, 6, 10, 1000, 300, 1, True)]


def test_a_failure_stops_its_stage_and_idles_the_cores():
    state = state_at(112, (113, Ended("failed", "why")))
    found = stages(state, 999)["elimination"]
    assert (found.status, found.seconds) == ("stopped", 11)
    assert state.cores["1"].task == ""


def test_a_resume_starts_the_clock_again():
    state = state_at(112, (900, Started(resumed=True)))
    assert (state.elapsed(905), state.subsystems, state.cores) == (5, {}, {})


def test_a_worker_that_leaves_takes_its_core_along():
    assert state_at(112, (113, CoreActivity("1", "", 0, 0, 0, gone=True))).cores == {}


def test_the_numbers_stage_shows_the_progress_of_its_present_step():
    state = RunState()
    state.apply(StageStarted("numbers"))
    state.apply(SubsystemProgress("numbers", "numbers", 0.25, "3 bananas to 20 digits"))
    (running,) = [stage for stage in state.stages() if stage.status == "running"]
    assert (running.stage, running.fraction) == ("numbers", 0.25)
    assert any("3 bananas" in line for line in frame(state, 80))
