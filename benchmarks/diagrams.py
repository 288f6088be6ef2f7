"""Times the way from diagrams to integrals and to masters, beside the same steps in FORM.

    python benchmarks/diagrams.py [--terms 1000000] [--data ../shared]

FORM's time leaves out the search for shifts, which it is given. Its sums must equal ours.
"""

from __future__ import annotations

import argparse
import os
import random
import re
import sys
import tempfile
from pathlib import Path

from form_peer import as_input, write_job
from measure import ROOT, Measurement, hardware, measure

SIRENA = Path(sys.executable).with_name("sirena")
DECLARED = "--metric euclidean --propagator prop --bosonic p1,p2,p3,p4 --fermionic q1,q2,q3,q4"
ORDERS = {"Pi1": 4, "Pi2": 2, "Pi3": 0}
SELF_ENERGY_TERMS = 13_608


def flags(orders: dict[str, int]) -> list[str]:
    taylor = ",".join(f"{name}:{order}" for name, order in orders.items())
    return DECLARED.split() + (["--external=k", "--soft=k", f"--taylor={taylor}"] if orders else [])


def copies(text: str, count: int) -> str:
    """Each copy has its loop momenta renamed and a coupling of its own, so no two terms add up."""
    rng, sums = random.Random(1), []
    for name, terms in re.findall(r"(\w+) =([^;]*);", text):
        parts = []
        for copy in range(count):
            renamed = terms.replace("Nc", f"c{copy}*Nc")
            for old, new in zip("1234", rng.sample("1234", 4), strict=True):
                renamed = renamed.replace(f"p{old}", f"p#{new}")
            parts.append(renamed.replace("#", ""))
        sums.append(f"\n   {name} =" + "\n".join(parts) + ";\n")
    return "".join(sums)


def ours(path: Path, output: Path, *words: str) -> Measurement:
    with tempfile.TemporaryDirectory() as state:
        fresh = {"XDG_STATE_HOME": state, "XDG_CACHE_HOME": state}
        return measure([SIRENA, path, output, *words], environment=fresh)


def show(job: str, cost: Measurement) -> None:
    print(f"{job:62}{cost.seconds:8.2f}{cost.cpu_seconds:8.2f}{cost.megabytes:8.0f}", flush=True)


def against_form(label: str, text: str, orders: dict[str, int], check: bool) -> None:
    Path("diagrams.txt").write_text(text)
    mine = ours(Path("diagrams.txt"), Path("ours.m"), *flags(orders), "--unreduced")
    show(f"{label}, to unreduced integrals", mine)
    arguments = write_job(Path.cwd(), text, orders)
    theirs = measure(["form", *arguments])
    show("    FORM", theirs)
    show("    TFORM on two cores", measure(["tform", "-w2", *arguments]))
    if check:
        Path("theirs.txt").write_text(as_input(theirs.output, Path.cwd()))
        ours(Path("theirs.txt"), Path("theirs.m"), "--no-rules", "--define", "kk=k . k")
        show("    to masters", ours(Path("diagrams.txt"), Path("ours.m"), *flags(orders)))
        first, second = (
            Path(x).read_text().split("THE INPUT'S SUM")[1] for x in ("ours.m", "theirs.m")
        )
        if first != second:
            raise SystemExit("FORM's sums differ from ours")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--terms", type=int, default=1_000_000)
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared")
    given = parser.parse_args()
    data = given.data.resolve()
    texts = {path.stem: path.read_text() for path in (data / "integrands").glob("*.txt")}
    print(f"{hardware()}\n{'':62}{'wall s':>8}{'CPU s':>8}{'MB':>8}")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        self_energy = texts["ym_self_energy_00_3loop"]
        against_form("Yang-Mills self-energy", self_energy, ORDERS, check=True)
        against_form("Yang-Mills at four loops", texts["ym_free_energy_4loop"], {}, check=False)
        for terms in (given.terms // 10, given.terms):
            count = -(-terms // SELF_ENERGY_TERMS)
            label = f"{count * SELF_ENERGY_TERMS:,} terms"
            against_form(label, copies(self_energy, count), ORDERS, check=False)
        name, output = "qed_free_energy_4loop.txt", Path("ours.m")
        show("QED at four loops, to masters", ours(data / "integrands" / name, output, *flags({})))
        show("    from its integrals", ours(data / "hard" / name, output))


if __name__ == "__main__":
    main()
