"""Writes docs/gallery.md: python tests/gallery.py

Each system comes with the values that its formulas must have, worked out here without lpm.
"""

import contextlib
import io
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from mpmath import binomial, exp, expm, factorial, gamma, gammainc, inf, log, matrix, ncdf, quad

from lpm.cli.main import main

PAGE = Path(__file__).parent.parent / "docs" / "gallery.md"
_LONGEST_LINE = 210  # in characters of LaTeX
INTRODUCTION = """\
# A gallery of classic systems

Each formula is what the `lpm` command beside its title prints with `--latex`; `--only` picks one. Φ is the standard
normal distribution function, and Γ(a, x) the upper incomplete gamma function. `python tests/gallery.py` writes this
page, and a test compares each formula's value with one that is worked out without lpm.
"""


class Exhibit(NamedTuple):
    """`expected` takes the parameters and t by name, and gives the value of each left side that is shown."""

    title: str
    model: str
    command: str
    expected: Callable[..., dict]


def life(survival, t):
    return {"R(t)": survival(t), "MTTF": quad(survival, [0, 1, 10, inf])}


def at_least(k, n, r):
    return sum(binomial(n, j) * r**j * (1 - r) ** (n - j) for j in range(int(k), int(n) + 1))


def bridge(r):
    """By the state of the middle part."""
    return r * (1 - (1 - r) ** 2) ** 2 + (1 - r) * (1 - (1 - r**2) ** 2)


def poisson(most, mean):
    return sum(mean**j / factorial(j) for j in range(int(most) + 1)) * exp(-mean)


def one_spare(rate, takes_over, spare_rate):
    """The first unit lasts, or it fails at u and the spare takes over and lasts."""
    return lambda t: (
        exp(-rate * t) + quad(lambda u: rate * exp(-rate * u - spare_rate * (t - u)) * takes_over(u), [0, t])
    )


def staying(generator, t):
    """The chance of still being among these states, starting from the first."""
    return sum(expm(matrix(generator) * t)[0, :])


PAIR = "param lambda, mu\ncomponent A, B: exp(lambda), repair(mu)\n"
TRIPLE = "param lambda\ncomponent x[3]: exp(lambda)\nsystem S = atleast(2, x)"
ORDERED = "param a, b\ncomponent A: exp(a); component B: exp(b)\nfaulttree S {{ top = {}(A, B) }}"
TESTED = "param lambda, T\ncomponent A, B: exp(lambda), test(every = T)\nsystem S = A | B"
LIFE = "formula --only reliability, mttf"

