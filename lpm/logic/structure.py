"""A compiled system: a tree of independent modules over the variables."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from lpm.logic.variables import Variable
from lpm.model.diagram import Diagram

Folded = TypeVar("Folded")


class Module(NamedTuple):
    """`kind` is "and", "or", "not" or "diagram"; an "and" of nothing is true and an "or" of nothing is false.

    `inputs` are slots. A diagram's level i tests `inputs[i]`. It is marked `monotone` if it was built from
    two-state inputs without negation, and one that is a plain k-out-of-n has `threshold` k.
    """

    kind: str
    inputs: tuple[int, ...]
    diagram: Diagram | None = None
    monotone: bool = False
    threshold: int = 0

    def input_state(self, works: bool) -> bool:
        """For a module without a diagram: whether its inputs work when they make it work, or fail."""
        return not works if self.kind == "not" else works

    def needs_all_inputs(self, works: bool) -> bool:
        """For a module without a diagram: whether it takes all its inputs to make it work, or fail."""
        return self.kind == ("and" if works else "or")


class Structure(NamedTuple):
    """Slots number the variables and then the modules, inner ones first. Each slot feeds at most one module."""

    variables: tuple[Variable, ...]
    modules: tuple[Module, ...]
    root: int

    @property
    def size(self) -> int:
        return sum(module.diagram.size if module.diagram else len(module.inputs) for module in self.modules)

    def fold(self, leaves: Sequence[Folded], combine: Callable[[Module, list[Folded]], Folded]) -> Folded:
        """Work a value up from the variables to the root, letting go of each as soon as it is used."""
        values = dict(enumerate(leaves))
        for slot, module in enumerate(self.modules, start=len(leaves)):
            values[slot] = combine(module, [values.pop(source) for source in module.inputs])
        return values[self.root]


def single_diagram(variables: Sequence[Variable], diagram: Diagram) -> Structure:
    """The structure of one diagram whose inputs are the variables themselves."""
    return Structure(tuple(variables), (Module("diagram", diagram.inputs, diagram),), len(variables))
