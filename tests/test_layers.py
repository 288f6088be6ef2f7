"""Which layer may import which, where imports stand, and what the command may load."""

import ast
import re
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

from support.command_line import TEXTS

ROOT = Path(__file__).resolve().parent.parent
ENGINE = ROOT / "engine" / "sirena"

# Each layer may import those that it names, and whatever they may.
BELOW = {
    "_core": set(),
    "errors": set(),
    "examples": set(),
    "files": {"errors"},
    "algebra": {"_core", "errors"},
    "model": {"algebra"},
    "events": {"model"},
    "packing": set(),
    "graphs": {"model"},
    "reading": {"execution", "graphs", "packing", "values"},
    "values": {"model"},
    "two_loop": {"events"},
    "execution": {"events", "files"},
    "solver": {"execution", "graphs", "two_loop"},
    "bases": {"solver", "values"},
    "numerics": {"bases", "values"},
    "diagrams": {"reading"},
    "reduction": {"diagrams", "numerics"},
    "writing": {"bases", "reading", "values"},
    "runs": {"reduction", "writing"},
    "api": {"reduction", "writing"},
    "__init__": {"api"},
    "command": {"runs", "examples"},
    "sirena_tui": {"runs", "examples"},
}
LIBRARIES = {
    "distributed": {"execution"},
    "flint": {"algebra", "values", "numerics"},
    "mpmath": {"algebra"},
    "psutil": {"execution"},
    "rich": {"command", "sirena_tui"},
    "sympy": {"algebra", "values", "api"},
    "textual": {"sirena_tui"},
}
MOST_INNER_IMPORTS = 86
# `coefficient` is the interface. Three modules stand apart because they load a slow library, and
# three because they know nothing of coefficients, and serve a reader that has met none.
ALGEBRA_INTERFACE = {
    "coefficient",
    "balls",
    "gathering",
    "sympy_bridge",
    "integers",
    "limits",
    "vocabulary",
}


def reach(layer):
    return {layer}.union(*map(reach, BELOW[layer]))


def imported_modules(node):
    """Imports inside functions count, and so do those for type annotations alone."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        assert node.level == 0, "imports are absolute"
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    for child in ast.iter_child_nodes(node):
        yield from imported_modules(child)


def forbidden_imports(layer, source):
    for module in imported_modules(ast.parse(source)):
        package, _, inside = module.partition(".")
        if package == "sirena":
            allowed = inside.partition(".")[0] in reach(layer)
        else:
            is_free = package in sys.stdlib_module_names or package == layer
            allowed = package != "pickle" and (is_free or layer in LIBRARIES.get(package, ()))
        if not allowed:
            yield module


def sources():
    for path in ENGINE.rglob("*.py"):
        yield path.relative_to(ENGINE).parts[0].removesuffix(".py"), path
    for path in (ROOT / "sirena_tui").rglob("*.py"):
        yield "sirena_tui", path


def test_the_layers_form_no_cycle_and_cover_the_tree():
    assert set(TopologicalSorter(BELOW).static_order()) == {"_core", *dict(sources())}


def test_every_import_goes_down():
    found = [
        (str(path.relative_to(ROOT)), module)
        for layer, path in sources()
        for module in forbidden_imports(layer, path.read_text(encoding="utf-8"))
    ]
    assert found == []


def modules():
    """Each source file's syntax tree, by the name under which it is imported."""
    return {
        ".".join(path.relative_to(ROOT).with_suffix("").parts)
        .removeprefix("engine.")
        .removesuffix(".__init__"): ast.parse(path.read_text(encoding="utf-8"))
        for _, path in sources()
    }


def file_order(trees):
    """Raises CycleError, which names the files, if some import each other."""
    known = {*trees, "sirena._core"}
    graph = {
        name: {x if x in known else x.rpartition(".")[0] for x in imported_modules(tree)}
        for name, tree in trees.items()
    }
    return list(TopologicalSorter(graph).static_order())


