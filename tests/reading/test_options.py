from dataclasses import fields
from pathlib import Path

import pytest

from sirena.errors import InputError
from sirena.model.options import Options
from sirena.reading.options import (
    options_text,
    parse_options,
    read_options,
    with_values,
)

SOME = Options(max_r=8, alpha_ini=-2, sig_order="inverse", rerun=False, n_cpus=("auto", 4))
CLEAN = 'max_r = 8\nalpha_ini = -2\nsig_order = "inverse"\nrerun = False\nn_cpus = ["auto", 4]\n'
ALL = Options(
    7, 5, -1, "inverse", False, (2, "auto"), False, "finite", 9, "ibp", True, 0, "form", 3,
    3 * 2**29, "tcp://[::1]:8786",
    digits=20,
    confirm=True,
    define=("D=d+1",),
    work_dir="/scratch/me",
    rules=False,
    bosonic=("p1", "p2"), fermionic=("q",), metric="minkowski", propagator="prop", external=("k",),
    soft=("k", 'SMP["m_e"]', "m[1]:2"), taylor=("2", "amp[1,2]:4"), bath="u", loops=("F:lower",),
    unreduced=True,
    substitute=("g^2->f[1, 2]*g^2", "m->0"),
    truncate=("g^6", "lam^3"),
    sums=("amp[1,2]", "b=a^2"),
    temperature="T",
    scale="mu",
    exact=True,
    layout="paper",
    logarithm="Lb",
    own_series=(__file__, Path(__file__).read_text(encoding="utf-8")),
)  # fmt: skip


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.upper(),
        CLEAN.replace("\n", "; "),
        CLEAN.replace("\n", ", "),
        CLEAN.replace("\n", " "),
        CLEAN.replace("\n", "  # why\r\n\r\n"),
        CLEAN.replace(" = ", ": ").replace("_", "-").replace('"', ""),
        CLEAN.replace(" = ", "\t=\xa0").replace("-", "−").replace('"i', "“i").replace('e"', "e”"),
        CLEAN.replace("[", "{\n").replace("]", ",\n}").replace("False", "no"),
        CLEAN.replace("[", "").replace("]", "").replace("8", "+8.0"),
        CLEAN.replace("[", "\\\n(").replace("]", ")").replace('"', "'"),
        f"Parameters of the long run\n=====\nAuthor: N. N.\n[sirena]\n(* a\nb *)\n{CLEAN}",
        "{" + CLEAN.replace("\n", ",\n").replace("=", "->").replace("max_r", '"max_r"') + "}",
        f"{CLEAN}level = None\nformat =\nmax_s = 6",
    ],
)
def test_every_way_to_write_parameters_gives_the_same_options(text):
    assert parse_options(text) == SOME


def test_a_parameter_file_is_decoded_as_an_input_is(tmp_path):
    (tmp_path / "params").write_bytes(CLEAN.encode("utf-16"))
    assert read_options(tmp_path / "params") == SOME


def test_a_title_may_begin_with_an_everyday_word_that_is_a_key():
    assert parse_options("Loops: three\nScale: MS-bar\nmax_r = 7\nMetric: euclidean") == Options(
        max_r=7, metric="euclidean"
    )
    with pytest.raises(InputError, match="loops must be"):
        parse_options("loops = three")


def test_a_file_with_no_keys_gives_the_defaults():
    assert parse_options("# nothing\n") == Options()


def test_every_key_is_saved_and_read_again():
    names = [field.name for field in fields(Options)]
    assert all(getattr(ALL, name) != getattr(Options(), name) for name in names)
    for options in (Options(), SOME, ALL):
        assert parse_options(options_text(options)) == options
        assert with_values(ALL, **{name: getattr(options, name) for name in names}) == options


@pytest.mark.parametrize(
    ("text", "size"),
    [("4G", 4 << 30), ("1.5 GiB", 3 << 29), ("500mb", 500 << 20), ("2000000", 2000000)],
)
def test_memory_is_a_size(text, size):
    assert parse_options(f"max_memory = {text}").max_memory == size


