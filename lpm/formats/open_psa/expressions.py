"""Open-PSA parameters and expressions to quantities, and an event's probability to its law."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from lpm import expr, laws
from lpm.base import limits
from lpm.base.errors import LimitError, LpmError, Problem, Reported
from lpm.base.units import UNITS, Unit
from lpm.base.walk import find_cycle, postorder
from lpm.expr import ONE, TIME, Expr, Op
from lpm.expr.constraints import Constraint
from lpm.expr.values import Parameter, Values, to_float
from lpm.formats.open_psa.declarations import Declaration, Declarations
from lpm.formats.open_psa.deviates import DeviateParameters, is_deviate
from lpm.formats.open_psa.operations import OPERATIONS, SIGNATURES, Argument, bin_widths, histogram_mean_in_scram
from lpm.formats.open_psa.syntax import (
    EVENT_TREE_TESTS,
    ElementShape,
    Problems,
    check,
    choice_of,
    number_of,
    truth_of,
    whole_of,
)
from lpm.formats.open_psa.xml_tree import Element
from lpm.formats.renaming import Renaming, parameter_identifier
from lpm.model.missions import Uncertainty

_TIMED_UNITS = {
    "hours": UNITS["h"],
    "years": UNITS["a"],
    "hours-1": UNITS["/h"],
    "years-1": UNITS["/a"],
    "fit": UNITS["fit"],
}
_UNIT_NAMES = (*_TIMED_UNITS, "bool", "int", "float", "demands")
# Stands for a literal such as 1/0 in a branch, and fails like it if the branch is taken.
_UNDEFINED = expr.make(Op.MOD, (ONE, expr.ZERO))
_SHAPES = {
    **{tag: ElementShape(least, most) for tag, (least, most, _) in OPERATIONS.items()},
    **dict.fromkeys(("float", "int", "bool"), ElementShape(0, 0, "value")),
    "parameter": ElementShape(0, 0, "name", "unit"),
    "system-mission-time": ElementShape(0, 0, optional="unit"),
}


class ExpressionReader:
    """A parameter's symbol is in hours or per hour like any other in lpm, but arithmetic sees it in its own unit.

    A parameter that depends on the mission time has no value of its own, so it is written out wherever it is used.
    Deviates are taken at their mean, or `with_deviates` become uncertain parameters.
    """

    def __init__(self, declarations: Declarations, problems: Problems, with_deviates: bool = False) -> None:
        self._declarations = declarations
        self._problems = problems
        self._meanings: dict[Declaration, Expr] = {}
        self._scales: dict[Declaration, set[Fraction]] = {}
        self._numbers: dict[str, Expr] = {}
        self._weibulls: dict[Expr, tuple[Element, Sequence[Expr]]] = {}
        self._laws: dict[Expr, laws.Law] = {}
        self._curves: list[Constraint] = []
        self._noted: set[str] = set()
        self._of_event_trees: set[Declaration] = set()
        self._histogram_noted = False
        self._not_at_mean = {child for parameter in declarations.point_values for child in parameter.children}
        self.parameters: dict[str, Parameter] = {}
        self.values = Values(self.parameters)
        self.constraints: dict[tuple[Expr, str], Constraint] = {}
        self.has_deviates = False
        self._deviates = DeviateParameters(declarations, self.parameters, self.values) if with_deviates else None

    @property
    def uncertain(self) -> dict[str, Uncertainty]:
        return self._deviates.uncertain if self._deviates else {}

    def read_parameters(self) -> None:
        declared = self._declarations.parameters.by_name
        symbols = Renaming(declared, parameter_identifier)
        self._problems.warnings += symbols.announcement("in formulas and for --set, parameter")
        needs = {parameter: self._parameters_in(parameter) for parameter in declared.values()}
        if cycle := find_cycle(needs, needs.__getitem__):
            route = " -> ".join(parameter.name for parameter in cycle[:12])
            self._problems.report(cycle[0].element.error(f"'{cycle[0].name}' is defined from itself: {route}"))
        for parameter in postorder(needs, needs.__getitem__):
            try:
                if _tests_an_event_tree(parameter) or self._of_event_trees.intersection(needs[parameter]):
                    self._of_event_trees.add(parameter)
                elif not parameter.faulty:
                    self._define(parameter, symbols[parameter.name])
            except (LpmError, Reported) as error:
                self._problems.report(error)
        in_file_order = [self.parameters.pop(symbols[name], None) for name in declared]
        self.parameters.update((parameter.name, parameter) for parameter in in_file_order if parameter)

    def _parameters_in(self, parameter: Declaration) -> list[Declaration]:
        inside = postorder([parameter.element], lambda element: element.children)
        names = (element.attributes.get("name", "").strip() for element in inside if element.tag == "parameter")
        return [found for name in names if (found := self._declarations.parameters.find(name, parameter.scope))]

    def _define(self, parameter: Declaration, name: str) -> None:
        element = parameter.element
        unit = _TIMED_UNITS.get(choice_of(element, "unit", _UNIT_NAMES))
        value = self.read(element.children[0], parameter.scope)
        if not value.timed:
            factor = expr.number(unit.factor if unit else 1)
            if self._deviates:
                value = self._deviates.hand_over(element.children[0], name, factor) or value
            if stated := self._declarations.point_values.get(element):
                value = expr.number(number_of(stated))
            value = self.constrain(expr.mul(factor, value), "finite", f"parameter '{parameter.name}'", element)
            self.parameters[name] = Parameter(name, value, element.position, unit.dimension if unit else None)
            value = expr.divide(expr.symbol(name), factor)
        self._meanings[parameter] = value
        own = {unit.factor**unit.dimension} if unit else set()
        self._scales[parameter] = own | self._scales_in(element.children[0], parameter.scope)

    def constrain(self, value: Expr, kind: str, what: str, element: Element) -> Expr:
        """Check a range now, and keep it for when parameters are set. A curve is checked at each time instead."""
        if not value.timed and (value, kind) not in self.constraints:
            constraint = Constraint(value, kind, what, element.position)
            constraint.check(self.values)
            if value.op is not Op.NUMBER:
                self.constraints[value, kind] = constraint
        return value

    def read(self, element: Element, scope: str, certain: bool = True) -> Expr:
        """An expression is not `certain` in a branch that may never be taken, so its ranges do not bind."""
        # The depth of this recursion is bounded by the limit on nesting.
        check(element, _SHAPES, "in an expression")
        match element.tag:
            case "float":
                text = element.attributes["value"]
                if text not in self._numbers:
                    self._numbers[text] = expr.number(number_of(element))
                return self._numbers[text]
            case "int":
                return expr.number(whole_of(element))
            case "bool":
                return expr.number(int(truth_of(element)))
            case "system-mission-time":
                return expr.divide(TIME, expr.number(_mission_unit(element).factor))
            case "parameter":
                return self._parameter(element, scope)
        inner_certain = certain and element.tag not in ("ite", "switch")
        args = [self.read(operand, scope, inner_certain) for operand in _operands(element)]
        if element.tag in SIGNATURES:
            args = self._in_one_unit(element, scope, args)
        if certain:
            self._constrain_arguments(element, args)
        return self._apply(element, args, certain)

    def _parameter(self, element: Element, scope: str) -> Expr:
        parameter = self._declarations.parameter(element, scope)
        if parameter in self._of_event_trees:
            raise element.error(f"'{parameter.name}' has a value only in the instructions of an event tree")
        if parameter not in self._meanings:
            raise Reported
        used, declared = (choice_of(place, "unit", _UNIT_NAMES) for place in (element, parameter.element))
        if used and used != declared:
            has = f"in {declared}" if declared else "without a unit"
            raise element.error(f"parameter '{parameter.name}' is declared {has}, but used in {used}")
        return self._meanings[parameter]

    def _unit_of(self, element: Element, scope: str) -> Unit | None:
        if element.tag == "parameter":
            declaration = self._declarations.parameter(element, scope).element
            return _TIMED_UNITS.get(choice_of(declaration, "unit", _UNIT_NAMES))
        return _mission_unit(element) if element.tag == "system-mission-time" else None

    def _in_one_unit(self, law: Element, scope: str, args: list[Expr]) -> list[Expr]:
        """The arguments of a law in the unit of its time, as far as their units are declared."""
        signature = _signature(law)
        clock = self._unit_of(law.children[-1], scope)
        converted = []
        for operand, arg, (what, _, dimension) in zip(law.children, args, signature, strict=True):
            unit = self._unit_of(operand, scope) if dimension else None
            if unit and unit.dimension != dimension:
                kinds = ("a rate", "a time") if dimension < 0 else ("a time", "a rate")
                raise operand.error(f"{what} must be {kinds[0]}, but the unit of this makes it {kinds[1]}")
            factor = unit.factor / clock.factor**dimension if unit and clock and clock.dimension == 1 else Fraction(1)
            if factor != 1:
                self._note("this is converted to the unit of the law's time; some programs ignore units", operand)
            elif dimension and operand is not law.children[-1]:
                self._note_other_units(operand, law.children[-1], scope)
            converted.append(expr.mul(expr.number(factor), arg))
        return converted

    def _scales_in(self, element: Element, scope: str) -> set[Fraction]:
        """In hours, the units of time that are declared anywhere under an expression."""
        scales = set()
        for part in postorder([element], lambda parent: parent.children):
            if part.tag == "parameter":
                scales |= self._scales[self._declarations.parameter(part, scope)]
            elif part.tag == "system-mission-time":
                scales.add(_mission_unit(part).factor)
        return scales

    def _note_other_units(self, operand: Element, time: Element, scope: str) -> None:
        own, clock = (self._scales_in(element, scope) or {Fraction(1)} for element in (operand, time))
        if len(own | clock) > 1:
            self._note("this and the law's time involve different units, and are taken as they are written", operand)

    def _constrain_arguments(self, element: Element, args: Sequence[Expr]) -> None:
        if element.tag in SIGNATURES:
            for operand, arg, (what, kind, _) in zip(element.children, args, _signature(element), strict=True):
                self.constrain(arg, kind, what, operand)
                if arg.timed and operand is not element.children[-1]:
                    self._note(f"{what} changes with time; the law takes its value at each time, unchecked", operand)
        match element.tag:
            case "div":
                for operand, arg in zip(element.children[1:], args[1:], strict=True):
                    self.constrain(arg, "nonzero", "a divisor", operand)
            case "histogram":
                for operand, width in zip(element.children[1:], bin_widths(args), strict=True):
                    self.constrain(width, "positive", "the width of a bin", operand)
            case "uniform-deviate":
                self.constrain(expr.subtract(args[1], args[0]), "non-negative", "the width of the range", element)
            case "GLM" if expr.add(*args[1:3]) is not expr.ZERO:
                self.constrain(expr.add(*args[1:3]), "positive", "the sum of the failure and repair rates", element)
            case "periodic-test" if len(args) == 11:
                rest = expr.subtract(args[3], args[6])
                self.constrain(rest, "non-negative", "the time between tests less their duration", element)

    def _apply(self, element: Element, args: list[Expr], certain: bool) -> Expr:
        try:
            value = OPERATIONS[element.tag][2](*args)
            expr.checked(expr.split_number(value)[0])
        except LpmError as error:
            if not certain and not isinstance(error, LimitError):
                return _UNDEFINED
            raise type(error)(error.message, element.position) from None
        if value.depth > 2 * limits.NESTING:
            message = f"with its parameters written out this nests more than {limits.NESTING} deep, which is the limit"
            raise LimitError(message, element.position)
        if element.tag == "Weibull":
            self._weibulls[value] = element, args
        if element.tag == "histogram" and not self._histogram_noted:
            self._compare_with_scram(element, args, value)
        return self._deviate(element, args, value) if is_deviate(element) else value

    def _deviate(self, element: Element, args: Sequence[Expr], mean: Expr) -> Expr:
        self.has_deviates = True
        if self._deviates is None:
            if element not in self._not_at_mean:
                self._note("random deviates are taken at their mean; this is the first", element)
        elif parameter := self._deviates.symbol_for(element, args, mean):
            return parameter
        else:
            self._note("deviates that are timed or have no spread stay at their mean; this is the first", element)
        return mean

    def _compare_with_scram(self, histogram: Element, args: Sequence[Expr], mean: Expr) -> None:
        try:
            in_scram = histogram_mean_in_scram(args)
            if in_scram is mean:
                return
            figures = ""
            if not (mean.timed or in_scram.timed):
                ours, theirs = to_float(self.values(mean)), to_float(self.values(in_scram))
                figures = f" (the mean is {ours:.6g} here and {theirs:.6g} there)"
        except LpmError:  # weights that total 0, or a branch that has no value
            figures = ""
        self._histogram_noted = True
        self._note(
            "a bin's second number is read as its value, as the specification says, but SCRAM reads it as a weight; "
            f"this is the first histogram where that matters{figures}",
            histogram,
        )

    def _note(self, message: str, element: Element) -> None:
        if message not in self._noted:
            self._noted.add(message)
            self._problems.warnings.append(Problem(message, element.position))

    def law(self, fails: Expr, event: str, element: Element) -> laws.Law:
        """The law of an event that has occurred with this probability."""
        if fails not in self._laws:
            what = f"the probability of '{event}'"
            self.constrain(fails, "probability", what, element)
            law = self._timed_law(fails, element) if fails.timed else laws.Constant(expr.complement(fails))
            if isinstance(law, laws.Curve):
                self._curves.append(Constraint(fails, "probability", what, element.position))
            self._laws[fails] = law
        return self._laws[fails]

    def _timed_law(self, fails: Expr, element: Element) -> laws.Law:
        if rate := rate_of(fails):
            return laws.Exponential(self.constrain(rate, "non-negative", "a failure rate", element))
        if fails in self._weibulls:
            weibull, (scale, shape, shift, time) = self._weibulls[fails]
            pace = _slope_of(time)
            if pace and pace.op is Op.NUMBER and pace.value > 0 and not (scale.timed or shape.timed or shift.timed):
                return laws.Weibull(
                    self.constrain(shape, "shape", "a Weibull shape", weibull),
                    self.constrain(expr.divide(scale, pace), "positive", "a scale", weibull),
                    self.constrain(expr.divide(shift, pace), "non-negative", "a time shift", weibull),
                )
        return laws.Curve(fails)

    def check_curves(self, mission: Expr) -> None:
        """Warn of curves with no probability at the mission time. They may have one at the time asked for."""
        if self._curves:
            at_mission = self.values.given({TIME: self.values(mission)})
            for curve in self._curves:
                try:
                    curve.check(at_mission)
                except LimitError:
                    raise
                except LpmError as error:
                    self._problems.warnings.append(Problem(f"at the mission time, {error.message}", curve.position))


def _tests_an_event_tree(parameter: Declaration) -> bool:
    return any(part.tag in EVENT_TREE_TESTS for part in postorder([parameter.element], lambda parent: parent.children))


def rate_of(fails: Expr) -> Expr | None:
    """The rate, if the probability is 1 - exp(-rate t), however that was written."""
    works = expr.complement(fails)
    slope = _slope_of(works.args[0]) if works.op is Op.EXP else None
    return expr.negated(slope) if slope else None


def _slope_of(value: Expr) -> Expr | None:
    """The factor of t in a value that is proportional to t."""
    slopes = []
    for term in expr.terms_of(value):
        if [factor for factor in expr.split_number(term)[1] if factor.timed] != [TIME]:
            return None
        slopes.append(expr.substitute(term, {TIME: ONE}))
    return expr.add(*slopes)


def _mission_unit(element: Element) -> Unit:
    return _TIMED_UNITS[choice_of(element, "unit", ("hours", "years")) or "hours"]


def _signature(element: Element) -> Sequence[Argument]:
    forms = {len(form): form for form in SIGNATURES[element.tag]}
    if len(element.children) not in forms:
        counts = " or ".join(map(str, forms))
        raise element.error(f"<{element.tag}> takes {counts} elements inside it, not {len(element.children)}")
    return forms[len(element.children)]


def _operands(element: Element) -> list[Element]:
    """The expressions inside an element, with the cases of a switch and the bins of a histogram opened."""
    if element.tag not in ("switch", "histogram"):
        return element.children
    is_switch = element.tag == "switch"
    shapes = {"case" if is_switch else "bin": ElementShape(2, 2)}
    pairs = element.children[:-1] if is_switch else element.children[1:]
    for pair in pairs:
        check(pair, shapes, f"in this place of <{element.tag}>")
    opened = [operand for pair in pairs for operand in pair.children]
    if not is_switch:
        return [element.children[0], *opened]
    if element.children[-1].tag == "case":
        raise element.error("<switch> must end with the value for when no case holds")
    return [*opened, element.children[-1]]
