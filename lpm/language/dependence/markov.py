"""Syntax to Markov blocks."""

from __future__ import annotations

from lpm.base import limits
from lpm.base.errors import LimitError, Problem
from lpm.base.phrases import phrase
from lpm.base.suggest import did_you_mean, listing
from lpm.base.units import RATE
from lpm.base.walk import postorder
from lpm.expr import ONE, Expr, add
from lpm.language.quantities import Quantities
from lpm.language.syntax import Node
from lpm.laws import Markov


def state_names(block: Node) -> dict[str, Node]:
    """The states that the arrows join, each with its first mention."""
    found: dict[str, Node] = {}
    for line in block.children[1:]:
        for state in line.children[:3:2] if line.kind == "transition" else ():
            found.setdefault(state.text, state)
    return found


class MarkovReader:
    """Reads one block."""

    def __init__(self, block: Node, quantities: Quantities) -> None:
        self._name, *self._lines = block.children
        self._quantities = quantities
        self._states = state_names(block)
        self._places = {state: place for place, state in enumerate(self._states)}

    def _warn(self, node: Node, message: str) -> None:
        self._quantities.warnings.append(Problem(message, node.position))

    def _of_kind(self, kind: str) -> list[Node]:
        return [line for line in self._lines if line.kind == kind]

    def _place(self, state: Node) -> int:
        if state.text not in self._places:
            hint = did_you_mean(state.text, self._places) or f"; the states are {listing(self._places)}"
            raise state.error(f"no arrow of '{self._name.text}' touches the state '{state.text}'{hint}")
        return self._places[state.text]

    def _arrows(self) -> dict[tuple[int, int], Expr]:
        arrows: dict[tuple[int, int], Expr] = {}
        for source, arrow, target, rate in (line.children for line in self._of_kind("transition")):
            if arrow.text != "->":
                raise arrow.error("a transition has one direction and one rate; write a line with -> for each way")
            if source.text == target.text:
                raise target.error(f"this arrow leads from '{source.text}' to itself")
            pair = self._place(source), self._place(target)
            value = self._quantities.expect(rate, RATE, "non-negative", phrase("a transition rate"))
            if pair in arrows:
                self._warn(source, f"there is already an arrow {source.text} -> {target.text}; the two rates are added")
            arrows[pair] = add(arrows[pair], value) if pair in arrows else value
        return arrows

    def _start(self) -> dict[int, Expr]:
        lines = self._of_kind("initial")
        if not lines:
            return {0: ONE}
        if len(lines) > 1:
            raise lines[1].error("the start is given twice; write one line, as in: start both: 0.9, one: 0.1")
        start: dict[int, Expr] = {}
        for state, *chance in (share.children for share in lines[0].children):
            if self._place(state) in start:
                raise state.error(f"'{state.text}' is given twice")
            start[self._place(state)] = self._quantities.probability(chance[0]) if chance else ONE
        self._quantities.constrain(add(*start.values()), "total", "the sum of the start's probabilities", lines[0])
        return start

    def law(self) -> Markov:
        if not self._states:
            raise self._name.error("a Markov block needs at least one arrow, as in: good -> lost: lambda")
        if len(self._states) > limits.STANDBY_STATES:
            raise LimitError(f"a Markov block may have at most {limits.STANDBY_STATES} states", self._name.position)
        arrows, start = self._arrows(), self._start()
        down = frozenset(self._place(state) for line in self._of_kind("down") for state in line.children[0].children)
        onward: dict[int, list[int]] = {}
        for source, target in arrows:
            onward.setdefault(source, []).append(target)
        reached = set(postorder(start, lambda state: onward.get(state, ())))
        for place, (state, node) in enumerate(self._states.items()):
            if place not in reached:
                doubt = f"the state '{state}' cannot be reached from the start"
            elif down and place not in down and place not in onward:
                doubt = f"nothing leaves the state '{state}', and it is not down, so the block then works for ever"
            else:
                continue
            self._warn(node, doubt + did_you_mean(state, self._states.keys() - {state}))
        if down.issuperset(start):
            self._warn(self._name, f"'{self._name.text}' starts down; a line `start STATE` chooses another state")
        return Markov(
            tuple(self._states), tuple(start.items()), tuple((*pair, rate) for pair, rate in arrows.items()), down
        )
