"""Keys that a user of terminals expects, and windows of every size."""

from itertools import product
from pathlib import Path

import pytest

from sirena_tui.characters import terminal_has_unicode
from support.app_driving import finished_run, using


@pytest.fixture
def many():
    powers = product(range(1, 6), range(1, 6), range(1, 4))
    rows = "".join(f"    ({alpha}, (0, 0), (0, 0)),\n" for alpha in powers)
    Path("many.txt").write_text(f"sints_in = [\n{rows}]\n")
    return Path("many.txt").absolute()


async def test_the_input_scrolls_and_is_searched_without_being_edited(many):
    async with using(many) as user:
        await user.press("G")
        await user.see("((5, 5, 3)")
        await user.press("g", "down", "down")
        await user.until(lambda: user.app.view.editor.scroll_y == 2)
        await user.type("/(4,5,")
        await user.see("match 1 of 3", "((4, 5, 1)")
        await user.press("enter")
        await user.see("match 2 of 3")
        await user.press("escape", "ctrl+c")
        await user.see("To quit, press q.")
        assert not user.document.edited


async def test_lists_take_a_pagers_keys_and_down_leaves_a_search(many, sunsets):
    await finished_run(sunsets)
    await finished_run(many)
    async with using() as user:
        await user.has_result()
        await user.press("5", "G")
        table = user.app.view.table
        assert table.cursor == 74
        await user.press("ctrl+u")
        half = 74 - table.cursor
        await user.press("g", "ctrl+d")
        assert 0 < table.cursor == half < table.size.height
        await user.type("6/suns")
        await user.see("1 of 2 runs")
        await user.press("down", "enter")
        await user.until(lambda: user.app.current == "masters")
        assert "sunsets.txt" in user.screen.splitlines()[0]


async def test_tab_completes_the_common_start_then_cycles_and_enter_never_guesses():
    for name in ("quartic_sm.txt", "quartic_yukawa.txt"):
        Path(name).write_text(f"# {name}\n")
    async with using() as user:
        await user.type("oq")
        await user.press("enter")
        await user.see("Several names match")
        typed = []
        for _ in range(5):
            await user.press("tab")
            typed.append(user.app.screen.field.value.removeprefix("quartic_"))
        assert typed == ["", "sm.txt", "yukawa.txt", "sm.txt", "yukawa.txt"]
        await user.press("enter")
        await user.see("# quartic_yukawa.txt")


async def test_hard_masters_come_first_at_every_size_until_nothing_fits(spectacles):
    spectacles.write_text("g*i[{1,1,1,1,1,0},{0,0,0},{0,0,1}] + y*i[{2,2,1,0,0,0},{0,0,0},{0,0,0}]")
    await finished_run(spectacles)
    async with using() as user:
        await user.has_result()
        await user.press("4")
        await user.see("3 hard masters · 3 survive in the sum · worst pole 1/(d−3)²")
        await user.see("▸ 1 one-loop product")
        assert user.app.view.table.master.topology == "basketball"
        await user.press("G", "enter")
        await user.see("▾ 1 one-loop product", "I_221000")
        await user.press("g")
        await user.pilot.resize_terminal(120, 35)
        await user.see("Replacements for", "Rules that use", "fermion", "Worst pole")
        await user.pilot.resize_terminal(60, 16)
        await user.until(lambda: "⠒⠒ boson" not in user.screen)
        await user.see("I_221000", "basketball")
        await user.pilot.resize_terminal(50, 12)
        await user.see("too small", "80×24")


@pytest.mark.parametrize(
    ("environment", "expected"),
    [
        ({}, True),
        ({"LANG": "de_DE.utf8"}, True),
        ({"LANG": "en_US.UTF-8", "LC_ALL": "C"}, False),
        ({"LANG": "de_DE.ISO-8859-1"}, False),
        ({"LANG": "C.UTF-8", "TERM": "vt100"}, False),
    ],
)
def test_the_locale_and_the_terminal_decide_on_unicode(monkeypatch, environment, expected):
    for name in ("LC_ALL", "LC_CTYPE", "LANG", "TERM"):
        monkeypatch.setenv(name, environment.get(name, ""))
    assert terminal_has_unicode() is expected
