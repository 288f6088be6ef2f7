import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sirena.writing.common.symbols import in_ascii, symbol_spellings
from sirena.writing.export import render
from support.written_results import weighted


def renamed(text, format):
    pairs = re.findall(r"The symbol (\S+) is written (\S+?)\.?\n", render(weighted(text), format))
    return dict(pairs)


@pytest.mark.parametrize(
    ("format", "expected"),
    [
        ("wolfram", {"N": "Nsym", "D": "Dsym", "g_1": "g1"}),
        ("plain", {"lambda": "lambdasym"}),
        ("form", {"g_1": "g1", "λ": "lambdasym"}),
        ("latex", {"g_1": "g_{1}", "lambda": r"\lambda", "λ": r"\mathit{lambdasym}"}),
    ],
)
def test_each_target_renames_what_it_reserves_or_cannot_spell_and_says_so(format, expected):
    assert renamed("N*D*lambda*g_1*λ*I*Pi*E*g", format) == expected


def test_wolfram_says_when_a_renamed_symbol_keeps_its_name_inside_a_function():
    text = render(weighted("N*K*g*f[N, g + 1]"), "wolfram")
    assert "Nsym*g*f[N, g + 1]" in text
    assert re.findall(r"functions (\w+) keeps its name", text) == ["N"]


def test_wolfram_keeps_names_that_merely_begin_with_a_capital():
    assert renamed("Lambda*Nc*CF*YU56C*T*Yukawa*c[1,2]", "wolfram") == {}
    reserved = ["Gamma", "Tr", "K", "Degree", "MachinePrecision", "combined", "sintsOut"]
    assert renamed("*".join(reserved), "wolfram") == {name: f"{name}sym" for name in reserved}


def test_a_new_name_never_takes_the_place_of_another_symbol_or_of_a_constant():
    assert renamed("N*Nsym*g_1*g1*g__1*P_i*d_*N[1]", "wolfram") == {
        "N": "Nsym2",
        "N[1]": "N1",
        "P_i": "Pisym",
        "d_": "dsym",
        "g_1": "g1sym",
        "g__1": "g1sym2",
    }


def test_symbols_inside_functions_and_exponents_are_renamed_too():
    text = render(weighted("Log[N]*Sqrt[D + 1]*2^K"), "wolfram").partition("combined =")[2]
    assert set(re.findall(r"\b[A-Z]\w*", text)) == {"Log", "Sqrt", "Nsym", "Dsym", "Ksym"}


def test_a_latex_symbol_looks_neither_like_an_integral_nor_like_a_function_in_use():
    assert renamed("zeta*I_1", "latex") == {"zeta": r"\zeta", "I_1": r"\mathit{I1sym}"}
    assert renamed("zeta*Zeta[3]", "latex") == {"zeta": r"\mathit{zetasym}"}


@settings(derandomize=True, deadline=None)
@given(st.sets(st.text("gdsym12_λé[]-\\{^", min_size=1, max_size=5), max_size=12))
def test_different_symbols_always_get_different_plain_names(names):
    found = symbol_spellings(names, in_ascii, {"g", "gsym"}.__contains__)
    assert found.keys() == names | {"d"} and found["d"] == "d"
    assert len(set(found.values()) - {"g", "gsym"}) == len(found)
    assert all(re.fullmatch(r"[A-Za-z][A-Za-z0-9]*", name) for name in found.values())