GALLERY = {
    "Static structures": [
        Exhibit(
            "Series",
            "param a, b\ncomponent A: exp(a); component B: exp(b)\nsystem S = A & B",
            LIFE,
            lambda a, b, t: life(lambda u: exp(-a * u) * exp(-b * u), t),
        ),
        Exhibit(
            "Two unlike units in parallel",
            "param a, b\ncomponent A: exp(a); component B: exp(b)\nsystem S = A | B",
            LIFE,
            lambda a, b, t: life(lambda u: 1 - (1 - exp(-a * u)) * (1 - exp(-b * u)), t),
        ),
        Exhibit(
            "Two like units in parallel",
            "param lambda\ncomponent A, B: exp(lambda)\nsystem S = A | B",
            "formula --only unreliability, hazard",
            lambda lam, t: {
                "Q(t)": 1 - at_least(1, 2, r := exp(-lam * t)),
                "h(t)": (2 * lam * r - 2 * lam * r**2) / (2 * r - r**2),
            },
        ),
        Exhibit("Two out of three", TRIPLE, LIFE, lambda lam, t: life(lambda u: at_least(2, 3, exp(-lam * u)), t)),
        Exhibit(
            "The bridge",
            "param lambda\ncomponent A, B, C, D, E: exp(lambda)\n"
            "rbd S { in -> A -> C -> out; in -> B -> D -> out; A, B -> E -> C, D }",
            LIFE,
            lambda lam, t: life(lambda u: bridge(exp(-lam * u)), t),
        ),
        Exhibit(
            "A pair with a common cause",
            "param lambda, beta\ncomponent A, B: exp(lambda)\ncommon beta(beta): A, B\nsystem S = A | B",
            LIFE,
            lambda lam, beta, t: life(lambda u: exp(-beta * lam * u) * at_least(1, 2, exp((beta - 1) * lam * u)), t),
        ),
        Exhibit(
            "Five in a row, of which no two neighbours may fail",
            "param p\ncomponent x[5]: prob(p)\nsystem S = consecutive(2, x)",
            "formula --only reliability",
            lambda p: {"R": sum(binomial(6 - j, j) * (1 - p) ** j * p ** (5 - j) for j in range(4))},
        ),
    ],
    "Standby": [
        Exhibit(
            "Two cold spares",
            "param lambda\ncomponent S: standby(k = 1, n = 1, spares = 2, life = exp(lambda))",
            LIFE,
            lambda lam, t: life(lambda u: poisson(2, lam * u), t),
        ),
        Exhibit(
            "An unlike cold spare",
            "param a, b\ncomponent S: cold(exp(a), exp(b))",
            LIFE,
            lambda a, b, t: {"R(t)": one_spare(a, lambda u: 1, b)(t), "MTTF": 1 / a + 1 / b},
        ),
        Exhibit(
            "A switch that may fail",
            "param lambda, p\ncomponent S: standby(k = 1, n = 1, spares = 1, life = exp(lambda), switch = p)",
            LIFE,
            lambda lam, p, t: {"R(t)": one_spare(lam, lambda u: p, lam)(t), "MTTF": 1 / lam + p / lam},
        ),
        Exhibit(
            "A warm spare",
            "param lambda, nu\ncomponent S: standby(k = 1, n = 1, spares = 1, life = exp(lambda), dormant = nu)",
            LIFE,
            lambda lam, nu, t: {
                "R(t)": one_spare(lam, lambda u: exp(-nu * u), lam)(t),
                "MTTF": 1 / lam + 1 / (lam + nu),
            },
        ),
    ],
    "Laws": [
        Exhibit(
            "Two Weibull lives in series",
            "param m, eta\ncomponent A, B: weibull(shape = m, scale = eta)\nsystem S = A & B",
            LIFE,
            lambda m, eta, t: life(lambda u: exp(-((u / eta) ** m)) ** 2, t),
        ),
        Exhibit(
            "Lognormal",
            "param mu, sigma\ncomponent S: lognormal(mu = mu, sigma = sigma)",
            LIFE,
            lambda mu, sigma, t: life(lambda u: 1 - ncdf(log(u), mu, sigma), t),
        ),
        Exhibit(
            "Gamma",
            "param alpha, lambda\ncomponent S: gamma(shape = alpha, rate = lambda)",
            LIFE,
            lambda alpha, lam, t: life(lambda u: 1 - gammainc(alpha, 0, lam * u) / gamma(alpha), t),
        ),
        Exhibit(
            "A hazard that rises in a straight line",
            "param a, b\ncomponent S: hazard(a + b*t)",
            "formula --only reliability",
            lambda a, b, t: {"R(t)": exp(-quad(lambda u: a + b * u, [0, t]))},
        ),
    ],
    "Any size": [
        Exhibit(
            "n in parallel",
            "param lambda, n\ncomponent x[n]: exp(lambda)\nsystem S = parallel(x)",
            LIFE,
            lambda lam, n, t: life(lambda u: at_least(1, n, exp(-lam * u)), t),
        ),
        Exhibit(
            "k out of n, with a voter",
            "param lambda, nu, n, k\ncomponent x[n]: exp(lambda); component voter: exp(nu)\n"
            "system S = voter & atleast(k, x)",
            LIFE,
            lambda lam, nu, n, k, t: life(lambda u: exp(-nu * u) * at_least(k, n, exp(-lam * u)), t),
        ),
        Exhibit(
            "n in series, with M cold spares",
            "param lambda, n, M\ncomponent S: standby(k = n, n = n, spares = M, life = exp(lambda))",
            LIFE,
            lambda lam, n, M, t: life(lambda u: poisson(M, n * lam * u), t),
        ),
    ],
    "Repair and dependence": [
        Exhibit(
            "One repaired unit",
            "param lambda, mu\ncomponent S: exp(lambda), repair(mu)",
            "availability --formula --only availability, availability_at_time",
            lambda lam, mu, t: {"A": 1 / (1 + lam / mu), "A(t)": expm(matrix([[-lam, lam], [mu, -mu]]) * t)[0, 0]},
        ),
        Exhibit(
            "A repaired pair, up to its first failure",
            PAIR + "system S = A | B",
            "formula --repair --only reliability, mttf",
            lambda lam, mu, t: {
                "R(t)": staying([[-2 * lam, 2 * lam], [mu, -lam - mu]], t),
                "MTTF": 3 / (2 * lam) + mu / (2 * lam**2),
            },
        ),
        Exhibit(
            "A pair with one crew",
            PAIR + "crew fifo(1): A, B\nsystem S = A | B",
            "availability --formula --only unavailability",
            lambda lam, mu: {"U": 2 * (lam / mu) ** 2 / (1 + 2 * lam / mu + 2 * (lam / mu) ** 2)},
        ),
        Exhibit(
            "A pair that shares a load",
            "param lambda, lambda_1\ncomponent A, B: exp(lambda)\n"
            "when ~A { B: exp(lambda_1) }; when ~B { A: exp(lambda_1) }\nsystem S = A | B",
            LIFE,
            lambda lam, lambda_1, t: {
                "R(t)": one_spare(2 * lam, lambda u: 1, lambda_1)(t),
                "MTTF": 1 / (2 * lam) + 1 / lambda_1,
            },
        ),
        Exhibit(
            "A Markov block: a repaired pair whose first failure is covered with probability c",
            "param lambda, mu, c\nmarkov S {\n  both -> one: 2*c*lambda; both -> none: 2*(1 - c)*lambda\n"
            "  one -> both: mu; one -> none: lambda; down none\n}",
            "formula --only mttf",
            lambda lam, mu, c: {"MTTF": sum((matrix([[2 * lam, -2 * c * lam], [-mu, lam + mu]]) ** -1)[0, :])},
        ),
        Exhibit(
            "Two out of three, for a short mission",
            TRIPLE,
            "formula --approximate 2 --only unreliability",
            lambda lam, t: {"Q(t)": 3 * (lam * t) ** 2 - 5 * (lam * t) ** 3},
        ),
        Exhibit(
            "Two out of three, with quick repair",
            TRIPLE.replace("lambda\n", "lambda, mu\n").replace("exp(lambda)", "exp(lambda), repair(mu)"),
            "availability --formula --approximate --only unavailability, mtbf",
            lambda lam, mu: {"U": 3 * (lam / mu) ** 2, "MTBF": mu / (6 * lam**2)},
        ),
    ],
    "Dynamic gates": [
        Exhibit(
            "A spare gate",
            "param a, b, nu\ncomponent A: exp(a); component B: exp(b), dormant(nu)\nsystem S = spare(A, B)",
            "formula --only mttf",
            lambda a, b, nu: {"MTTF": 1 / a + a / (a + nu) / b},
        ),
        Exhibit(
            "Two units that share a cold spare",
            "param lambda\ncomponent A, B, C: exp(lambda)\nsystem S = spare(A, C) & spare(B, C)",
            LIFE,
            lambda lam, t: life(lambda u: poisson(1, 2 * lam * u), t),
        ),
        Exhibit(
            "Priority AND",
            ORDERED.format("pand"),
            "formula --only unreliability",
            lambda a, b, t: {"Q(t)": quad(lambda u: (1 - exp(-a * u)) * b * exp(-b * u), [0, t])},
        ),
        Exhibit(
            "Priority OR",
            ORDERED.format("por"),
            "formula --only unreliability",
            lambda a, b, t: {"Q(t)": quad(lambda u: a * exp(-a * u) * exp(-b * u), [0, t])},
        ),
    ],
    "Missions": [
        Exhibit(
            "Both engines for the climb, at three times the rate, and either for the cruise",
            "param lambda, t_1, t_2\ncomponent A, B: exp(lambda)\n"
            "phases S { climb for t_1: A & B; cruise for t_2: A | B }\nwhen S.climb { A, B: exp(3*lambda) }",
            "formula --only reliability",
            lambda lam, t_1, t_2: {"R": exp(-3 * lam * t_1) ** 2 * at_least(1, 2, exp(-lam * t_2))},
        ),
    ],
    "Proof tests": [
        Exhibit(
            "One out of two, tested together",
            TESTED,
            "pfd --formula",
            lambda lam, T: {"PFD": quad(lambda u: (1 - exp(-lam * u)) ** 2, [0, T]) / T},
        ),
        Exhibit(
            "The same, to the lowest order", TESTED, "pfd --approximate", lambda lam, T: {"PFD": (lam * T) ** 2 / 3}
        ),
    ],
}


