"""Time the paper's three benchmarks, whole process, beside SIRENA on the same cores.

SIRENA installs the same names as this project, so it gets its own environment. It needs up to
twenty minutes for BM3, so its figures are kept in that environment until `--again`.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
from dataclasses import asdict, replace
from pathlib import Path

from measure import ROOT, Measurement, hardware, measure

BENCHMARKS = {
    "BM1": ("sample_2loop.txt", "params_sample.txt"),
    "BM2": ("abelian_higgs_mass.txt", "params_abelian.txt"),
    "BM3": ("abelian_fermion_3loop.txt", "params_abelian.txt"),
}
SIRENA_HOME = ROOT / "build" / "sirena-ibp"
REPEATS = 7


def arguments(name: str, inputs: Path, scratch: Path) -> list[str | Path]:
    """The published parameter files ask for 20 cores; both programs get those that exist."""
    source, parameters = BENCHMARKS[name]
    cores = len(os.sched_getaffinity(0))
    text = (inputs / parameters).read_text()
    (scratch / parameters).write_text(re.sub(r"n_cpus.*", f"n_cpus = [{cores}, {cores}]", text))
    return ["-p", scratch / parameters, inputs / source, scratch / "result.m"]


def time_sirena(name: str, command_line: list[str | Path], again: bool) -> Measurement:
    kept = SIRENA_HOME / f"{name}.json"
    if kept.exists() and not again:
        return Measurement(**json.loads(kept.read_text()))
    if not (SIRENA_HOME / "bin" / "sirena").exists():
        subprocess.run([sys.executable, "-m", "venv", SIRENA_HOME], check=True)
        subprocess.run([SIRENA_HOME / "bin" / "pip", "install", "-q", "sirena-ibp"], check=True)
    found = replace(measure([SIRENA_HOME / "bin" / "sirena", *command_line], 1.0), output="")
    kept.write_text(json.dumps(asdict(found)))
    return found


def time_ours(command_line: list[str | Path], scratch: Path) -> Measurement:
    command = [Path(sys.executable).with_name("sirena"), *command_line]
    state = {"XDG_STATE_HOME": str(scratch)}
    memory = measure(command, 0.005, state).megabytes
    runs = [measure(command, None, state) for _ in range(REPEATS)]
    seconds = statistics.median(run.seconds for run in runs)
    return Measurement(seconds, statistics.median(run.cpu_seconds for run in runs), memory)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=list(BENCHMARKS), default=list(BENCHMARKS))
    parser.add_argument(
        "--inputs", type=Path, required=True, help="the folder of SIRENA's examples"
    )
    parser.add_argument("--again", action="store_true", help="time SIRENA anew")
    parser.add_argument("--sirena-only", action="store_true", help="time and keep SIRENA alone")
    options = parser.parse_args()
    print(hardware())
    for name in options.only:
        with tempfile.TemporaryDirectory() as folder:
            command_line = arguments(name, options.inputs, Path(folder))
            theirs = time_sirena(name, command_line, options.again)
            print(f"{name} SIRENA      {theirs.seconds:8.2f} s {theirs.megabytes:6.0f} MB")
            if not options.sirena_only:
                ours = time_ours(command_line, Path(folder))
                print(
                    f"{name} sirena-tui  {ours.seconds:8.2f} s {ours.megabytes:6.0f} MB"
                    f"  {theirs.seconds / ours.seconds:6.0f} times as fast"
                )


if __name__ == "__main__":
    main()
