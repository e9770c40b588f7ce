"""A design as a Galileo file with the same probability."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator, Sequence

from lpm import expr, laws
from lpm.base.errors import LimitError, LpmError, Problem
from lpm.base.positions import Position, Source
from lpm.base.walk import postorder
from lpm.formats.flattening import Flattened
from lpm.formats.galileo.keys import KeyWriter
from lpm.formats.galileo.reader import read_galileo
from lpm.formats.galileo.syntax import MOST_PROBLEMS
from lpm.formats.renaming import Renaming
from lpm.formats.writing import Converted, bearing_on, left_out, omissions, one_line
from lpm.model.design import Component, Definition, Design, When
from lpm.model.gates import DYNAMIC, Gate, at_least, ref

_CANNOT = "Galileo cannot hold this: "

# A gate, and whether it is meant as it stands or negated.
_Signed = tuple[Gate, bool]


def _galileo_name(name: str) -> str:
    return re.sub(r"[^\w.\[\]\u0300-\u036f\u0900-\u0dff-]", "_", name)


def _with_spare_gates(design: Design, used: set[str]) -> Design:
    """Standby groups of exponential units become spare gates, unless they might have to wait themselves."""
    components, definitions = dict(design.components), dict(design.definitions)
    waiting = {gate.data for gate in postorder(design.dynamic_gates, design.inputs_of) if gate.op == "ref"}
    for name, group in design.components.items():
        law = group.law
        if name not in used or name in waiting or group.cause or not isinstance(law, laws.Cold | laws.Standby):
            continue
        if isinstance(law, laws.Cold):
            lives, needed, working = law.units, 1, 1
        elif set(law.policy) <= {law.n}:
            lives, needed, working = (law.life,) * (law.n + len(law.policy)), law.k, law.n
        else:
            continue
        if law.switch is expr.ONE and all(isinstance(life, laws.Exponential) for life in lives):
            units = [ref(f"{name}:{place + 1}") for place in range(len(lives))]
            for unit, life in zip(units, lives, strict=True):
                components[unit.data] = Component(unit.data, life, group.position, dormant=law.dormant)
            places = [Gate("spare", (unit, *units[working:])) if units[working:] else unit for unit in units[:working]]
            definitions[name] = Definition(name, at_least(needed, places), group.position, label=group.label)
            del components[name]
    return design.replaced(components=components, definitions=definitions)


class _Writer:
    def __init__(self, flat: Flattened, roots: Sequence[str]) -> None:
        self._flat = flat
        self.names = Renaming([*flat.components, *flat.definitions], _galileo_name)
        self.refused: dict[object, Problem] = {}
        self.gate_lines: list[str] = []
        self.constant_lines: list[str] = []
        self._written: dict[_Signed, str] = {}
        self._owner = roots[0]
        # The gate that a definition consists of takes its name.
        self._defined = {part.gate: part for part in reversed(flat.definitions.values()) if part.gate.op != "ref"}

    @contextlib.contextmanager
    def refusing(self, position: Position | None) -> Iterator[None]:
        try:
            yield
        except LimitError:
            raise
        except LpmError as error:
            self.refused.setdefault(position or error.message, Problem(_CANNOT + error.message, position))

    def statement(self, name: str, kind: str, inputs: Sequence[str], label: str = "") -> str:
        return " ".join([f'"{name}"', kind, *(f'"{other}"' for other in inputs)]) + ";" + _remark(label)

    def _inputs(self, signed: _Signed) -> list[_Signed]:
        gate, sign = signed
        if signed in self._written:
            return []
        if gate.op == "ref" and gate.data in self._flat.definitions:
            return [(self._flat.definitions[gate.data].gate, sign)]
        return [(arg, sign != (gate.op == "not")) for arg in gate.args]

    def event(self, name: str, sign: bool, position: Position | None) -> str:
        """The name of the event that a definition's or component's condition has ceased to hold."""
        root = ref(name), sign
        for signed in postorder([root], self._inputs):
            if signed not in self._written:
                inputs = [self._written[other] for other in self._inputs(signed)]
                self._written[signed] = ""
                with self.refusing(signed[0].position or position):
                    self._written[signed] = self._write(*signed, inputs)
        return self._written[root]

    def _write(self, gate: Gate, sign: bool, inputs: list[str]) -> str:
        if gate.op == "xor" or (not sign and gate.op in DYNAMIC):
            raise LpmError(
                "it has no xor" if gate.op == "xor" else f"it has no negation, and this {gate.op} is negated"
            )
        if gate.op == "ref" and gate.data in self._flat.components:
            if not sign:
                raise LpmError(f"it has no negation, and '{gate.data}' is negated")
            return self.names[gate.data]
        if gate.op in ("ref", "not"):
            return inputs[0]
        definition = self._defined.get(gate) if sign else None
        name = self.names[definition.name] if definition else self.names.fresh(self._owner)
        if not inputs:
            self.constant_lines.append(f'"{name}" prob={int(gate.is_true != sign)} dorm=0;')
            return name
        if gate.op in DYNAMIC:
            kind = "wsp" if gate.op == "spare" else gate.op
        else:
            working = {"and": len(inputs), "or": 1}.get(gate.op, gate.data)
            failures = len(inputs) - working + 1 if sign else working
            kind = "or" if failures == 1 else "and" if failures == len(inputs) else f"{failures}of{len(inputs)}"
        self.gate_lines.append(
            self.statement(name, kind, self._distinct(inputs), definition.label if definition else "")
        )
        return name

    def _distinct(self, inputs: list[str]) -> list[str]:
        """An input may be listed once only, so a gate stands in for each repeat."""
        distinct: dict[str, None] = {}
        for name in inputs:
            if name in distinct:
                self.gate_lines.append(self.statement(stand_in := self.names.fresh(name), "or", [name]))
            distinct[stand_in if name in distinct else name] = None
        return list(distinct)


def _remark(label: str) -> str:
    return f"  // {one_line(label)}" if label else ""


def _failed_component(design: Design, condition: Gate) -> str | None:
    inner = condition.args[0] if condition.op == "not" else None
    return inner.data if inner and inner.op == "ref" and inner.data in design.components else None


def _dependence(design: Design, whens: dict[str, When], writer: _Writer) -> list[str]:
    """Each `when`, by the name of its condition, as an fdep, a seq or one half of a mutex."""
    held = {(_failed_component(design, when.condition), when.component) for when in whens.values() if when.law}
    lines, triggered, excluded = [], set(), set()
    for condition, when in whens.items():
        name, other = when.component, _failed_component(design, when.condition)
        component = design.components[name]
        with writer.refusing(when.position):
            if component.cause:
                raise LpmError(f"'{name}' has both a common cause and a `when`")
            if when.law is None:
                triggered.add(name)
                kind, first = "fdep", writer.event(condition, False, when.position)
            elif when.law.stage_rates() != (expr.ZERO,):
                raise LpmError(f"this `when` changes the rate of '{name}'")
            elif name in triggered:
                raise LpmError(f"an earlier `when` fails '{name}' in spite of this one, but a seq would stop it")
            elif isinstance(component.law, laws.LifeLaw) and len(component.law.stage_rates()) > 1:
                raise LpmError(f"this `when` halts every phase of '{name}', but a seq halts only the last")
            elif other and (name, other) in held and not design.components[other].cause:
                excluded.add((name, other))
                if (other, name) in excluded:
                    continue
                kind, first = "mutex", writer.names[other]
            elif any(gate.op == "ref" and gate.data == name for gate in postorder([when.condition], design.inputs_of)):
                raise LpmError(f"this `when` depends on '{name}' itself")
            else:
                kind, first = "seq", writer.event(condition, True, when.position)
            own = writer.names[name]
            lines.append(writer.statement(writer.names.fresh(f"{own}_{kind}"), kind, [first, own]))
    return lines


def write_galileo(design: Design, system: str, variants: Sequence[str] = ()) -> Converted:
    """`variants` are only named as left out."""
    used = bearing_on(design, [system])
    whens = {f"{when.component}:when{place}": when for place, when in enumerate(design.whens) if when.component in used}
    plain = _with_spare_gates(design, used)
    # Spare gates outside the system count too, where they compete for its spares.
    rivals = [
        gate
        for gate in design.dynamic_gates
        if gate.op == "spare"
        and any(part.data in used for part in postorder([gate], design.inputs_of) if part.op == "ref")
    ]
    others = {
        **{f"{system}:spare{place}": gate for place, gate in enumerate(rivals)},
        **{name: when.condition for name, when in whens.items()},
    }
    added = {name: Definition(name, gate, gate.position) for name, gate in others.items()}
    flat = Flattened(plain.replaced(definitions={**plain.definitions, **added}), [system, *others], "Galileo")
    writer, keys = _Writer(flat, [system]), KeyWriter(design)
    top = writer.event(system, True, (design.definitions.get(system) or design.components[system]).position)
    top_first = writer.gate_lines[::-1]
    writer.gate_lines.clear()
    for name in others:
        if name not in whens:
            writer.event(name, True, None)
    dependence = _dependence(design, whens, writer)
    events = []
    for name, component in flat.components.items():
        with writer.refusing(component.position):
            events.append(f'"{writer.names[name]}" {keys.keys(component)};{_remark(component.label)}')
    if writer.refused:
        raise LpmError(list(writer.refused.values())[:MOST_PROBLEMS])
    paragraphs = [
        [_remark(design.title).lstrip()] if design.title else [],
        [*(f"param {name};" for name in keys.symbols), f'toplevel "{top}";'],
        [*top_first, *writer.gate_lines, *dependence],
        [*events, *writer.constant_lines],
    ]
    text = "\n\n".join("\n".join(lines) for lines in paragraphs if lines) + "\n"
    try:
        read_galileo(Source("converted.dft", text))
    except LpmError as error:  # the format is stricter about spare modules than the language
        raise type(error)(_CANNOT + error.message) from None
    written = {*flat.components, *flat.definitions}
    unrepaired = [
        name for name in used - flat.components.keys() if name in design.components and name not in plain.components
    ]
    warnings = [
        *writer.names.announcement("renamed for Galileo:", lambda name: ":" not in name),
        *keys.warnings,
        *left_out(
            {"repair of": [name for name, part in design.components.items() if part.repair and name in unrepaired]}
        ),
        *left_out(omissions(design, written, variants)),
        *([Problem("a Galileo file has no mission time; give it with --time")] if design.mission else []),
    ]
    return Converted(text, warnings)
