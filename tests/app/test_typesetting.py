import random
import re
from decimal import Decimal

import pytest

from sirena.algebra.coefficient import factors
from sirena.model.integral import Integral
from sirena.model.number import Number
from sirena.reading.expression import parse_expression
from sirena.values.names import Names
from sirena.values.series import Series
from sirena.writing.common.letters import decimal_text, spellings_of
from sirena_tui.text import width_of
from sirena_tui.typesetting.boxes import lines_of
from sirena_tui.typesetting.equations import series_blocks, term_blocks
from sirena_tui.typesetting.formulas import Typesetter, sum_of


def rows(lines):
    return ["".join(text for text, _ in line).rstrip() for line in lines]


def typeset(text, width=70):
    value = parse_expression(text)
    setter = Typesetter(value.symbols, Names(), ())
    return rows(lines_of(sum_of([setter.factored(factors(value), width - 4)]), width))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("d - 1", ["d − 1"]),
        ("1 - d", ["− (d − 1)"]),
        ("-2", ["− 2"]),
        ("-8/(d-3)^2", ["      8", "− ────────", "  (d − 3)²"]),
        ("(d^2 - 7*d + 8)/(2*d - 10)", ["d² − 7d + 8", "───────────", "  2(d − 5)"]),
        ("lambda1^12*g_2*Pi*EulerGamma", ["γ π g₂ λ₁¹²"]),
        ("Zeta[2-d]*Gamma[1-d/2]^2", ["Γ(1 − d/2)² ζ(2 − d)"]),
        ("y*2^d", ["   d", "y 2"]),
    ],
)
def test_a_coefficient_is_set_as_on_paper(text, expected):
    assert typeset(text) == expected


def test_terms_are_aligned_and_a_sum_gets_brackets_only_as_a_factor():
    terms = {"d - 1": (2, 2, 0), "-1/d": (13, 1, 0), "-1": (3, 1, 0)}
    rule = {Integral(alpha, (), (0, 0)): parse_expression(text) for text, alpha in terms.items()}
    blocks = term_blocks(Typesetter((), Names(), ()), rule)
    assert rows(line for block in blocks for line in block(60)) == [
        "+ I_220    × (d − 1)",
        "             1",
        "− I_13,1,0 × ─",
        "             d",
        "",
        "− I_310",
    ]


def linear(shown):
    """Reads the picture back as text: each bar with what is above and below it is a quotient."""
    bars = {y: list(re.finditer("─+", row)) for y, row in enumerate(shown)}
    text = ""
    for y, row in enumerate(shown):
        if not (bars.get(y - 1) or bars.get(y + 1)):
            for bar in reversed(bars[y]):
                top, bottom = (shown[y + step][bar.start() : bar.end()] for step in (-1, 1))
                row = f"{row[: bar.start()]}(({top})/({bottom})){row[bar.end() :]}"
            text += f" {row}"
    text = re.sub(
        "[⁰¹²³⁴⁵⁶⁷⁸⁹]+", r"**\g<0>", text.replace("ζ(2 − d)", "Zeta[2-d]").replace("×", "*")
    )
    text = text.translate(str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹−", "0123456789-"))
    return re.sub(
        r"(?<=[\d)\]dgy])\s*(?=[(Zdgy])|(?<=[)\]dgy])\s+(?=\d)|(?<=\d)\s+(?=\d)", "*", text
    )


def test_random_coefficients_read_back_to_their_value_at_any_width():
    chance = random.Random(1)

    def product():
        def term():
            atoms = chance.sample(["d", "g", "y", "Zeta[2-d]"], chance.randrange(3))
            powers = "".join(f"*{atom}^{chance.randint(1, 3)}" for atom in atoms)
            return f"({chance.choice([-17, -2, -1, 1, 3, 250])}){powers}"

        sums = (
            "+".join(term() for _ in range(chance.randint(1, 4)))
            for _ in range(chance.randint(1, 3))
        )
        return "*".join(f"({text}+d^4)" if "+" in text else text for text in sums)

    for _ in range(60):
        text = f"{product()}/({product()})" if chance.random() < 0.8 else product()
        for width in (30, 70):
            shown = typeset(text, width)
            assert max(width_of([(row, "plain")]) for row in shown) <= width
            assert all(row.count("ζ") == row.count("ζ(2 − d)") for row in shown)
            assert parse_expression(linear(shown)) == parse_expression(text), shown


def test_a_number_wider_than_a_line_is_continued_with_a_backslash():
    shown = typeset(str(7**100), 30)
    assert len(shown) == 3 and "".join(shown).replace("\\", "") == str(7**100)


def test_a_series_keeps_signs_and_states_the_error_of_the_zeros_that_it_leaves_out():
    zero, number = (Number(Decimal(text), Decimal("1e-9")) for text in ("0", "-1.50"))
    g, none = parse_expression("g"), parse_expression("0")
    series = Series(-1, (none, g * g), {-1: ((zero, g),), 0: ((number, -g), (zero, g**3))})
    blocks = series_blocks(Typesetter((), Names(), ()), series)
    shown = rows(line for block in blocks for line in block(60))
    assert shown == ["+ ε⁰ × (g² + 1.50 g)", "+ O(ε¹)", "Left out: 2 terms of 0 ± 1×10⁻⁹."]


def test_two_symbols_never_look_alike():
    names = {"g1", "g_1", "g2", "gamma", "epsilon", "muH", "mubar", "number"}
    shown = {name: name for name in names} | spellings_of(names, Names(scale="muMS"))
    assert len(set(shown.values())) == len(shown)
    assert [shown[name] for name in ("g2", "gamma", "muH", "number")] == [
        "g₂",
        "gamma",
        "μH",
        "number",
    ]


def test_a_number_shows_exactly_its_digits():
    shown = [decimal_text(Decimal(text)) for text in ("-1.2500", "1.20E-7", "1.2E+3", "0.00310")]
    assert shown == ["1.2500", "1.20×10⁻⁷", "1.2×10³", "0.00310"]


def test_fractions_that_stay_apart_are_set_as_a_sum_in_brackets():
    value = parse_expression(" + ".join(f"1/(x + y{k})" for k in range(40)))
    setter = Typesetter(value.symbols, Names(), ())
    (term,) = term_blocks(setter, {Integral((1,), (0,), (0,)): value})
    for block in (term, series_blocks(setter, Series(0, (value,)))[0]):
        shown = rows(block(70))
        assert max(map(len, shown)) <= 70 and len(re.findall(r"x \+ y", "".join(shown))) == 40
