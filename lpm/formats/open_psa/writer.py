"""A design as an Open-PSA file with the same probability."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache
from html import escape
from xml.parsers import expat

from lpm import expr, laws
from lpm.base.errors import LimitError, LpmError, MissingValueError, Problem
from lpm.base.positions import Position
from lpm.base.suggest import listing
from lpm.base.walk import postorder
from lpm.expr import TIME, Expr, Op
from lpm.expr.values import Parameter, Values, short
from lpm.formats.flattening import Flattened
from lpm.formats.open_psa.deviates import as_deviate
from lpm.formats.open_psa.layers import Layer, LayeredTree, LayerInput
from lpm.formats.open_psa.syntax import DEFAULT_MISSION_HOURS, MISSION_ATTRIBUTE, MOST_PROBLEMS, VALUE_ATTRIBUTE
from lpm.formats.renaming import Renaming, identifier
from lpm.formats.writing import (
    Converted,
    check_size,
    decimal_text,
    is_reciprocal,
    left_out,
    omissions,
    one_line,
    quotient,
    signed_terms,
)
from lpm.model.design import Component, Design
from lpm.model.drawing_order import in_drawing_order

_UNITS: dict[int | None, str] = {1: ' unit="hours"', -1: ' unit="hours-1"'}
_LARGEST_DOUBLE = 10**307


@cache
def _is_name_character(char: str, first: bool) -> bool:
    """XML 1.0 allows fewer letters in a name than Unicode has, and expat has the list."""
    try:
        expat.ParserCreate().Parse(f"<{'' if first else '_'}{char}/>", True)
    except expat.ExpatError:
        return False
    return True


def _xml_name(name: str) -> str:
    fitted = "".join(char if _is_name_character(char, False) else "_" for char in identifier(name))
    return fitted if _is_name_character(fitted[0], True) else f"_{fitted}"


def _element(tag: str, content: Iterable[str], attributes: str = "") -> list[str]:
    inside = [f"  {line}" for line in content]
    return [f"<{tag}{attributes}>", *inside, f"</{tag}>"] if inside else [f"<{tag}{attributes}/>"]


def _label(text: str) -> list[str]:
    text = one_line(text)
    return [f"<label>{escape(text, quote=False)}</label>"] if text else []


def _input(event: LayerInput) -> str:
    reference = f'<{event.kind} name="{event.name}"/>'
    return f"<not>{reference}</not>" if event.negated else reference


def _gate(layer: Layer) -> list[str]:
    formula = [_input(event) for event in layer.inputs]
    if layer.connective:
        formula = _element(layer.connective, formula, f' min="{layer.least}"' if layer.least else "")
    return _element("define-gate", [*_label(layer.label), *formula], f' name="{layer.name}"')


def _number(value: Fraction) -> list[str]:
    text = decimal_text(value)
    if text and (not value or Fraction(1, _LARGEST_DOUBLE) < abs(value) < _LARGEST_DOUBLE):
        return [f'<float value="{text}"/>']
    if max(abs(value.numerator), value.denominator) >= _LARGEST_DOUBLE:
        raise LpmError(f"{short(value)} cannot be written in the floating-point numbers of Open-PSA")
    return _element("div", (f'<float value="{part}"/>' for part in value.as_integer_ratio()))


class _Data:
    """Writes basic events and parameters, and gathers the refusals."""

    def __init__(self, design: Design, components: Iterable[Component]) -> None:
        written = {component.law for component in components if component.law}
        used = expr.symbols_in(*(quantity for law in written for quantity in laws.quantities_of(law)))

        self._distributions = in_drawing_order(design) if design.uncertain else {}
        self._values = Values(design.parameters)
        self.off_mean: list[str] = []

        def needs(name: str) -> list[str]:
            if name in self._distributions:
                return [symbol.name for symbol in expr.symbols_in(*self._distributions[name].arguments)]
            value = design.parameters[name].value
            return [symbol.name for symbol in expr.symbols_in(value)] if value else []

        needed = set(postorder((symbol.name for symbol in used), needs))
        self.parameters = [parameter for name, parameter in design.parameters.items() if name in needed]
        self.names = Renaming((parameter.name for parameter in self.parameters), _xml_name)
        self.refused: dict[Position | None, Problem] = {}

    def define(self, item: Component | Parameter, name: str) -> list[str]:
        try:
            if isinstance(item, Component):
                content = [*_label(item.label), *self._law(item)]
                return _element("define-basic-event", content, f' name="{name}"')
            if item.value is None:
                raise LpmError(f"parameter '{item.name}' has no value; give it one with --set {item.name}=...")
            is_uncertain = item.name in self._distributions
            content = self._deviate(item) if is_uncertain else self._applied("", [item.value], item.position)
            return _element("define-parameter", content, f' name="{name}"{_UNITS.get(item.dimension, "")}')
        except LimitError:
            raise
        except LpmError as error:
            problem = Problem(f"Open-PSA cannot hold this: {error.message}", item.position)
            self.refused.setdefault(item.position, problem)
            return []

    def _deviate(self, parameter: Parameter) -> list[str]:
        """Open-PSA takes a deviate at its mean, so any other value goes into an attribute."""
        tag, args, mean = as_deviate(self._distributions[parameter.name])
        deviate, value = self._applied(tag, args, parameter.position), self._values(expr.symbol(parameter.name))
        if self._values(mean) == value:
            return deviate
        if abs(self._values(mean) - value) > abs(value) / 10**9:
            self.off_mean.append(parameter.name)
        return [*_element("attributes", [f'<attribute name="{VALUE_ATTRIBUTE}" value="{short(value)}"/>']), *deviate]

    def _law(self, component: Component) -> list[str]:
        match component.law:
            case None:
                return []
            case laws.Constant(works):
                return self._applied("", [expr.complement(works)], component.position)
            case laws.Exponential(rate):
                return self._applied("exponential", [rate, TIME], component.position)
            case laws.Weibull(shape, scale, location):
                return self._applied("Weibull", [scale, shape, location, TIME], component.position)
        kind = type(component.law).__name__.lower()
        in_galileo = component.position and component.position.in_galileo
        hint = "" if in_galileo else "; prob, exp, weibull and copy have"
        raise LpmError(f"the {kind} law of '{component.name}' has no counterpart{hint}")

    def _applied(self, tag: str, args: Sequence[Expr], position: Position | None) -> list[str]:
        for arg in args:
            check_size(arg, position)
        return self._joined(tag, args) if tag else self._expression(args[0])

    def _joined(self, tag: str, args: Sequence[Expr]) -> list[str]:
        if len(args) == 1 and tag in ("add", "mul"):
            return self._expression(args[0])
        return _element(tag, (line for arg in args for line in self._expression(arg)))

    def _expression(self, value: Expr) -> list[str]:
        match value.op:
            case Op.NUMBER:
                return _number(value.value)
            case Op.SYMBOL:
                return [f'<parameter name="{self.names[value.name]}"/>']
            case Op.TIME:
                return ["<system-mission-time/>"]
            case Op.ADD if all(terms := signed_terms(value)):
                return self._inverse("sub", "add", *terms)
            case Op.MUL | Op.POW if (value.op is Op.MUL or is_reciprocal(value)) and all(factors := quotient(value)):
                return self._inverse("div", "mul", *factors)
        return self._joined(value.op, value.args)

    def _inverse(self, tag: str, inner: str, first: Sequence[Expr], rest: Sequence[Expr]) -> list[str]:
        return _element(tag, [*self._joined(inner, first), *(line for arg in rest for line in self._expression(arg))])


def _omissions(design: Design, flat: Flattened, data: _Data, variants: Sequence[str]) -> list[Problem]:
    written = {*flat.components, *flat.definitions}
    parameters = {parameter.name for parameter in data.parameters}
    kinds = {
        "repair of": [name for name, part in design.components.items() if part.repair and name in written],
        **omissions(design, written, variants),
        "the uncertainty of": [name for name in design.uncertain if name not in parameters],
        "parameters that no law uses": [name for name in design.parameters if name not in parameters],
    }
    return left_out(kinds)


def _mission_hours(design: Design) -> str | None:
    with contextlib.suppress(MissingValueError):
        return short(Values(design.parameters)(design.mission)) if design.mission else None
    return None


def write_open_psa(design: Design, systems: Sequence[str], variants: Sequence[str] = ()) -> Converted:
    """One fault tree with the failure of each of the `systems`. `variants` are only named as left out."""
    flat = Flattened(design, systems, "Open-PSA")
    every_name = [*flat.components, *flat.definitions]
    names = Renaming(every_name, _xml_name)
    tree = LayeredTree(flat, systems, names)
    data = _Data(design, flat.components.values())
    definitions = [
        *(data.define(parameter, data.names[parameter.name]) for parameter in data.parameters),
        *(data.define(component, names[name]) for name, component in flat.components.items()),
        *(
            _element("define-house-event", [f'<constant value="{str(value).lower()}"/>'], f' name="{name}"')
            for value, name in tree.houses.items()
        ),
    ]
    if data.refused:
        raise LpmError(list(data.refused.values())[:MOST_PROBLEMS])
    hours = _mission_hours(design)
    gates = (line for layer in tree.layers for line in _gate(layer))
    model = [
        *_label(design.title),
        *(_element("attributes", [f'<attribute name="{MISSION_ATTRIBUTE}" value="{hours}"/>']) if hours else []),
        *_element("define-fault-tree", gates, f' name="{names[systems[0]]}"'),
        *_element("model-data", (line for definition in definitions for line in definition)),
    ]
    warnings = [
        *names.announcement("renamed for Open-PSA:", lambda name: ":" not in name),
        *data.names.announcement("renamed for Open-PSA: parameter"),
        *_omissions(design, flat, data, variants),
    ]
    if data.off_mean:
        names_listed = listing(map(repr, data.off_mean))
        warnings.append(Problem(f"other programs take a deviate at its mean, which is not the value of {names_listed}"))
    if tree.added_tops:
        tops = listing(f"'{top}' for '{system}'" for system, top in tree.added_tops.items())
        warnings.append(Problem(f"a top event must be a gate that no other uses, so added: {tops}"))
    timed = any(part.law and not isinstance(part.law, laws.Constant) for part in flat.components.values())
    if timed and hours and hours != str(DEFAULT_MISSION_HOURS):
        warnings.append(Problem(f"other programs do not read the mission; give SCRAM --mission-time {hours}"))
    return Converted("\n".join(['<?xml version="1.0" encoding="UTF-8"?>', *_element("opsa-mef", model), ""]), warnings)
