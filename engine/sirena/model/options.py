"""Everything that the user can set.

A field here is all that a key needs. The parameter file, the flags, the API's arguments, the app's
form and the stored files are made from these declarations.
"""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any, Literal, NamedTuple, get_args

from sirena.model import converters as accept
from sirena.model.converters import Converter, CoreLimit, choice, optional, whole
from sirena.model.integral import MAX_INDEX

Basis = Literal["lines", "powers", "finite", "factorised"]
SigOrder = Literal["normal", "inverse"]
Method = Literal["auto", "ibp"]
Metric = Literal["euclidean", "minkowski"]
Format = Literal["plain", "wolfram", "form", "latex", "text", "json"]
Layout = Literal["paper", "expanded"]
Logarithm = Literal["ln", "L", "Lb"]

JobStage = Literal["sums", "rules", "series", "values", "export"]
"""What a job makes of its text, in order."""
CHAIN: tuple[JobStage, ...] = get_args(JobStage)
FormGroup = Literal["Seeds", "Masters", "Input", "Momenta", "Result", "Machine"]


class Key(NamedTuple):
    stage: JobStage | None
    """The first stage whose output it changes. None if it only steers the machine."""
    group: FormGroup
    accepts: Converter
    help: str


def _key(
    stage: JobStage | None, group: FormGroup, default: Any, accepts: Converter, help: str
) -> Any:
    return field(default=default, metadata={"key": Key(stage, group, accepts, help)})


_seeds = partial(_key, "rules", "Seeds")
_masters = partial(_key, "rules", "Masters")
_input = partial(_key, "sums", "Input")
_diagrams = partial(_key, "sums", "Momenta")
_series = partial(_key, "series", "Result")
_values = partial(_key, "values", "Result")
_export = partial(_key, "export", "Result")
_machine = partial(_key, None, "Machine")


