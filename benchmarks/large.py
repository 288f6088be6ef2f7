"""Time and memory on the large inputs, whole process, beside the checker's plain solver.

own      at each input's own level, against the baseline at that level
default  with default options, one level higher; the baseline only where it is quick enough
cores    on one core and on two
lanes    the replay with each instruction set that this processor has
growth   with the level, and with ten times as many input integrals
"""

from __future__ import annotations

import argparse
import json
import random
import re
import statistics
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

from measure import SHARED, Measurement, hardware, measure
from sirena import _core
from sirena.model.family import standard_family
from sirena.model.integral import Group
from sirena.solver.seeding import canonical_integrals

LEVELS = {
    "three_loop_fermion_dim-2": 10,
    "four_loop_boson": 8,
    "four_loop_fermion": 8,
    "four_loop_boson_level9": 9,
}
SMALLER, LARGER = list(LEVELS)[:2], list(LEVELS)[2:]


def source(name: str) -> Path:
    return SHARED / "large" / f"{name}.txt"


def at_level(level: int) -> list[str]:
    return ["--basis=powers", f"--level={level}"]


def reduce(
    path: Path, flags: list[str], repeats: int = 3, environment: Mapping[str, str] | None = None
) -> Measurement:
    """The median time and the highest memory. Each run starts from an empty state folder."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as folder:
            command: list[str | Path] = [
                Path(sys.executable).with_name("sirena"),
                *flags,
                path,
                Path(folder, "result.m"),
            ]
            runs.append(
                measure(command, environment={"XDG_STATE_HOME": folder, **(environment or {})})
            )
    return Measurement(
        statistics.median(run.seconds for run in runs),
        statistics.median(run.cpu_seconds for run in runs),
        max(run.megabytes for run in runs),
    )


def figures(found: Measurement) -> str:
    return f"{found.seconds:7.2f} s {found.megabytes:6.0f} MB"


def compare(name: str, ours: Measurement, extra_levels: int) -> None:
    """The baseline reports its own figures, which leave out its start-up and its compilation."""
    report = measure([SHARED / "check" / "baseline", source(name), str(extra_levels)], None).output
    megabytes, seconds = map(float, re.findall(r"(\d+) MB, ([\d.]+) s", report)[-1])
    print(
        f"{name:26}{figures(ours)}   baseline {figures(Measurement(seconds, seconds, megabytes))}"
        f"   ratios {ours.seconds / seconds:.2f} {ours.megabytes / megabytes:.2f}"
    )


def own() -> None:
    for name, level in LEVELS.items():
        compare(name, reduce(source(name), at_level(level)), 0)


def default() -> None:
    for name in SMALLER:
        compare(name, reduce(source(name), [], 1), 1)
    for name in LARGER:
        print(f"{name:26}{figures(reduce(source(name), [], 1))}")


def cores() -> None:
    for name in LARGER:
        one, two = (reduce(source(name), [*at_level(LEVELS[name]), f"--cores={n}"]) for n in (1, 2))
        gain = one.seconds / two.seconds
        print(f"{name:26}one {figures(one)}   two {figures(two)}   gain {gain:.2f}")


def lanes() -> None:
    name = LARGER[0]
    for chosen in _core.instruction_sets():
        found = reduce(source(name), at_level(LEVELS[name]), environment={"SIRENA_LANES": chosen})
        print(f"{name:26}{chosen:9}{figures(found)} {found.cpu_seconds:7.2f} s of CPU")


def growth() -> None:
    rng = random.Random(0)
    cases = [(Group(3, -2), True, range(8, 13), 10), (Group(4, 4), False, range(7, 10), 9)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input.txt")
        for group, fermionic, levels, larger_at in cases:
            for level in levels:
                pool = canonical_integrals(
                    standard_family(group.loops), group, level, fermionic, "normal"
                )
                for count in (1000, 10000) if level == larger_at else (1000,):
                    chosen = rng.sample(pool, min(count, len(pool)))
                    path.write_text(f"sints_in = {json.dumps(chosen)}")
                    found = reduce(path, at_level(level), 1)
                    size = f"level {level:2}, {len(pool):6} seeds, {len(chosen):5} integrals"
                    print(f"{group}, {size} {figures(found)}")


PARTS: dict[str, Callable[[], None]] = {
    part.__name__: part for part in (own, default, cores, lanes, growth)
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--only", nargs="+", choices=list(PARTS), default=list(PARTS))
    chosen = parser.parse_args().only
    print(hardware())
    for name in chosen:
        print(name)
        PARTS[name]()


if __name__ == "__main__":
    main()
