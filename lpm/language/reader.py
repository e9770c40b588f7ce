"""Statements to a design, with every error that can be found in one run."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial

from lpm.base import limits
from lpm.base.errors import LimitError, LpmError, Problem, Reported
from lpm.base.phrases import phrase
from lpm.base.units import TIME_SPAN
from lpm.base.walk import postorder
from lpm.expr import Op
from lpm.language.charts import ChartReader, signal_names
from lpm.language.conditions import ConditionReader
from lpm.language.dependence.checks import check_dependence
from lpm.language.dependence.markov import MarkovReader, state_names
from lpm.language.dependence.statements import DependenceReader
from lpm.language.groups import GroupReader
from lpm.language.laws import LawReader
from lpm.language.missions.phases import apply_by_phase, misused_missions, read_mission
from lpm.language.missions.uncertain import read_uncertainty
from lpm.language.names import Names
from lpm.language.own_symbols import SymbolReader
from lpm.language.parameters import read_parameters
from lpm.language.parser import MOST_PROBLEMS
from lpm.language.quantities import Quantities
from lpm.language.requirements import RequirementReader
from lpm.language.schemes import SchemeReader
from lpm.language.slips import reversed_probabilities, unused_components
from lpm.language.syntax import Node, shape
from lpm.laws import Copy, Discrete, nested_laws
from lpm.model.design import Chart, Component, Crew, Definition, Design, When
from lpm.model.gates import in_states
from lpm.model.missions import Uncertainty
from lpm.structures.copies import check_copies
from lpm.structures.go import on_time
from lpm.structures.loops import check_loops


class _ModelReader:
    def __init__(self, statements: Sequence[Node], problems: Sequence[Problem], unread: Collection[str]) -> None:
        self._statements = statements
        self._by_kind: defaultdict[str, list[Node]] = defaultdict(list)
        for statement in statements:
            self._by_kind[statement.kind].append(statement)
        self._problems = list(problems)
        self._quantities = Quantities([node.children[0].text for node in self._by_kind["param"]], unread)
        self._warnings = self._quantities.warnings
        self._names = Names(self._quantities, unread)
        self._components: dict[str, Component] = {}
        self._definitions: dict[str, Definition] = {}
        self._charts: dict[str, Chart] = {}
        self._conditions = ConditionReader(self._names, self._quantities, self._charts, self._report)

    def _report(self, error: LpmError) -> None:
        if isinstance(error, LimitError) or len(error.problems) > 1:
            raise error
        if error.problems[0] not in self._problems:
            self._problems += error.problems
        if len(self._problems) >= MOST_PROBLEMS:
            raise LpmError([*self._in_order(), Problem("too many errors; the rest was not read")])

    def _in_order(self) -> list[Problem]:
        return sorted(self._problems, key=lambda problem: problem.position.offset if problem.position else -1)

    @contextmanager
    def _guard(self, name: str | None = None) -> Iterator[None]:
        """Note a statement's error and go on. Its `name` is then spared further complaints."""
        try:
            yield
        except (LpmError, Reported) as error:
            if name:
                self._names.unread.add(name)
            if isinstance(error, LpmError):
                self._report(error)
            assert self._problems, "a statement was dropped without a word"

    def read(self, settings: Mapping[str, Node]) -> Design:
        read_parameters(self._by_kind["param"], settings, self._quantities, self._guard)
        self._declare()
        self._read_components()
        self._read_markov_blocks()
        self._copy_states()
        self._read_charts()
        self._read_conditions()
        whens = self._read_whens()
        parts_of_something = set(self._names.used)
        systems = []
        for statement in self._by_kind["system"]:
            with self._guard():
                systems.append(self._names.one(statement.children[0]))
        in_use = set(self._names.used)  # before the groups mark their members as used
        exclusive = self._read_groups()
        crews = self._read_crews()
        in_use.update(member for crew in crews for member in crew.members)
        in_use.update(name.partition(".")[0] for name in parts_of_something.union(systems) if "." in name)
        in_use.update(part.cause for part in self._components.values() if part.cause)
        mission = None
        if node := self._only("mission"):
            with self._guard():
                mission = self._quantities.expect(node, TIME_SPAN, "non-negative", phrase("the mission"))
        maintenance = []
        for kind, period in (statement.children for statement in self._by_kind["maintenance"]):
            with self._guard():
                maintenance.append(
                    (kind.text, self._quantities.expect(period, TIME_SPAN, "positive", phrase("a period")))
                )
        demands = RequirementReader(
            self._names, self._quantities, mission, [node.children[0].text for node in self._by_kind["phases"]]
        )
        measures = demands.measures(self._by_kind["measure"], self._guard)
        requirements = []
        for statement in self._by_kind["require"]:
            with self._guard():
                requirements.append(demands.requirement(statement))
        self._conditions.open_arrays.regroup(self._components, self._report)
        symbols = SymbolReader(self._names, self._quantities)
        for statement in self._by_kind["symbol"]:
            with self._guard():
                symbols.read(*statement.children)
        self._warnings += symbols.clashes()
        uncertain = self._read_uncertainties()
        title = self._only("title")
        design = Design(
            components=self._components,
            definitions=self._definitions,
            systems=tuple(dict.fromkeys(systems)) or self._unused_names(parts_of_something),
            declared_systems=bool(systems),
            title=title.text if title else "",
            mission=mission,
            parameters=self._quantities.parameters,
            exclusive=exclusive,
            measures=measures,
            requirements=tuple(requirements),
            classification=tuple((node.children[0].text, node.children[1].text) for node in self._by_kind["classify"]),
            maintenance=tuple(maintenance),
            constraints=tuple(self._quantities.constraints.values()),
            structural=frozenset(self._quantities.structural),
            crews=crews,
            whens=whens,
            has_dynamic_gates=self._conditions.has_dynamic_gates,
            symbols=symbols.of_parameters,
            component_symbols=symbols.of_components,
            uncertain=uncertain,
        )
        check_arrays = self._conditions.open_arrays.check_independence
        for check in (partial(check_loops, warn=self._warnings.append), check_copies, check_arrays):
            try:
                check(design)
            except LimitError:
                raise
            except LpmError as error:
                self._problems += error.problems
        self._problems += misused_missions(design)
        if self._problems:
            raise LpmError(self._in_order())
        check_dependence(design, self._names.used, self._warnings.append)
        self._warnings += unused_components(design, in_use)
        self._warnings += reversed_probabilities(design, self._by_kind["component"], self._quantities.values)
        return design.replaced(warnings=self._first_warnings())

    def _first_warnings(self) -> tuple[Problem, ...]:
        more = len(self._warnings) - MOST_PROBLEMS
        return (*self._warnings[:MOST_PROBLEMS], *([Problem(f"and {more} more warnings")] if more > 0 else []))

    def _only(self, kind: str) -> Node | None:
        for extra in self._by_kind[kind][1:]:
            self._report(extra.error(f"the {kind} is given twice"))
        return self._by_kind[kind][0].children[0] if self._by_kind[kind] else None

    def _declare(self) -> None:
        count = 0
        for statement in self._statements:
            name = statement.children[0]
            if statement.kind == "component":
                name, *rest = name.children
                with self._guard(name.text):
                    self._names.declare(name)
                    size = self._declare_array(name.text, rest[0]) if rest and rest[0].kind != "string" else 1
                    if (count := count + size) > limits.COMPONENTS:
                        raise LimitError(f"a model may have at most {limits.COMPONENTS} components", name.position)
            elif statement.kind in ("equation", "rbd", "network", "chart", "faulttree", "markov", "phases"):
                inner = signal_names(statement) if statement.kind == "chart" else []
                if statement.kind == "markov":
                    inner = list(state_names(statement).values())
                if statement.kind in ("faulttree", "phases"):
                    inner = [equation.children[0] for equation in statement.children[1:]]
                for declared in (name, *(part._replace(text=f"{name.text}.{part.text}") for part in inner)):
                    with self._guard(name.text):
                        self._names.declare(declared)

    def _declare_array(self, name: str, node: Node) -> int:
        """The number of components that it adds."""
        size = self._quantities.size(node, "the size of an array")
        if size.op is not Op.NUMBER:
            self._names.open_arrays[name] = size
            return 1
        if size.value < 1:
            raise node.error(f"the size of an array must be 1 or more, not {size.value}")
        self._names.arrays[name] = int(size.value)
        return int(size.value)

    def _read_components(self) -> None:
        reader = LawReader(self._quantities, self._names)
        read: dict[Hashable, Component] = {}  # large models repeat a few laws many times
        for statement in self._by_kind["component"]:
            declaration, law_nodes = statement.children[0], statement.children[1:]
            name, last = declaration.children[0], declaration.children[-1]
            with self._guard(name.text):
                key = shape(*law_nodes)
                if key not in read:
                    read[key] = reader.clauses(law_nodes)
                size = self._names.arrays.get(name.text)
                for part in [f"{name.text}[{index + 1}]" for index in range(size)] if size else [name.text]:
                    label = last.text if last.kind == "string" else ""
                    self._components[part] = read[key]._replace(name=part, position=name.position, label=label)

    def _read_markov_blocks(self) -> None:
        for statement in self._by_kind["markov"]:
            name = statement.children[0]
            with self._guard(name.text):
                law = MarkovReader(statement, self._quantities).law()
                self._components[name.text] = Component(name.text, law, name.position)
                for place, (state, node) in enumerate(state_names(statement).items()):
                    self._define(Definition(f"{name.text}.{state}", in_states(name.text, [place]), node.position))

    def _read_whens(self) -> tuple[When, ...]:
        reader = DependenceReader(self._names, self._quantities, self._conditions, self._components)
        whens: list[When] = []
        used, changed = set(self._names.used), set()
        for statement in self._by_kind["when"]:
            with self._guard():
                for when in reader.whens(*statement.children):
                    changed.add(when.component)
                    if not apply_by_phase(when, self._definitions, self._components[when.component]):
                        whens.append(when)
        # To have its law changed is no use of a component.
        read = {
            gate.data
            for gate in postorder((when.condition for when in whens), lambda gate: gate.args)
            if gate.op == "ref"
        }
        self._names.used -= changed - used - read
        self._names.used -= {name for name in self._names.used - used - read if name in self._definitions}
        return tuple(whens)

    def _read_crews(self) -> tuple[Crew, ...]:
        reader = DependenceReader(self._names, self._quantities, self._conditions, self._components)
        crews = []
        for statement in self._by_kind["crew"]:
            with self._guard():
                crews.append(reader.crew(*statement.children))
        return tuple(crews)

    def _copy_states(self) -> None:
        """A copy of a many-state component has all its states, and not just "works" and "has failed"."""
        for name, component in self._components.items():
            law, depth = component.law, 0
            while isinstance(law, Copy) and law.name in self._components and depth < limits.COPY_DEPTH:
                law, depth = self._components[law.name].law, depth + 1
            if depth and isinstance(law, Discrete):
                self._components[name] = component._replace(law=law)

    def _read_charts(self) -> None:
        for statement in self._by_kind["chart"]:
            name = statement.children[0]
            with self._guard(name.text):
                reader = ChartReader(statement, self._names, self._quantities, self._components)
                operators = []
                for line in reader.operator_lines():
                    with self._guard(name.text):
                        operators.append(reader.operator(line))
                if name.text in self._names.unread:
                    continue
                chart, draws = reader.chart(operators)
                self._charts[name.text] = chart
                self._components.update((draw.name, draw) for draw in draws)
                self._define(Definition(name.text, on_time(chart.signals[chart.output]), name.position, chart))
                for operator in chart.operators:
                    for signal in operator.outputs:
                        works = on_time(chart.signals[signal])
                        self._define(Definition(f"{name.text}.{signal}", works, operator.position, owner=name.text))

    def _read_conditions(self) -> None:
        conditions = self._conditions
        schemes = SchemeReader(self._names, conditions, self._warnings.append)
        for statement in self._statements:
            name = statement.children[0]
            if statement.kind == "equation":
                self._define(Definition(name.text, conditions.read(statement.children[1]), name.position))
            elif statement.kind in ("rbd", "network", "faulttree"):
                with self._guard():
                    self._define(*getattr(schemes, statement.kind)(*statement.children))
            elif statement.kind == "phases":
                with self._guard(name.text):
                    self._define(*read_mission(name, statement.children[1:], conditions, self._quantities))

    def _read_uncertainties(self) -> dict[str, Uncertainty]:
        found: dict[str, Uncertainty] = {}
        for name, law in (statement.children for statement in self._by_kind["uncertain"]):
            with self._guard():
                if name.text in found:
                    raise name.error(f"the distribution of '{name.text}' is given twice")
                found[name.text] = read_uncertainty(name, law, self._quantities)
        return found

    def _define(self, *definitions: Definition) -> None:
        for definition in definitions:
            self._definitions[definition.name] = definition

    def _read_groups(self) -> tuple[tuple[str, ...], ...]:
        reader = GroupReader(self._names, self._quantities, self._components)
        exclusive = []
        for statement in self._by_kind["exclusive"]:
            with self._guard():
                exclusive.append(reader.exclusive(*statement.children))
        for statement in self._by_kind["common"]:
            with self._guard():
                reader.common(*statement.children)
        return tuple(exclusive)

    def _unused_names(self, used: set[str]) -> tuple[str, ...]:
        used |= {name.partition(".")[0] for name in used}
        blocks = [name for name, definition in self._definitions.items() if not definition.owner and "." not in name]
        named = [name for name in blocks if name not in used]
        if named or (blocks and not any(map(_holds_a_copy, self._components.values())) and not self._by_kind["when"]):
            return tuple(named)
        return tuple(name for name in self._components if name not in used)


def _holds_a_copy(component: Component) -> bool:
    return component.law is not None and any(isinstance(law, Copy) for law in nested_laws(component.law))


def read_design(
    statements: Sequence[Node],
    settings: Mapping[str, Node],
    problems: Sequence[Problem] = (),
    unread: Collection[str] = (),
) -> Design:
    """`statements` come from `Variants`. `problems` and `unread` are what the parser could not read."""
    return _ModelReader(statements, problems, unread).read(settings)
