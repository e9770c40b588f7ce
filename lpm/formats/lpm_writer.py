"""A design that came from Open-PSA or Galileo as an .lpm file with the same probability."""

from __future__ import annotations

import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from lpm import expr, laws
from lpm.base.errors import LpmError, Problem
from lpm.base.walk import postorder
from lpm.expr.values import Parameter, Values
from lpm.formats.lpm_dependence import in_the_language
from lpm.formats.lpm_quantities import QuantityWriter
from lpm.formats.open_psa.expressions import rate_of
from lpm.formats.open_psa.syntax import MISSION_ATTRIBUTE, MOST_PROBLEMS, VALUE_ATTRIBUTE
from lpm.formats.open_psa.xml_tree import parse_xml
from lpm.formats.renaming import Renaming, identifier
from lpm.formats.writing import Converted, bearing_on, left_out, one_line
from lpm.model.design import Component, Design, When
from lpm.model.gates import DYNAMIC, Gate
from lpm.structures.faulttree import dual

_RESERVED = ("and", "or", "xor", "not", "true", "false")
_SIGNS = {"or": " | ", "and": " & ", "xor": " ^ "}
_UNIT_REMARKS: dict[int | None, str] = {1: "  # hours", -1: "  # per hour"}
_DISTRIBUTION_KEYS = {"lognormal": ("median = ", "factor = "), "gamma": ("shape = ", "scale = ")}
_DEEPEST_BRACKETS = 20
_WIDTH = 120


def _lpm_name(name: str) -> str:
    fitted = identifier(name)
    return f"{fitted}_" if fitted.lower() in _RESERVED else fitted


def _string(text: str) -> str:
    # The language reads the full-width quote and backslash as the plain ones, so they too would end the string.
    plain = one_line(text).replace("＂", '"').replace("＼", "\\")
    return '"' + plain.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _wrapped(equation: str) -> list[str]:
    """A statement goes on after an operator or a comma, so lines break there."""
    lines = [""]
    for piece in re.split(r"(?<=[|&^,] )", equation):
        if lines[-1] and len(lines[-1]) + len(piece) > _WIDTH:
            lines.append(" " * 6)
        lines[-1] += piece
    return [line.rstrip() for line in lines]


class _Trees:
    """One fault tree for each system. A gate belongs to the first tree that uses it."""

    def __init__(self, design: Design, systems: Sequence[str], names: Renaming) -> None:
        self._design = design
        self._names = names
        self._systems = set(systems)
        self._tree = ""
        self._tree_of: dict[str, str] = {}
        self._pending: deque[tuple[str, str, Gate]] = deque()
        self._uses: Counter[Gate] = Counter()
        self._inner: dict[Gate, str] = {}

    def lines(self, system: str, others: Iterable[str] = ()) -> Iterator[str]:
        """The `others` go into this tree too, though they are not under its top."""
        self._tree = self._names[system]
        yield f"faulttree {self._tree} {{"
        self._enlist(system)
        yield from self._equations()
        for name in others:
            self._reference(name)
            yield from self._equations()
        yield "}"

    def condition(self, gate: Gate) -> str:
        """That of a `when`: a name, or a conjunction of negated ones."""
        if gate.op != "ref":
            return "~" * (gate.op == "not") + " & ".join(map(self.condition, gate.args))
        is_inner = gate.data in self._tree_of and gate.data not in self._systems
        return f"{self._tree_of[gate.data]}.{self._names[gate.data]}" if is_inner else self._names[gate.data]

    def _equations(self) -> Iterator[str]:
        while self._pending:
            name, label, fails = self._pending.popleft()
            yield from [f"  # {one_line(label)}"] if label else []
            yield from _wrapped(f"  {name} = {self._formula(fails, name, 0)}")

    def _enlist(self, name: str) -> None:
        definition = self._design.definitions[name]
        fails = dual(definition.gate)
        self._uses.update(arg for gate in postorder([fails], lambda gate: gate.args) for arg in gate.args)
        self._tree_of[name] = self._tree
        self._pending.append((self._names[name], definition.label, fails))

    def _reference(self, name: str) -> str:
        if name in self._systems or name not in self._design.definitions:
            return self._names[name]
        if name not in self._tree_of:
            self._enlist(name)
        return self._names[name] if self._tree_of[name] == self._tree else f"{self._tree_of[name]}.{self._names[name]}"

    def _formula(self, gate: Gate, owner: str, depth: int) -> str:
        if gate.op == "ref":
            return self._reference(gate.data)
        if not gate.args:
            return "true" if gate.is_true else "false"
        if depth > _DEEPEST_BRACKETS or (depth and self._uses[gate] > 1):
            if gate not in self._inner:
                self._inner[gate] = self._names.fresh(owner)
                self._pending.append((self._inner[gate], "", gate))
            return self._inner[gate]
        args = [self._formula(arg, owner, depth + 1) for arg in gate.args]
        if gate.op in DYNAMIC:
            return f"{gate.op}({', '.join(args)})"
        if gate.op in ("not", "atleast"):
            return f"~{args[0]}" if gate.op == "not" else f"atleast({gate.data}, {', '.join(args)})"
        return f"({_SIGNS[gate.op].join(args)})" if depth else _SIGNS[gate.op].join(args)


