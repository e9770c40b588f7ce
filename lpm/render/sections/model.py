"""The model itself: its components, parameters and equations."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import groupby
from operator import attrgetter
from typing import assert_never

from lpm import laws
from lpm.base.phrases import filled, phrase
from lpm.base.suggest import listing
from lpm.base.translation import ENGLISH, current_language, translated
from lpm.base.walk import postorder
from lpm.expr import ONE, ZERO, Expr, Op
from lpm.laws import Law
from lpm.model.design import Chart, Component, Definition, Design, FaultTree
from lpm.model.gates import Gate, ref
from lpm.model.open_group import OpenGroup
from lpm.model.symbolic import SymbolicDesign
from lpm.render.document import Block, Equation, Inline, Table, paragraph, sentence
from lpm.render.math.boxes import Box, bracket, figure, joined, letter, operator, row, word
from lpm.render.number_format import significant
from lpm.render.style import Style
from lpm.render.writers.text import infix
from lpm.structures.go import OPERATOR_NAMES

_MOST_ROWS = 150
_LONGEST_EQUATION = 400
_DEEPEST_EQUATION = 30
_CREWS = {
    "fifo": phrase("A crew of {size} repairs {parts}, in the order of their failure."),
    "priority": phrase("A crew of {size} repairs {parts}, with priority in this order."),
}


def _quantity(value: Expr, style: Style) -> Box:
    """Data reads best as a decimal, where that is exact."""
    if value.op is Op.NUMBER and Fraction(shown := significant(value.value)) == value.value:
        return figure(shown)
    return style.notation.expression(value)


def _argument(key: str, value: Expr, style: Style) -> Box:
    name = letter(key) if translated(key) == key else word(key)
    return row(name, operator("="), _quantity(value, style))


def _described(name: str, style: Style, values: Mapping[str, Expr | None]) -> Box:
    given = [_argument(key, value, style) for key, value in values.items() if value]
    return row(word(name + ", "), joined(",", given)) if given else word(name)


def _in_a_row(parts: list[Inline]) -> Box:
    return row(*(word(part) if isinstance(part, str) else part for part in parts))


def _imperfections(dormant: Expr, switch: Expr) -> dict[str, Expr | None]:
    return {
        phrase("dormant"): None if dormant is ZERO else dormant,
        phrase("switch"): None if switch is ONE else switch,
    }


def _standby_name(k: int, n: int, policy: Sequence[int]) -> str:
    group = f"{k}/{n}:{len(policy)}(G)"
    if n == k or not policy:
        return group
    if set(policy) == {k}:
        return phrase("{group}, late", group=group)
    if set(policy) == {n}:
        return phrase("{group}, early", group=group)
    return phrase("{group}, policy {levels}", group=group, levels=", ".join(map(str, policy)))


def law_box(law: Law | None, style: Style) -> Box:
    """Times are in hours."""
    if law is None:
        return word(phrase("no law"))
    match law := laws.known(law):
        case laws.LifeLaw():
            name, arguments = law.describe()
            return _described(name, style, arguments)
        case laws.Standby(k, n, policy, life, dormant, switch):
            group = _described(_standby_name(k, n, policy), style, _imperfections(dormant, switch))
            return joined(",", [group, _in_a_row(sentence("units {law}", law=bracket(law_box(life, style))))])
        case laws.Cold(units, dormant, switch):
            group = _described(phrase("in turn"), style, _imperfections(dormant, switch))
            return joined(",", [group, *(bracket(law_box(unit, style)) for unit in units)])
        case laws.Equivalent(life):
            inner = law_box(life, style)
            if current_language() == ENGLISH:
                return Box("call", "equivalent", (inner,))
            return row(word(phrase("equivalent") + " "), bracket(inner))  # a function's name must be Latin
        case laws.Copy(name):
            return _in_a_row(sentence("copy of {name}", name=style.notation.event(name)))
        case laws.Discrete(kind, _, probabilities):
            return Box("call", kind, (joined(",", map(style.notation.expression, probabilities)),))
        case laws.Curve(fails):
            return (
                _described(phrase("given curve"), style, {"Q": fails})
                if fails.size < 60
                else word(phrase("given curve"))
            )
        case laws.Markov(states):
            return word(phrase("Markov chain of {count} states", count=len(states)))
        case laws.Chained(chain):
            return word(phrase("Markov chain of {count} states", count=chain.size))
        case _:
            assert_never(law)


def _cut_off(rows: list[list[Inline]], header: list[Inline], note: str) -> list[Block]:
    """The `note` has a place for the count of the rows that do not fit."""
    rest = [paragraph(filled(note, count=len(rows) - _MOST_ROWS))] if len(rows) > _MOST_ROWS else []
    return [Table(header, rows[:_MOST_ROWS]), *rest] if rows else []


def names_in_spans(components: Iterable[str]) -> str:
    """With three or more members of an array in a row as "x[1] to x[3]"."""
    spans = []
    for _, group in groupby(components, key=lambda name: name.partition("[")[0]):
        names = list(group)
        indices = [int(name.partition("[")[2][:-1] or 0) for name in names]
        in_a_row = len(names) > 2 and indices == list(range(indices[0], indices[-1] + 1))
        spans += [phrase("{first} to {last}", first=names[0], last=names[-1])] if in_a_row else names
    return listing(spans, 20)


def _rows_of(design: Design, names: Collection[str], style: Style) -> Iterable[tuple[str, Component]]:
    """The names of each run of like components, and the first of them. An array of any size has its units' law."""
    used = (component for name, component in design.components.items() if name in names)
    for _, group in groupby(used, key=attrgetter("law", "label", "repair", "dormant")):
        parts = list(group)
        if isinstance(law := parts[0].law, OpenGroup) and law.array:
            size = infix(style.notation.expression(law.n))
            yield (
                phrase("{first} to {last}", first=f"{law.array}[1]", last=f"{law.array}[{size}]"),
                parts[0]._replace(law=law.unit),
            )
        else:
            yield names_in_spans(part.name for part in parts), parts[0]


