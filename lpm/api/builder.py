"""Building a model in Python. It makes the same statements as a file would, so it gets the same checks."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any, Self

from lpm.api.conditions import Condition, condition_node, indexed_node, name_node, node_of
from lpm.api.loaded import LoadedModel, options_of
from lpm.api.model import Model
from lpm.api.origins import Statements, Value, value_node
from lpm.base import limits
from lpm.base.errors import LpmError
from lpm.base.isolation import isolated_methods
from lpm.language.parser import Parsed
from lpm.language.syntax import Node


@isolated_methods
class Builder:
    """Each method adds one statement of the language and returns the builder.

    Values and laws are numbers or SymPy expressions, or are spelt as in a file: "1e-4 /h", "exp(lambda)".

    >>> lpm.Builder(mission="1 d").component("A", law="exp(1 /d)").build().system().reliability()
    0.367879441...
    """

    def __init__(self, title: str = "", mission: Value | None = None) -> None:
        self._statements = [node_of("title", node_of("string", text=title))]
        self._parameters: list[str] = []
        if mission is not None:
            self._add("mission", self._value(mission, "the mission"))

    def _add(self, kind: str, *children: Node) -> Self:
        self._statements.append(node_of(kind, *children))
        return self

    def _value(self, value: Value, what: str) -> Node:
        return value_node(value, what, self._parameters)

    def parameter(self, name: str, value: Value | None = None) -> Self:
        """Declare a parameter. One without a value serves in formulas only.

        >>> lpm.Builder().parameter("k").component("A", law="exp(k)").build().system().mttf_formula()
        1/k
        """
        self._parameters.append(str(name))
        return self._add("param", name_node(name), *([] if value is None else [self._value(value, f"value of {name}")]))

    def component(self, *names: str, law: Value | None = None, repair: Value | None = None, label: str = "") -> Self:
        """Declare components; "pump[3]" is an array.

        A `law` that is not a text is the probability of working; `repair` is a rate.

        >>> lpm.Builder().component("pump[2]", law=0.9).build().components
        ('pump[1]', 'pump[2]')
        """
        if not names:
            raise LpmError("component needs at least one name")
        laws = [] if law is None else [self._value(law, f"law of {names[0]}")]
        if laws and not isinstance(law, str):
            laws = [node_of("call", name_node("prob"), *laws)]
        if repair is not None:
            laws.append(node_of("call", name_node("repair"), self._value(repair, f"repair of {names[0]}")))
        declarations = (indexed_node(name, "declaration") for name in names)
        labelled = (part._replace(children=(*part.children, node_of("string", text=label))) for part in declarations)
        return self._add("component", node_of("declarations", *labelled), *laws)

    def equation(self, name: str, condition: Condition | str) -> Self:
        """Give a condition a name.

        >>> A, B = lpm.names("A B")
        >>> lpm.Builder().component("A", "B").equation("line", A & B).build().system("line").polynomial()
        R_A*R_B
        """
        return self._add("equation", name_node(name), condition_node(condition))

    def rbd(self, name: str, edges: Iterable[tuple[str, str]]) -> Self:
        """A block diagram from a networkx `DiGraph` or from its one-way edges, between "in", the blocks and "out".

        Source: IEC 61078, Reliability block diagrams.

        >>> edges = [("in", "A"), ("A", "B"), ("B", "out")]
        >>> lpm.Builder().component("A", "B").rbd("Y", edges).build().system().polynomial()
        R_A*R_B
        """
        from lpm.api.graphs import diagram_edges

        edges = diagram_edges(edges)
        arrow = node_of("arrow", text="->")
        chains = (
            node_of(
                "chain", node_of("references", condition_node(tail)), arrow, node_of("references", condition_node(head))
            )
            for tail, head in edges
        )
        return self._add("rbd", name_node(name), *chains)

    def network(self, name: str, graph: Any, terminals: Iterable[Hashable], *, law: Value | None = None) -> Self:
        """A network from a networkx graph. It works while the first terminal reaches every other.

        An edge works while its attribute "condition" holds. Any other edge becomes a component named after the
        network and its ends, with its attribute "law" or else `law`. A node fails only if it has such an attribute.

        Source: Colbourn, The Combinatorics of Network Reliability, 1987.

        >>> import networkx
        >>> builder = lpm.Builder().network("ring", networkx.cycle_graph(3), [0, 1], law=0.9)
        >>> builder.build().system().reliability()
        0.981
        """
        from lpm.api.graphs import network_parts

        parts = network_parts(name_node(name).text, graph, terminals, law)
        # On a builder of their own first, so that a bad law leaves this one as it was.
        declared = Builder()
        declared._parameters = self._parameters
        for component, own_law in parts.laws.items():
            declared.component(component, law=own_law)
        self._statements += (statement for statement in declared._statements if statement.kind == "component")
        return self._add("network", name_node(name), parts.terminals, *parts.lines)

    def exclusive(self, *names: str) -> Self:
        """Say that at most one of these components holds.

        >>> A, B = lpm.names("A B")
        >>> builder = lpm.Builder().component("A", "B", law=0.25).exclusive("A", "B")
        >>> builder.system("Y", lpm.atleast(1, A, B)).build().system().reliability()
        0.5
        """
        return self._add("exclusive", node_of("references", *map(condition_node, names)))

    def system(self, name: str, condition: Condition | str | None = None) -> Self:
        """Declare a criterion to solve: a name that is already defined, or a new one with its condition.

        >>> lpm.Builder().component("A").system("Y", "A").build().systems
        ('Y',)
        """
        return self._add("system", name_node(name), *([] if condition is None else [condition_node(condition)]))

    def build(self, engine: str = "oxidd") -> Model:
        """The model, after the same checks that a file gets.

        >>> lpm.Builder("Pump").component("A").build()
        <lpm.Model 'Pump': 1 components, systems A>
        """
        origin = Statements(Parsed(tuple(self._statements)), b"")
        return Model(LoadedModel(origin, options_of(engine, limits.DIAGRAM_NODES, limits.MEMORY_MB), None, {}))
