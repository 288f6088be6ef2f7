import pytest

from sirena.model.family import NONPLANAR
from sirena.reading.problem import parse_problem
from sirena.writing.export import export
from sirena.writing.notation import wolfram_name
from support.random_sums import random_sums
from support.reductions import reduced
from support.targets import MATHICS, mathics_session, needs
from support.written_results import (
    AWKWARD_NAMES,
    CARRIED,
    MIXED,
    SIGNED_PRODUCT,
    awkward,
    awkwardly_named,
    carrying,
    mixed,
    result_of,
    several,
    weighted,
    with_numbers,
)

pytestmark = needs(MATHICS)

AS_NUMBERS = "i[a_, b_, s_] :> 1/FromDigits[Join[a + 2, b, s], 11]"
INPUTS = "(First /@ sintsOut)"
GREEK = "αβγδεζηθικλμνξορςστυφχψωΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩϑϕϵℓℏ"
CASES = {
    "the_rules_turn_the_sum_into_combined": (
        mixed,
        "Together[({g^2 (d-3), g^2 lam/(d-2), 3 (g+lam)/7, g, -y^2/(g+1)}."
        f"{INPUTS} /. sintsOut) - combined]",
        "0",
    ),
    "every_term_of_combined_is_loaded": (
        mixed,
        "{Length[combined], Length[sintsOut], Length[masters], Last /@ epsOrders}",
        "{5, 5, 5, {2, 0, 0, 0, 0}}",
    ),
    "constants_and_renamed_symbols_mean_what_they_did": (
        awkward,
        "Chop[N[({g1sym^2 (d-3) Nsym + g1 Ksym, \\[Lambda] lambda I Pi E/(d-2),"
        " 3 (g1+T) 2^d Sqrt[2]/7/Log[x], 1, -c[1]^2 Gamma[d/2]/(g1+Pi) + EulerGamma Zeta[3]/(2^d-4)"
        f"}}.{INPUTS} /. sintsOut) - combined /. Thread[masters -> Range[5]]"
        " /. Thread[{d, g1, g1sym, Nsym, Ksym, \\[Lambda], lambda, T, x, c[1]}"
        " -> 1/2 + Range[10]]]]",
        "0",
    ),
    "greek_letters_are_symbols": (
        lambda: weighted("*".join(GREEK)),
        'Count[combined, s_Symbol /; Context[s] == "Global`"]',
        str(len(GREEK)),
    ),
    "the_closed_form_and_the_series_give_the_tadpole": (
        lambda: mixed(expand=0),
        "{Last[masters] /. closedForms /. d -> 3, Normal[Last[masters] /. masterSeries]} + T^2/24",
        "{0, 0}",
    ),
    "the_series_of_the_rules_add_up_to_that_of_the_sum": (
        lambda: result_of(MIXED, ["g", "Pi", "I", "1", "1/3"], expand=-1),
        f"Chop[N[{{g, Pi, I, 1, 1/3}}.(Normal /@ ({INPUTS} /. sintsSeries))"
        " - Normal[combinedSeries] /. {coef[n_, k_] :> n^k, eps -> 1/2,"
        " g -> 3, T -> 5, mubar -> 7}]]",
        "0",
    ),
    "the_family_is_data_and_zeros_load": (
        lambda: result_of({"I_1110000000": {}}, ["g"], NONPLANAR),
        "{Last[family], masters, combined}",
        "{{1, -1, -1, 0}, {}, 0}",
    ),
    "each_sum_stands_under_its_name": (
        lambda: several(expand=0),
        '{sumNames, combined["amp[2]"], Together[combined["amp1"] + m^2 + 1'
        f" - (g^2 {INPUTS}[[1]] /. sintsOut)], Length[masters],"
        ' Normal[combinedSeries["amp1"]] /. g -> 0}',
        '{{"amp1", "amp[2]", "amp2"}, 0, 0, 2, -1 - m^2}',
    ),
    "any_name_of_a_sum_is_a_string": (
        awkwardly_named,
        "{StringLength /@ sumNames, (combined /@ sumNames)/combined[First[sumNames]]}"
        " /. {d -> 7, _i -> 1}",
        f"{{{{{', '.join(str(len(name)) for name in AWKWARD_NAMES)}}}, {{1, 2, 3, 4, 5, 6}}}}",
    ),
    "carried_expressions_match_the_users_rules": (
        lambda: carrying(expand=0),
        f"{{combined/First[masterssym], Normal[combinedSeries]/Temp^2}}"
        f" /. Thread[{{{', '.join(CARRIED)}}} -> 1] /. {{g1sym -> 2, Nsym -> 12, d -> 4}}",
        "{-84, -7/2}",
    ),
    "numbers_carry_their_precision_and_zeros_their_accuracy": (
        lambda: with_numbers(30),
        "With[{x = combinedSeries[[3]] /. {T -> 1, g -> 1, Log[_] -> 1}}, {First[x] == 0,"
        " Accuracy[First[x]] > 100, Abs[Last[x] + 377/3 - 1/12] < 10^-27,"
        " Round[Precision[Last[x]]]}]",
        "{True, True, True, 30}",
    ),
}
STYLES = {
    "input form": ("InputForm", "#"),
    "full form": ("FullForm", "#"),
    "expanded": ("InputForm", "Expand[#]"),
    "collected": ("InputForm", "Collect[#, _i]"),
    "output form": ("OutputForm", "#"),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("mathics")


@pytest.fixture(scope="module")
def mathics(folder):
    with mathics_session(folder) as ask:
        yield ask


@pytest.fixture
def loaded(mathics, folder):
    """Answers a query after a `Get` of the result. Only `combined` is left from earlier files."""

    def ask(result, query):
        export(result, folder / "result.m", "wolfram")
        return mathics(f'Clear[masters]; combined = 1 + x; Get["result.m"]; {query}')

    return ask


@pytest.mark.parametrize("fact", CASES)
def test_in_mathics(loaded, fact):
    result, query, expected = CASES[fact]
    assert loaded(result(), query) == expected


async def test_products_are_found_in_brackets_and_keep_their_signs(loaded):
    text = f"{SIGNED_PRODUCT} + (g + i[{{1}},{{0}},{{0}}])^2/3"
    result = await reduced(parse_problem(text), expand=0)
    mine = text.partition("\n")[2]
    query = (
        f"{{({mine} /. sintsOut) - combined, Normal[combinedSeries]"
        f" - ({mine} /. (sintsSeries /. x_SeriesData :> Normal[x]))}} /. d -> 7"
    )
    assert loaded(result, f"Expand[{query} /. {AS_NUMBERS}]") == "{0, 0}"


@pytest.mark.parametrize(("seed", "style"), list(enumerate(STYLES)))
async def test_a_random_sum_makes_the_round_trip(mathics, loaded, seed, style):
    symbols = ["g", "lam", "\\[Phi]", *CARRIED[:2], CARRIED[5]]
    symbols += [] if style == "output form" else ['SMP["g_s"]']  # That form drops the quotes.
    sums = random_sums(seed, 3 if seed % 2 else 1, symbols, wolfram_name, terms=3)
    form, change = STYLES[style]
    mathics(f"mine = Map[{change} &, {{{', '.join(sums.values())}}}]; 0")
    shown = f"Thread[{{{', '.join(sums)}}} -> mine]" if len(sums) > 1 else "First[mine]"
    result = await reduced(parse_problem(mathics(shown, form), "Mathics"))
    ours = "combined /@ sumNames" if len(sums) > 1 else "{combined}"
    primes = f"Thread[{{d, {', '.join(symbols)}}} -> Prime[Range[{len(symbols) + 1}] + 99]]"
    query = f"Union[(mine /. sintsOut) - ({ours}) /. {AS_NUMBERS} /. {primes}]"
    assert loaded(result, query) == "{0}"
    assert mathics(query.replace(" /. sintsOut", "")) != "{0}"