def _upkeep_blocks(design: Design, used: list[Component], style: Style) -> list[Block]:
    """Who repairs the parts, and when they are tested."""
    names = {part.name for part in used}
    blocks: list[Block] = [
        paragraph(filled(_CREWS[crew.policy], size=crew.size, parts=names_in_spans(crew.members)))
        for crew in design.crews
        if names.intersection(crew.members)
    ]
    blocks += [
        paragraph(phrase("The units of {name} are repaired by a crew of {size}.", name=part.name, size=part.crews))
        for part in used
        if part.crews
    ]
    tests: list[list[Inline]] = [
        [names_in_spans(part.name for part in alike), _quantity(test.every, style), _quantity(test.first, style)]
        for test, alike in groupby(used, key=attrgetter("test"))
        if test
    ]
    if tests:
        blocks.append(paragraph(phrase("The failures of these components stay hidden until a proof test.")))
    return [
        *blocks,
        *_cut_off(
            tests,
            [phrase("Component"), phrase("Test interval"), phrase("First test")],
            phrase("{count} more rows are not shown."),
        ),
    ]


def components_blocks(design: Design, names: Collection[str], style: Style) -> list[Block]:
    """Neighbours with the same law share a row."""
    used = [component for name, component in design.components.items() if name in names]
    labelled, repaired = any(part.label for part in used), any(part.repair for part in used)
    rows: list[list[Inline]] = []
    for alike, part in _rows_of(design, names, style):
        mending: Inline = _quantity(part.repair, style) if part.repair else ""
        described = law_box(part.law, style)
        if dormant := part.dormant:
            described = joined(",", [described, _argument(phrase("dormant"), dormant, style)])
        rows.append([alike, *[part.label] * labelled, described, *[mending] * repaired])
    blocks = _cut_off(
        rows,
        [phrase("Component"), *[phrase("Label")] * labelled, phrase("Law"), *[phrase("Repair rate")] * repaired],
        phrase("{count} more rows are not shown."),
    )
    blocks += _upkeep_blocks(design, used, style)
    for members in design.exclusive:
        if any(member in names for member in members):
            blocks.append(paragraph(phrase("At most one of {names} holds.", names=", ".join(members))))
    for cause, sharing in groupby((part for part in used if part.cause), key=lambda part: part.cause):
        blocks.append(
            paragraph(
                phrase(
                    "The common cause {cause} also fails {names}.",
                    cause=cause,
                    names=names_in_spans(part.name for part in sharing),
                )
            )
        )
    for when in (when for when in design.whens if when.component in names and _fits(when.condition)):
        condition, name = style.notation.condition(when.condition), when.component
        if when.law:
            changed = law_box(when.law, style)
            said = sentence("While {condition}, {name} has the law {law}.", condition=condition, name=name, law=changed)
        else:
            said = sentence("While {condition}, {name} fails at once.", condition=condition, name=name)
        blocks.append(paragraph(*said))
    for part in used:
        if isinstance(part.law, laws.Markov):
            blocks += _markov_blocks(part.name, part.law, style)
    if not isinstance(design, SymbolicDesign) and any(map(_states_a_time, used)):
        blocks.append(paragraph(phrase("Times in laws are in hours, and rates per hour.")))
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
        phrase("The Markov block {name} is down in these states: {states}.", name=name, states=down)
        if down
        else phrase("The Markov block {name} is never down.", name=name)
    )
    return [
        paragraph(about),
        *_cut_off(
            rows, [phrase("From"), phrase("To"), phrase("Rate")], phrase("{count} more transitions are not shown.")
        ),
    ]


