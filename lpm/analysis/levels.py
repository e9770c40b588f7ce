"""A system level by level: each of the model's own blocks in terms of the blocks and components directly in it."""

from __future__ import annotations

import contextlib
from collections import Counter
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import NamedTuple

from lpm import laws
from lpm.algebra.factored import factored
from lpm.algebra.formula import Named, in_reading_order
from lpm.algebra.polynomial import polynomial
from lpm.algebra.symbols import Symbols
from lpm.analysis.study import Study
from lpm.base.errors import LimitError
from lpm.base.phrases import phrase
from lpm.base.walk import postorder
from lpm.expr import (
    ONE,
    TIME,
    Expr,
    add,
    complement,
    divide,
    mul,
    negated,
    split_number,
    substitute,
    symbol,
    symbols_in,
    terms_of,
)
from lpm.expr.calculus import Slopes
from lpm.logic.library import Library
from lpm.logic.variables import Variable
from lpm.model.design import Chart, Component, Design, Regime
from lpm.model.gates import Gate

# Nobody reads more levels than this, and finding them takes a walk of the graph for each.
_MOST_BLOCKS, _MOST_COMPONENTS = 300, 3000
_MOST_NODES_EXPANDED, _MOST_NODES = 40, 3000
_SHORT_BLOCK, _SHORT_COMPONENT = 30, 14


class BlockLevel(NamedTuple):
    """`works` stands for the block's reliability, and `polynomial` gives it. The `twins` have the same value."""

    name: str
    works: Expr
    polynomial: Expr
    twins: tuple[str, ...] = ()


def _independent_blocks(design: Design, root: str) -> list[str]:
    """The named blocks of two or more components that share nothing with the rest of the system, inner ones first."""
    groups = {member: group for group in design.exclusive for member in group}

    def inputs(node: Hashable) -> Iterable[Hashable]:
        if isinstance(node, Gate):
            if node.op in ("ref", "state"):
                return [node.data if node.op == "ref" else node.data[0]]
            return [arg for arg in node.args if not arg.is_true and not arg.is_false]
        if isinstance(node, str) and node in design.definitions:
            return [design.definitions[node].gate]
        return filter(None, (design.components[node].cause, groups.get(node))) if isinstance(node, str) else ()

    def is_block(name: str) -> bool:
        owner = design.definitions[name].owner
        return ":" not in name and not (owner and isinstance(design.definitions[owner].scheme, Chart))

    start: list[Hashable] = [root]
    below = {node: list(inputs(node)) for node in postorder(start, inputs)}
    named = [node for node in below if isinstance(node, str) and node in design.definitions and is_block(node)]
    if len(named) > _MOST_BLOCKS:
        return []
    uses = Counter(part for parts in below.values() for part in parts)
    blocks = []
    for name in named:
        start = [name]
        inside = set(postorder(start, below.__getitem__))
        own_uses = Counter(part for node in inside for part in below[node])
        is_sealed = root not in inside and all(own_uses[node] == uses[node] for node in inside - {name})
        if is_sealed and sum(node in design.components for node in inside) > 1:
            blocks.append(name)
    return blocks


def _common_factors_first(total: Expr) -> Expr:
    """A part in series with the rest is in every term, and reads better outside them."""
    first, *others = (split_number(term)[1] for term in terms_of(total))
    common = [factor for factor in first if all(factor in factors for factors in others)]
    if not others or not common:
        return total
    return mul(*common, add(*(divide(term, mul(*common)) for term in terms_of(total))))