@dataclass(frozen=True)
class Options:
    max_r: int = _seeds(
        6,
        whole(0, 1000),
        "Largest sum of powers r among the first seeds; masters keep within it if they can",
    )
    max_s: int = _seeds(
        6, whole(0, 1000), "Largest sum of numerator powers s among the first seeds"
    )
    alpha_ini: int = _seeds(
        0, whole(-MAX_INDEX, MAX_INDEX), "Most negative power of a line among the first seeds"
    )
    sig_order: SigOrder = _seeds(
        "normal",
        choice(SigOrder),
        "Which of two equivalent signatures is kept: normal or inverse order",
    )
    rerun: bool = _seeds(
        True, accept.TRUTH, "Add seeds until the masters settle; without it, they may be reducible"
    )
    n_cpus: tuple[CoreLimit, CoreLimit] = _machine(
        ("auto", "auto"),
        accept.CORE_LIMITS,
        "Most cores for seeding, and for solving: two numbers, or auto",
    )
    to_wolfram: bool = _export(
        True, accept.TRUTH, "Write the result for Mathematica, unless a format is given"
    )
    basis: Basis = _masters(
        "lines",
        choice(Basis),
        "Masters with the fewest lines, the lowest powers, finite coefficients, or as products",
    )
    level: int | None = _seeds(
        None,
        optional(whole(1, 1000)),
        "Make one pass over all seeds up to this sum of positive powers",
    )
    method: Method = _seeds(
        "auto",
        choice(Method),
        "auto uses the closed formula at two loops; ibp always uses the solver",
    )
    even_odd: bool = _masters(
        False, accept.TRUTH, "Use the even-odd relations, which bring 2^d into the coefficients"
    )
    expand: int | None = _series(
        None, optional(whole(-20, 20), "no series"), "Add the series in ε, up to this order"
    )
    format: Format | None = _export(
        None,
        optional(choice(Format)),
        "The result's format: plain, wolfram, form, latex, text or json",
    )
    cores: int | None = _machine(
        None, accept.CORES, "Most cores for every stage, in place of n_cpus"
    )
    max_memory: int | None = _machine(
        None,
        optional(accept.BYTES),
        "Most memory for the whole run, such as 4G; by default, what is free",
    )
    scheduler: str | None = _machine(
        None,
        optional(accept.ADDRESS, "this machine"),
        "Address of a Dask scheduler that runs the work, such as tcp://host:8786",
    )
    digits: int | None = _values(
        None,
        optional(whole(1, 100), "no numbers"),
        "Give the masters numerical values, to this many digits; implies expand = 0",
    )
    define: tuple[str, ...] = _input(
        (), accept.DEFINITIONS, "Your own names for functions of d, such as Epsilon=(3-d)/2, D=d+1"
    )
    work_dir: str | None = _machine(
        None,
        optional(accept.FOLDER, "the run's folder"),
        "A folder for checkpoints, in place of the run's own under your home",
    )
    rules: bool = _key(
        "rules",
        "Result",
        True,
        accept.TRUTH,
        "Give each integral's rule; without it, only the sums are solved, which is faster",
    )
    bosonic: tuple[str, ...] = _diagrams(
        (), accept.NAMES, "The bosonic loop momenta of diagrams, such as p1,p2"
    )
    fermionic: tuple[str, ...] = _diagrams((), accept.NAMES, "The fermionic loop momenta")
    metric: Metric | None = _diagrams(
        None,
        optional(choice(Metric), "none"),
        "The diagrams' metric: euclidean or minkowski. It has no default",
    )
    propagator: str | None = _diagrams(
        None,
        optional(accept.NAME, "none"),
        "Your head for a propagator, as in prop(p + k, m2). FeynCalc's need no naming",
    )
    external: tuple[str, ...] = _diagrams(
        (), accept.NAMES, "The external momenta, which are static and bosonic"
    )
    soft: tuple[str, ...] = _diagrams(
        (), accept.WEIGHTS, "The external momenta and symbols to expand in, with weights: k,m2:2"
    )
    taylor: tuple[str, ...] = _diagrams(
        (), accept.ORDERS, "Through which weight to expand: 2, or for each sum, as Pi1:4,Pi2:2"
    )
    bath: str | None = _diagrams(
        None, optional(accept.NAME, "none"), "The name of the heat bath's unit vector"
    )
    loops: tuple[str, ...] = _diagrams(
        (),
        accept.LOOP_RULES,
        "What terms with fewer loop momenta are: scaleless, or lower orders. Also by sum",
    )
    unreduced: bool = _masters(
        False, accept.TRUTH, "Write the sums in their own integrals, without reducing them"
    )
    substitute: tuple[str, ...] = _input(
        (), accept.RULES, "Replace symbols in the sums, all at once, as in g^2 -> g^2*(1 + c*g^2)"
    )
    truncate: tuple[str, ...] = _input(
        (), accept.POWERS, "Drop terms beyond this order: g^6, lam^3 counts lam like g^2"
    )
    sums: tuple[str, ...] = _input(
        (), accept.SUMS, "Only these sums, without the rules; NAME=FORMULA makes a new one"
    )
    temperature: str | None = _input(
        None,
        optional(accept.NAME, "none"),
        "Your symbol for the temperature, which the series then use too",
    )
    scale: str | None = _input(
        None,
        optional(accept.NAME, "none"),
        "Your symbol for the MS-bar scale, which the series then use too",
    )
    exact: bool = _values(
        False, accept.TRUTH, "Recognise numbers as exact constants; implies digits = 20"
    )
    confirm: bool = _values(
        False, accept.TRUTH, "Compute each master by both methods if it can be; implies digits = 20"
    )
    layout: Layout | None = _series(
        None,
        optional(choice(Layout)),
        "Series as a paper would show them, or expanded term by term",
    )
    logarithm: Logarithm | None = _series(
        None,
        optional(choice(Logarithm)),
        "In a paper's layout: ln(mubar/4 pi T), L which adds gamma, or Lb and Lf",
    )
    own_series: tuple[str, str] | None = _input(
        None,
        optional(accept.FILE, "none"),
        "A file of your own series for masters, in place of ours; implies digits = 20",
    )

    def __post_init__(self) -> None:
        if (self.exact or self.confirm or self.own_series) and self.digits is None:
            object.__setattr__(self, "digits", 20)

    @property
    def has_algebra(self) -> bool:
        return any(getattr(self, name) for name in LATER if name != "own_series")

    @property
    def asks_for_a_formula(self) -> bool:
        """Whether LaTeX takes the layout of a paper. Without the newer keys it stays as it was."""
        implied = self.has_algebra or self.exact or self.logarithm
        return self.layout == "paper" or (self.layout is None and bool(implied))

    @property
    def for_reading(self) -> Options:
        """Only the keys that decide what a text means."""
        return Options().taking(self, "sums")

    def with_later_keys(self, other: Options) -> Options:
        return replace(self, **{name: getattr(other, name) for name in LATER})

    @property
    def series_order(self) -> int | None:
        """The order in ε through which series are wanted, if any are. `digits` implies 0."""
        return 0 if self.expand is None and self.digits is not None else self.expand

    @property
    def output_format(self) -> Format:
        return self.format or ("wolfram" if self.to_wolfram else "plain")

    def taking(self, other: Options, *stages: JobStage | None) -> Options:
        """With the other's values for the keys of these stages. None is the machine's."""
        return replace(self, **{name: getattr(other, name) for name in keys_of(*stages)})

    def same_reduction(self, other: Options) -> bool:
        """Whether both give the same sums and rules."""
        return self == self.taking(other, "sums", "rules")


DEFAULTS = Options()
LATER = ("substitute", "truncate", "sums", "temperature", "scale", "own_series")
"""The keys of the stage "sums" that a finished result can still be given."""
KEYS: dict[str, Key] = {each.name: each.metadata["key"] for each in fields(Options)}


def keys_of(*stages: JobStage | None) -> list[str]:
    return [name for name, key in KEYS.items() if key.stage in stages]


RESOURCES = keys_of(None)
DECLARATIONS = [name for name, key in KEYS.items() if key.group == "Momenta"]
"""The keys that an input may give itself."""
