import re
import resource
import signal
from pathlib import Path

from sirena import reduction
from sirena.runs.store import list_runs
from support.command_line import run_process, started, wait_until


def advised_id(err):
    return re.search(r"sirena --resume (\S+)", err)[1]


def test_a_run_of_the_command_is_in_the_store(sirena, folder):
    sirena("two-loop.txt", "out.m")
    (run,) = list_runs()
    assert (run.name, run.status().state) == ("two-loop.txt", "finished")
    assert (run.source_path, run.output_path) == (folder / "two-loop.txt", folder / "out.m")
    assert len(run.result().rules) == 8


def test_a_killed_run_resumes_to_the_same_bytes(sirena):
    words = ["--level", "8", "three-loop.txt"]
    with started(*words, "out.m") as process:
        (run,) = wait_until(list_runs)
        wait_until(lambda: list(run.checkpoints.glob("*-*")))
        process.send_signal(signal.SIGKILL)
    assert run.status().state == "failed"
    assert "resuming from the checkpoints" in sirena("--resume", "-v", *words, "out.m").out
    assert list_runs() == [run]
    sirena(*words, "fresh.m")
    assert Path("out.m").read_bytes() == Path("fresh.m").read_bytes()


def test_with_nothing_to_resume_a_new_run_starts(sirena):
    sirena("two-loop.txt", "out.m")
    status, _, err = sirena("--resume", "--even-odd", "two-loop.txt", "out.m")
    assert status == 0
    assert "a new one starts" in err
    assert len(list_runs()) == 2


def test_a_finished_run_is_written_again_in_any_format(sirena):
    sirena("--even-odd", "two-loop.txt", "out.m")
    (run,) = list_runs()
    assert sirena("--resume", run.id, "again.tex", "--format", "latex") == (0, "", "")
    assert list_runs() == [run]
    sirena("--even-odd", "--format", "latex", "two-loop.txt", "fresh.tex")
    assert Path("again.tex").read_bytes() == Path("fresh.tex").read_bytes()


def test_a_resume_does_not_overwrite_the_runs_input(sirena):
    sirena("two-loop.txt", "out.m")
    assert "same file" in sirena("--resume", list_runs()[0].id, "two-loop.txt").err


def test_a_full_disk_loses_no_result(sirena):
    status, _, err = sirena("three-loop.txt", "/dev/full")
    assert status == 1
    assert "the disk is full" in err
    assert sirena("--resume", advised_id(err), "out.m") == (0, "", "")
    sirena("three-loop.txt", "fresh.m")
    assert Path("out.m").read_bytes() == Path("fresh.m").read_bytes()


def test_a_write_that_fails_half_way_keeps_the_old_output(sirena):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (8192, 8192))

    Path("in.txt").write_text("sints_in = [((12,11,10),(2,2),(1,1))]")
    Path("out.m").write_text("old")
    status, _, err = run_process("in.txt", "out.m", preexec_fn=limit_files)
    assert (status, Path("out.m").read_text()) == (1, "old")
    assert sirena("--resume", advised_id(err)).status == 0
    assert "sintsOut" in Path("out.m").read_text()


def test_a_finished_run_and_a_stored_result_get_numbers_without_a_second_reduction(
    sirena, monkeypatch
):
    Path("in.txt").write_text("sints_in = [((1,1,0,0,1,1),(0,0,0),(0,0,0))]")
    sirena("--format", "json", "in.txt", "stored.json")
    (run,) = list_runs()
    kept = set(run.checkpoints.iterdir())
    with monkeypatch.context() as patch:
        patch.setattr(reduction, "find_rules", None)
        words = ["--digits", "3", "--format", "wolfram"]
        assert sirena("--resume", run.id, "of_run.m", *words).status == 0
        assert list_runs() == [run] and run.result().numbers
        assert kept <= set(run.checkpoints.iterdir())
        assert sirena("stored.json", "of_file.m", *words).status == 0
        assert len(list_runs()) == 2 and list_runs()[0].problem() == run.problem()
        assert sirena(run.folder / "result.json", "converted.m", *words).status == 0
        assert len(list_runs()) == 2
    sirena("in.txt", "fresh.m", *words)
    assert (
        len({Path(f"{n}.m").read_bytes() for n in ("of_run", "of_file", "converted", "fresh")}) == 1
    )


def test_a_resume_with_another_definition_reads_the_input_again(sirena):
    Path("in.txt").write_text("sints_in = [((2,1,1),(0,0),(0,0))]\ncoeffs_in = [x]")
    sirena("--define", "x=2", "in.txt", "two.m")
    status, _, err = sirena("--resume", list_runs()[0].id, "resumed.m", "--define", "x=3")
    assert status == 0 and "so a new run starts" in err
    sirena("--define", "x=3", "in.txt", "three.m")
    assert Path("resumed.m").read_text() == Path("three.m").read_text() != Path("two.m").read_text()


def test_a_resume_is_advised_only_where_it_can_help(sirena):
    status, _, err = sirena("--level", "500", "three-loop.txt", "out.m")
    assert status and "--resume" not in err
    # At this level a task's estimate is refused. A smaller run can end before memory is measured.
    assert advised_id(sirena("--max-memory", "1M", "--level", "9", "three-loop.txt", "out.m").err)


def test_a_damaged_result_is_made_again_and_an_edited_export_is_used(sirena):
    Path("sum.txt").write_text("g*i[{2,1,1},{0,0},{0,0}]")
    sirena("sum.txt", "out.json", "--format", "json")
    (run,) = list_runs()
    stored = run.folder / "result.json"
    stored.write_text(damaged := stored.read_text().replace("[0,0],[0,0]]", "[0,0],[1,1]]"))
    status, _, err = sirena("--resume", run.id, "again.json")
    assert status == 0 and "has changed since its run wrote it" in err
    assert Path("again.json").read_text() == Path("out.json").read_text()
    assert (run.folder / "damaged-result.json").read_text() == damaged

    Path("edited.json").write_text(Path("out.json").read_text().replace('"-1/(', '"-7/('))
    status, _, err = sirena("edited.json", "edited.m")
    assert status == 0 and "were rebuilt" in err
    assert "(-7*g/((d - 5)*(d - 2)))" in Path("edited.m").read_text()
