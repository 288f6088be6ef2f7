import os
import re
import subprocess
import sys

import pytest

from sirena.runs.store import list_runs


def test_runs_are_listed_freed_and_deleted(sirena):
    assert sirena("--runs").out == "0 runs, 0 kB\n"
    os.rename("two-loop.txt", "two\x1b[2J.txt")
    sirena("two\x1b[2J.txt", "out.m")
    sirena("three-loop.txt", "/dev/null", "--format", "json")
    new, old = list_runs()
    head, first, second, total = sirena("--runs").out.splitlines()
    assert head.split() == ["RUN", "STATE", "HOST", "AGE", "DISK", "INPUT"]
    host = re.escape(os.uname().nodename)
    assert re.fullmatch(rf"{new.id} +finished +{host} +\d+ s +\d+ [kM]B +three-loop.txt", first)
    assert second.endswith(r"two\x1b[2J.txt") and total.startswith("2 runs, ")

    assert sirena("--cancel", old.id).out == f"{old.id}: finished already\n"
    assert re.fullmatch(r"[1-9]\d* [kM]B freed\n", sirena("--free").out)
    assert new.checkpoint_bytes() == 0 and new.has_result
    assert sirena("--delete", old.id, new.id).status == 0
    assert list_runs() == []


def test_a_run_that_can_be_resumed_is_freed_only_by_name(sirena):
    # At this level a task's estimate is refused. A smaller run can end before memory is measured.
    sirena("--max-memory", "1M", "--level", "9", "three-loop.txt", "out.m")
    (run,) = list_runs()
    run.checkpoints.mkdir(exist_ok=True)
    (run.checkpoints / "a-task").write_bytes(bytes(1 << 20))
    assert f"stay for a resume. To free them: sirena --free {run.id}" in sirena("--free").out
    assert run.checkpoint_bytes() >= 1 << 20
    assert sirena("--free", run.id).status == 0
    assert run.checkpoint_bytes() == 0


@pytest.mark.parametrize("words", [["--delete", "RUN", "typo"], ["--delete", "RUN", "--even-odd"]])
def test_a_mistake_deletes_nothing(sirena, words):
    sirena("two-loop.txt", "out.m")
    (run,) = list_runs()
    assert sirena(*[word.replace("RUN", run.id) for word in words]).status == 2
    assert list_runs() == [run]


@pytest.mark.parametrize("flag", ["--version", "--help", "--runs"])
def test_a_quick_answer_loads_neither_the_algebra_nor_the_engine(flag):
    script = "import sys; from sirena.command.main import run_command as run; "
    script += "assert run(sys.argv[1:]) == 0; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script, flag], text=True).split()
    assert "sirena.command.arguments" in loaded
    assert not {"asyncio", "sirena.algebra.expression", "sirena.reading.problem"} & set(loaded)
