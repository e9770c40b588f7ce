"""Which failures stay hidden until a proof test, and which tests find them."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from lpm import laws
from lpm.base.errors import LpmError
from lpm.base.phrases import phrase
from lpm.base.suggest import listing
from lpm.base.walk import postorder
from lpm.expr import TIME, Expr, Op, number, parts_of, split_number
from lpm.logic.library import Library
from lpm.logic.variables import Variable
from lpm.model.design import Component, Design
from lpm.model.missions import ProofTest


class PeriodicTest(NamedTuple):
    """Open-PSA's periodic-test: its arguments before the time, in a unit of which an hour has `pace`."""

    arguments: tuple[Expr, ...]
    pace: Fraction

    @classmethod
    def of(cls, node: Expr) -> PeriodicTest | None:
        """None for any other node, and for a test that does not simply run with the mission time."""
        if node.op is not Op.PERIODIC_TEST:
            return None
        *arguments, time = node.args
        pace, factors = split_number(time)
        is_plain = factors == (TIME,) and pace > 0 and not any(argument.timed for argument in arguments)
        return cls(tuple(arguments), pace) if is_plain else None

    @property
    def test(self) -> ProofTest:
        every, first = self.arguments[3:5] if len(self.arguments) == 10 else self.arguments[-2:]
        return ProofTest(number(1 / self.pace) * every, number(1 / self.pace) * first)


def timed_core(fails: Expr) -> Expr:
    """The innermost part x of a curve that is a + b x, with a and b constant."""
    while fails.op in (Op.ADD, Op.MUL) and len(timed := [arg for arg in fails.args if arg.timed]) == 1:
        fails = timed[0]
    return fails


def periodic_tests(component: Component) -> list[Expr]:
    law = component.law
    return [part for part in parts_of(law.fails) if part.op is Op.PERIODIC_TEST] if isinstance(law, laws.Curve) else []


def tests_by_component(design: Design) -> dict[str, tuple[ProofTest, ...]]:
    """Those of the `test` clauses. A common cause is found by the test of any member."""
    found: dict[str, dict[ProofTest, None]] = {}
    for name, component in design.components.items():
        for owner in (name, component.cause) if component.test else ():
            if owner and component.test:
                found.setdefault(owner, {})[component.test] = None
    return {name: tuple(tests) for name, tests in found.items()}


def _copied(component: Component) -> Iterator[str]:
    inner = laws.nested_laws(component.law) if component.law else ()
    return (law.name for law in inner if isinstance(law, laws.Copy))


def parts_under(library: Library, name: str) -> list[Component]:
    """The components of a system and of the blocks that they copy."""
    components = library.design.components

    def own(block: str) -> list[Component]:
        variables = library.written_structure(block).variables
        return [components[part] for variable in variables for part, _ in variable.components()]

    blocks = postorder([name], lambda block: [copied for part in own(block) for copied in _copied(part)])
    names = {part.name for block in blocks for part in own(block)}
    return [part for part in components.values() if part.name in names]


def is_tested(library: Library, name: str) -> bool:
    return any(part.test or periodic_tests(part) for part in parts_under(library, name))


def plain_copy(library: Library, variable: Variable) -> str | None:
    """The block that a variable copies with nothing added, so that the copy is tested and repaired as the block is."""
    members = library.members.get(variable.name, (variable.name,))
    part = library.design.components[members[0]]
    is_plain = len(members) == 1 and variable.states == 2 and not (part.test or part.repair)
    return part.law.name if is_plain and isinstance(part.law, laws.Copy) else None


def require_testable(library: Library, variable: Variable) -> None:
    """Refuse the tests for which there is no rule."""
    members = library.members.get(variable.name, (variable.name,))
    for part in map(library.design.components.__getitem__, members):
        if part.test and len(members) > 1:
            message = phrase(
                "proof tests need independent parts, but {names} depend on each other", names=listing(members, 4)
            )
        elif part.test and variable.name in library.members:
            message = phrase(
                "proof tests need independent parts, but '{name}' is part of a Markov chain", name=part.name
            )
        elif part.test and part.repair and not isinstance(part.law, laws.Exponential):
            message = phrase(
                "'{name}' is repaired after its tests, which needs a constant failure rate", name=part.name
            )
        elif any(is_tested(library, block) for block in _copied(part)):
            message = phrase(
                "'{name}' takes the life of a block with proof tests, which only a plain copy(...) keeps",
                name=part.name,
            )
        else:
            continue
        raise LpmError(message, part.position)
