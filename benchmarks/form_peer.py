"""Prepares a job for diagrams.frm, which takes diagrams to unreduced integrals in FORM."""

import re
from itertools import combinations_with_replacement, product
from pathlib import Path

import sympy

from sirena.graphs.shifts import find_shift
from sirena.model.family import NONPLANAR, Family, Momentum, rank, standard_family

PROGRAM = Path(__file__).with_name("diagrams.frm")
MOMENTA = [f"{letter}{number}" for letter in "pq" for number in range(1, 6)]
_KNOWN = {*MOMENTA, "k", "d", "m2", "prop"}
_PRODUCT = re.compile(r"(?:prop\([^()]*\)(?:\^[0-9]+)?\*?)+")


def write_job(folder: Path, text: str, orders: dict[str, int]) -> list[str]:
    """For the text as FORM prints it with `Bracket prop`. Gives the command's arguments."""
    packed = re.sub(r"\s", "", text)
    names = re.findall(r"(\w+)=", packed)
    symbols = sorted(set(re.findall(r"[A-Za-z]\w*", packed)) - _KNOWN - set(names))
    sets = {_lines(each) for each in set(_PRODUCT.findall(packed))}
    families = {loops: standard_family(loops) for loops in range(1, 6)}
    if any(_routing(lines, families) is None for lines in sets):
        families[4] = NONPLANAR
    fills = {_number(lines): _routing(lines, families) for lines in sets}
    assert len(fills) == len(sets), "two sets of lines have one number"
    highest = max([1, *orders.values()])
    job = [
        f"Symbols {', '.join(symbols)};" * bool(symbols),
        *(f"Fill routing({number}) = {shift};" for number, shift in fills.items()),
        "#procedure orders",
        *(f"if (expression({x})) Multiply t^{highest - order};" for x, order in orders.items()),
        "#endprocedure\n#procedure families",
        *map(_family, families.values()),
        "#endprocedure",
        re.sub(r"(\w+) =", r"Local \1 =", text),
    ]
    (folder / "job.h").write_text("\n".join(job) + "\n")
    (folder / "form.set").write_text("ContinuationLines 0\n")
    return ["-q", "-D", f"ORDER={highest}", str(PROGRAM)]


def as_input(output: str, folder: Path) -> str:
    """What FORM printed, as an input of ours."""
    is_nonplanar = _family(NONPLANAR) in (folder / "job.h").read_text()
    return "family = nonplanar\n" * is_nonplanar + output


def _lines(propagators: str) -> frozenset[Momentum]:
    found = set()
    for momentum in re.findall(r"prop\(([^,)]*)", propagators):
        terms = re.findall(r"(-?)(?:([0-9])\*)?([pq][1-5])", momentum)
        multiples = {name: int(sign + (size or "1")) for sign, size, name in terms}
        line = tuple(multiples.get(name, 0) for name in MOMENTA)
        found.add(max(line, tuple(-x for x in line)))
    return frozenset(found)


def _number(lines: frozenset[Momentum]) -> int:
    return sum(sum(x * 7**i for i, x in enumerate(line)) ** 4 % 10000019 for line in lines)


def _spelt(line: Momentum) -> str:
    return "".join(f"{x:+}*l{i}" for i, x in enumerate(line, 1) if x)


def _routing(lines: frozenset[Momentum], families: dict[int, Family]) -> str | None:
    used = [i for i in range(len(MOMENTA)) if any(line[i] for line in lines)]
    own = [tuple(line[i] for i in used) for line in lines]
    if rank(own) < len(used):
        return "0"
    if (shift := find_shift(own, families[len(used)])) is None:
        return None
    old = [int(MOMENTA[i][0] == "q") for i in used]
    # Only one signature gives the old statistics if the determinant is odd.
    (sigma,) = (
        new
        for new in product((0, 1), repeat=len(used))
        if [sum(x * y for x, y in zip(row, new, strict=True)) % 2 for row in shift.rows] == old
    )
    pairs = (f"{MOMENTA[i]}, {_spelt(row)}" for i, row in zip(used, shift.rows, strict=True))
    return f"shift({', '.join(pairs)})*signature({', '.join(map(str, sigma))})"


def _family(family: Family) -> str:
    """The statements that turn propagators and scalar products into one i(…)."""
    lines, loops = range(1, len(family.lines) + 1), range(1, family.loops + 1)
    pairs = list(combinations_with_replacement(range(family.loops), 2))
    squares = [[line[i] * line[j] * (1 + (i < j)) for i, j in pairs] for line in family.lines]
    products = sympy.Matrix(squares).inv() * sympy.Matrix([sympy.Symbol(f"D{j}") for j in lines])
    signature = ",".join(f"b{i}?" for i in loops)
    powers = "*".join([*(f"D{j}^a{j}?" for j in lines), *(f"N{i}^b{i}?" for i in loops)])
    indices = ",".join([*(f"-a{j}" for j in lines), *(f"b{i}" for i in loops)])
    return "\n".join(
        [
            f"if (match(signature({signature})));",
            *(f"id prop({_spelt(x)}) = 1/D{j + 1};" for x, (j, _) in family.places.items()),
            *(f"id l{i + 1}.l{j + 1} = {x};" for (i, j), x in zip(pairs, products, strict=True)),
            f"id {powers} = i({indices});",
            "id i(?a)*signature(?b) = i(?a, ?b);",
            "endif;",
        ]
    )
