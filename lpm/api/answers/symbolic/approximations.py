"""Formulas cut off after their lowest orders, with a word on what is small and on the error."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from lpm.algebra.formula import Formula
from lpm.analysis.indicators import time_or_mission
from lpm.api.loaded import Subject
from lpm.base.errors import LimitError, MissingValueError, NoClosedFormError
from lpm.expr import TIME, Expr
from lpm.expr.values import short

# The chances that are near 1, and the names of one minus them.
_NEAR_ONE = {"reliability": "unreliability", "availability": "unavailability", "availability_at_time": "1 - A(t)"}


class Orders(NamedTuple):
    """How many orders to keep, and the parameters that are small if the model's failure rates are not to be."""

    kept: int
    small: Sequence[str] = ()

    @classmethod
    def asked(cls, count: int | None, small: Sequence[str] | str | None) -> Orders | None:
        """None for exact formulas. Naming what is small asks for one order."""
        names = [small] if isinstance(small, str) else list(map(str, small or ()))
        if count is None and not names:
            return None
        return cls(1 if count is None or count is True else count, names)


def approximations(
    study: Subject, formulas: Mapping[str, Formula | None], orders: Orders, time: Fraction | None = None
) -> dict[str, Formula | None]:
    """Under the same keys. A formula that has no series stays exact, and says so."""
    from lpm.algebra.approximation import approximated, small_parameters

    small = small_parameters(study.forms, study.components, orders.small)

    def value(part: Expr) -> Fraction:
        when = time_or_mission(study.numbers, time) if part is TIME else None
        if when is None and (part is TIME or part.name not in study.design.parameters):
            raise MissingValueError("there is no value")
        return study.numbers.values(part) if when is None else when

    found = dict(formulas)
    errors: dict[str, float] = {}
    is_timed = has_series = False
    for key, formula in formulas.items():
        if formula is None:
            continue
        try:
            found[key], error = approximated(
                formula, small, orders.kept, near_one=key in _NEAR_ONE, spelling=study.forms.spelling(), values=value
            )
        except (NoClosedFormError, LimitError) as reason:
            found[key] = formula._replace(notes=(*formula.notes, f"The {_name(key)} is left exact: {reason.message}."))
            continue
        has_series = True
        if error is not None:
            errors[_name(_NEAR_ONE.get(key, key))] = error
            is_timed |= formula.expression.timed
    if not has_series:
        return found
    lowest = "the lowest order" if orders.kept == 1 else f"the {orders.kept} lowest orders"
    notes = [f"The approximations keep {lowest} in {small.description()}."]
    if errors:
        at = f" and t = {short(value(TIME))} h" if is_timed else ""
        listed = ", ".join(f"{name} {100 * error:+.2g}%" for name, error in errors.items())
        notes.append(f"With the model's values{at}, their errors are: {listed}.")
    if not any(formula and (formula.approximate or formula is not formulas[key]) for key, formula in found.items()):
        notes = [f"Nothing is cut off by keeping {lowest} in {small.description()}."]
    return {key: each and each._replace(notes=(*each.notes, *notes)) for key, each in found.items()}


def _name(key: str) -> str:
    return key.upper() if key in ("mttf", "mtbf", "mttr", "pfd") else key.replace("_", " ")


def approximation(study: Subject, kind: str, formula: Formula, orders: Orders | None) -> Formula:
    """One formula, for a caller that cannot show notes: one without a series is refused."""
    if orders is None:
        return formula
    from lpm.algebra.approximation import approximated, small_parameters

    small = small_parameters(study.forms, study.components, orders.small)
    return approximated(formula, small, orders.kept, near_one=kind in _NEAR_ONE).formula
