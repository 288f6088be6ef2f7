"""Time and memory on large inputs, whole process, and how well the time left was foreseen.

kinds    a product, one high integral and many integrals, beside another release if one is given
files    the same for the folders hard/ and large/ under --inputs
cores    on one core and on two
lanes    the replay with each instruction set that this processor has
growth   with the level
"""

import argparse
import json
import random
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from measure import Failure, Measurement, hardware, measure
from sirena import _core
from sirena.events import Ended
from sirena.model.family import standard_family
from sirena.model.integral import Group
from sirena.runs.event_log import EventReader
from sirena.runs.state import RunState
from sirena.solver.seeding import canonical_integrals

OURS = Path(sys.executable).with_name("sirena")
FILES = [
    "hard/tadpoles.txt",
    "hard/one_integral.txt",
    "large/four_loop_fermion.txt",
    "large/four_loop_boson_level9.txt",
    "hard/internal_error.txt --basis=powers --level=9",
    "large/three_loop_fermion_dim-2.txt",
    "large/three_loop_fermion_dim-2.txt --basis=finite",
    "large/four_loop_fermion_level9.txt --basis=powers --level=9",
]


class Outcome(NamedTuple):
    cost: Measurement
    result: bytes
    foreseen: str


def generated(folder: Path, group: Group, level: int, fermionic: bool, count: int = 1000) -> Path:
    pool = canonical_integrals(standard_family(group.loops), group, level, fermionic, "normal")
    name = f"{group.loops}-loop-{'fermionic' if fermionic else 'bosonic'}-level-{level}"
    return written(folder, name, random.Random(0).sample(pool, min(count, len(pool))))


def written(folder: Path, name: str, integrals: Sequence[object]) -> Path:
    path = folder / f"{name}.txt"
    path.write_text(f"sints_in = {json.dumps(integrals)}")
    return path


def foresight(log: Path) -> str:
    """The estimate beside the true time left, at each hundredth of the run from a quarter on."""
    events = EventReader(log).read()
    start, end = events[0].time, next(x.time for x in events if isinstance(x.event, Ended))
    missed = []
    for percent in range(25, 100):
        state, now = RunState(), start + (end - start) * percent / 100
        state.apply_all(logged for logged in events if logged.time <= now)
        if not 0.5 <= (state.seconds_left(now) or 0) / (end - now) <= 2:
            missed.append(end - now)
    first = f", first missed {missed[0]:.1f} s before the end" if missed else ""
    return f"time left within a factor of two for {1 - len(missed) / 75:.0%} of the time{first}"


def reduce(
    path: Path, *flags: str, program: Path = OURS, environment: Mapping[str, str] | None = None
) -> Outcome:
    """Each run starts from an empty state folder."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "result.m")
        state = {"XDG_STATE_HOME": folder, "XDG_CACHE_HOME": folder, **(environment or {})}
        cost = measure([program, *flags, path, output], environment=state)
        log = next(Path(folder).rglob("events.jsonl"))
        return Outcome(cost, output.read_bytes(), foresight(log))


def figures(cost: Measurement) -> str:
    return f"{cost.seconds:7.2f} s {cost.cpu_seconds:7.1f} s of CPU {cost.megabytes:6.0f} MB"


def attempt(path: Path, flags: Sequence[str], program: Path) -> Outcome:
    """Only another release may fail."""
    try:
        return reduce(path, *flags, program=program)
    except Failure as failure:
        if program == OURS:
            raise
        return Outcome(failure.cost, b"", "")


def compare(path: Path, flags: Sequence[str], release: Path | None) -> None:
    """The programs take turns, up to five times in half a minute each. The median counts."""
    runs: dict[Path, list[Outcome]] = {program: [] for program in (OURS, release) if program}
    for program, done in [*runs.items()] * 5:
        if sum(run.cost.seconds for run in done) < 30:
            done.append(attempt(path, flags, program))
    ours, *others = (
        sorted(done, key=lambda run: run.cost.seconds)[len(done) // 2] for done in runs.values()
    )
    print(path.stem, *flags)
    print(f"  ours    {figures(ours.cost)}   {ours.foreseen}", flush=True)
    for cost, result, _ in others:
        verdict = "the same bytes" if result == ours.result else "OTHER bytes"
        print(
            f"  release {figures(cost)}   share of time {ours.cost.seconds / cost.seconds:.3f}, "
            f"of memory {ours.cost.megabytes / cost.megabytes:.2f}, "
            f"{verdict if result else 'and then it fails'}",
            flush=True,
        )


def kinds(folder: Path, options: argparse.Namespace) -> None:
    for path in (
        written(folder, "product", [((7, 3, 5, 0, 0, 0), (0, 2, 2), (0, 1, 1))]),
        written(folder, "counterterm", [((3, 2, 1, 1, 1, *[0] * 5), (2, 0, 2, 0), (1, 0, 1, 0))]),
        written(folder, "high-integral", [((4, 4, -1, 2, 1, 1), (2, 0, 2), (1, 0, 0))]),
        generated(folder, Group(3, 0), 9, fermionic=True),
        generated(folder, Group(4, 2), 8, fermionic=True),
    ):
        compare(path, [], options.release)


def files(_: Path, options: argparse.Namespace) -> None:
    for name, *flags in map(str.split, FILES if options.inputs else []):
        if options.match in name:
            compare(options.inputs / name, flags, options.release)


def cores(folder: Path, _: argparse.Namespace) -> None:
    path = generated(folder, Group(4, 4), 8, fermionic=True)
    for count in 1, 2:
        print(f"{count} {figures(reduce(path, f'--cores={count}').cost)}")


def lanes(folder: Path, _: argparse.Namespace) -> None:
    path = generated(folder, Group(4, 4), 8, fermionic=True)
    for chosen in _core.instruction_sets():
        print(f"{chosen:9}{figures(reduce(path, environment={'SIRENA_LANES': chosen}).cost)}")


def growth(folder: Path, _: argparse.Namespace) -> None:
    for group, fermionic, levels in (
        (Group(3, -2), True, (9, 10, 11)),
        (Group(4, 4), False, (7, 8, 9)),
    ):
        for level in levels:
            path = generated(folder, group, level, fermionic)
            print(f"{path.stem:28}{figures(reduce(path).cost)}")


def main() -> None:
    parts = {part.__name__: part for part in (kinds, files, cores, lanes, growth)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--only", nargs="+", choices=list(parts), default=list(parts))
    parser.add_argument("--release", type=Path, help="another release's `sirena` command")
    parser.add_argument("--inputs", type=Path, help="the folder that holds hard/ and large/")
    parser.add_argument("--match", default="", help="only the files whose name holds this")
    options = parser.parse_args()
    print(hardware())
    with tempfile.TemporaryDirectory() as folder:
        for name in options.only:
            print(f"[{name}]")
            parts[name](Path(folder), options)


if __name__ == "__main__":
    main()
