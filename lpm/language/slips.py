"""What a model may say but probably does not mean, where it shows only once the whole model is read."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction

from lpm.base.errors import LpmError, Problem
from lpm.base.suggest import listing
from lpm.base.walk import postorder
from lpm.expr.values import Values, short
from lpm.language.calls import called
from lpm.language.syntax import Node
from lpm.laws import Constant
from lpm.model.design import Design, FaultTree


def unused_components(design: Design, used: Collection[str]) -> Iterator[Problem]:
    only_system = design.systems if len(design.systems) == 1 else ()
    unused: dict[str, list[str]] = {}
    for name in design.components:
        if name not in used and "." not in name and name not in only_system:
            unused.setdefault(name.partition("[")[0], []).append(name)
    for names in unused.values():
        shown = listing((f"'{name}'" for name in names), 4)
        subject = f"component {shown} is" if len(names) == 1 else f"components {shown} are"
        yield Problem(f"{subject} never used", design.components[names[0]].position)


def reversed_probabilities(design: Design, statements: Sequence[Node], values: Values) -> Iterator[Problem]:
    """In a fault tree, prob(0.01) looks like the chance of the event, but is that of working."""
    trees = [part.gate for part in design.definitions.values() if isinstance(part.scheme, FaultTree)]
    leaves = {gate.data for gate in postorder(trees, lambda gate: gate.args) if gate.op == "ref"}
    leaves.difference_update(*design.exclusive)
    events = {name.partition("[")[0]: design.components[name].law for name in leaves if name in design.components}
    warned = set()
    for statement in statements if events else ():
        law = events.get(statement.children[0].children[0].text)
        for name, args in map(called, statement.children[1:]):
            if not isinstance(law, Constant) or name.text.lower() != "prob" or args[0].kind == "keyword":
                continue
            try:
                works = values(law.works)
            except LpmError:
                continue
            if works < Fraction(1, 2) and name.position not in warned:
                warned.add(name.position)
                message = (
                    f"this part of a fault tree works with probability {short(works)}; "
                    "for the chance of its failure write prob(fail = ...), or else prob(works = ...)"
                )
                yield Problem(message, name.position)
