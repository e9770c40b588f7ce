"""A design: one model after its variant and settings have been applied."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from lpm.base.errors import NoClosedFormError, Problem
from lpm.base.phrases import phrase
from lpm.base.positions import Position
from lpm.base.record import NO_ENTRIES, Record
from lpm.base.walk import postorder
from lpm.expr import Expr
from lpm.expr.constraints import Constraint
from lpm.expr.values import Parameter
from lpm.laws import Cold, Copy, Law, LifeLaw, Markov, Standby
from lpm.model.event_trees import EventTree
from lpm.model.gates import DYNAMIC, Gate
from lpm.model.missions import Mission, ProofTest, Uncertainty


class Component(NamedTuple):
    """`repair` is a rate. A component with a common `cause` also fails when that other component does.

    `crews` limits how many units of a standby group are repaired at once. `dormant` is its rate as a waiting spare.
    """

    name: str
    law: Law | None
    position: Position | None = None
    label: str = ""
    repair: Expr | None = None
    cause: str | None = None
    crews: int | None = None
    dormant: Expr | None = None
    test: ProofTest | None = None

    @property
    def is_repaired(self) -> bool:
        return bool(self.repair) or (isinstance(self.law, Markov) and self.law.has_repair)


class Crew(NamedTuple):
    """So many repairers for some components, under the `policy` "fifo" or "priority"."""

    policy: str
    size: int
    members: tuple[str, ...]
    position: Position | None = None


class When(NamedTuple):
    """While the condition holds, the law replaces the component's own. Without a law, the component fails at once."""

    condition: Gate
    component: str
    law: LifeLaw | None
    position: Position | None = None


class OwnSymbol(NamedTuple):
    """How a model wants a name typeset. Both parts are plain text."""

    letter: str
    subscript: str = ""


class BlockDiagram(NamedTuple):
    """One-way edges between blocks, ENTRY and EXIT. A two-way edge is there in both directions."""

    edges: tuple[tuple[str, str], ...]


# Not identifiers, so that they cannot be the name of a block.
ENTRY, EXIT = "<in>", "<out>"


class Operator(NamedTuple):
    """One operator of a GO chart. `unit` is its component or block, `k` belongs to type 11."""

    type: int
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    unit: str | None = None
    k: int = 0
    table: tuple[tuple[int, ...], ...] = ()
    chances: tuple[Expr, ...] = ()
    position: Position | None = None


class Chart(NamedTuple):
    """A GO chart. Operators are in signal-flow order; `signals[name][i]` is the condition "signal <= i", i < never."""

    never: int
    operators: tuple[Operator, ...]
    output: str
    signals: Mapping[str, tuple[Gate, ...]]


class FaultTree(NamedTuple):
    """Marks a definition that was written as a failure event."""


class Definition(NamedTuple):
    """A named condition. `owner` names the diagram, chart or tree that an inner name belongs to."""

    name: str
    gate: Gate
    position: Position | None = None
    scheme: BlockDiagram | Chart | FaultTree | Mission | None = None
    owner: str | None = None
    label: str = ""


class Measure(NamedTuple):
    name: str
    value: Expr
    dimension: int | None
    position: Position | None


class Requirement(NamedTuple):
    text: str
    value: Expr
    comparison: str
    bound: Expr
    dimension: int | None
    position: Position | None


class Regime(Enum):
    """What is done about failures."""

    UNREPAIRED = auto()
    FIRST_FAILURE = auto()  # parts are repaired until the system fails
    AVAILABILITY = auto()  # parts are repaired whatever the system does

    @classmethod
    def of(cls, repair: bool) -> Regime:
        return cls.FIRST_FAILURE if repair else cls.UNREPAIRED


