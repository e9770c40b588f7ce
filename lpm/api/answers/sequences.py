"""The sequences of a model's event trees."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from lpm.analysis.indicators import time_or_mission
from lpm.analysis.sequences import sequence_chances
from lpm.api.amounts import amount
from lpm.api.answers.answer import Answer
from lpm.api.loaded import LoadedModel
from lpm.api.origins import Value
from lpm.model.event_trees import chosen_trees
from lpm.render.document import Content, Heading
from lpm.render.sections.sequences import sequences_blocks
from lpm.render.style import Style


def sequences(model: LoadedModel, name: str | None, time: Value | None, time_unit: str = "h") -> Answer:
    """Of every initiating event, or of the one that is named. The `name` may also be that of one sequence."""
    numbers = model.numbers
    trees = [
        tree._replace(sequences={own: label for own, label in tree.sequences.items() if tree.system(own) == name})
        if name in tree.systems
        else tree
        for tree in chosen_trees(model.design.event_trees, name)
    ]
    hours = time_or_mission(numbers, None if time is None else amount(numbers, time, "the time"))
    found = {tree.initiator: sequence_chances(numbers, tree, hours) for tree in trees}

    def blocks() -> Iterator[Content]:
        style = Style(model.design, time_unit)
        for tree in trees:
            yield Heading(f"Sequences of {tree.initiator}")
            yield from sequences_blocks(tree, found[tree.initiator], hours, style)

    def data() -> dict[str, Any]:
        return {
            "time": hours,
            "sequences": {key: {own: each.chance for own, each in row.items()} for key, row in found.items()},
            "impossible": {key: [own for own, each in row.items() if each.impossible] for key, row in found.items()},
        }

    def rows() -> Iterator[list[Any]]:
        yield ["initiating_event", "sequence", "probability", "impossible"]
        for initiator, row in found.items():
            yield from ([initiator, own, each.chance, each.impossible] for own, each in row.items())

    notes = tuple(
        f"The figures of {tree.initiator} are frequencies, in the unit of the expression that its tree begins with."
        for tree in trees
        if tree.frequency
    )
    return Answer(blocks, data, rows, notes)
