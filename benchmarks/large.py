"""Time and memory on large inputs, whole process, and how well the time left was foreseen.

kinds    a product, one high integral and many integrals, beside another release if one is given
files    the same for the folders hard/ and large/ under --inputs, and on one core beside two
cores    on one core and on two
lanes    the replay with each instruction set that this processor has
growth   with the level
"""

import argparse
import json
import random
import sys
import tempfile
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from measure import Failure, Measurement, hardware, measure
from sirena import _core
from sirena.events import Ended, WorkDone
from sirena.model.family import standard_family
from sirena.model.integral import Group
from sirena.runs.event_log import EventReader
from sirena.runs.state import RunState
from sirena.solver.seeding import canonical_integrals

OURS = Path(sys.executable).with_name("sirena")
FILES = [
    "hard/qed_free_energy_4loop.txt",
    "hard/one_integral.txt",
    "large/four_loop_fermion.txt",
    "large/four_loop_boson_level9.txt",
    "hard/internal_error.txt --basis=powers --level=9",
    "hard/tadpoles.txt",
    "large/three_loop_fermion_dim-2.txt",
    "large/three_loop_fermion_dim-2.txt --basis=finite",
    "large/four_loop_fermion_level9.txt",
    "hard/qed_debye_mass_4loop.txt --no-rules",
]
BEYOND_THE_RELEASE = ("qed_", "fermion_level9")
SCALED_FROM = 10
"""The seconds from which a run is repeated on one core."""


class Outcome(NamedTuple):
    cost: Measurement
    result: bytes
    foreseen: str = ""
    parallelism: str = ""
    disk_megabytes: float = 0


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


def parallelism(log: Path) -> str:
    done = [x.event for x in EventReader(log).read() if isinstance(x.event, WorkDone)]
    work, chain = sum(x.seconds for x in done), sum(x.longest_chain for x in done)
    return (
        f"{work:.1f} s of tasks over a chain of {chain:.1f} s: {work / chain:.1f}" if done else ""
    )


def folder_bytes(folder: str) -> int:
    total = 0
    for path in Path(folder).rglob("*"):
        with suppress(OSError):  # Checkpoints come and go.
            total += path.stat().st_size
    return total


def reduce(
    path: Path, *flags: str, program: Path = OURS, environment: Mapping[str, str] | None = None
) -> Outcome:
    """Each run starts from an empty state folder."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "result.m")
        state = {"XDG_STATE_HOME": folder, "XDG_CACHE_HOME": folder, **(environment or {})}
        sizes, finished = [0], threading.Event()

        def watch_disk() -> None:
            while not finished.wait(0.5):
                sizes.append(folder_bytes(folder))

        watcher = threading.Thread(target=watch_disk)
        watcher.start()
        try:
            cost = measure([program, *flags, path, output], environment=state)
        finally:
            finished.set()
            watcher.join()
        log = next(Path(folder).rglob("events.jsonl"))
        disk = max(*sizes, folder_bytes(folder)) / 2**20
        return Outcome(cost, output.read_bytes(), foresight(log), parallelism(log), disk)


def figures(cost: Measurement) -> str:
    return f"{cost.seconds:7.2f} s {cost.cpu_seconds:7.1f} s of CPU {cost.megabytes:6.0f} MB"


def attempt(path: Path, flags: Sequence[str], program: Path) -> Outcome:
    """Only another release may fail."""
    try:
        return reduce(path, *flags, program=program)
    except Failure as failure:
        if program == OURS:
            raise
        return Outcome(failure.cost, b"")


def compare(path: Path, flags: Sequence[str], release: Path | None, seconds: float = 30) -> Outcome:
    """The programs take turns, up to five times within these seconds each. The median counts."""
    runs: dict[Path, list[Outcome]] = {program: [] for program in (OURS, release) if program}
    for program, done in [*runs.items()] * 5:
        if not done or sum(run.cost.seconds for run in done) < seconds:
            done.append(attempt(path, flags, program))
    ours, *others = (
        sorted(done, key=lambda run: run.cost.seconds)[len(done) // 2] for done in runs.values()
    )
    print(path.stem, *flags)
    print(f"  ours    {figures(ours.cost)} {ours.disk_megabytes:6.0f} MB of disk")
    print(f"          {ours.foreseen}; {ours.parallelism}", flush=True)
    for cost, result, *_ in others:
        verdict = "the same bytes" if result == ours.result else "OTHER bytes"
        print(
            f"  release {figures(cost)}   share of time {ours.cost.seconds / cost.seconds:.3f}, "
            f"of memory {ours.cost.megabytes / cost.megabytes:.2f}, "
            f"{verdict if result else 'and then it fails'}",
            flush=True,
        )
    return ours


def kinds(folder: Path, options: argparse.Namespace) -> None:
    for path in (
        written(folder, "product", [((7, 3, 5, 0, 0, 0), (0, 2, 2), (0, 1, 1))]),
        written(folder, "counterterm", [((3, 2, 1, 1, 1, *[0] * 5), (2, 0, 2, 0), (1, 0, 1, 0))]),
        written(folder, "high-integral", [((4, 4, -1, 2, 1, 1), (2, 0, 2), (1, 0, 0))]),
        generated(folder, Group(3, 0), 9, fermionic=True),
        generated(folder, Group(4, 2), 8, fermionic=True),
    ):
        compare(path, [], options.release, options.seconds)


def files(_: Path, options: argparse.Namespace) -> None:
    for name, *flags in map(str.split, FILES if options.inputs else []):
        if not any(part in name for part in options.match):
            continue
        path, release = options.inputs / name, options.release
        if any(part in name for part in BEYOND_THE_RELEASE):
            release = None
        seconds = compare(path, flags, release, options.seconds).cost.seconds
        if seconds > SCALED_FROM and not options.no_scaling:
            alone = reduce(path, *flags, "--cores=1").cost
            print(f"  1 core  {figures(alone)}   all take {seconds / alone.seconds:.2f} of that")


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
    parser.add_argument("--match", nargs="+", default=[""], help="parts of the files' names")
    parser.add_argument("--seconds", type=float, default=30, help="for the repeats of each run")
    parser.add_argument("--no-scaling", action="store_true", help="skip the files on one core")
    options = parser.parse_args()
    print(hardware())
    with tempfile.TemporaryDirectory() as folder:
        for name in options.only:
            print(f"[{name}]")
            parts[name](Path(folder), options)


if __name__ == "__main__":
    main()
