"""A text that is read in pieces gives what it gives as a whole, wherever the cuts fall."""

import random
from fractions import Fraction

import pytest

from sirena import reduction
from sirena.errors import InputError
from sirena.events import CoreActivity, SubsystemProgress
from sirena.examples import EXAMPLES
from sirena.execution.executors import open_executor
from sirena.model.options import Options
from sirena.packing import packed, unpacked
from sirena.reading import pieces
from sirena.reading.cursor import Cursor
from sirena.reading.dialects import unwrapped
from sirena.reading.expression import parse_expression
from sirena.reading.files import read_text
from sirena.reading.problem import parse_problem

FACTORS = [
    "g^2",
    "(d - 3)^-1",
    "Log[2 + x]",
    "Tr[Yu . Yd + a]",
    "ep",
    "D",
    "x^-2",
    "y[1,2]",
    "Sqrt[m2]",
]
INTEGRALS = ["i[{1},{0},{0}]", "sint[{2,1,-1},{0,0},{0,1}]", "i[{2},{0},{1}]^2", "1"]


def random_sum(pick, terms):
    def term(depth):
        inner = f"({random_terms(3, depth - 1)})" if depth and pick.random() < 0.2 else ""
        integral = inner or pick.choice(INTEGRALS)
        return pick.choice("* ").join([*pick.sample(FACTORS, 2), f"({integral})"])

    def random_terms(count, depth):
        return "".join(pick.choice([" + ", " - ", " +\n"]) + term(depth) for _ in range(count))

    return random_terms(terms, 2)


def random_text(seed):
    pick = random.Random(seed)
    sums = [random_sum(pick, pick.randint(1, 12)) for _ in range(4)]
    weights = ", ".join(" - ".join(pick.sample(FACTORS, 2)) for _ in range(30))
    text = pick.choice(
        [
            sums[0],
            f"g^4*({sums[0]})/(d - 1)",
            "".join(f"s{n} = {each};\n" for n, each in enumerate(sums)),
            "{" + ", ".join(f'"s {n}" -> {each}' for n, each in enumerate(sums)) + "}",
            f"coeffs_in = [{weights}]\nsints_in = {[((1,), (0,), (0,))] * 30}",
        ]
    )
    at = pick.randrange(len(text))
    fault = pick.choice(["", "", "", "", ")", "/0 ", "\n", "+1/i[{1},{0},{0}]"])
    return text[:at] + fault + text[at:] + pick.choice(["", "\npriority = [unused[{1},{0},{0}]]"])


def in_pieces(text, define):
    cursor = Cursor(text, "input", unwrapped)
    read = {
        at: unpacked(pieces.read_piece(inputs=(), progress=None, **arguments)[1])
        for at, arguments in pieces.cut(cursor, define).items()
    }
    return pieces.joined(cursor, read, Options(define=define))


def outcome(read, *arguments):
    try:
        problem = read(*arguments)
    except InputError as error:
        return str(error)
    return problem, list(map(str, problem.coefficients or ()))


def assert_same(text, define=()):
    assert outcome(in_pieces, text, define) == outcome(
        parse_problem, text, "input", Options(define=define)
    )


@pytest.mark.parametrize("size", [64, 200, 700])
def test_random_texts_and_their_errors_are_the_same(monkeypatch, size):
    monkeypatch.setattr(pieces, "PIECE", size)
    for seed in range(size, size + 60):
        assert_same(random_text(seed), ("D=d+1",) * (seed % 2))
    for example in EXAMPLES:
        assert_same(example.text)


def test_real_logs_and_traps_are_the_same(monkeypatch, shared):
    monkeypatch.setattr(pieces, "PIECE", 160)
    for folder in ("sums", "traps"):
        for path in sorted((shared / "forms" / folder).rglob("*.*")):
            if path.suffix != ".md" and path.stat().st_size < 20_000:
                assert_same(read_text(path), ("D=d+1",))


def test_a_programs_declarations_hold_in_every_piece(monkeypatch):
    monkeypatch.setattr(pieces, "PIECE", 64)
    assert_same(f"Symbols pi,I;\nLocal F = {' + I^2*pi*i(1,0,0)' * 30};")


def test_the_pieces_leave_the_reader_next_to_no_terms(monkeypatch):
    monkeypatch.setattr(pieces, "PIECE", 2000)
    monkeypatch.setattr(pieces, "problem_of", lambda cursor, found, define: found)
    found = in_pieces(random_sum(random.Random(1), 300), ())
    (written,) = found.sums.values()
    assert sum(term in found.values for term in written.tree.arguments) > 280


async def test_a_large_text_is_read_by_the_workers(monkeypatch):
    monkeypatch.setattr(reduction, "LARGE_TEXT", 1000)
    monkeypatch.setattr(pieces, "PIECE", 2000)
    text, events = random_sum(random.Random(2), 100), []
    async with open_executor(Options(), None, events.append) as executor:
        problem, _ = await reduction.find_sums(
            reduction.Text(text, "input"), Options(), executor, events.append
        )
    assert problem == parse_problem(text)
    assert {x.stage for x in events if isinstance(x, SubsystemProgress)} == {"reading", "done"}
    assert any(x.task.startswith("reading 1/") for x in events if isinstance(x, CoreActivity))


def test_packed_values_come_back_with_their_kinds():
    value = parse_expression("10^5000 Sqrt[2] Gamma[d/2] Tr[a . b]/(x + 2^d)")
    data = {(1, 2): [value, value, Fraction(1, 3), None, True], "a": frozenset({"b"})}
    found = unpacked(packed(data))
    assert found == data and found[1, 2][0] is found[1, 2][1]
    assert {(type(x), x) for x in found[1, 2][0].atoms} == {(type(x), x) for x in value.atoms}


@pytest.mark.parametrize(
    "name", ["os:system", "sirena.reading.files:read_text", "sirena.model.integral:NamedTuple"]
)
def test_unpacking_builds_nothing_but_values(name):
    with pytest.raises(ValueError, match="no value class"):
        unpacked(f'["x",["{name}",0]]')