def _fits(gate: Gate) -> bool:
    sizes: dict[Gate, tuple[int, int]] = {}
    for part in postorder([gate], lambda part: part.args):
        below = [sizes[arg] for arg in part.args]
        sizes[part] = 1 + sum(size for size, _ in below), 1 + max((depth for _, depth in below), default=0)
    plain = all(part.op not in ("state", "network") for part in sizes)
    return plain and sizes[gate][0] <= _LONGEST_EQUATION and sizes[gate][1] <= _DEEPEST_EQUATION


def _chart_blocks(name: str, chart: Chart) -> list[Block]:
    rows: list[list[Inline]] = [
        [
            ", ".join(part.outputs),
            f"{part.type} ({translated(OPERATOR_NAMES[part.type])})",
            ", ".join(part.inputs),
            part.unit or "",
        ]
        for part in chart.operators
    ]
    about = phrase(
        "The GO chart {name} works when its signal {signal} comes on time, neither at 0 nor at {never}.",
        name=name,
        signal=chart.output,
        never=chart.never,
    )
    return [
        paragraph(about),
        *_cut_off(
            rows,
            [phrase("Signal"), phrase("Operator"), phrase("Inputs"), phrase("Unit")],
            phrase("{count} more operators are not shown."),
        ),
    ]


def _ends(tail: str, head: str, two_way: bool) -> str:
    if two_way:
        return phrase("{tail} and {head}", tail=tail, head=head)
    return phrase("{tail} to {head}", tail=tail, head=head)


def _network_blocks(name: str, gate: Gate, style: Style) -> list[Block]:
    def part(index: int) -> Inline:
        return style.notation.condition(gate.args[index]) if _fits(gate.args[index]) else phrase("(too long to show)")

    source, *targets = gate.data.terminals
    rows: list[list[Inline]] = [
        [_ends(link.tail, link.head, link.two_way), part(link.condition)] for link in gate.data.links
    ]
    rows += [[phrase("node {name}", name=node), part(index)] for node, index in gate.data.fallible]
    about = phrase(
        "The network {name} works while {source} reaches {targets}.",
        name=name,
        source=source,
        targets=", ".join(targets),
    )
    return [
        paragraph(about),
        *_cut_off(rows, [phrase("Link"), phrase("Works with")], phrase("{count} more links are not shown.")),
    ]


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
            paragraph(
                *sentence(
                    "Here {symbol} says that block X works and the input reaches it.",
                    symbol=letter("live(X)", "y", "X"),
                )
            )
        )
    if any(isinstance(definition.scheme, FaultTree) for definition in shown):
        blocks.append(paragraph(phrase("A fault tree is written here as its dual: each name stands for working.")))
    if left_out:
        blocks.append(paragraph(phrase("{count} equations are too long or too many to show.", count=left_out)))
    return blocks