class _Components:
    def __init__(self, quantities: QuantityWriter, names: Renaming) -> None:
        self._quantities = quantities
        self._names = names
        self._blocks: dict[laws.Curve, str] = {}
        self.block_lines: list[str] = []
        self.refused: dict[laws.Curve, Problem] = {}

    def line(self, component: Component) -> str:
        label = f" {_string(component.label)}" if component.label else ""
        law = f": {self._law(component.law, component)}" if component.law else ""
        rates = {"dormant": component.dormant, "repair": component.repair}
        clauses = (
            f", {word}({self._quantities.text(rate, component.position)})" for word, rate in rates.items() if rate
        )
        return f"component {self._names[component.name]}{label}{law}{''.join(clauses)}"

    def _law(self, law: laws.Law, component: Component) -> str:
        def text(value: expr.Expr) -> str:
            return self._quantities.text(value, component.position)

        match law:
            case laws.Constant(expr.ONE) if not (component.position and component.position.in_xml):
                return "perfect"
            case laws.Constant(works):
                return f"prob(fail = {text(expr.complement(works))})"
            case laws.Exponential(rate):
                return f"exp({text(rate)})"
            case laws.Weibull(shape, scale, location):
                shift = "" if location is expr.ZERO else f", location = {text(location)}"
                return f"weibull(shape = {text(shape)}, scale = {text(scale)}{shift})"
            case laws.Lognormal(mu, sigma):
                return f"lognormal(mu = {text(mu)}, sigma = {text(sigma)})"
            case laws.Gamma(shape, rate):
                return f"gamma(shape = {text(shape)}, rate = {text(rate)})"
        assert isinstance(law, laws.Curve)
        if law not in self._blocks:
            self._blocks[law] = self._block(law, component)
        return f"copy({self._blocks[law]})"

    def _block(self, law: laws.Curve, component: Component) -> str:
        """A share of an exponential probability, as in a common-cause group, is a chance and a life in parallel."""
        coefficient, factors = expr.split_number(law.fails)
        timed = [factor for factor in factors if factor.timed]
        rate = rate_of(timed[0]) if len(timed) == 1 else None
        share = expr.mul(expr.number(coefficient), *(factor for factor in factors if not factor.timed))
        if rate is None or not 0 <= self._quantities.values(share) <= 1 or self._quantities.values(rate) < 0:
            message = (
                f"the model language cannot hold this: the probability of '{component.name}' changes with time, "
                "but not by an exponential or Weibull law; lpm solves the Open-PSA file as it is"
            )
            self.refused[law] = Problem(message, component.position)
            return ""
        block, chance, life = (self._names.fresh(f"{component.name}_{part}") for part in ("law", "share", "life"))
        self.block_lines += [
            f"component {chance}: {self._law(laws.Constant(expr.complement(share)), component)}",
            f"component {life}: {self._law(laws.Exponential(rate), component)}",
            f"{block} = {chance} | {life}",
        ]
        return block


