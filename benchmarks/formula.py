"""The time from the Yang-Mills self-energy to the formula for its three-loop Debye mass."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from measure import ROOT, hardware, measure

DIAGRAMS = "ym_self_energy_00_3loop"
POLE_MASS = """
Pi0 = Coefficient[Pi1 + Pi2 + Pi3, k.k, 0];
dPi = Coefficient[Pi1 + Pi2, k.k, 1];
ddPi = Coefficient[Pi1, k.k, 2];
mass = Pi0/(1 + dPi) + ddPi*Pi0^2;
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared")
    parser.add_argument("--match", default="", help="only the jobs whose name holds this")
    options = parser.parse_args()
    formulas, integrands = options.data / "formulas", options.data / "integrands"
    flags = json.loads((integrands / "flags.json").read_text())[DIAGRAMS].split()
    print(f"{hardware()}\n\n| Job | Time | CPU | Memory |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder, sums = Path(name), formulas / "ym_debye_mass.txt"
        diagrams = folder / "diagrams.txt"
        diagrams.write_text((integrands / f"{DIAGRAMS}.txt").read_text() + POLE_MASS)
        jobs: dict[str, list[str | Path]] = {
            "From integrals, 20 digits": [sums, "--digits=20"],
            "From diagrams, 20 digits": [diagrams, "--digits=20", *flags],
            "From integrals, exact": [sums, "--exact"],
            "From diagrams, exact": [diagrams, "--exact", *flags],
        }
        for place, (job, words) in enumerate(jobs.items()):
            if options.match not in job:
                continue
            program = Path(sys.executable).with_name("sirena")
            params = formulas / "ym_debye_mass.params"
            found = measure(
                [program, "-p", params, *words, folder / "out.tex", "--format=latex"],
                environment={
                    "XDG_CACHE_HOME": str(folder / f"cache{place}"),
                    "XDG_STATE_HOME": str(folder / f"state{place}"),
                },
            )
            times = f"{found.seconds:.1f} s | {found.cpu_seconds:.1f} s"
            print(f"| {job} | {times} | {found.megabytes:.0f} MB |", flush=True)


if __name__ == "__main__":
    main()
