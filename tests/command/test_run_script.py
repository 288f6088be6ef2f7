"""./run in a copy of the checkout whose tools only record how they are called."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def install_recorder(path, then=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f'#!/bin/sh\necho "{path.name} $*" | head -n 1 >>"$CALLS"\n{then}\n')
    path.chmod(0o755)


@pytest.fixture
def checkout(folder):
    root = folder / "a checkout"
    shutil.copytree(ROOT / "scripts", root / "scripts")
    shutil.copy(ROOT / "run", root)
    for name in ("cpp/core.cpp", "pyproject.toml", "flint/include/flint/fmpz_poly_q.h"):
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).touch()
    for tool in ("python", "sirena-tui", "ruff", "mypy", "pytest"):
        install_recorder(root / ".venv" / "bin" / tool)
    install_recorder(root / "scripts" / "check-core")
    install_recorder(root / ".venv" / "bin" / "sirena", "pwd; cat; exit 7")
    for tool, then in {
        "apt-get": "",
        "sudo": "exit 1",
        "form": "",
        "pdflatex": "",
        "id": "echo 1000",
    }.items():
        install_recorder(folder / "tools" / tool, then)
    return root


@pytest.fixture
def run(checkout, folder):
    def run(*words, **variables):
        log = folder / "calls"
        log.write_text("")
        variables = {"CMAKE_PREFIX_PATH": str(checkout / "flint"), "CXX": "sh", **variables}
        path = f"{folder / 'tools'}:{os.environ['PATH']}"
        environment = {**os.environ, **variables, "CALLS": str(log), "PATH": path}
        command = [checkout / "run", *words]
        done = subprocess.run(command, env=environment, input="fed", capture_output=True, text=True)
        return done, log.read_text().splitlines()

    return run


def builds(calls):
    return [call.rpartition("=")[2] for call in calls if "--editable" in call]


def test_only_a_change_brings_a_build(run, checkout):
    assert builds(run()[1]) == ["OFF"]
    assert run("in.txt", "--run")[1] == ["sirena-tui in.txt --run"]
    os.utime(checkout / ".venv" / "set-up", (0, 0))
    assert builds(run()[1]) == ["OFF"]


def test_the_command_keeps_the_folder_the_streams_and_the_status(run, folder):
    done, calls = run("sirena", "-", "-")
    assert (done.returncode, done.stdout, calls[-1]) == (7, f"{folder}\nfed", "sirena - -")


def test_testing_builds_strictly_and_runs_every_check(run):
    run()
    _, calls = run("test")
    assert builds(calls) == ["ON"]
    assert calls[-5:-1] == ["ruff check .", "ruff format --check .", "mypy ", "check-core "]
    assert calls[-1].startswith("pytest --numprocesses auto")
    assert builds(run()[1]) == []


def test_a_failed_check_fails_the_tests(run, checkout):
    install_recorder(checkout / ".venv" / "bin" / "mypy", "exit 1")
    assert run("test")[0].returncode == 1


def test_a_failed_build_starts_nothing_and_is_tried_again(run, checkout):
    install_recorder(checkout / ".venv/bin/python", 'case "$*" in *--editable*) exit 1; esac')
    for _ in range(2):
        done, calls = run()
        assert (done.returncode, builds(calls[-1:])) == (1, ["OFF"])


def test_without_root_it_says_what_to_install(run):
    done, calls = run(CXX="no-such-compiler")
    assert done.returncode == 1
    assert "sudo apt-get install -y g++\n" in done.stderr
    assert "conda install -c conda-forge cxx-compiler\n" in done.stderr
    assert not any(call.startswith("apt-get") for call in calls)


def test_as_root_it_installs_what_is_missing(run, folder):
    install_recorder(folder / "tools" / "id", "echo 0")
    assert "apt-get install -y g++" in run(CXX="no-such-compiler")[1]
