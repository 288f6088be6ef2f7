from importlib import import_module

import pytest

from sirena_tui.app import SirenaApp
from sirena_tui.dialogs.help import help_lines
from sirena_tui.keymap import EVERYWHERE, VIEWS
from sirena_tui.text import fit, width_of, wrap
from support.app_driving import using


@pytest.mark.parametrize("name", VIEWS)
def test_every_action_exists_and_has_keys_of_its_own_and_a_place_in_the_help(name):
    view = getattr(import_module(f"sirena_tui.views.{name}.view"), f"{name.title()}View")
    shown = "".join(text for line in help_lines("input", 200) for text, _ in line)
    for owner, actions in ((view, VIEWS[name].actions), (SirenaApp, EVERYWHERE)):
        for action in actions:
            assert hasattr(owner, f"action_{action.name.partition('(')[0]}")
            assert action.keys and action.help and action.help in shown
    actions = (*VIEWS[name].actions, *EVERYWHERE)
    # These borrow a key where its other action is not possible.
    borrowers = ("fold", "adopt", "hide_series")
    keys = [key for each in actions if each.name not in borrowers for key in each.keys.split()]
    assert len(keys) == len(set(keys))


def test_wrapping_and_fitting_keep_to_the_width_and_lose_no_text():
    line = [("漢字 wide " * 5, "plain"), ("x" * 70, "muted")]
    lines = wrap(line, 24, indent=4)
    assert all(len("".join(text for text, _ in each).rstrip()) <= 24 for each in lines)
    joined = "".join(text for each in lines for text, _ in each)
    assert joined.replace(" ", "") == "漢字wide" * 5 + "x" * 70
    assert [width_of(fit(line, width)) for width in (1, 2, 9, 200)] == [1, 2, 9, 200]


async def test_a_newcomer_gets_from_the_first_screen_to_masters_by_mouse_alone():
    async with using() as user:
        await user.see("Pick an example")
        await user.click("two-loop", times=2)
        await user.see("2 loops")
        await user.click("r Run")
        await user.see("two-loop  finished")
        await user.click("4 Masters")
        await user.see("product", "Closed form", "Γ(")


async def test_the_palette_does_an_action_of_another_view_even_from_the_editor(sunsets):
    async with using(sunsets) as user:
        await user.press("enter", "ctrl+p")
        await user.type("parameters load")
        await user.press("enter")
        await user.see("Load parameters")
        await user.press("escape", "ctrl+p")
        await user.type("unpin all")
        await user.press("enter")
        await user.see("nothing to act on")
        assert not user.document.edited


async def test_every_view_says_something_before_any_run_and_the_theme_is_remembered():
    async with using(size=(200, 50)) as user:
        for key, words in zip(
            "23456", ("Open an input", *["Nothing has been run"] * 3, "No runs"), strict=True
        ):
            await user.press(key)
            await user.see(words)
        await user.press("question_mark")
        await user.see("Everywhere")
        await user.press("q", "ctrl+t")
        theme = user.app.theme
        assert user.app.is_running and not user.app.current_theme.dark
    async with using() as user:
        assert user.app.theme == theme


async def test_markup_and_control_characters_stay_text(tmp_path):
    path = tmp_path / "[b]\x1b[2J[@click=quit]x"
    path.write_text("# \x1b[31m[/bold]\nsints_in = [((2,),(0,),(0,))]\ncoeffs_in = [red[1]]\n")
    shown = "[b]␛[2J[@click=quit]x"
    async with using(path) as user:
        steps = {"": ("␛[31m[/bold]", shown), "r": (f"{shown}  finished", "Next:")}
        steps |= {"5": ("red[1]",), "x": (f"{shown}_result",), "enter": ("Exported to",)}
        for key, texts in {**steps, "6": ("1 run", shown), "d": (f"run of {shown}",)}.items():
            await user.press(*filter(None, [key]))
            await user.see(*texts)
            assert "\x1b" not in user.screen
