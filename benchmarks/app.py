"""The app's figures, from its real process on a pseudo-terminal: python benchmarks/app.py

Each time runs from the start of the process, or from a key, until the terminal has the text.
The inputs are generated. `--input` takes a three-loop file in place of the first, such as BM3.
"""

from __future__ import annotations

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from importlib import import_module
from itertools import islice, product, starmap
from pathlib import Path
from typing import Any

import psutil

from measure import ROOT, hardware
from sirena.model.integral import Integral
from sirena.runs.store import list_runs
from sirena.writing.notation import readable_name, wolfram_name
from sirena.writing.stored.reader import result_from_json

sys.path.insert(0, str(ROOT / "tests"))
Terminal: Any = import_module("support.app_terminal").Terminal
stop_all_runs: Any = import_module("support.app_terminal").stop_all_runs

LONG_RUN = "level = 13\nbasis = powers\n"
"""These parameters keep the example large-fermionic running for as long as it is watched."""
DOWN = "\x1b[B"


def report(what: str, values: list[float], unit: str, limit: float) -> None:
    middle, worst = statistics.median(values), max(values)
    verdict = "yes" if worst <= limit else "median" if middle <= limit else "NO"
    print(f"| {what} | {middle:.3g} {unit} | {worst:.3g} | {limit:g} | {verdict} |", flush=True)


def until_shown(arguments: list[Path], *texts: str) -> float:
    start = time.perf_counter()
    with Terminal(*arguments) as terminal:
        terminal.see(*texts)
        return time.perf_counter() - start


def after_keys(terminal: Any, keys: str, *texts: str) -> float:
    terminal.drain(0.7)
    start = time.perf_counter()
    terminal.send(keys)
    terminal.see(*texts)
    return time.perf_counter() - start


def reduce(source: Path, output: Path) -> None:
    command = Path(sys.executable).with_name("sirena")
    subprocess.run([command, source, output, "--format", "json"], check=True, capture_output=True)


def write_three_loop_sum(path: Path) -> None:
    """About a thousand integrals of mass dimension 2, up to level 7, with couplings."""
    grid = product(product(range(-1, 3), repeat=6), ((0, 0, 0), (1, 1, 0)), ((0, 0, 0), (0, 0, 1)))
    integrals = [x for x in starmap(Integral, grid) if x.dimension == 2 and x.level <= 7]
    terms = (f"g^{n % 5}*(d - {n % 7})*{wolfram_name(x)}" for n, x in enumerate(integrals))
    path.write_text(" +\n".join(terms))


def open_from_the_app(path: Path, *texts: str) -> float:
    with Terminal() as terminal:
        terminal.see("Next:")  # The latest run has been read, so that the two do not overlap.
        terminal.drain(2)
        after_keys(terminal, f"o{path}", "Complete")
        return after_keys(terminal, "\r", *texts)


def first_screen(source: Path, folder: Path, repeats: int) -> None:
    times = [until_shown([], "Pick an example") for _ in range(repeats)]
    report("First screen, with no runs", times, "s", 1)
    reduce(source, folder / "first.json")
    times = [until_shown([], "finished", "Stages") for _ in range(repeats)]
    report("First screen, with the latest run", times, "s", 1)


def opening(source: Path, folder: Path, repeats: int) -> None:
    reduce(source, folder / "first.json")
    times = [open_from_the_app(source, "Summary", " integrals") for _ in range(repeats)]
    report("Opening the input, with its summary", times, "s", 1)
    grid = product(range(1, 8), range(1, 8), range(-2, 8), range(5), range(5), (0, 1), (0, 1))
    integrals = [((a, b, c), (m, n), (s, t)) for a, b, c, m, n, s, t in grid if (m + n) % 2 == 0]
    (folder / "many.txt").write_text(f"sints_in = {list(islice(integrals, 20_000))}")
    reduce(folder / "many.txt", folder / "many.json")
    times = [open_from_the_app(folder / "many.json", "20,000", "Terms") for _ in range(repeats)]
    megabytes = (folder / "many.json").stat().st_size / 1e6
    report(f"Opening 20,000 rules, {megabytes:.0f} MB of JSON", times, "s", 1)
    for size in ((80, 24), (200, 50)):
        reading_rules(folder / "many.json", size, repeats)


