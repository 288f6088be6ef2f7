"""Changes of basis in a large result: the finite basis, pins and lists of replacements.

The input is generated: 2,000 random fermionic three-loop integrals, whose rules have about 50,000
coefficients. Their finite basis is a hard case: its result has 250 MB. Each time is the wall time,
with the CPU time beside it. For the app and the API, that leaves out worker processes.

command  the whole command, with and without --basis finite
app      what the Masters view waits for: the change, and the rows that it lists
api      the methods of a Reduction, with their conversion to SymPy
"""

import argparse
import asyncio
import json
import random
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import sirena
from measure import hardware, measure
from sirena.bases.chooser import Chooser, PinRefused
from sirena.execution.executors import open_executor
from sirena.model.family import standard_family
from sirena.model.integral import Group, Integral
from sirena.model.options import Basis, Options
from sirena.model.result import Result
from sirena.reading.problem import read_problem
from sirena.reduction import run_stages
from sirena.solver.seeding import canonical_integrals
from sirena.writing.stored.reader import result_from_json
from sirena.writing.stored.writer import result_to_json
from sirena_tui.state.overview import Overview

SAMPLES = 5


class Stopwatch:
    def __init__(self) -> None:
        self._times: dict[str, list[tuple[float, float]]] = defaultdict(list)

    @contextmanager
    def __call__(self, name: str) -> Iterator[None]:
        wall, cpu = time.perf_counter(), time.process_time()
        yield
        self._times[name].append((time.perf_counter() - wall, time.process_time() - cpu))

    def report(self) -> None:
        for name, times in self._times.items():
            walls, cpus = zip(*times, strict=True)
            print(
                f"  {name:32}median {statistics.median(walls):5.2f} s, worst {max(walls):5.2f} s"
                f"   CPU {statistics.median(cpus):5.2f} s, {max(cpus):5.2f} s"
            )


def generated(path: Path) -> Path:
    pool = canonical_integrals(standard_family(3), Group(3, -2), 10, True, "normal")
    path.write_text(f"sints_in = {json.dumps(random.Random(0).sample(pool, 2000))}")
    return path


def hard_pins(result: Result) -> list[Integral]:
    """Integrals from the longest rule down to the median one. A long rule makes a pin dear."""
    by_length = sorted(result.rules, key=lambda integral: -len(result.rules[integral]))
    return spread(by_length[: len(by_length) // 2])


def spread(items: Sequence[Integral]) -> list[Integral]:
    return [items[n * (len(items) - 1) // (SAMPLES - 1)] for n in range(SAMPLES)]


def command(source: Path, folder: Path) -> None:
    program = Path(sys.executable).with_name("sirena")
    for basis in ("lines", "finite"):
        line: list[str | Path] = [program, f"--basis={basis}", source, folder / f"{basis}.m"]
        found = measure(line, None, {"XDG_STATE_HOME": str(folder / basis)})
        print(f"  {basis:32}{found.seconds:5.2f} s   CPU {found.cpu_seconds:5.2f} s")


async def app(source: Path, folder: Path, basis: Basis) -> None:
    watch, options = Stopwatch(), Options(basis=basis)
    async with open_executor(options, folder, in_process=True) as executor:
        stored = result_to_json(await run_stages(read_problem(source), options, executor))
    # As in the app, the result comes from its file, and the executor is a new one.
    result = result_from_json(stored, "the result")
    async with open_executor(options, folder, in_process=True) as executor:
        chooser = Chooser(result, executor)
        for pin in hard_pins(result):
            with suppress(PinRefused):
                with watch(f"{basis}: pin"):
                    _ = Overview(await chooser.pin(pin)).rows
                with watch(f"{basis}: unpin"):
                    _ = Overview(await chooser.unpin(pin)).rows
        for master in spread(result.masters):
            with watch(f"{basis}: replacements"):
                await chooser.replacements(master)
    watch.report()


def api(source: Path) -> None:
    watch, problem = Stopwatch(), read_problem(source)
    sols = sirena.sirena(problem.integrals)
    for pin in hard_pins(result_from_json(sols.render("json"), "the result")):
        with watch("preview"):
            sols.preview(pin)
        with watch("change_basis"):
            sols.change_basis([pin])
    for master in spread([Integral(*master) for master in sols.masters]):
        with watch("replacements"):
            sols.replacements(master)
    watch.report()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parts = ["command", "app", "api"]
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--input", type=Path, help="another input file")
    parser.add_argument("--basis", choices=["lines", "powers", "finite"], default="lines")
    given = parser.parse_args()
    print(hardware())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source = given.input or generated(folder / "input.txt")
        for part in given.only:
            print(part)
            if part == "command":
                command(source, folder)
            elif part == "app":
                asyncio.run(app(source, folder / "checkpoints", given.basis))
            else:
                api(source)


if __name__ == "__main__":
    main()
