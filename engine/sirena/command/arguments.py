"""The command line. Every field of Options is a flag of the same name."""

from __future__ import annotations

import argparse
from collections.abc import Iterator, Mapping
from typing import NamedTuple, NoReturn

from sirena.errors import InputError
from sirena.examples import EXAMPLES
from sirena.model.converters import TRUTH
from sirena.model.options import KEYS
from sirena.reading.keys import nearest_key

_USAGE = """\
sirena [-h] [-p PARAMS] [-v|-vv] [OPTIONS] INPUT OUTPUT
       sirena --resume [OPTIONS] (INPUT OUTPUT | RUN [OUTPUT])
       sirena --runs | --cancel RUN... | --delete RUN... | --free [RUN...]
       sirena --demo | --example NAME | --version"""
_SWITCHES = [name for name, key in KEYS.items() if key.accepts is TRUTH]


class Arguments(NamedTuple):
    input: str | None
    output: str | None
    params: str | None
    verbosity: int
    help: bool
    version: bool
    demo: bool
    resume: bool
    example: str | None
    runs: bool
    cancel: list[str] | None
    delete: list[str] | None
    free: list[str] | None
    values: Mapping[str, str | bool | list[str]]
    """The options that flags set, as they were typed."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise usage_error(message)


def usage_error(cause: str) -> InputError:
    return InputError(f"{cause}. See sirena --help.")


def flag_of(option: str) -> str:
    return "--" + option.replace("_", "-")


def help_text() -> str:
    return _parser().format_help()


def parse_arguments(words: list[str]) -> Arguments:
    found, rest = _parser().parse_known_args(list(_normalised(words)))
    # Paths may stand between flags, which argparse's own positional arguments do not allow.
    end = rest.index("--") if "--" in rest else len(rest)
    for word in rest[:end]:
        if word.startswith("-") and word != "-":
            raise usage_error(_unknown(word.partition("=")[0]))
    paths: list[str | None] = [*rest[:end], *rest[end + 1 :]]
    if len(paths) > 2:
        raise usage_error(f"one INPUT and one OUTPUT are expected, and {paths[2]} is a third path")
    source, output = [*paths, None, None][:2]
    given = vars(found)
    values = {name: given.pop(name) for name in KEYS}
    values = {name: value for name, value in values.items() if value is not None}
    return Arguments(source, output, values=values, **given)


def _unknown(flag: str) -> str:
    known = [word for word in help_text().replace(",", " ").split() if word.startswith("--")]
    near = next((x for x in known if x.startswith(flag)), None) or nearest_key(flag, known, 0.6)
    return f"unknown flag {flag}" + (f"; the nearest is {near}" if near else "")


def _normalised(words: list[str]) -> Iterator[str]:
    """A parameter file's spellings work too: `--max_r 8`, `--rerun False`, `--rerun=False`."""
    rest = words[::-1]
    while rest and rest[-1] != "--":
        word = rest.pop()
        if word.startswith("--"):
            name, equals, value = word[2:].partition("=")
            name = name.replace("-", "_")
            word = flag_of(name) + equals + value
            truth = (value if equals else rest[-1] if rest else "").lower()
            if name in _SWITCHES and truth in ("true", "false"):
                word = flag_of(name if truth == "true" else f"no_{name}")
                if not equals:
                    rest.pop()
        yield word
    yield from reversed(rest)


def _parser() -> _Parser:
    parser = _Parser(
        prog="sirena",
        usage=_USAGE,
        description="Reduce thermal sum-integrals to masters, exactly.\n\n"
        "  INPUT     the integrals, or a JSON result to convert; - reads standard input\n"
        "  OUTPUT    the file for the result; - writes standard output",
        epilog="examples, for --example:\n"
        + "".join(f"  {example.name:<17}{example.description}\n" for example in EXAMPLES)
        + "\nsirena-tui shows every run, and lets you choose its masters afterwards.",
        # With a width of its own, argparse does not import shutil to ask the terminal's.
        formatter_class=lambda prog: argparse.RawDescriptionHelpFormatter(prog, 2, 26, 80),
        add_help=False,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("-h", "--help", action="store_true", help="Show this help.")
    add("-p", "--params", help="A parameter file. Flags override it.")
    add(
        "-v",
        "--verbose",
        dest="verbosity",
        action="count",
        default=0,
        help="Report rounds and masters; -vv adds each subsystem.",
    )
    add("--resume", action="store_true", help="Continue a run from its checkpoints.")
    add("--demo", action="store_true", help="Check the installation on known reductions.")
    add("--example", metavar="NAME", help="Print an example input.")
    add("--version", action="store_true", help="Show the version.")
    add = parser.add_argument_group("runs").add_mutually_exclusive_group().add_argument
    add("--runs", action="store_true", help="List the runs, with their state and disk use.")
    add("--cancel", nargs="+", metavar="RUN", help="Stop runs, on any host. They can be resumed.")
    add("--delete", nargs="+", metavar="RUN", help="Delete runs, with their results.")
    add("--free", nargs="*", metavar="RUN", help="Remove these runs' checkpoints, or all old ones.")
    add = parser.add_argument_group("parameters, also keys of PARAMS").add_argument
    for name, key in KEYS.items():
        explanation = key.help.replace("%", "%%")
        if name in _SWITCHES:
            add(flag_of(name), action=argparse.BooleanOptionalAction, help=explanation)
        else:
            action = "append" if key.accepts.is_list else "store"
            add(flag_of(name), action=action, metavar=key.accepts.shape, help=explanation)
    return parser
