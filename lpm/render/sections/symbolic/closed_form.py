"""R(t) and the formulas that follow from it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from lpm.algebra import float_forms
from lpm.algebra.formula import Formula, Named, with_named_parts
from lpm.analysis.levels import Levels
from lpm.analysis.study import Study
from lpm.base.errors import LimitError, LpmError, MissingValueError, NoClosedFormError
from lpm.base.phrases import phrase
from lpm.base.suggest import alternatives
from lpm.expr import Expr, complement, divide, symbol
from lpm.model.symbolic import SymbolicDesign
from lpm.render.document import Content, remark
from lpm.render.math.boxes import letter
from lpm.render.sections.symbolic.formulas import LEFT_SIDES, formulas_blocks, hours_notes, infinite_mean
from lpm.render.style import Style
from lpm.render.writers.data import formula_data

FORMULA_KINDS = ("reliability", "unreliability", "density", "hazard", "mttf")
UNAVAILABLE = (LimitError, MissingValueError, NoClosedFormError)
_TIMELESS_SIDES = {"reliability": letter("R"), "unreliability": letter("Q")}
_LONG = 110
_NAMES = {
    "reliability": phrase("reliability"),
    "unreliability": phrase("unreliability"),
    "density": phrase("density"),
    "hazard": phrase("hazard"),
    "mttf": phrase("MTTF"),
}


def _for_floats(study: Study, kind: str, formula: Formula) -> Expr:
    try:
        return float_forms.float_form(study.forms, study.structure, kind) or formula.expression
    except UNAVAILABLE:
        return formula.expression


def _outlines(study: Study, formulas: dict[str, Formula], levels: Levels) -> dict[str, Named]:
    """R and f in the model's own blocks, and Q and h in terms of these."""
    named = {kind: formula.outline or Named(formula.expression, ()) for kind, formula in formulas.items()}
    outlines = {}
    try:
        if levels.levels and (by_blocks := levels.reliability()).parts:
            outlines["reliability"] = by_blocks
            if formulas.keys() & {"density", "hazard"}:
                outlines["density"] = levels.density()
        elif not (study.mission or study.any_size) and (by_groups := study.formulas.by_groups()):
            outlines["reliability"] = by_groups
    except UNAVAILABLE:
        outlines = {}
    named |= outlines
    works, density = (symbol(name + "(t)" * study.ages, name) for name in "Rf")
    if "reliability" in named:
        parts = ((works, named["reliability"].expression), *named["reliability"].parts)
        outlines["unreliability"] = Named(complement(works), parts)
        if "density" in named:
            parts = ((density, named["density"].expression), *named["density"].parts, *parts)
            outlines["hazard"] = Named(divide(density, works), parts)
    return outlines


def presentable(study: Study, formulas: dict[str, Formula], levels: Levels, long: int = _LONG) -> dict[str, Formula]:
    """Each exact formula with a form for floats, and with an outline if it is `long`."""
    exact = {kind: each for kind, each in formulas.items() if kind in float_forms.KINDS and not each.approximate}
    wanted = [kind for kind, formula in exact.items() if formula.expression.size > long and not formula.outline]
    outlines = _outlines(study, exact, levels) if wanted else {}
    shown = dict(formulas)
    for kind, formula in exact.items():
        outline = outlines.get(kind) if kind in wanted else formula.outline
        shown[kind] = formula._replace(outline=outline, for_floats=partial(_for_floats, study, kind, formula))
    return shown


class ClosedForm(NamedTuple):
    """`missing` holds the reason for each formula that is None. An infinite mean has neither."""

    study: Study
    formulas: dict[str, Formula | None]
    missing: dict[str, LpmError]

    @classmethod
    def of(cls, study: Study, kinds: Sequence[str] = FORMULA_KINDS) -> ClosedForm:
        found = cls(study, {}, {})
        for kind in kinds:
            try:
                formula = study.mean_formula() if kind == "mttf" else study.formula(kind)
                if formula:
                    with_named_parts(formula.expression)
                found.formulas[kind] = formula
            except UNAVAILABLE as error:
                if kind == kinds[0] and not (len(kinds) > 1 and study.groups):
                    raise
                found.formulas[kind], found.missing[kind] = None, error
        return found

    @property
    def infinite(self) -> bool:
        return self.formulas.get("mttf", False) is None and "mttf" not in self.missing

    def reasons(self) -> list[str]:
        kinds: dict[str, list[str]] = {}
        for kind, error in self.missing.items():
            kinds.setdefault(error.message, []).append(_NAMES.get(kind, kind))
        reasons = [
            phrase("No formula for {figures}: {reason}.", figures=alternatives(names), reason=message)
            for message, names in kinds.items()
        ]
        if self.infinite:
            reasons.append(phrase("The life has no finite mean: the system may never fail."))
        return reasons

    def data(self) -> dict[str, Any]:
        data = formula_data(self.formulas)
        if isinstance(design := self.study.design, SymbolicDesign):
            data["symbols"] = {name: self.study.numbers.values(symbol(name)) for name in design.introduced}
        return {**data, **({"mttf": "inf"} if self.infinite else {}), "notes": data["notes"] + self.reasons()}

    def blocks(self, style: Style) -> list[Content]:
        """Where nothing ages there is no t, and of all the formulas only R and Q say anything."""
        given = {kind: formula for kind, formula in self.formulas.items() if formula}
        shown = presentable(self.study, given, Levels(self.study))
        if self.study.ages or not shown.keys() & _TIMELESS_SIDES.keys():
            return [
                *formulas_blocks(shown, style),
                *([infinite_mean()] if self.infinite else []),
                *map(remark, self.reasons()),
                *hours_notes(style),
            ]
        timeless = {kind: formula for kind, formula in shown.items() if kind in _TIMELESS_SIDES}
        return [*formulas_blocks(timeless, style, {**LEFT_SIDES, **_TIMELESS_SIDES})]
