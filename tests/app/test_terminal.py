import re
import subprocess
import sys

import pytest

from sirena.runs.store import list_runs
from support.app_terminal import Terminal


def test_a_run_and_unsaved_edits_outlive_the_terminal():
    with Terminal("large-fermionic", "--run") as first:
        first.see("running for")
        first.send("1\r# kept ")
        first.see("# kept")
        first.hang_up()
        assert first.process.wait(30) == 0
    (run,) = list_runs()
    assert run.status().state == "running"
    with Terminal() as second:
        second.see("large-fermionic  running")
        second.send("1")
        second.see("# kept", "(edited)")
        second.send("q")
        assert second.ended() == 0
        second.see("The run of large-fermionic goes on")
    assert run.status().state == "running"


def test_the_app_ends_with_a_terminal_that_sends_no_signal():
    with Terminal(controlling=False) as terminal:
        terminal.see("Pick an example")
        terminal.hang_up()
        assert terminal.process.wait(30) == 0


def test_the_users_own_editor_changes_the_input_but_not_its_file(sunsets, tmp_path):
    original = sunsets.read_text()
    editor = tmp_path / "my editor.py"
    editor.write_text("import sys; open(sys.argv[1], 'a').write('+ i[{1},{0},{0}]')")
    with Terminal(sunsets, EDITOR=f"{sys.executable} '{editor}'") as terminal:
        terminal.see("2 integrals")
        terminal.send("e")
        terminal.see("3 integrals", "(edited)")
    assert sunsets.read_text() == original


@pytest.mark.parametrize(
    ("environment", "colours"), [({"TERM": "xterm"}, True), ({"NO_COLOR": "1"}, False)]
)
def test_a_plain_terminal_gets_only_its_own_colours_and_a_visible_cursor(environment, colours):
    with Terminal(**environment) as terminal:
        terminal.see("Pick an example", "Help")
    styles = re.findall(rb"\x1b\[([\d;]*)m", terminal.output)
    codes = {int(code or 0) for style in styles for code in style.split(b";")}
    assert 7 in codes and not codes & {38, 48}
    assert bool(codes & {*range(30, 38), *range(90, 98)}) == colours


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["gone.txt"], "gone.txt: cannot be read"), (["--run"], "needs an INPUT"), ([], "a terminal")],
)
def test_a_bad_start_gets_a_message_and_no_traceback(arguments, cause):
    command = [sys.executable, "-m", "sirena_tui", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL)
    assert done.returncode and cause in done.stderr and "Traceback" not in done.stderr


def test_a_terminal_without_unicode_gets_only_ascii(sunsets):
    with Terminal(sunsets, "--run", LC_ALL="C") as terminal:
        terminal.see("Next:")
        for keys, text in {"4": "Gamma(", "5": "(d - 5)(d - 3)(d - 2)", "v": "eps^3"}.items():
            terminal.send(keys)
            terminal.see(text)
    assert terminal.output.isascii()
