"""Coverage-guided fuzzing of every parser. It needs `pip install atheris`.

    python tests/fuzz/fuzz_parsers.py -max_total_time=300

Further arguments are libFuzzer's. A file that breaks a property is saved as crash-… in the
current folder; give its name as the only argument to run it again.
"""

import gc
import inspect
import sys
import tempfile
from pathlib import Path

import atheris

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

import sirena.reading.terms  # noqa: F401
from support.parser_properties import PIECES, SAMPLES, check_parsers


def instrument():
    """Atheris's import hook has no effect on an editable install, so each function is patched."""
    for each in gc.get_objects():
        if inspect.isfunction(each) and (each.__module__ or "").startswith("sirena."):
            atheris.instrument_func(each)


def main():
    arguments = sys.argv[1:]
    with tempfile.TemporaryDirectory() as scratch:
        corpus, words = Path(scratch, "corpus"), Path(scratch, "words")
        corpus.mkdir()
        for number, sample in enumerate(SAMPLES):
            (corpus / str(number)).write_bytes(sample.encode())
        escaped = ("".join(f"\\x{byte:02x}" for byte in piece.encode()) for piece in PIECES)
        words.write_text("".join(f'"{piece}"\n' for piece in escaped))
        if all(argument.startswith("-") for argument in arguments):
            arguments.append(str(corpus))
        defaults = [f"-dict={words}", "-max_len=400", "-timeout=30"]
        instrument()
        atheris.Setup([sys.argv[0], *defaults, *arguments], check_parsers)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
