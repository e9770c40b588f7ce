"""Reading a model in the Open-PSA Model Exchange Format; docs/open-psa.md says what is covered."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from lpm import expr, laws
from lpm.base import limits
from lpm.base.errors import LimitError, LpmError, Reported
from lpm.base.positions import Position
from lpm.formats.open_psa.declarations import Declaration, Declarations
from lpm.formats.open_psa.expressions import ExpressionReader
from lpm.formats.open_psa.formulas import FormulaReader
from lpm.formats.open_psa.includes import Includes
from lpm.formats.open_psa.syntax import DEFAULT_MISSION_HOURS, ROOTS, Problems, number_of
from lpm.formats.open_psa.xml_tree import decode_xml, parse_xml
from lpm.formats.renaming import Renaming
from lpm.model.design import Component, Definition, Design, FaultTree
from lpm.model.event_trees import EventTree


def read_open_psa(contents: Sequence[tuple[str, bytes]], encoding: str | None, with_deviates: bool = False) -> Design:
    """The design that these files, each given by its name and bytes, state together."""
    problems = Problems()
    roots = []
    events = 0
    for name, data in contents:
        try:
            source, warnings = decode_xml(data, name, encoding)
            problems.sources.append(source)
            problems.warnings += warnings
            # Counted in the text, since parsing that many would delay the refusal by many seconds.
            if (events := events + source.text.count("<define-basic-event")) > limits.COMPONENTS:
                raise LimitError(f"a model may have at most {limits.COMPONENTS} basic events", Position(source, 0))
            roots.append(parse_xml(source))
        except LpmError as error:
            problems.report(error)
    # With a file unread, every name that it declares would be reported as well.
    problems.raise_errors()
    includes = Includes(roots)
    declarations = Declarations(includes, problems)
    for root in roots:
        root.attributes = {key: text for key, text in root.attributes.items() if not key.startswith(("xmlns", "xsi:"))}
    for root in roots:
        if root.tag in ROOTS:
            declarations.add_file(root)
    for root in includes.unused_fragments():
        problems.report(root.error(f"this is not an Open-PSA model: its root element is <{root.tag}>, not <opsa-mef>"))
    if includes.missing:
        problems.raise_errors()
    declarations.add_members()
    expressions = ExpressionReader(declarations, problems, with_deviates)
    design = _OpenPsaReader(declarations, problems, expressions).design()
    if with_deviates:
        design = design.replaced(uncertain=expressions.uncertain)
    elif expressions.has_deviates:
        design = design.replaced(with_deviates=partial(read_open_psa, contents, encoding, True))
    if not design.systems:
        if refusals := [tree.refusal for tree in design.event_trees.values() if tree.refusal]:
            raise LpmError(refusals)
        reason = ", and no initiating event names an event tree" if declarations.event_trees else ""
        raise roots[0].error(f"this model defines no gate and no basic event{reason}")
    return design


class _OpenPsaReader:
    def __init__(self, declarations: Declarations, problems: Problems, expressions: ExpressionReader) -> None:
        self._declarations = declarations
        self._problems = problems
        self._formulas = FormulaReader(declarations.events, problems)
        self._expressions = expressions
        self._components: dict[str, Component] = {}
        self._definitions: dict[str, Definition] = {}

    def design(self) -> Design:
        declarations = self._declarations
        self._expressions.read_parameters()
        members = {member.name: None for group in declarations.members.values() for member in group}
        for event in declarations.events.by_name.values():
            try:
                if not event.faulty and event.name not in members:
                    self._read_event(event)
            except (LpmError, Reported) as error:
                self._problems.report(error)
        tops = self._formulas.tops()
        events = [*self._components, *self._formulas.implied, *members]
        self._read_implied()
        if declarations.groups.by_name:
            self._read_groups()
        trees = self._event_trees() if declarations.event_trees else {}
        self._read_implied()
        self._formulas.finish()
        sequences = [system for tree in trees.values() for system in tree.systems]
        mission = self._mission()
        self._problems.raise_errors()
        if mission:
            self._expressions.check_curves(mission)
        return Design(
            components=self._components,
            definitions=self._definitions,
            systems=tuple(tops or sequences or events),
            declared_systems=len(tops) == 1,
            title=declarations.title or (declarations.trees[0] if len(declarations.trees) == 1 else ""),
            mission=mission,
            parameters=self._expressions.parameters,
            constraints=tuple(self._expressions.constraints.values()),
            warnings=tuple(self._problems.warnings),
            event_trees=trees,
        )

    def _read_implied(self) -> None:
        for event in self._formulas.implied.values():
            self._read_event(event)

    def _event_trees(self) -> dict[str, EventTree]:
        from lpm.formats.open_psa.sequences import SequenceReader

        hours = self._expressions.values(self._mission() or expr.number(DEFAULT_MISSION_HOURS))
        readers = self._declarations, self._formulas, self._expressions
        return SequenceReader(*readers, self._components, self._definitions, self._problems, hours).event_trees()

    def _read_event(self, event: Declaration) -> None:
        name, position = event.name, event.element.position
        if event.kind != "basic-event":
            works = self._formulas.works(event)
            self._definitions[name] = Definition(name, works, position, FaultTree(), None, event.label)
            return
        law = None
        for probability in event.element.children:
            law = self._expressions.law(self._expressions.read(probability, event.scope), name, probability)
        self._components[name] = Component(name, law, position, event.label)

    def _read_groups(self) -> None:
        from lpm.formats.open_psa.common_cause import CommonCauseReader, check_sizes

        declarations = self._declarations
        check_sizes(declarations.groups.by_name, declarations.members)
        reader = CommonCauseReader(self._expressions, Renaming(declarations.events.by_name), self._problems)
        for group in declarations.groups.by_name.values():
            try:
                if not group.faulty:
                    events, members = reader.read(group, declarations.members.get(group.name, []))
                    self._components.update((event.name, event) for event in events)
                    self._definitions.update((member.name, member) for member in members)
            except (LpmError, Reported) as error:
                self._problems.report(error)

    def _mission(self) -> expr.Expr | None:
        """None if it is not stated and nothing depends on it."""
        if attribute := self._declarations.mission:
            try:
                hours = expr.number(number_of(attribute))
                return self._expressions.constrain(hours, "non-negative", "the mission", attribute)
            except LpmError as error:
                self._problems.report(error)
        timed = any(part.law and not isinstance(part.law, laws.Constant) for part in self._components.values())
        return expr.number(DEFAULT_MISSION_HOURS) if timed else None
