"""The names of integrals, sums and lines in each notation. The empty product is 1 in all."""

from functools import lru_cache

from sirena.model.family import Momentum
from sirena.model.integral import Integral


@lru_cache(maxsize=1 << 16)
def listed(indices: tuple[int, ...]) -> str:
    return ",".join(map(str, indices))


@lru_cache(maxsize=1 << 16)
def _packed(indices: tuple[int, ...]) -> str:
    """Digits side by side. With an index above 9 or below 0: commas, or brackets for just one."""
    digits = "".join(map(str, indices))
    if len(digits) == len(indices):
        return digits
    return f"({digits})" if len(indices) == 1 else listed(indices)


def plain_name(integral: Integral) -> str:
    """`i_211;00;01`, `i_12,1,-2;00;01` or `i_(12);0;1`: alpha, beta and sigma."""
    alpha, beta, sigma = integral
    return f"i_{_packed(alpha)};{_packed(beta)};{_packed(sigma)}" if alpha else "1"


def wolfram_name(integral: Integral) -> str:
    """`i[{2,1,1},{0,0},{0,1}]`."""
    alpha, beta, sigma = integral
    return f"i[{{{listed(alpha)}}},{{{listed(beta)}}},{{{listed(sigma)}}}]" if alpha else "1"


def form_name(integral: Integral) -> str:
    """`i(2,1,1,0,0,0,1)`. With at least L betas, the number of arguments tells the loop order."""
    alpha, beta, sigma = integral
    beta += (0,) * (len(sigma) - len(beta))
    return f"i({listed(alpha)},{listed(beta)},{listed(sigma)})" if alpha else "1"


def _scripts(integral: Integral) -> tuple[str, str]:
    """The paper drops a signature that is all bosonic, and betas that are all zero."""
    alpha, beta, sigma = integral
    below = f"{_packed(alpha)};{_packed(sigma)}" if any(sigma) else _packed(alpha)
    return below, _packed(beta) if any(beta) else ""


def readable_name(integral: Integral) -> str:
    """The paper's notation on one line: `I_211`, `I_220011;101^110`, `I_3,1,1,1,1,-2`."""
    below, above = _scripts(integral)
    return f"I_{below}^{above}" if above else f"I_{below}" if below else "1"


def latex_name(integral: Integral) -> str:
    below, above = _scripts(integral)
    return f"I_{{{below}}}^{{{above}}}" if above else f"I_{{{below}}}" if below else "1"


def quoted(text: str) -> str:
    """A string, as both the Wolfram Language and Python write it."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def sum_name(name: str, key: str = "combined") -> str:
    """`combined` for a single sum, and `combined["amp1"]` for one of several."""
    return f"{key}[{quoted(name)}]" if name else key


def camel_case(key: str) -> str:
    """Wolfram and FORM have no underscores in names, so `sints_out` is `sintsOut` there."""
    first, *others = key.split("_")
    return first + "".join(map(str.capitalize, others))


def line_name(line: Momentum, momentum: str = "P") -> str:
    """`P1 - P2 - 2 P3`."""
    terms = (
        f"{'-' if count < 0 else '+'} {f'{abs(count)} ' if abs(count) > 1 else ''}{momentum}{loop}"
        for loop, count in enumerate(line, 1)
        if count
    )
    return " ".join(terms).removeprefix("+ ")