def _parameter(parameter: Parameter, quantities: QuantityWriter) -> str:
    value = f" = {quantities.text(parameter.value, parameter.position)}" if parameter.value else ""
    return f"param {parameter.name}{value}{_UNIT_REMARKS.get(parameter.dimension, '')}"


def _uncertain_lines(design: Design, quantities: QuantityWriter) -> Iterator[str]:
    for name, (kind, arguments, position) in design.uncertain.items():
        if kind != "histogram":
            first, second = (quantities.text(argument, position) for argument in arguments)
            keys = _DISTRIBUTION_KEYS.get(kind, ("", ""))
            yield f"uncertain {name}: {kind}({keys[0]}{first}, {keys[1]}{second})"


def _omissions(design: Design, used: set[str]) -> list[Problem]:
    """A design keeps no remarks but the labels of events, so the others are looked up in its files."""
    tables = (design.components, design.definitions, design.parameters)
    positions = (table[name].position for table in tables for name in table)
    roots = map(parse_xml, dict.fromkeys(position.source for position in positions if position and design.from_xml))
    attributes, labelled = [], []
    for element in postorder(roots, lambda element: element.children):
        name = element.attributes.get("name", "")
        if element.tag == "attribute" and name not in (MISSION_ATTRIBUTE, VALUE_ATTRIBUTE):
            attributes.append(name)
        elif element.tag.startswith("define-") and not element.tag.endswith(("gate", "event")):
            labels = [" ".join(child.text.split()) for child in element.children if child.tag == "label"]
            labelled += [name for label in labels if label != design.title]
    kinds = {
        "attributes": attributes,
        "the labels of": labelled,
        "the histograms of": [name for name, spread in design.uncertain.items() if spread.kind == "histogram"],
        "events outside the systems": [name for name in (*design.components, *design.definitions) if name not in used],
    }
    return left_out(kinds)


def _when_lines(whens: Iterable[When], trees: _Trees, names: Renaming) -> Iterator[str]:
    for (condition, law), alike in groupby(whens, lambda when: (when.condition, when.law)):
        members = ", ".join(dict.fromkeys(names[when.component] for when in alike))
        yield f"when {trees.condition(condition)} {{ {members}: {'perfect' if law else 'failed'} }}"


def write_lpm(design: Design, systems: Sequence[str]) -> Converted:
    """Each of the `systems` that is a gate becomes a fault tree of the same name."""
    design = in_the_language(design, systems) if design.has_dependence else design
    used = bearing_on(design, systems)
    others = [name for name in design.definitions if name in used and design.has_dependence]
    # Gates that bear on a basic event need a tree to stand in, too.
    tops = [system for system in systems if system in design.definitions] or others[:1]
    names = Renaming((name for name in (*design.components, *design.definitions) if name in used), _lpm_name)
    quantities = QuantityWriter(Values(design.parameters))
    components = _Components(quantities, names)
    trees = _Trees(design, tops, names)
    paragraphs = [
        [
            *([f"title {_string(design.title)}"] if design.title else []),
            *([f"mission {quantities.text(design.mission, None)}"] if design.mission else []),
        ],
        [_parameter(parameter, quantities) for parameter in design.parameters.values()],
        list(_uncertain_lines(design, quantities)),
        [components.line(component) for name, component in design.components.items() if name in used],
        components.block_lines,
        *(list(trees.lines(top, others)) for top in tops),
        list(_when_lines((when for when in design.whens if when.component in used), trees, names)),
        [f"system {names[system]}" for system in systems],
    ]
    if components.refused:
        raise LpmError(list(components.refused.values())[:MOST_PROBLEMS])
    warnings = [*names.announcement("renamed for the model language:"), *quantities.warnings, *_omissions(design, used)]
    return Converted("\n\n".join("\n".join(lines) for lines in paragraphs if lines) + "\n", warnings)
