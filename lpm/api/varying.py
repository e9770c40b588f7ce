"""Sweeps and goal seeks over a model's parameters."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from lpm.analysis.decisions import goal
from lpm.analysis.decisions.assessment import FIGURE_KEYS, Assessment, Summary, Verdict, summary, usual_figures
from lpm.analysis.decisions.sweep import SweepPoint, Varying, at_point, dependents, sweep
from lpm.api.loaded import LoadedModel, Subject
from lpm.api.origins import Value, value_node
from lpm.base import limits
from lpm.base.errors import LimitError, LpmError
from lpm.base.suggest import did_you_mean, listing
from lpm.expr import symbol
from lpm.language.quantities import Quantities
from lpm.model.design import Design, Requirement

if TYPE_CHECKING:
    from concurrent.futures import Executor


def check_parameter(design: Design, name: str) -> None:
    if name not in design.parameters:
        known = f"; the model has {listing(design.parameters) or 'none'}"
        raise LpmError(f"there is no parameter '{name}' to vary{did_you_mean(name, design.parameters) or known}")


def parameter_value(design: Design, name: str, value: Value) -> tuple[Fraction, int | None]:
    """The value in hours or per hour, and the power of time that its unit has."""
    if isinstance(value, Fraction) or (isinstance(value, int | float) and math.isfinite(value)):
        return Fraction(repr(float(value)) if isinstance(value, float) else value), None
    reader = Quantities.over(design.parameters)
    quantity = reader.value_for(name, value_node(value, f"value of {name}", list(design.parameters)))
    return reader.values(quantity.value), quantity.shown_dimension


def reshapes(design: Design, names: Iterable[str]) -> bool:
    return bool(dependents(design, list(names)) & design.structural)


def swept(
    model: LoadedModel,
    axes: Mapping[str, Sequence[Fraction]],
    system: str | None,
    keys: Sequence[str],
    time: Value | None,
    method: str,
    executor: Executor | None,
) -> list[tuple[SweepPoint, Summary]]:
    """Every combination of the axes' values. Without `keys`, the usual figures."""
    for key in keys:
        if key not in FIGURE_KEYS:
            raise LpmError(
                f"unknown figure '{key}'{did_you_mean(key, FIGURE_KEYS) or '; there are ' + ', '.join(FIGURE_KEYS)}"
            )
    if math.prod(map(len, axes.values())) > limits.SWEEP_POINTS:
        raise LimitError(f"a sweep may have at most {limits.SWEEP_POINTS} points")
    if not axes or not all(axes.values()):
        raise LpmError("a sweep needs a parameter and at least one value for it")
    names, points = list(axes), list(itertools.product(*axes.values()))
    study = Subject(model, system)
    when = study.time(time)
    rebuilds = reshapes(study.design, names)

    def rebuilt(point: SweepPoint) -> LoadedModel:
        with at_point(names, point):
            return model.with_values(dict(zip(names, point, strict=True)))

    keys = keys or usual_figures(
        rebuilt(points[0]).numbers if rebuilds else Varying(study.library, names).at(points[0]), study.name, when
    )
    if rebuilds:  # a k or a number of spares: each point is another structure
        return [(point, summary(rebuilt(point).numbers, study.name, keys, when, method)) for point in points]
    return list(
        zip(points, sweep(study.library, names, points, (study.name, keys, when, method), executor), strict=True)
    )


def sought(
    model: LoadedModel, name: str, requirement: Requirement, span: tuple[Fraction, Fraction] | None, method: str
) -> tuple[goal.Goal, Assessment]:
    """The value of a parameter at which the requirement is just met, and the assessment that the search began with."""
    numbers = model.numbers
    if reshapes(numbers.design, [name]):
        raise LpmError(f"'{name}' is a whole number that shapes the structure; sweep it with --over instead")
    varying = Varying(numbers.library, [name])

    @functools.cache
    def judge(value: Fraction) -> Verdict:
        return Assessment(varying.at((value,)), method).verdict(requirement)

    start = span[0] if span else numbers.values(symbol(name))
    first = Assessment(varying.at((start,)), method)
    passed = first.verdict(requirement).passed
    turn = goal.just_met(judge, goal.steps_between(*span) if span else goal.steps_from(judge, start))
    if turn is None:
        return goal.Goal(requirement, None, "always" if passed else "never"), first
    value, met_below = turn
    return goal.Goal(requirement, value, "below" if met_below else "above"), first
