"""What a file declares, and whether that makes a well-formed tree."""

from __future__ import annotations

from collections.abc import Iterable

from lpm.base.errors import LpmError, Reported
from lpm.base.positions import Position, Source
from lpm.base.suggest import did_you_mean, listing
from lpm.base.walk import find_cycle, postorder
from lpm.formats.galileo.gates import DEPENDENCIES, RESTRICTIONS, WrittenGate, is_gate, is_type, read_gate
from lpm.formats.galileo.syntax import ErrorList, Statement, Word, quoted, statements


class WrittenTree:
    """`waiting` has everything in the module of some spare gate's input, and `dormant` those of them that start asleep.

    `joined` has what each topmost gate there holds together, if it is under neither the top nor a spare gate.
    """

    def __init__(self, source: Source, problems: ErrorList) -> None:
        self._problems = problems
        self.top: Word | None = None
        self.parameters: dict[str, Word] = {}
        self.names: dict[str, Word] = {}
        self.events: dict[str, Statement] = {}
        self.gates: dict[str, WrittenGate] = {}
        self.waiting: set[str] = set()
        self.dormant: set[str] = set()
        self.joined: dict[str, list[str]] = {}
        for statement in statements(source, problems):
            with problems.collected():
                self._declare(statement)
        if self.top:
            with problems.collected():
                self._check_top(self.top)
        elif not any(word.lower() == "toplevel" for word in problems.unread):
            problems.report('the top event is not named; add a line such as: toplevel "System";', Position(source, 0))
        for gate in self.gates.values():
            self._check_inputs(gate)
        if cycle := find_cycle(self.gates, self.inputs_of):
            path = listing(map(quoted, cycle[:-1]))
            problems.report(f"a gate cannot be its own input; the circle is {path}", self.names[cycle[0]].position)
        if not problems.errors:
            self._check_spares()

    def inputs_of(self, name: str) -> list[str]:
        """A restriction or dependency that is listed under a gate is only attached there, and is no input."""
        gate = self.gates.get(name)
        return [word.text for word in gate.inputs if self._can_fail(word.text)] if gate else []

    def under(self, kinds: Iterable[str]) -> set[str]:
        """The gates of these kinds and all below them."""
        return set(postorder([name for name, gate in self.gates.items() if gate.kind in kinds], self.inputs_of))

    def _can_fail(self, name: str) -> bool:
        return name not in self.gates or self.gates[name].can_fail

    def _declare(self, statement: Statement) -> None:
        name = statement.name
        if statement.kind == "toplevel":
            if self.top:
                raise name.error(f"the top event is named twice (first on line {self.top.position.line})")
            self.top = name
            return
        declared = self.parameters if statement.kind == "param" else self.names
        if first := declared.get(name.text):
            raise name.error(f"{name} is declared twice (first on line {first.position.line})")
        declared[name.text] = name
        try:
            if is_gate(statement):
                self.gates[name.text] = read_gate(statement)
            elif stray := next((word for word in statement.words if word.value is None), None):
                raise stray.error(f"expected a key with its value, or ';', before {stray}")
            elif statement.kind == "element":
                self.events[name.text] = statement
        except LpmError:
            self._problems.unread.update(word.text for word in statement.words)
            raise

    def _check_known(self, word: Word) -> None:
        if word.text in self._problems.unread and word.text not in self.names:
            raise Reported
        if word.text not in self.names:
            hint = "; is a ';' missing before this gate?" if is_type(word.text) else did_you_mean(word.text, self.names)
            raise word.error(f"{word} is not declared{hint}")

    def _check_top(self, top: Word) -> None:
        self._check_known(top)
        if not self._can_fail(top.text):
            raise top.error(f"{top} is of type {self.gates[top.text].kind}, which never fails, so it cannot be the top")

    def _check_inputs(self, gate: WrittenGate) -> None:
        seen: set[str] = set()
        for place, word in enumerate(gate.inputs):
            with self._problems.collected():
                if word.text not in self.names and is_type(word.text):
                    self._problems.unread.update(other.text for other in gate.inputs[place - 1 : place])
                self._check_known(word)
                if word.text in seen and gate.kind not in ("and", "or", *DEPENDENCIES):
                    raise word.error(f"{word} is an input of this gate twice")
                seen.add(word.text)
                if gate.kind in DEPENDENCIES and place and word.text in self.gates:
                    raise word.error(f"{word} is a gate, but only a basic event can depend on a trigger")
                if not self._can_fail(word.text) and gate.kind in ("vot", *RESTRICTIONS, *DEPENDENCIES):
                    raise word.error(f"{word} is of type {self.gates[word.text].kind}, which never fails")
        if gate.kind not in ("vot", *RESTRICTIONS, *DEPENDENCIES) and not self.inputs_of(gate.statement.name.text):
            self._problems.report(f"{gate.statement.name} has no input that can fail", gate.statement.name.position)

    def _check_spares(self) -> None:
        """A module is all that is connected to a spare gate's input, up or down, without crossing a spare gate."""
        spares = {name: gate for name, gate in self.gates.items() if gate.kind == "spare"}
        if not spares or not self.top:
            return
        neighbours: dict[str, list[str]] = {name: [] for name in self.names}
        for name, gate in self.gates.items():
            for other in self.inputs_of(name) if gate.can_fail and name not in spares else ():
                neighbours[name].append(other)
                neighbours[other].append(name)
        always_active = set(postorder([self.top.text], neighbours.__getitem__))
        owners: dict[str, str] = {}
        primaries: dict[str, str] = {}
        for name, gate in spares.items():
            units = [word for word in gate.inputs if self._can_fail(word.text)]
            if (other := primaries.setdefault(units[0].text, name)) != name:
                message = f"{units[0]} is already the primary of {quoted(other)}, and can serve only one spare gate"
                self._problems.report(message, units[0].position)
            for unit in units:
                if unit.text not in owners:
                    owners.update(dict.fromkeys(postorder([unit.text], neighbours.__getitem__), unit.text))
                elif owners[unit.text] != unit.text and unit.text not in always_active:
                    message = f"the spare modules of {unit} and {quoted(owners[unit.text])} overlap"
                    self._problems.report(f"{message}, so neither can wait on its own", unit.position)
        self.waiting = set(owners)

        def asleep(names: Iterable[str]) -> list[str]:
            return [name for name in names if name not in always_active]

        reserves = asleep(unit for name in spares for unit in self.inputs_of(name)[1:])
        self.dormant = set(postorder(reserves, lambda name: asleep([*neighbours[name], *self.inputs_of(name)])))
        self._join_modules(set(postorder([self.top.text, *spares], self.inputs_of)), set(spares))

    def _join_modules(self, read: set[str], spares: set[str]) -> None:
        outside = {name: self.inputs_of(name) for name in self.gates if name in self.waiting and name not in read}
        inner = {name for inputs in outside.values() for name in inputs}
        for root in (name for name in outside if name not in inner):
            below = postorder([root], lambda name: outside.get(name, ()))
            parts = [name for name in below if name not in outside and name not in spares]
            if len(parts) > 1:
                self.joined[root] = parts
