"""The real programs that exports are written for: FORM, Mathics and pdflatex."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

MATHICS = Path(sys.executable).with_name("mathics3")

# In a process of its own, since Mathics changes SymPy's and Python's settings.
_MATHICS_SESSION = """
import json, sys
from mathics.core.load_builtin import import_and_load_builtins
from mathics.session import MathicsSession
import_and_load_builtins()
session = MathicsSession(character_encoding="UTF-8")
for line in sys.stdin:
    answer = session.evaluate(json.loads(line))
    print(json.dumps([getattr(answer, "value", None), [x.text for x in session.evaluation.out]]))
    sys.stdout.flush()
    session.evaluation.out.clear()
"""


def needs(program):
    """CI sets the variable, so that a failed install cannot pass as a skipped test."""
    may_skip = not shutil.which(program) and not os.environ.get("SIRENA_TESTS_NEED_TOOLS")
    return pytest.mark.skipif(may_skip, reason=f"{Path(program).name} is not installed")


def run_form(folder, program, *flags):
    (folder / "use.frm").write_text(program)
    done = subprocess.run(["form", *flags, "use.frm"], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0 and "Warning" not in done.stdout, done.stdout
    return done.stdout


@contextmanager
def mathics_session(folder):
    """Gives a function from a query to its answer as text. Any message fails the test."""
    command = [sys.executable, "-X", "utf8", "-c", _MATHICS_SESSION]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=folder, text=True, **pipes) as process:

        def ask(query, form="InputForm"):
            print(json.dumps(f"ToString[{form}[{query}]]"), file=process.stdin, flush=True)
            answer, messages = json.loads(process.stdout.readline())
            # Mathics says this of any trace of symbols.
            assert [text for text in messages if "is not square" not in text] == [], messages
            return answer

        # The first such derivative makes Mathics read any later `i` as another symbol.
        ask("Zeta'[-1]")
        yield ask