class Levels:
    """`levels` are in reading order, the system first. There are none if it has no independent block."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._design = study.design
        self._laws: dict[Expr, str | Expr] = {}  # for a component's symbol, the component or its chance

    def _is_in_reach(self) -> bool:
        design = self._design
        is_tied = design.whens or design.restrictions or design.has_dynamic_gates
        is_small = len(design.components) <= _MOST_COMPONENTS
        return is_small and not is_tied and self._study.library.regime is Regime.UNREPAIRED

    @cached_property
    def levels(self) -> list[BlockLevel]:
        blocks = _independent_blocks(self._design, self._study.name) if self._is_in_reach() else []
        with contextlib.suppress(LimitError):
            if blocks and len(levels := self._levels(blocks)) > 1:
                return levels
        return []

    @property
    def inner_first(self) -> list[BlockLevel]:
        """Each level after those that it uses."""
        levels = {level.works: level for level in self.levels}

        def inner(works: Expr) -> list[Expr]:
            return [name for name in symbols_in(levels[works].polynomial) if name in levels]

        return [levels[works] for works in postorder(list(levels)[:1], inner)]

    @cached_property
    def _arrays(self) -> set[str]:
        """Those whose members have one law, so that one symbol serves them all."""
        found: dict[str, set[laws.Law | None]] = {}
        for name, component in self._design.components.items():
            if name.endswith("]"):
                found.setdefault(name.partition("[")[0], set()).add(component.law)
        return {name for name, kinds in found.items() if len(kinds) == 1 and None not in kinds}

    @property
    def shares_symbols(self) -> bool:
        """Whether some symbol stands for every member of an array."""
        return any(name.value[2] in self._arrays for name in self._laws)

    @cached_property
    def _symbols(self) -> Symbols:
        others = {name: Component(name, None) for name in (*self._arrays, *self._design.definitions)}
        return Symbols(self._design.replaced(components={**self._design.components, **others}))

    def _weights(self, variable: Variable, blocks: dict[str, Expr]) -> list[Expr]:
        if variable.name in blocks:
            return [complement(blocks[variable.name]), blocks[variable.name]]
        law = self._design.components[variable.name].law
        weights = self._symbols.weights(variable, False)
        if isinstance(law, laws.Discrete):
            self._laws.update(zip(weights[:-1], law.probabilities, strict=False))
            return weights
        if not variable.members and (array := variable.name.partition("[")[0]) in self._arrays:
            weights = [complement(self._symbols.of("R", array)), self._symbols.of("R", array)]
        self._laws.update(zip(weights[1:], (name for name, _ in variable.components()), strict=True))
        return weights

    def _polynomial(self, name: str, blocks: dict[str, Expr]) -> Expr:
        """With each of the inner `blocks` taken as one component."""
        design = self._design
        definitions = {other: part for other, part in design.definitions.items() if other not in blocks}
        components = {**design.components, **{block: Component(block, None) for block in blocks}}
        reduced = design.replaced(components=components, definitions=definitions)
        structure = Library(reduced, self._study.library.options).written_structure(name)
        if structure.size > _MOST_NODES:
            raise LimitError(phrase("this level is too large to show"))
        mentioned = (gate.data for gate in postorder([definitions[name].gate], reduced.inputs_of) if gate.op == "ref")
        places = {part: place for place, part in enumerate(dict.fromkeys(mentioned))}
        weights = [self._weights(variable, blocks) for variable in structure.variables]
        forms = [factored(structure, weights, [places.get(each.name, len(places)) for each in structure.variables])[1]]
        if structure.size <= _MOST_NODES_EXPANDED and not any(each.state_names for each in structure.variables):
            usual = Symbols(reduced)
            pairs = (
                zip(usual.weights(each, False)[1:], own[1:], strict=True)
                for each, own in zip(structure.variables, weights, strict=True)
            )
            forms.append(
                substitute(polynomial(reduced, structure).expression, dict(pair for each in pairs for pair in each))
            )
        return min(map(_common_factors_first, forms), key=lambda form: form.size)

    def _likeness(self, value: Expr, kinds: dict[Hashable, Expr]) -> Expr:
        """The polynomial with one symbol for all components of one law."""
        alike = {}
        for name in symbols_in(value):
            part = self._laws.get(name)
            if isinstance(part, str) and (law := self._design.components[part].law):
                alike[name] = kinds.setdefault(law, symbol(f"#{len(kinds)}"))
        return substitute(value, alike)

    def _levels(self, blocks: list[str]) -> list[BlockLevel]:
        stands_for: dict[str, Expr] = {}
        found: dict[Expr, BlockLevel] = {}
        originals: dict[Expr, Expr] = {}
        kinds: dict[Hashable, Expr] = {}
        for name in (*blocks, self._study.name):
            value, works = self._polynomial(name, stands_for), self._symbols.of("R", name)
            only_block = found.get(value)
            if only_block and not only_block.twins and self._design.definitions[name].gate.op == "ref":
                # Another name for one block. The outer name is the one that the level above uses.
                value = found.pop(value).polynomial
                del originals[self._likeness(value, kinds)]
            original = originals.setdefault(self._likeness(value, kinds), works)
            if original is works:
                found[works] = BlockLevel(name, works, value)
            else:
                found[original] = found[original]._replace(twins=(*found[original].twins, name))
            stands_for[name] = original
        order = in_reading_order(stands_for[self._study.name], {key: level.polynomial for key, level in found.items()})
        return [found[works] for works in order]

    def _over_time(self, works: Expr, letter: str = "R") -> Expr:
        plain, _, about = works.value
        return symbol(f"{letter}{plain[1:]}{'(t)' * self._study.ages}", letter, about)

    def _survival(self, part: str | Expr) -> Expr | None:
        forms = self._study.forms
        if isinstance(part, Expr):
            return forms.quantity(part)
        law = self._design.components[part].law
        if isinstance(law, laws.LifeLaw):
            return forms.survival(law).written()
        return Study(self._study.numbers, part).formula("reliability").expression if law else None

    @cached_property
    def closed_forms(self) -> dict[Expr, tuple[Expr, Expr]]:
        """For the symbol of each block, and of each component with a long formula: the formula whole, and in terms
        of the blocks inside it if that is long. Each comes after those that it uses, and the system last."""
        names = {level.works: self._over_time(level.works) for level in self.levels}
        found: dict[Expr, tuple[Expr, Expr]] = {}
        for level in self.inner_first:
            is_system = level is self.levels[0]
            study = self._study if is_system else Study(self._study.numbers, level.name)
            whole = outline = study.formula("reliability").expression
            used = symbols_in(level.polynomial)
            if whole.size > _SHORT_BLOCK and not names.keys().isdisjoint(used):
                values = {}
                for name in used:
                    values[name] = names.get(name) or self._survival(self._laws[name]) or name
                    if values[name].size > _SHORT_COMPONENT:
                        found[self._over_time(name)] = values[name], values[name]
                        values[name] = self._over_time(name)
                outline = substitute(level.polynomial, values)
            found[names[level.works]] = whole, outline
        return found

    def reliability(self) -> Named:
        """R(t), with the blocks that it needs as its parts."""
        *others, (_, root) = ((name, outline) for name, (_, outline) in self.closed_forms.items())
        return _with_parts(root, dict(others))

    def density(self) -> Named:
        """By the chain rule, with f for each block beside its R."""
        root, parts = self.reliability()
        densities = {
            name: self._over_time(symbol(name.name.removesuffix("(t)"), *name.value[1:]), "f") for name, _ in parts
        }
        slopes = {TIME: ONE} | {name: negated(density) for name, density in densities.items()}

        def falling(value: Expr) -> Expr:
            return negated(Slopes(value, slopes)[value])

        return _with_parts(falling(root), {densities[name]: falling(value) for name, value in parts} | dict(parts))


def _with_parts(root: Expr, values: dict[Expr, Expr]) -> Named:
    return Named(root, tuple((name, values[name]) for name in in_reading_order(root, values)))
