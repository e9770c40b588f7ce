"""The model itself: its components, parameters and equations."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from fractions import Fraction
from itertools import groupby
from operator import attrgetter
from typing import assert_never

from lpm import laws
from lpm.base.suggest import listing
from lpm.base.walk import postorder
from lpm.expr import ONE, ZERO, Expr, Op
from lpm.laws import Law
from lpm.model.design import Chart, Component, Definition, Design, FaultTree
from lpm.model.gates import Gate, ref
from lpm.model.open_group import OpenGroup
from lpm.model.symbolic import SymbolicDesign
from lpm.render.document import Block, Equation, Inline, Table, paragraph
from lpm.render.math.boxes import Box, bracket, figure, joined, letter, operator, row, word
from lpm.render.number_format import significant
from lpm.render.style import Style
from lpm.render.writers.text import infix
from lpm.structures.go import OPERATOR_NAMES

_MOST_ROWS = 150
_LONGEST_EQUATION = 400
_DEEPEST_EQUATION = 30
_CREWS = {
    "fifo": "A crew of {size} repairs {parts}, in the order of their failure.",
    "priority": "A crew of {size} repairs {parts}, with priority in this order.",
}


def _quantity(value: Expr, style: Style) -> Box:
    """Data reads best as a decimal, where that is exact."""
    if value.op is Op.NUMBER and Fraction(shown := significant(value.value)) == value.value:
        return figure(shown)
    return style.notation.expression(value)


def _described(name: str, style: Style, **values: Expr | None) -> Box:
    given = [row(letter(key), operator("="), _quantity(value, style)) for key, value in values.items() if value]
    return row(word(f"{name}, "), joined(",", given)) if given else word(name)


def law_box(law: Law | None, style: Style) -> Box:
    """Times are in hours."""
    if law is None:
        return word("no law")
    match law := laws.known(law):
        case laws.LifeLaw():
            name, arguments = law.describe()
            return _described(name, style, **arguments)
        case laws.Standby(k, n, policy, life, dormant, switch):
            when = "" if n == k or not policy else f", policy {', '.join(map(str, policy))}"
            when = {frozenset([k]): ", late", frozenset([n]): ", early"}.get(frozenset(policy), when) if when else ""
            extras = {"dormant": None if dormant is ZERO else dormant, "switch": None if switch is ONE else switch}
            group = _described(f"{k}/{n}:{len(policy)}(G){when}", style, **extras)
            return joined(",", [group, row(word("units "), bracket(law_box(life, style)))])
        case laws.Cold(units, dormant, switch):
            extras = {"dormant": None if dormant is ZERO else dormant, "switch": None if switch is ONE else switch}
            return joined(
                ",", [_described("in turn", style, **extras), *(bracket(law_box(unit, style)) for unit in units)]
            )
        case laws.Equivalent(life):
            return Box("call", "equivalent", (law_box(life, style),))
        case laws.Copy(name):
            return row(word("copy of "), style.notation.event(name))
        case laws.Discrete(kind, _, probabilities):
            return Box("call", kind, (joined(",", map(style.notation.expression, probabilities)),))
        case laws.Curve(fails):
            return _described("given curve", style, Q=fails) if fails.size < 60 else word("given curve")
        case laws.Markov(states):
            return word(f"Markov chain of {len(states)} states")
        case laws.Chained(chain):
            return word(f"Markov chain of {chain.size} states")
        case _:
            assert_never(law)


def _cut_off(rows: list[list[Inline]], header: list[Inline], what: str) -> list[Block]:
    rest = [paragraph(f"{len(rows) - _MOST_ROWS} more {what} are not shown.")] if len(rows) > _MOST_ROWS else []
    return [Table(header, rows[:_MOST_ROWS]), *rest] if rows else []


def names_in_spans(components: Iterable[str]) -> str:
    """With three or more members of an array in a row as "x[1] to x[3]"."""
    spans = []
    for _, group in groupby(components, key=lambda name: name.partition("[")[0]):
        names = list(group)
        indices = [int(name.partition("[")[2][:-1] or 0) for name in names]
        in_a_row = len(names) > 2 and indices == list(range(indices[0], indices[-1] + 1))
        spans += [f"{names[0]} to {names[-1]}"] if in_a_row else names
    return ", ".join(spans[:20]) + (f" and {len(spans) - 20} more" if len(spans) > 20 else "")


def _rows_of(design: Design, names: Collection[str], style: Style) -> Iterable[tuple[str, Component]]:
    """The names of each run of like components, and the first of them. An array of any size has its units' law."""
    used = (component for name, component in design.components.items() if name in names)
    for _, group in groupby(used, key=attrgetter("law", "label", "repair", "dormant")):
        parts = list(group)
        if isinstance(law := parts[0].law, OpenGroup) and law.array:
            size = infix(style.notation.expression(law.n))
            yield f"{law.array}[1] to {law.array}[{size}]", parts[0]._replace(law=law.unit)
        else:
            yield names_in_spans(part.name for part in parts), parts[0]


