"""Results for other programs: strict JSON and CSV."""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from lpm.algebra.formula import Formula, with_named_parts
from lpm.base import limits
from lpm.expr import Expr
from lpm.expr.clashes import renamed_apart
from lpm.render.math.notation import Notation
from lpm.render.number_format import as_decimal, significant, whole
from lpm.render.writers.text import infix

_DEEPEST_INLINE = 60


def fraction_text(value: Fraction) -> str:
    return whole(value.numerator) + (f"/{whole(value.denominator)}" if value.denominator > 1 else "")


def formula_text(expression: Expr) -> str:
    """In integers, names, + - * / ** and functions, as Python or a computer algebra system reads it."""
    return infix(Notation(for_people=False).expression(expression), "**")


def formula_data(formulas: Mapping[str, Formula | None]) -> dict[str, Any]:
    """Each formula as one string. Only one too large for that has names in it, which `where` defines under its key."""
    data: dict[str, Any] = {}
    where = {}
    renamings = []
    for key, formula in formulas.items():
        expression = formula and formula.expression
        if expression:
            expression, renamed = renamed_apart(expression)
            renamings += [f"In {key}, the parameter {old} is written {new}." for old, new in renamed.items()]
        if expression and (expression.size > 2 * limits.FORMULA_SIZE or expression.depth > _DEEPEST_INLINE):
            expression, parts = with_named_parts(expression)
            where[key] = {name.name: formula_text(part) for name, part in reversed(parts)}
        data[key] = expression and formula_text(expression)
    given = [formula for formula in formulas.values() if formula]
    conditions = dict.fromkeys(condition for formula in given for condition in formula.conditions)
    data["where"] = where
    data["conditions"] = [f"{formula_text(left)} {sign} {formula_text(right)}" for left, sign, right in conditions]
    data["notes"] = list(dict.fromkeys(note for formula in given for note in formula.notes)) + renamings
    return data


def number_text(value: Decimal | Fraction | float) -> str | None:
    """The nearest float's shortest form, or 17 digits where a float would lose the value. None for NaN."""
    exact = value if isinstance(value, float | Decimal) else as_decimal(value)
    nearest = float(exact)
    if math.isnan(nearest):
        return None
    return repr(nearest) if not exact or 1e-300 < abs(nearest) < math.inf else significant(exact, 17)


def _json(value: Any, indent: str, ascii_only: bool) -> str:
    if isinstance(value, Decimal | Fraction | float):
        text = number_text(value)
        return "null" if text is None else f'"{text}"' if text.endswith("inf") else text
    if isinstance(value, int) and not isinstance(value, bool):
        return whole(value)
    inner = indent + "  "
    if isinstance(value, Mapping):
        items = [
            f"{_json(str(key), inner, ascii_only)}: {_json(item, inner, ascii_only)}" for key, item in value.items()
        ]
        return "{" + ",".join(f"\n{inner}{item}" for item in items) + (f"\n{indent}}}" if items else "}")
    if isinstance(value, list | tuple):
        items = [_json(item, inner, ascii_only) for item in value]
        if any(isinstance(item, Mapping | list | tuple) for item in value):
            return "[" + ",".join(f"\n{inner}{item}" for item in items) + f"\n{indent}]"
        return f"[{', '.join(items)}]"
    return json.dumps(value, ensure_ascii=ascii_only)


def to_json(value: Any, ascii_only: bool = False) -> str:
    """Infinity is "inf" and NaN is null. The json module cannot write a number such as 1e-400."""
    return _json(value, "", ascii_only) + "\n"


def _cell(value: Any) -> str:
    if isinstance(value, Decimal | Fraction | float):
        return number_text(value) or ""
    if isinstance(value, str):
        # A spreadsheet would run the cell as a formula.
        return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) or value[:1] in ("\t", "\r") else value
    return "" if value is None else str(value).lower()


def to_csv(rows: Iterable[Sequence[Any]]) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(_cell, cells) for cells in rows)
    return out.getvalue()