def inner_imports(tree):
    functions = [x for x in ast.walk(tree) if isinstance(x, ast.FunctionDef | ast.AsyncFunctionDef)]
    return {x for f in functions for x in ast.walk(f) if isinstance(x, ast.Import | ast.ImportFrom)}


def test_no_files_import_each_other_in_a_circle():
    assert set(modules()) <= set(file_order(modules()))


def test_few_imports_stand_inside_functions():
    found = [(name, x.lineno) for name, tree in modules().items() for x in inner_imports(tree)]
    assert len(found) <= MOST_INNER_IMPORTS, found


def test_the_one_way_to_import_lazily_is_inside_a_function():
    """Only a task and a packed value name their module in data."""
    by_name = {name for name, tree in modules().items() if "import_module(" in ast.unparse(tree)}
    runs_tasks = {f"sirena.execution.{name}" for name in ("call", "worker", "cluster_worker")}
    assert by_name == {"sirena.packing", *runs_tasks}


def test_a_circle_through_an_import_inside_a_function_is_caught():
    trees = {"a": ast.parse("from b import f"), "b": ast.parse("def f():\n    import a")}
    assert len(inner_imports(trees["b"])) == 1
    with pytest.raises(CycleError):
        file_order(trees)


def ways_round_the_interface(tree):
    for node in ast.walk(tree):
        # The solver's blocks have a `below` too.
        is_side = isinstance(node, ast.Attribute) and node.attr in ("above", "below")
        if is_side and ast.unparse(node.value) != "block":
            yield ast.unparse(node)
        for name in imported_modules(node) if isinstance(node, ast.Import | ast.ImportFrom) else ():
            if name.startswith("sirena.algebra.") and name.split(".")[2] not in ALGEBRA_INTERFACE:
                yield name


def test_the_algebra_is_used_through_its_interface():
    outside = {name: x for name, x in modules().items() if not name.startswith("sirena.algebra")}
    assert [(name, x) for name in outside for x in ways_round_the_interface(outside[name])] == []


@pytest.mark.parametrize(
    "source",
    ["len(value.above)", "from sirena.algebra import roots", "if x:\n import sirena.algebra.atoms"],
)
def test_a_way_round_the_interface_is_caught(source):
    assert list(ways_round_the_interface(ast.parse(source)))


def test_only_the_algebra_asks_which_kind_a_coefficient_is():
    asks = re.compile(r"isinstance\([^()]*\bRationalFunction\b|as_rational_function\(")
    asking = {layer for layer, path in sources() if asks.search(path.read_text(encoding="utf-8"))}
    assert asking == {"algebra"}


@pytest.mark.parametrize(
    ("layer", "source"),
    [
        ("model", "def f():\n    from sirena.solver import solver"),
        ("solver", "from sirena import writing"),
        ("runs", "import textual.app"),
        ("command", "import sympy"),
        ("api", "import sirena_tui"),
    ],
)
def test_an_import_that_goes_up_is_caught(layer, source):
    assert len(list(forbidden_imports(layer, source))) == 1


@pytest.mark.parametrize(
    ("example", "flags", "unneeded"),
    [
        ("three-loop", [], {"flint"}),
        ("chosen-masters", ["--basis", "finite"], set()),
        ("expression", ["--format", "latex", "--even-odd", "--expand", "0"], set()),
    ],
)
def test_the_command_loads_no_slow_library(tmp_path, example, flags, unneeded):
    script = "import sys; from sirena.command.main import run_command as run; "
    script += "assert run(sys.argv[1:]) == 0; print(*sys.modules)"
    command = [sys.executable, "-c", script, *flags, "-", tmp_path / "out"]
    printed = subprocess.check_output(command, input=TEXTS[example], text=True)
    loaded = {name.partition(".")[0] for name in printed.split()}
    assert "sirena" in loaded
    assert not loaded & {"sympy", "mpmath", "textual", "rich", "distributed", "ssl", *unneeded}