class Design(Record):
    """Everything that a model states.

    `systems` are the criteria, the default first. Where none was declared they are the names that nothing uses, and
    `declared_systems` is false: there is then a default only if there is just one.
    `structural` names the parameters whose values shaped the structure (a `k`, an array's size).
    """

    components: Mapping[str, Component]
    definitions: Mapping[str, Definition]
    systems: tuple[str, ...]
    declared_systems: bool = True
    title: str = ""
    mission: Expr | None = None
    parameters: Mapping[str, Parameter] = NO_ENTRIES
    exclusive: tuple[tuple[str, ...], ...] = ()
    measures: Mapping[str, Measure] = NO_ENTRIES
    requirements: tuple[Requirement, ...] = ()
    classification: tuple[tuple[str, str], ...] = ()
    maintenance: tuple[tuple[str, Expr], ...] = ()
    constraints: tuple[Constraint, ...] = ()
    structural: frozenset[str] = frozenset()
    warnings: tuple[Problem, ...] = ()
    crews: tuple[Crew, ...] = ()
    whens: tuple[When, ...] = ()
    restrictions: tuple[Gate, ...] = ()
    has_dynamic_gates: bool = False
    symbols: Mapping[str, OwnSymbol] = NO_ENTRIES  # of parameters
    component_symbols: Mapping[str, OwnSymbol] = NO_ENTRIES  # of components and blocks
    uncertain: Mapping[str, Uncertainty] = NO_ENTRIES  # by parameter
    with_deviates: Callable[[], Design] | None = None  # reads it again, with Open-PSA's deviates as parameters
    event_trees: Mapping[str, EventTree] = NO_ENTRIES  # by initiating event

    @cached_property
    def missions(self) -> dict[str, Mission]:
        return {name: part.scheme for name, part in self.definitions.items() if isinstance(part.scheme, Mission)}

    def refuse_mission(self, name: str) -> None:
        if mission := self.missions.get(name):
            raise NoClosedFormError(
                phrase(
                    "'{name}' is a phased mission, which has a reliability but no one structure; ask for a phase, as "
                    "with --system {name}.{phase}",
                    name=name,
                    phase=mission.phases[0].name,
                ),
                self.definitions[name].position,
            )

    @cached_property
    def dynamic_gates(self) -> list[Gate]:
        roots = [*(part.gate for part in self.definitions.values()), *(when.condition for when in self.whens)]
        gates = postorder(roots, lambda gate: gate.args) if self.has_dynamic_gates else ()
        return [gate for gate in gates if gate.op in DYNAMIC]

    @cached_property
    def has_dependence(self) -> bool:
        """Whether some of it needs a Markov chain even without repair."""
        has_blocks = any(isinstance(component.law, Markov) for component in self.components.values())
        return bool(has_blocks or self.whens or self.restrictions or self.has_dynamic_gates)

    @cached_property
    def has_repair(self) -> bool:
        return any(component.is_repaired for component in self.components.values())

    def may_need_chains(self, regime: Regime) -> bool:
        if regime is not Regime.AVAILABILITY or self.has_dependence:
            return regime is Regime.FIRST_FAILURE or self.has_dependence
        made_of_others = (component.law for component in self.components.values() if component.law)
        return bool(self.crews) or any(isinstance(law, Standby | Cold | Copy) for law in made_of_others)

    @property
    def _origin(self) -> Position | None:
        parts: list[Component | Definition] = [*self.components.values(), *self.definitions.values()]
        return parts[0].position if parts else None

    @property
    def from_xml(self) -> bool:
        return bool(self._origin and self._origin.in_xml)

    @property
    def from_galileo(self) -> bool:
        return bool(self._origin and self._origin.in_galileo)

    @property
    def how_to_require(self) -> str:
        if self.from_xml or self.from_galileo:
            return f"{'Open-PSA' if self.from_xml else 'Galileo'} cannot state requirements, so use lpm convert first"
        return "add a line such as: require mttf(Y) >= 2000 h"

    def inputs_of(self, gate: Gate) -> Iterable[Gate]:
        """The gates that a gate reads, looking through a reference to a definition."""
        if gate.op == "ref" and gate.data in self.definitions:
            return (self.definitions[gate.data].gate,)
        return gate.args
