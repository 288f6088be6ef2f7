"""The time that numbers take, with the reduction. Words as arguments select jobs by name."""

import sys
import tempfile
from pathlib import Path

from measure import SHARED, hardware, measure

BM3 = SHARED / "real" / "abelian_fermion_3loop.txt"
MERCEDES = "i[{1,1,1,1,1,1},{0,0,0},{1,0,0}]"
BANANA = "i[{2,0,0,1,1,0,0,1,0,1},{0,0,0,0},{1,0,0,0}]"

# The name, the input, the digits, and whether the job finds the cache of the one before it.
JOBS: list[tuple[str, Path | str, int, bool]] = [
    ("BM3, 20 digits", BM3, 20, False),
    ("BM3, 20 digits, cached", BM3, 20, True),
    ("BM3, 50 digits", BM3, 50, False),
    ("Fermionic Mercedes, 20 digits", MERCEDES, 20, False),
    ("Fermionic Mercedes, 100 digits", MERCEDES, 100, False),
    ("Four-loop banana, 20 digits", BANANA, 20, False),
]


def main(words: list[str]) -> None:
    print(f"{hardware()}\n\n| Job | Time | CPU | Memory |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder, cache = Path(name), ""
        for place, (job, source, digits, is_cached) in enumerate(JOBS):
            if words and not any(word in job for word in words):
                continue
            if isinstance(source, str):
                (folder / "input.txt").write_text(source)
            path = source if isinstance(source, Path) else folder / "input.txt"
            cache = cache if is_cached and cache else str(folder / f"cache{place}")
            found = measure(
                [
                    Path(sys.executable).with_name("sirena"),
                    f"--digits={digits}",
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
    main(sys.argv[1:])
