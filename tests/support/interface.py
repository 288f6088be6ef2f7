"""What a program can rely on, as plain data. Run it with a release's Python to record that one."""

import dataclasses
import inspect
import json
import re
import subprocess
import sys
from pathlib import Path

import sirena


def parameters(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def members(kind):
    """Each public method's parameters, and None for a property or a field."""
    found = {name: getattr(kind, name) for name in vars(kind) if name[0] != "_"}
    fields = (
        [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    methods = {name: parameters(x) for name, x in found.items() if inspect.isfunction(x)}
    return dict.fromkeys([*found, *fields]) | methods


def flags(command):
    program = Path(sys.executable).with_name(command)
    printed = subprocess.check_output([program, "--help"], text=True)
    return sorted(set(re.findall(r"(?<![-\w])--?[a-z][-a-z]*", printed)))


def interface():
    public = {name: getattr(sirena, name) for name in sirena.__all__}
    classes = {name: each for name, each in public.items() if inspect.isclass(each)}
    functions = {name: each for name, each in public.items() if name not in classes}
    calls = {name: parameters(each) for name, each in functions.items()}
    calls |= {name: parameters(classes[name]) for name in ("Expansion", "InputError", "Preview")}
    calls |= {f"{name}.{key}": x for name in classes for key, x in members(classes[name]).items()}
    return {
        "calls": calls,
        "bases": {name: [x.__name__ for x in each.__mro__] for name, each in classes.items()},
        "flags": {command: flags(command) for command in ("sirena", "sirena-tui")},
        "keys": {
            key: repr(value) for key, value in sirena.sirena([((1,), (0,), (0,))]).params.items()
        },
    }


if __name__ == "__main__":
    groups = (
        f'"{name}": {{\n' + ",\n".join(f' "{k}": {json.dumps(x)}' for k, x in group.items()) + "\n}"
        for name, group in interface().items()
    )
    print("{\n" + ",\n".join(groups) + "\n}")
