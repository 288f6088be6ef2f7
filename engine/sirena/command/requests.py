"""Answers help, the version and examples at once. Any other request loads its own module."""

from sirena.command.arguments import help_text, parse_arguments, usage_error
from sirena.command.terminal import STANDARD_OUTPUT, STDOUT, write
from sirena.errors import InputError
from sirena.examples import EXAMPLES
from sirena.files import write_atomically


def answer(words: list[str]) -> None:
    arguments = parse_arguments(words)
    if arguments.help:
        write(STDOUT, help_text())
    elif arguments.version:
        from importlib.metadata import version

        write(STDOUT, f"sirena-tui {version('sirena-tui')}\n")
    elif arguments.example is not None:
        _print_example(arguments.example, arguments.input)
    elif arguments.runs or arguments.cancel or arguments.delete or arguments.free is not None:
        from sirena.command import run_list

        run_list.act(arguments)
    elif arguments.input is None and not arguments.demo:
        raise usage_error("INPUT and OUTPUT are missing")
    else:
        from sirena.command import actions

        actions.act(arguments)


def _print_example(name: str, path: str | None) -> None:
    examples = {example.name: example for example in EXAMPLES}
    if name not in examples:
        raise InputError(f"there is no example {name}. Choose from {', '.join(examples)}.")
    if path is not None:
        raise usage_error(f"--example takes no path. To keep it: sirena --example {name} > FILE")
    write_atomically(STANDARD_OUTPUT, examples[name].text)