def _upkeep_blocks(design: Design, used: list[Component], style: Style) -> list[Block]:
    """Who repairs the parts, and when they are tested."""
    names = {part.name for part in used}
    blocks: list[Block] = [
        paragraph(_CREWS[crew.policy].format(size=crew.size, parts=names_in_spans(crew.members)))
        for crew in design.crews
        if names.intersection(crew.members)
    ]
    blocks += [
        paragraph(f"The units of {part.name} are repaired by a crew of {part.crews}.") for part in used if part.crews
    ]
    tests: list[list[Inline]] = [
        [names_in_spans(part.name for part in alike), _quantity(test.every, style), _quantity(test.first, style)]
        for test, alike in groupby(used, key=attrgetter("test"))
        if test
    ]
    if tests:
        blocks.append(paragraph("The failures of these components stay hidden until a proof test."))
    return [*blocks, *_cut_off(tests, ["Component", "Test interval", "First test"], "rows")]


def components_blocks(design: Design, names: Collection[str], style: Style) -> list[Block]:
    """Neighbours with the same law share a row."""
    used = [component for name, component in design.components.items() if name in names]
    labelled, repaired = any(part.label for part in used), any(part.repair for part in used)
    rows: list[list[Inline]] = []
    for alike, part in _rows_of(design, names, style):
        mending: Inline = _quantity(part.repair, style) if part.repair else ""
        described = law_box(part.law, style)
        if dormant := part.dormant:
            described = joined(",", [described, row(letter("dormant"), operator("="), _quantity(dormant, style))])
        rows.append([alike, *[part.label] * labelled, described, *[mending] * repaired])
    blocks = _cut_off(rows, ["Component", *["Label"] * labelled, "Law", *["Repair rate"] * repaired], "rows")
    blocks += _upkeep_blocks(design, used, style)
    for members in design.exclusive:
        if any(member in names for member in members):
            blocks.append(paragraph(f"At most one of {', '.join(members)} holds."))
    for cause, sharing in groupby((part for part in used if part.cause), key=lambda part: part.cause):
        blocks.append(
            paragraph(f"The common cause {cause} also fails {names_in_spans(part.name for part in sharing)}.")
        )
    for when in (when for when in design.whens if when.component in names and _fits(when.condition)):
        effect: list[Inline] = [" has the law ", law_box(when.law, style)] if when.law else [" fails at once"]
        blocks.append(
            paragraph("While ", style.notation.condition(when.condition), f", {when.component}", *effect, ".")
        )
    for part in used:
        if isinstance(part.law, laws.Markov):
            blocks += _markov_blocks(part.name, part.law, style)
    if not isinstance(design, SymbolicDesign) and any(map(_states_a_time, used)):
        blocks.append(paragraph("Times in laws are in hours, and rates per hour."))
    return blocks


def _states_a_time(part: Component) -> bool:
    is_timed = part.law is not None and not isinstance(part.law, laws.Constant | laws.Discrete)
    return is_timed or part.repair is not None


