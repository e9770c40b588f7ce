"""Finding the GO chart that a request means, and its signals as formulas."""

from __future__ import annotations

from lpm.algebra.formula import Formula, too_long
from lpm.algebra.polynomial import polynomial
from lpm.analysis.signals import value_gates
from lpm.analysis.study import system_name
from lpm.base import limits
from lpm.base.errors import LpmError
from lpm.base.suggest import listing
from lpm.logic.compile.compiler import compile_structure
from lpm.logic.library import Library
from lpm.model.design import Chart, Design


def chart_named(design: Design, name: str | None) -> tuple[str, Chart]:
    """By default the system, if it is a chart, or else the model's only chart."""
    charts = {
        key: definition.scheme for key, definition in design.definitions.items() if isinstance(definition.scheme, Chart)
    }
    if not charts:
        raise LpmError("the model has no GO chart")
    if name is None and len(charts) == 1:
        return next(iter(charts.items()))
    name = system_name(design, name).partition(".")[0]
    if name not in charts:
        raise LpmError(f"'{name}' is not a GO chart; choose one of {listing(charts)} with --system")
    return name, charts[name]


def signal_formulas(library: Library, chart: Chart) -> dict[str, list[Formula]]:
    found: dict[str, list[Formula]] = {}
    size = 0
    for name, gates in value_gates(chart).items():
        structures = [compile_structure(library.design, gate, library.options) for gate in gates]
        if (size := size + sum(structure.size for structure in structures)) > limits.FORMULA_SIZE // 4:
            raise too_long()
        found[name] = [polynomial(library.design, structure, "factored") for structure in structures]
    return found
