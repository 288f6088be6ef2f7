"""The time that numbers take, with the reduction."""

import argparse
import sys
import tempfile
from pathlib import Path

from measure import ROOT, hardware, measure

EXAMPLE = ROOT / "engine" / "sirena" / "examples" / "three-loop.txt"
MERCEDES = "i[{1,1,1,1,1,1},{0,0,0},{1,0,0}]"
BANANA = "i[{2,0,0,1,1,0,0,1,0,1},{0,0,0,0},{1,0,0,0}]"
RING = "i[{1,1,1,0,0,0,1,0,1,1},{0,0,0,0},{0,0,0,0}]"
FERMIONIC_RING = "i[{3,2,1,2,0,0,3,0,1,2},{2,1,1,0},{0,1,0,1}]"
RING_WITH_NUMERATOR = "i[{1,1,1,0,0,0,1,-2,1,1},{0,0,0,0},{0,0,0,0}]"

# The name, the text unless it is the file's, the flags, and whether the job before it leaves
# its cache.
JOBS: list[tuple[str, str | None, str, bool]] = [
    ("The input, 10 digits", None, "--digits=10", False),
    ("The input, 20 digits", None, "--digits=20", False),
    ("The input, 20 digits, cached", None, "--digits=20", True),
    ("The input, confirmed to 20 digits", None, "--digits=20 --confirm", False),
    ("The input, 50 digits", None, "--digits=50", False),
    ("Fermionic Mercedes, 20 digits", MERCEDES, "--digits=20", False),
    ("Fermionic Mercedes, 100 digits", MERCEDES, "--digits=100", False),
    ("Four-loop banana, 20 digits", BANANA, "--digits=20", False),
    ("Ring of three bubbles, 20 digits", RING, "--digits=20", False),
    ("Ring with fermions and powers, 20 digits", FERMIONIC_RING, "--digits=20", False),
    ("Ring with a scalar product, 20 digits", RING_WITH_NUMERATOR, "--digits=20", False),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--input", type=Path, default=EXAMPLE, help="another input file")
    parser.add_argument("--match", default="", help="only the jobs whose name holds this")
    options = parser.parse_args()
    print(f"{hardware()}\n\n| Job | Time | CPU | Memory |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder, cache = Path(name), ""
        for place, (job, source, flags, is_cached) in enumerate(JOBS):
            if options.match not in job:
                continue
            if source:
                (folder / "input.txt").write_text(source)
            path = folder / "input.txt" if source else options.input
            cache = cache if is_cached and cache else str(folder / f"cache{place}")
            found = measure(
                [
                    Path(sys.executable).with_name("sirena"),
                    *flags.split(),
                    path,
                    folder / "out.m",
                ],
                environment={
                    "XDG_CACHE_HOME": cache,
                    "XDG_STATE_HOME": str(folder / f"state{place}"),
                },
            )
            figures = (
                f"{found.seconds:.1f} s | {found.cpu_seconds:.1f} s | {found.megabytes:.0f} MB"
            )
            print(f"| {job} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