def reading_rules(path: Path, size: tuple[int, int], repeats: int) -> None:
    """Each key leads to another rule, and is timed until that is typeset."""
    names = [f"{readable_name(x)} =" for x in result_from_json(path.read_text(), "").rules]
    steps = [("G", -1), ("k", -2), ("k", -3), ("g", 0), (DOWN, 1), (DOWN, 2)] * repeats
    with Terminal(path, size=size) as terminal:
        terminal.see(names[0])
        terminal.drain(3)
        times = [1000 * after_keys(terminal, key, names[place]) for key, place in steps]
    report(f"A key among 20,000 typeset rules, at {size[0]}×{size[1]}", times, "ms", 100)


def change_of_basis(source: Path, folder: Path, repeats: int) -> None:
    times: dict[str, list[float]] = {}
    for _ in range(repeats):
        with Terminal(source, "--run") as terminal:
            terminal.see("Next:")
            after_keys(terminal, "4", "Topology")
            after_keys(terminal, "s", "by pole")
            steps = {"listing replacements": after_keys(terminal, "\r", "If you pin it")}
            steps["pin"] = after_keys(terminal, "p", "Pinned")
            steps["unpin"] = after_keys(terminal, "u", "Unpinned")
            steps["undo"] = after_keys(terminal, "z", "Undid")
            for basis in ("powers", "finite", "lines"):
                after_keys(terminal, f"b{basis}", "Switch")
                steps[f"to {basis}"] = after_keys(terminal, "\r", f"Switched to {basis}")
        for name, seconds in steps.items():
            times.setdefault(name, []).append(seconds)
    for name, values in times.items():
        report(f"A change of basis: {name}", values, "s", 0.5)


def watching(source: Path, folder: Path, repeats: int) -> None:
    (folder / "long.txt").write_text(LONG_RUN)
    for size in ((80, 24), (200, 50)):
        where = f"at {size[0]}×{size[1]}"
        with Terminal("large-fermionic", "-p", folder / "long.txt", "--run", size=size) as terminal:
            try:
                terminal.see("running for")
                terminal.drain(2)
                app = psutil.Process(terminal.process.pid)
                cpu, output = [], []
                for _ in range(repeats):
                    used, sent = sum(app.cpu_times()[:2]), len(terminal.output)
                    terminal.drain(3)
                    cpu.append(100 * (sum(app.cpu_times()[:2]) - used) / 3)
                    output.append((len(terminal.output) - sent) / 3000)
                views = [("4", "Master"), ("2", "max_r"), ("6", "Details"), ("3", "Stages")]
                first = [1000 * after_keys(terminal, *view) for view in views[:3]]
                keys = [("3", "Stages"), ("?", "Close"), ("q", "Stages"), *views[:3]]
                later = [1000 * after_keys(terminal, *key) for key in keys]
                later.append(1000 * after_keys(terminal, "2", "max_r"))
                later += [1000 * after_keys(terminal, DOWN, key) for key in ("max_r", "max_s")]
                assert list_runs()[0].status().state == "running", "the run was too short"
            finally:
                stop_all_runs()
        report(f"A key's effect during a run, {where}", later, "ms", 100)
        report(f"The key that first opens a view, {where}", first, "ms", 100)
        report(f"The app's CPU while it watches, {where}", cpu, "%", 5)
        report(f"Terminal output while it watches, {where}", output, "kB/s", 20)


def main() -> None:
    parts: dict[str, Callable[[Path, Path, int], None]] = {
        part.__name__: part for part in (first_screen, opening, change_of_basis, watching)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(parts))
    parser.add_argument("--input", type=Path)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    print(f"{hardware()}\n\n| What | Median | Worst | At most | Met |\n|---|---|---|---|---|")
    for name, part in parts.items():
        if given.only in (None, name):
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
                os.environ["XDG_STATE_HOME"] = folder
                write_three_loop_sum(generated := Path(folder, "sum.txt"))
                part((given.input or generated).absolute(), Path(folder), given.repeats)


if __name__ == "__main__":
    main()
