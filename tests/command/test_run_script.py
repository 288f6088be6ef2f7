"""./run in a copy of the checkout whose tools only record how they are called."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
# All that the scripts get of this machine, whatever else it has.
SYSTEM = (
    "bash cat chmod env find flock grep head ln mkdir mv readlink realpath rm sed tail tar true"
)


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
        "apt-get": "exit 100",
        "micromamba": "exit 1",
        "sudo": "exit 1",
        "form": "",
        "pdflatex": "",
        "id": "echo 1000",
    }.items():
        install_recorder(folder / "tools" / tool, then)
    (folder / "system").mkdir()
    for program in filter(None, map(shutil.which, SYSTEM.split())):
        (folder / "system" / Path(program).name).symlink_to(program)
    return root


@pytest.fixture
def run(checkout, folder):
    def run(*words, **variables):
        log = folder / "calls"
        log.write_text("")
        variables = {"CMAKE_PREFIX_PATH": str(checkout / "flint"), "CXX": "true", **variables}
        path = f"{folder / 'tools'}:{folder / 'system'}"
        variables |= {"MAMBA_EXE": "", "CONDA_EXE": ""}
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


def test_as_root_it_installs_what_is_missing(run, folder):
    install_recorder(folder / "tools" / "id", "echo 0")
    assert "apt-get install -y g++" in run(CXX="no-such-compiler")[1]


def test_if_nothing_brings_a_missing_tool_it_says_what_would(run, checkout):
    done, calls = run(CXX="no-such-compiler")
    assert done.returncode == 1 and not builds(calls)
    assert "sudo apt-get install -y g++\n" in done.stderr and "CXX=/path" in done.stderr
    assert not any(call.startswith("apt-get install") for call in calls)
    assert not list(checkout.glob("build/tools/*"))


def test_without_root_conda_forge_serves_once_and_until_the_checkout_moves(run, checkout, folder):
    os.remove(folder / "tools" / "form")
    make = 'mkdir -p "$5/bin"; echo "echo our FORM" >"$5/bin/form"; chmod +x "$5/bin/form"'
    install_recorder(folder / "tools" / "micromamba", make)
    install_recorder(checkout / ".venv" / "bin" / "pytest", "form")
    done, calls = run("test", "-q")
    asked = f"--prefix {checkout}/build/tools/form/conda --override-channels --channel conda-forge"
    assert f"micromamba create --yes --quiet {asked} form" in calls
    assert done.stdout == "our FORM\n"
    done, calls = run("test", "-q")
    assert (done.stdout, calls) == ("our FORM\n", ["pytest -q"])
    settings = checkout / "build/tools/form/settings"
    settings.write_text(settings.read_text().replace(str(checkout), "/elsewhere", 1))
    assert any(call.startswith("micromamba") for call in run("test", "-q")[1])


@pytest.mark.parametrize("manager", ["apt-get", "dnf"])
def test_without_conda_the_distributions_packages_are_unpacked(run, checkout, folder, manager):
    package, tools = folder / "package", folder / "tools"
    install_recorder(package / "usr/bin/g++-12")
    (package / "usr/bin/g++").symlink_to("/usr/bin/g++-12")
    (package / "usr/bin/shell").symlink_to("../../bin/sh")
    subprocess.run(["tar", "cf", "package.tar", "-C", package, "."], check=True)
    for absent in ("micromamba", "apt-get"):
        os.remove(tools / absent)
    downloads = checkout / "build/tools/building/downloads"
    name = "archives/g++_12.deb" if manager == "apt-get" else "gcc-c++-12.rpm"
    install_recorder(tools / manager, f'cat "{folder}/package.tar" >"{downloads}/{name}"')
    install_recorder(tools / "dpkg-deb", 'tar xf "$2" -C "$3"')
    install_recorder(tools / "rpm2cpio", 'cat "$1"')
    install_recorder(tools / "cpio", "tar xf -")
    install_recorder(checkout / ".venv/bin/python", 'case "$*" in *--editable*) "$CXX" x.cpp; esac')
    done, calls = run(CXX="no-such-compiler")
    assert (done.returncode, calls[-1]) == (0, "sirena-tui ")
    tree = checkout / "build/tools/building/unpacked"
    (compilation,) = [call for call in calls if call.endswith("x.cpp")]
    assert compilation.startswith("g++-12") and f"-idirafter {tree}/usr/include " in compilation
    assert os.readlink(tree / "usr/bin/shell") == "/bin/sh"
    assert not downloads.exists()
