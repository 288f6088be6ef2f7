"""The sets of three-loop masters that the literature uses, with their usual names."""

from typing import NamedTuple

from sirena.model.family import standard_family
from sirena.model.integral import Integral
from sirena.model.problem import Problem


class UsualName(NamedTuple):
    letter: str
    subscript: str
    has_tilde: bool = False

    def __str__(self) -> str:
        return f"{self.letter}{'~' * self.has_tilde}_{self.subscript}"


def _master(alpha: tuple[int, ...], sigma: str = "000", beta: str = "000") -> Integral:
    return Integral(alpha, tuple(map(int, beta)), tuple(map(int, sigma)))


NAMED_SETS: dict[str, dict[Integral, UsualName]] = {
    # The indices are the powers of P3² and of (P1 − P2)².
    "arnold_zhai": {
        _master((1, 1, 0, 0, 1, 1)): UsualName("M", "0,0"),
        _master((1, 1, 0, 0, 1, 1), "110"): UsualName("N", "0,0"),
        _master((1, 1, 0, 0, 1, 1), "111"): UsualName("M", "0,0", has_tilde=True),
        _master((1, 1, 1, -1, 1, 1), "111"): UsualName("M", "1,-1", has_tilde=True),
        _master((1, 1, -2, 2, 1, 1), "111"): UsualName("M", "-2,2", has_tilde=True),
        _master((1, 1, 2, -2, 1, 1), "110"): UsualName("N", "2,-2"),
        _master((1, 1, 2, -2, 1, 1)): UsualName("M", "2,-2"),
    },
    # They are not independent, and the earlier ones are preferred.
    "debye_mass": {
        _master((1, 1, 1, 1, 1, 0)): UsualName("V", "1"),
        _master((2, 1, 1, 1, 1, 0), beta="020"): UsualName("V", "2"),
        _master((3, 1, 1, 1, 1, -2)): UsualName("M", "3,-2"),
        _master((2, 1, 0, 0, 1, 1)): UsualName("S", "1"),
        _master((3, 1, 0, 0, 1, 1), beta="200"): UsualName("B", "3,2"),
    },
}


def named_set(word: str) -> list[Integral] | None:
    """In any letter case, with a hyphen or an underscore."""
    found = NAMED_SETS.get(word.strip().lower().replace("-", "_"))
    return None if found is None else list(found)


def sets_in(problem: Problem) -> list[str]:
    """Those that its priority holds whole."""
    return [name for name, each in NAMED_SETS.items() if each.keys() <= set(problem.priority)]


def usual_names(problem: Problem) -> dict[Integral, UsualName]:
    """In another family the same indices mean other integrals."""
    names = {x: name for each in sets_in(problem) for x, name in NAMED_SETS[each].items()}
    return names if names and problem.family_at(3) == standard_family(3) else {}