def _markov_blocks(name: str, law: laws.Markov, style: Style) -> list[Block]:
    rows: list[list[Inline]] = [
        [law.states[source], law.states[target], _quantity(rate, style)] for source, target, rate in law.arrows
    ]
    down = listing([law.states[state] for state in sorted(law.down)])
    about = (
        f"The Markov block {name} is down in these states: {down}."
        if down
        else f"The Markov block {name} is never down."
    )
    return [paragraph(about), *_cut_off(rows, ["From", "To", "Rate"], "transitions")]


def _fits(gate: Gate) -> bool:
    sizes: dict[Gate, tuple[int, int]] = {}
    for part in postorder([gate], lambda part: part.args):
        below = [sizes[arg] for arg in part.args]
        sizes[part] = 1 + sum(size for size, _ in below), 1 + max((depth for _, depth in below), default=0)
    plain = all(part.op not in ("state", "network") for part in sizes)
    return plain and sizes[gate][0] <= _LONGEST_EQUATION and sizes[gate][1] <= _DEEPEST_EQUATION


def _chart_blocks(name: str, chart: Chart) -> list[Block]:
    rows: list[list[Inline]] = [
        [", ".join(part.outputs), f"{part.type} ({OPERATOR_NAMES[part.type]})", ", ".join(part.inputs), part.unit or ""]
        for part in chart.operators
    ]
    about = (
        f"The GO chart {name} works when its signal {chart.output} comes on time, neither at 0 nor at {chart.never}."
    )
    return [paragraph(about), *_cut_off(rows, ["Signal", "Operator", "Inputs", "Unit"], "operators")]


def _network_blocks(name: str, gate: Gate, style: Style) -> list[Block]:
    def part(index: int) -> Inline:
        return style.notation.condition(gate.args[index]) if _fits(gate.args[index]) else "(too long to show)"

    source, *targets = gate.data.terminals
    rows: list[list[Inline]] = [
        [f"{link.tail} {'and' if link.two_way else 'to'} {link.head}", part(link.condition)] for link in gate.data.links
    ]
    rows += [[f"node {node}", part(index)] for node, index in gate.data.fallible]
    about = f"The network {name} works while {source} reaches {', '.join(targets)}."
    return [paragraph(about), *_cut_off(rows, ["Link", "Works with"], "links")]


def _definitions_under(design: Design, name: str) -> Iterable[Definition]:
    reached = {gate.data for gate in postorder([ref(name)], design.inputs_of) if gate.op == "ref"}
    reached |= {design.definitions[used].owner for used in reached if used in design.definitions}
    return (definition for definition in design.definitions.values() if definition.name in reached)


def equations_blocks(design: Design, name: str, style: Style) -> list[Block]:
    blocks: list[Block] = []
    left_out = 0
    shown = list(_definitions_under(design, name))
    for definition in shown:
        owner = design.definitions[definition.owner] if definition.owner else None
        if isinstance(definition.scheme, Chart):
            blocks += _chart_blocks(definition.name, definition.scheme)
        elif definition.gate.op == "network":
            blocks += _network_blocks(definition.name, definition.gate, style)
        elif (owner and isinstance(owner.scheme, Chart)) or definition.name in design.missions:
            continue
        elif len(blocks) < _MOST_ROWS and _fits(definition.gate):
            blocks.append(Equation(style.notation.event(definition.name), style.notation.condition(definition.gate)))
        else:
            left_out += 1
    if any(":" in definition.name for definition in shown):
        blocks.append(
            paragraph("Here ", letter("live(X)", "y", "X"), " says that block X works and the input reaches it.")
        )
    if any(isinstance(definition.scheme, FaultTree) for definition in shown):
        blocks.append(paragraph("A fault tree is written here as its dual: each name stands for working."))
    if left_out:
        blocks.append(paragraph(f"{left_out} equations are too long or too many to show."))
    return blocks
