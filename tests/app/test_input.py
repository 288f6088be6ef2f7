from pathlib import Path

import pytest
from textual.events import Paste

from sirena.model.options import Options
from sirena.runs.places import spare_folders
from sirena.runs.store import list_runs
from sirena_tui.state import drafts
from sirena_tui.state.input_document import Document
from support.app_driving import using


async def test_an_error_shows_with_its_place_as_it_is_typed_and_stops_a_run():
    async with using() as user:
        await user.type("nsints_in = [((2,1,1),(0,0),(0,7))]")
        await user.see("Line 1, column ")
        await user.press("ctrl+r")
        await user.see("The run cannot start")
        assert list_runs() == []
        await user.press("escape", "g", "end", "left", "left", "left", "backspace", "1")
        await user.see("1 integral", "2 loops", "mass dimension 0", "level 4", "1 fermionic")


async def test_a_pasted_expression_is_read_and_saved():
    text = "g^2*i[{2,1,1},{0,0},{0,0}]/(d-2) +\n i[{3,1,1},{0,0},{0,0}]"
    async with using() as user:
        user.app.post_message(Paste(text))
        await user.see("2 integrals", "mass dimension −2, 0", "with coefficients", "(edited)")
        await user.press("ctrl+s")
        await user.type("mine.txt")
        await user.press("enter")
        await user.see("Saved mine.txt")
        assert Path("mine.txt").read_text() == text
        assert not user.document.edited


@pytest.mark.parametrize(("encoding", "end"), [("utf-16", "\r\n"), ("cp1252", "\r")])
async def test_the_editor_opens_any_encoding_and_keeps_its_line_ends(encoding, end):
    text = f"# café{end}sints_in = [((2,),(0,),(0,))]{end}"
    Path("odd.txt").write_bytes(text.encode(encoding))
    async with using() as user:
        await user.type("ood")
        await user.press("enter")
        await user.see("# café", "1 integral")
        assert not user.document.edited
        await user.press("enter", "#", "ctrl+s")
        await user.see("Saved")
        assert Path("odd.txt").read_bytes() == f"#{text}".encode()


async def test_a_file_that_is_not_text_is_refused_and_the_input_stays(sunsets):
    Path("paper.pdf").write_bytes(b"%PDF-1.4")
    async with using(sunsets) as user:
        await user.type("opaper.pdf")
        await user.press("enter")
        await user.see("is a PDF")
        assert user.document.path == sunsets


async def test_saving_asks_before_it_replaces_what_another_program_wrote(sunsets):
    async with using(sunsets) as user:
        await user.press("enter", "2", "*")
        sunsets.write_text("theirs")
        await user.press("ctrl+s")
        await user.see("changed on disk")
        await user.press("escape")
        assert sunsets.read_text() == "theirs"


async def test_edits_come_back_with_their_file_until_they_are_discarded(sunsets):
    original = sunsets.read_text()
    async with using(sunsets) as user:
        await user.press("enter", "2", "*", "escape", "E", "enter")
        await user.see("one-loop")
    async with using(sunsets) as user:
        assert user.document.text == "2*" + original
        await user.press("D", "enter")
        await user.until(lambda: not user.document.edited)
    async with using(sunsets) as user:
        assert user.document.text == sunsets.read_text() == original


async def test_without_a_usable_state_folder_runs_and_edits_are_still_kept(sunsets, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(sunsets))
    monkeypatch.setenv("TMPDIR", str(sunsets.parent))
    async with using(sunsets, run=True) as user:
        await user.see("finished", "Next:")
        await user.press("1", "enter", "2", "*")
    assert list_runs()[0].folder.is_relative_to(spare_folders()[0])
    async with using() as user:
        assert user.document.text.startswith("2*g^2")


async def test_a_draft_that_is_picked_brings_its_parameters(sunsets):
    drafts.keep_draft(Document("aside", "# Aside."), Options(max_r=8))
    async with using(sunsets) as user:
        await user.type("Easide")
        await user.press("enter")
        await user.see("# Aside.")
        assert user.app.workspace.next_run.options == Options(max_r=8)


async def test_edits_that_no_folder_takes_are_held_and_quitting_asks_first(sunsets, monkeypatch):
    async with using(sunsets) as user:
        await user.press("enter", "2", "*")
        await user.until(lambda: any(d.document.text[:2] == "2*" for d in drafts.list_drafts()))
        with monkeypatch.context() as full_disk:
            full_disk.setattr(drafts, "write_state_file", lambda name, record: False)
            await user.press("3", "*", "escape", "E", "enter")
            await user.see("─ one-loop", "No folder can keep")
            await user.open("sunsets.txt")
            assert user.document.text.startswith("2*3*")
            await user.press("E", "enter", "q")
            await user.see("Quit and lose", "sunsets.txt")
            await user.press("n")
        await user.press("q")
    async with using(sunsets) as user:
        assert user.document.text.startswith("2*3*")
