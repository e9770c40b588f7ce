"""The graph of a fault tree: vertex 0 is the top event, and edges lead from causes to their gate."""

from __future__ import annotations

from lpm.base.errors import LpmError
from lpm.base.phrases import phrase
from lpm.base.translation import translated
from lpm.base.walk import postorder
from lpm.drawing.dependence.ties import bearing_on, sentences
from lpm.drawing.graph import ORDERED, Graph
from lpm.drawing.lettering import SMALL, Lines, label_of, name_and_label, one_line, states_of, wrapped
from lpm.drawing.naming import aliases, stands_whole
from lpm.model.design import Design, FaultTree, When
from lpm.model.gates import DYNAMIC, Gate, ref
from lpm.structures.faulttree import dual

# These have no output, and each heads a small tree of its own.
CONSTRAINTS = ("fdep", "seq", "mutex")
GATES = ("and", "or", "xor", "vote", "not", *DYNAMIC, *CONSTRAINTS)
_GATE_NAMES = {
    "and": phrase("AND"),
    "or": phrase("OR"),
    "xor": phrase("XOR"),
    "not": phrase("NOT"),
    "pand": phrase("PAND"),
    "por": phrase("POR"),
    "spare": phrase("SPARE"),
    "fdep": phrase("FDEP"),
    "seq": phrase("SEQ"),
    "mutex": phrase("MUTEX"),
}


def _reaching_loops(design: Design, roots: list[Gate]) -> set[Gate]:
    sound: set[Gate] = set()
    looped: set[Gate] = set()
    for gate in postorder(roots, design.inputs_of):
        (sound if sound.issuperset(design.inputs_of(gate)) else looped).add(gate)
    return looped


def _triggers(whens: tuple[When, ...]) -> tuple[dict[Gate, list[str]], tuple[When, ...]]:
    """The parts that the failure of each condition takes with it, and the `when`s that are no such dependency."""
    dependents: dict[Gate, list[str]] = {}
    others: list[When] = []
    overruled = set()  # an earlier `when` can hold off a later one
    for when in whens:
        if when.law is None and when.condition.op == "not" and when.component not in overruled:
            dependents.setdefault(when.condition.args[0], []).append(when.component)
        else:
            others.append(when)
        if when.law:
            overruled.add(when.component)
    return dependents, tuple(others)


def _title(design: Design, name: str, own_tree: str | None) -> Lines:
    definition = design.definitions.get(name)
    if definition and definition.owner and isinstance(definition.scheme, FaultTree):
        return wrapped(name.removeprefix(f"{own_tree}."), width=76) + label_of(design, name)
    _, inner, block = name.rpartition(":")
    return (
        *wrapped(block, width=76),
        *label_of(design, block, with_cause=False),
        one_line(phrase("gives no output") if inner else phrase("fails"), SMALL),
    )


def event_graph(design: Design, name: str) -> Graph:
    """A gate's vertex leads to its event's box, if it has a name. A gate that is read twice is there once.

    The first input of a functional dependency is its trigger.
    """
    own = aliases(design, name)
    trees = [d.owner or d.name for n in own if (d := design.definitions.get(n)) and isinstance(d.scheme, FaultTree)]
    root = ref(name)
    bearing = bearing_on(design, name)
    triggers, other_whens = _triggers(bearing.whens)
    looped = _reaching_loops(design, [root, *triggers, *bearing.restrictions])
    if root in looped and not trees:
        raise LpmError(
            phrase("'{name}' has a loop, which a fault tree cannot show; draw it with --notation scheme", name=name)
        )
    graph = Graph(notes=sentences(design, bearing._replace(whens=other_whens, restrictions=())))
    known: dict[str | Gate, int] = {}
    pending: list[tuple[int, Gate]] = []

    def developed(failure: Gate, title: Lines) -> int:
        if failure.op == "state":
            return graph.add(
                "basic", name_and_label(design, failure.data[0]) + states_of(design, failure, holding=False)
            )
        if not failure.args:
            return graph.add(
                "house", (*title, one_line(phrase("always") if failure.is_true else phrase("never"), SMALL))
            )
        shape = "vote" if failure.op == "atleast" else failure.op
        rule = f"{failure.data}/{len(failure.args)}" if shape == "vote" else _GATE_NAMES[shape]
        box = graph.add("box", title) if title else None
        is_strict = shape in ("pand", "por") and failure.data
        vertex = graph.add(shape, (one_line(rule, SMALL),), (one_line(phrase("strict"), SMALL),) if is_strict else ())
        pending.append((vertex, failure))
        if box is None:
            return vertex
        graph.join(vertex, box)
        return box

    def component(part: str, title: Lines) -> int:
        cause = design.components[part].cause
        if cause is None:
            return graph.add("basic", title)
        if part not in known:
            known[part], gate = graph.add("box", title), graph.add("or", (one_line(_GATE_NAMES["or"], SMALL),))
            graph.join(gate, known[part])
            graph.join(graph.add("basic", (*wrapped(part, width=76), one_line(phrase("fails by itself"), SMALL))), gate)
            graph.join(graph.add("basic", name_and_label(design, cause)), gate)
        return known[part]

    def event(failure: Gate) -> int:
        if failure.op != "ref":
            if failure not in known or not failure.args:
                known[failure] = developed(failure, ())
            return known[failure]
        for meant in aliases(design, failure.data):
            if (definition := design.definitions.get(meant)) and meant not in own and stands_whole(design, definition):
                break
        title = _title(design, meant, trees[0] if trees else None)
        if definition is None:
            return component(meant, title)
        tangled = definition.gate in looped and not isinstance(definition.scheme, FaultTree)
        if (
            tangled
            or definition.gate.op in ("ref", "network")
            or (meant not in own and stands_whole(design, definition))
        ):
            return graph.add("undeveloped", title)
        if meant not in known or not definition.gate.args:
            known[meant] = developed(dual(definition.gate), title)
        return known[meant]

    event(root)
    for trigger, dependents in triggers.items():
        developed(Gate("fdep", (dual(trigger), *map(ref, dependents))), ())
    for restriction in bearing.restrictions:
        developed(Gate(restriction.op, tuple(map(dual, restriction.args))), ())
    for vertex, failure in pending:
        for place, cause in enumerate(failure.args):
            # A program that makes its own layout may not keep the order.
            role = (
                translated(phrase("trigger")) * (not place)
                if failure.op == "fdep"
                else str(place + 1) * (failure.op in ORDERED)
            )
            graph.join(event(cause), vertex, signal=role)
    return graph