def test_values_may_be_text_as_flags_and_forms_give_them():
    found = with_values(ALL, max_r="8", n_cpus="3", rerun="true", level="", basis="Powers")
    assert (found.max_r, found.n_cpus, found.rerun) == (8, (3, 3), True)
    assert (found.level, found.basis, found.cores) == (None, "powers", 3)


@pytest.mark.parametrize(
    "values",
    [{"max_r": True}, {"max_r": None}, {"max_r": 10**5000}, {"n_cpus": [1, 2, 3]}, {"maxr": 1}],
    ids=range(5),
)
def test_bad_python_values_are_refused(values):
    with pytest.raises(InputError, match=next(iter(values))):
        with_values(Options(), **values)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rerun = True\nmax_t = 6", "2:1: unknown key 'max_t': did you mean max_"),
        ("rerun = True\nreruns: no", "2:1: .*did you mean rerun"),
        ("max_r 6", "1:6: expected '='"),
        ("max_r = 6\nMAX_R = 7", "2:1: max_r is given twice"),
        ("max_r = 6.5", "1:9: max_r must be a whole number"),
        ("max_r = 6,5", "1:9: max_r must be a whole number"),
        ("max_r = -1", "1:9: max_r must be a whole number from 0"),
        ("max_r =", "1:8: .*empty"),
        ("max_r = __import__('os').getpid()", "1:9: max_r must be"),
        ("sig_order = reverse", "normal or inverse"),
        ("rerun = maybe", "True or False"),
        ("n_cpus = [0, 1]", "at least 1"),
        ("n_cpus = [1, 1", "1:10: .*never closed"),
        ("max_memory = 4", "with its unit"),
        ("priority = []", "belongs in the input file"),
        ("Dear reader of this letter", "no parameters"),
    ],
)
def test_bad_parameters_are_refused_with_place_and_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_options(text, "params.txt")


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("--even-odd", "even_odd = True"),
        ("--basis finite", "basis = …"),
        ("--expand=2", "expand = …"),
        ("--no-rerun", "rerun = False"),
        ("no-rerun", "rerun = False"),
        ("rerun", "rerun = True"),
    ],
)
def test_a_flag_in_a_parameter_file_is_not_taken_for_a_title(line, advice):
    with pytest.raises(InputError, match=f"2:1: a parameter file has no flags: write {advice}"):
        parse_options(f"max_r = 8\n{line}")


@pytest.mark.parametrize(
    "text",
    [
        "define = Epsilon = (3-d)/2, D = d+1\nmax_r = 7",
        "define = Epsilon=(3-d)/2, D=d+1, max_r = 7",
        'max_r = 7; define = ["Epsilon=(3-d)/2", "D=d+1"]',
        "define = {Epsilon -> (3-d)/2, D -> d+1}\nmax_r = 7",
        """define = {"Epsilon": "(3-d)/2", 'D': 'd+1'}, max_r = 7""",
    ],
)
def test_definitions_are_read_in_every_spelling_and_written_back(text):
    options = parse_options(text)
    assert options == Options(max_r=7, define=("Epsilon=(3-d)/2", "D=d+1"))
    assert parse_options(options_text(options)) == options


@pytest.mark.parametrize(
    "text", ["define = D", "define = D = 4 E = 5", "digits = 0", "digits = 101"]
)
def test_a_broken_definition_or_an_impossible_number_of_digits_is_refused(text):
    with pytest.raises(InputError, match="must be"):
        parse_options(text)


@pytest.mark.parametrize(
    "folder", ["/scratch/me", "~/my work, old", "/data/a;b", "/a/run#2 (*x*) −²", "/x\\[Mu]"]
)
def test_a_work_folder_is_written_back_whatever_its_name_holds(folder):
    assert parse_options(options_text(Options(work_dir=folder))).work_dir == folder
    assert parse_options(f"work_dir = '{folder}' # it's here").work_dir == folder
