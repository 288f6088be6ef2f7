"""Makes every screenshot anew, from real runs: python screenshots/regenerate.py"""

from __future__ import annotations

import asyncio
import os
import sys
import tempfile
from pathlib import Path

from sirena.model.family import standard_family
from sirena.model.integral import Group
from sirena.solver.seeding import canonical_integrals

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "tests"))

from picture import picture  # noqa: E402

from support.app_driving import User, using  # noqa: E402
from support.app_terminal import stop_all_runs  # noqa: E402

SMALL, USUAL, LARGE = (80, 24), (120, 35), (200, 50)
SUMS = """\
mass = g^4*y^2*(d - 1)*i[{1,1,1,1,1,0},{0,0,0},{0,0,1}]
  + lambda^3/6*i[{2,1,0,0,1,1},{0,0,0},{0,0,0}]
  + g^6/(d - 2)*i[{2,2,1,0,0,0},{0,0,0},{0,0,0}];
screening = g^6*(d - 2)*i[{1,1,1,1,1,0},{0,0,0},{0,0,0}];
"""


async def shoot(
    user: User, name: str, sizes: tuple[tuple[int, int], ...] = (SMALL, USUAL, LARGE)
) -> None:
    for width, height in sizes:
        await user.pilot.resize_terminal(width, height)
        user.app.clear_notifications()
        await user.pilot.pause(0.6)
        await user.until(lambda: not any(w in user.screen for w in ("Looking for", "Working")))
        (HERE / f"{name}-{width}x{height}.svg").write_text(picture(user.app), encoding="utf-8")
    await user.pilot.resize_terminal(*SMALL)


async def open_example(user: User, name: str) -> None:
    await user.press("E")
    await user.type(name)
    await user.press("enter")
    await user.see("ready")


def write_input(name: str, levels: dict[int, int]) -> None:
    """Every fifth three-loop integral of each mass dimension, up to its level."""
    rows = [
        f"    {tuple(integral)},\n"
        for dimension, level in levels.items()
        for fermionic in (True, False)
        for integral in canonical_integrals(
            standard_family(3), Group(3, dimension), level, fermionic, "normal"
        )[::-5][:400]
    ]
    Path(name).write_text(f"sints_in = [\n{''.join(rows)}]\n")


async def open_file(user: User, name: str) -> None:
    await user.open(name)
    await user.see("ready")


async def watch_a_long_run(user: User) -> None:
    write_input("operators.txt", {4: 5, 2: 6, 0: 8, -2: 10})
    await open_file(user, "operators.txt")
    await shoot(user, "input", (USUAL, LARGE))
    await user.press("2")
    await user.see("equations")
    await shoot(user, "parameters")
    await user.press("r")
    await user.until(lambda: (w := user.app.workspace.watch) and w.state.masters)
    await shoot(user, "run", (LARGE, USUAL, SMALL))
    await user.press("c")
    await user.until(lambda: not user.app.workspace.watch.running)


async def choose_masters(user: User) -> None:
    write_input("dimension-2.txt", {2: 6})
    await open_file(user, "dimension-2.txt")
    await user.press("r")
    await user.see("dimension-2.txt  finished", "Next:")
    await user.press("4")
    await user.see("with poles")
    await user.press("s", "down")
    await shoot(user, "masters")
    await user.press("ctrl+t", "down")
    await shoot(user, "light", (SMALL,))
    await user.press("ctrl+t", "T", "down")
    await shoot(user, "16-colours", (SMALL,))
    await user.press("T", "home", "down", "enter")
    await user.see("If you pin it")
    await shoot(user, "replacements")
    await user.press("escape", "s", "s", "5", "down", "down")
    await shoot(user, "results")


async def read_a_sum(user: User) -> None:
    Path("self-energy.txt").write_text(SUMS)
    await open_file(user, "self-energy.txt")
    await shoot(user, "input", (SMALL,))
    await user.press("r")
    await user.see("self-energy.txt  finished", "Next:")
    await user.press("5", "home")
    await shoot(user, "sums", (SMALL, USUAL))
    await user.press("n")
    await user.see("Numbers for")
    await user.press("4", "home")
    await shoot(user, "numbers", (USUAL, LARGE))
    await user.press("5", "c")
    await user.see("ε²")
    await shoot(user, "values", (SMALL, USUAL))
    for key, name in (("x", "export"), ("question_mark", "help"), ("ctrl+p", "palette")):
        await user.press(key)
        await shoot(user, name, (SMALL,))
        await user.press("escape")


async def four_loops(user: User) -> None:
    await open_example(user, "four-loop")
    await user.press("r")
    await user.see("four-loop  finished", "Next:")
    await user.press("4", "end", "up")
    await shoot(user, "four-loop")


async def main() -> None:
    async with using() as user:
        await shoot(user, "welcome")
        await watch_a_long_run(user)
        await choose_masters(user)
        await read_a_sum(user)
        await four_loops(user)
        await user.press("6")
        await user.see("4 runs")
        await shoot(user, "runs")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(
            XDG_STATE_HOME=folder,
            XDG_CACHE_HOME=folder,
            LC_ALL="C.UTF-8",
            COLORTERM="truecolor",
            COLORFGBG="15;0",
        )
        os.environ.pop("NO_COLOR", None)
        os.chdir(folder)
        try:
            asyncio.run(main())
        finally:
            stop_all_runs()
