import json
import subprocess
import sys
from importlib.util import find_spec

import pytest

from sirena.model.family import NONPLANAR
from sirena.writing.export import export
from support.written_results import MIXED, awkward, mixed, result_of, weighted

pytestmark = pytest.mark.skipif(not find_spec("mathics"), reason="Mathics3 is not installed")

# In a process of its own, since Mathics changes SymPy's and Python's settings.
PROGRAM = """
import json, sys
from mathics.core.load_builtin import import_and_load_builtins
from mathics.session import MathicsSession
import_and_load_builtins()
session = MathicsSession(character_encoding="UTF-8")
answers = {}
for name, query in json.load(sys.stdin).items():
    answer = session.evaluate(f'ToString[InputForm[Get["{name}.m"]; {query}]]').value
    answers[name] = [answer, [message.text for message in session.evaluation.out]]
    session.evaluation.out.clear()
print(json.dumps(answers))
"""
INPUTS = "(First /@ sintsOut)"
GREEK = "αβγδεζηθικλμνξορςστυφχψωΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ"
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
}


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mathics")
    for name, (result, _, _) in CASES.items():
        export(result(), folder / f"{name}.m", "wolfram")
    queries = json.dumps({name: query for name, (_, query, _) in CASES.items()})
    command = [sys.executable, "-X", "utf8", "-c", PROGRAM]
    done = subprocess.run(command, input=queries, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


@pytest.mark.parametrize("fact", CASES)
def test_in_mathics(answers, fact):
    assert answers[fact] == [CASES[fact][2], []]
