"""A document as source code: a function for each formula, and the rest as comments."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from lpm.base.errors import LpmError
from lpm.expr import TIME, Expr, Op, parts_of
from lpm.render.code.body import FunctionBody
from lpm.render.code.languages import LANGUAGES, Language, identifier
from lpm.render.document import WHERE, Block, Equation
from lpm.render.writers.text import plain, to_text

_FUNCTION_NAMES = {
    "R(t)": "reliability",
    "R": "reliability",
    "Q(t)": "unreliability",
    "Q": "unreliability",
    "f(t)": "density",
    "h(t)": "hazard",
    "MTTF": "mttf",
    "MTBF": "mtbf",
    "MTTR": "mttr",
    "R_sys": "polynomial",
    "A": "availability",
    "U": "unavailability",
    "A(t)": "availability_at_time",
    "f": "frequency",
    "lambda_sys": "failure_rate",
    "mu_sys": "repair_rate",
}


def _comments(text: str, language: Language) -> Iterator[str]:
    for line in filter(str.strip, text.splitlines()):
        # Nothing in a user's text may end a comment of C, or start one inside it.
        yield language.comment.format(re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)", " ", line.strip()))


def _parameters(root: Expr) -> list[Expr]:
    parts = list(parts_of(root))
    indices = {part.args[0] for part in parts if part.op is Op.RANGE}
    return sorted((part for part in parts if part.op is Op.SYMBOL and part not in indices), key=lambda part: part.name)


def _function(equation: Equation, language: Language, functions: set[str]) -> list[str]:
    formula = equation.formula
    assert formula is not None
    root = formula.for_floats() if formula.for_floats else formula.expression
    left = plain(equation.left)
    functions.add(name := identifier(_FUNCTION_NAMES.get(left, left.removesuffix("(t)")), functions))
    taken = {"t", "value", name}
    names = {}
    for parameter in _parameters(root):
        names[parameter] = identifier(parameter.name, taken)
        taken.add(names[parameter])
    body = FunctionBody(root, names | {TIME: "t"}, taken, language)
    arguments = [*["t"] * (root.timed or left.endswith("(t)")), *names.values()]
    renamed = [f"{new} is {old.name}" for old, new in names.items() if new.rstrip("_") != old.name]
    about = [
        left + (", approximately." if formula.approximate else "."),
        "Not safe from cancellation: see the marked lines." if body.cancels else "Safe from cancellation.",
        *([f"Here {', '.join(renamed)}."] if renamed else []),
    ]
    parameters = ", ".join(map(language.parameter.format, arguments)) or ("void" if language.name == "C" else "")
    return [
        *_comments(plain(" ".join(about)), language),
        language.opening.format(name=name, parameters=parameters),
        *body.lines,
        language.closing.format(body.result),
    ]


def to_code(blocks: Iterable[Block], format: str) -> str:
    language = LANGUAGES[format]
    functions: set[str] = set()
    lines = []
    for block in blocks:
        if isinstance(block, Equation) and block.formula:
            lines += ["", "", *_function(block, language, functions)]
        elif block != WHERE and not (isinstance(block, Equation) and block.is_part):
            lines += ["", *_comments(to_text([block]), language)]
    if not functions:
        raise LpmError(f"this result has no formula to write in {language.name}")
    head = [language.comment.format("Written by lpm. Times are in hours and rates per hour."), language.preamble]
    if format == "python" and any("special.gammaincc(" in line for line in lines):
        head.append("\nfrom scipy import special")
    return "\n".join([*head, *lines]) + "\n"