@cache
def latex_of(exhibit):
    """What the command prints, for each of the formulas that `--only` lists."""
    command, _, kinds = exhibit.command.partition(" --only ")
    name, *options = command.split()
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()) as printed:
        (path := Path(folder, "model.lpm")).write_text(exhibit.model, encoding="utf-8")
        for kind in kinds.split(", "):
            only = ["--only", kind] if kind else []
            assert main([name, str(path), *options, *only, "--latex"]) == 0, exhibit.title
    return printed.getvalue()


def _mathematics(latex):
    """The displays, as one. GitHub does not allow operatorname."""
    displays = re.findall(r"(?s)(?:\\\[|\\begin\{align\*\})\n(.*?)\n(?:\\\]|\\end\{align\*\})", latex)
    assert not any("\\quad" in display for display in displays), "a formula of the gallery fits in one line"
    equations = [each.replace("&", "") for display in displays for each in display.split(" \\\\\n")]
    equations += re.findall(r"This holds for \$(.*?)\$", latex)[:1]
    lines = [equations[0]]
    for equation in equations[1:]:
        if len(lines[-1] + equation) > _LONGEST_LINE:
            lines[-1] += r", \\"
            lines.append(equation)
        else:
            lines[-1] += rf", \qquad {equation}"
    text = "\n".join(lines if len(lines) == 1 else [r"\begin{gathered}", *lines, r"\end{gathered}"])
    return text.replace("operatorname", "mathrm")


def page():
    parts = [INTRODUCTION]
    for heading, exhibits in GALLERY.items():
        parts.append(f"## {heading}\n")
        for exhibit in exhibits:
            command = exhibit.command.partition(" --only ")[0]
            parts.append(
                f"**{exhibit.title}** (`{command}`)\n```lpm\n{exhibit.model}\n```\n"
                f"```math\n{_mathematics(latex_of(exhibit))}\n```\n"
            )
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
