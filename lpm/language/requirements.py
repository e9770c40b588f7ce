"""Syntax to measures and requirements."""

from __future__ import annotations

from collections.abc import Collection

from lpm import expr
from lpm.base.suggest import did_you_mean
from lpm.base.units import PLAIN, TIME_SPAN
from lpm.expr import Expr, Op
from lpm.language.calls import bind
from lpm.language.names import Names, declared_twice
from lpm.language.parameters import Guard, dependency_order, names_in
from lpm.language.quantities import Quantities, Quantity
from lpm.language.syntax import Node
from lpm.model.design import Measure, Requirement

_TIMED = ("reliability", "unreliability", "availability", "unavailability", "pfd")
_WITHOUT_REPAIR = ("reliability", "unreliability", "mttf")  # unless they ask for it
_INDICATORS = {**dict.fromkeys(_TIMED, PLAIN), **dict.fromkeys(("mttf", "mtbf", "mttr"), TIME_SPAN)}


class RequirementReader:
    """From its creation on, `quantities` also reads indicators such as mttf(x), and the measures."""

    def __init__(self, names: Names, quantities: Quantities, mission: Expr | None, phased: Collection[str]) -> None:
        self._names = names
        self._quantities = quantities
        self._mission, self._phased = mission, phased
        quantities.extra_call = self._indicator

    def _indicator(self, node: Node) -> Quantity | None:
        name, *args = node.children
        kind = name.text.lower()
        if kind not in _INDICATORS:
            if kind not in ("exp", "ln", "sqrt") and (hint := did_you_mean(kind, _INDICATORS)):
                raise name.error(f"unknown function '{name.text}'{hint}")
            return None
        signature = "system time |" if kind in _TIMED else "system |"
        bound = bind(name, tuple(args), signature + " repair" if kind in _WITHOUT_REPAIR else signature)
        if "system" not in bound:
            raise name.error(f"write {kind}(SYSTEM)")
        system = self._names.one(bound["system"])
        # A phased mission has an end of its own.
        time = self._mission if kind.endswith(("reliability", "pfd")) and system not in self._phased else None
        if "time" in bound:
            time = self._quantities.expect(bound["time"], TIME_SPAN, "non-negative", "the time")
        repair = None
        if "repair" in bound:
            if (word := bound["repair"].text.lower()) not in ("true", "false"):
                raise bound["repair"].error("write repair = true or repair = false")
            repair = word == "true"
        value = expr.make(Op.INDICATOR, (time,) if time else (), (kind, system, repair))
        return Quantity(value, _INDICATORS[kind], False)

    def measures(self, nodes: list[Node], guard: Guard) -> dict[str, Measure]:
        statements: dict[str, Node] = {}
        for statement in nodes:
            name = statement.children[0]
            with guard():
                if name.text in self._quantities.parameters:
                    raise name.error(f"'{name.text}' is already a parameter")
                if statements.setdefault(name.text, statement) is not statement:
                    raise declared_twice(name, statements[name.text])
        needs = {
            name: [used for used in names_in(statement.children[1], _INDICATORS) if used in statements]
            for name, statement in statements.items()
        }
        self._quantities.expect_names(statements)
        measures = {}
        for name_text in dependency_order(statements, needs, guard):
            with guard():
                statement = statements[name_text]
                quantity = self._quantities.known[name_text] = self._quantities.read(statement.children[1])
                measures[name_text] = Measure(name_text, quantity.value, quantity.shown_dimension, statement.position)
        return {name: measures[name] for name in statements if name in measures}

    def requirement(self, statement: Node) -> Requirement:
        left, comparison, right = statement.children
        if left.text.lower() in _INDICATORS and not self._quantities.knows(left.text):
            raise left.error(f"say of what: {left.text}(SYSTEM)")
        value, bound = self._quantities.read(left), self._quantities.read(right)
        if comparison.text in ("==", "!="):
            raise comparison.error("a requirement is a bound: use >=, >, <= or <")
        if not value.is_like(bound):
            raise right.error(f"cannot compare {value.kind} with {bound.kind}")
        for side, other, node in ((value, bound, right), (bound, value, left)):
            if side.value.op is Op.INDICATOR and side.value.value[0] in _TIMED:
                self._quantities.constrain(other.value, "probability", f"a bound on {side.value.value[0]}", node)
        dimension = bound.shown_dimension if value.shown_dimension is None else value.shown_dimension
        return Requirement(_as_written(statement), value.value, comparison.text, bound.value, dimension, left.position)


def _as_written(statement: Node) -> str:
    """The requirement's own text, from after its keyword to its end."""
    last = statement
    while last.children:
        last = last.children[-1]
    assert statement.position and last.position
    text = statement.position.source.text
    start, end = statement.position.offset, last.position.offset
    while text[start - 1] in "(（ \t" and start:
        start -= 1
    while end < len(text) and text[end] not in "\n;；#}":
        end += 1
    return " ".join(text[start:end].split())
