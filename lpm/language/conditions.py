"""Syntax to gates."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from lpm.base import limits
from lpm.base.errors import LimitError, LpmError, Problem, Reported
from lpm.base.suggest import did_you_mean
from lpm.language.names import Names
from lpm.language.open_arrays import OpenArrays
from lpm.language.quantities import Quantities
from lpm.language.syntax import Node, spelling
from lpm.model import gates
from lpm.model.design import Chart
from lpm.model.gates import Gate
from lpm.structures.go import compared
from lpm.structures.neighbours import neighbours_gate

_COUNTING = ("atleast", "consecutive", "circular")  # their first argument is a number
_FUNCTIONS = ("series", "parallel", *_COUNTING, *gates.DYNAMIC)
_WRITTEN_OTHERWISE = {
    **dict.fromkeys(("csp", "wsp", "hsp"), "; write spare(A, B), and give a warm or hot spare a dormant(RATE)"),
    **dict.fromkeys(("kofn", "koon", "vote"), "; k out of n is atleast(k, A, B, C)"),
    **dict.fromkeys(("failed", "fails"), "; that A has failed is written ~A"),
    "fdep": "; a trigger is a statement of its own: when ~A { B: failed }",
    "seq": "; that B cannot fail before A is a statement of its own: when A { B: perfect }",
}


class ConditionReader:
    """A fault in one operand is reported and reading goes on, so one run finds every unknown name."""

    def __init__(
        self, names: Names, quantities: Quantities, charts: Mapping[str, Chart], report: Callable[[LpmError], None]
    ) -> None:
        self._names = names
        self._quantities = quantities
        self._charts = charts
        self._report = report
        self.has_dynamic_gates = False
        self.open_arrays = OpenArrays(names, quantities)
        self._spread: dict[str, list[Gate]] = {}  # a large array may be named many times

    def read(self, root: Node, local: Mapping[str, str] | None = None) -> Gate:
        """`local` maps the gates of a fault tree to their full names, and is None outside one."""
        # A Python-built condition can be thousands of operators deep, so this keeps its own stack.
        done: dict[int, list[Gate]] = {}
        pending: list[tuple[Node, Node | None]] = [(root, None)]  # each with the call that it is an argument of
        while pending:
            node, call = pending[-1]
            operands = node.children and _operands(node)
            caller = node if node.kind == "call" else None
            waiting = operands and [(child, caller) for child in operands if id(child) not in done]
            if waiting:
                pending += reversed(waiting)
                continue
            pending.pop()
            try:
                if operands:
                    done[id(node)] = [self._join(node, [gate for child in operands for gate in done[id(child)]], local)]
                else:
                    done[id(node)] = self._leaf(node, call, local)
            except LpmError as error:
                self._report(error)
                done[id(node)] = [gates.ref("", node.position)]
            except Reported:
                done[id(node)] = [gates.ref("", node.position)]
        return done[id(root)][0]

    def _leaf(self, node: Node, call: Node | None, local: Mapping[str, str] | None) -> list[Gate]:
        if node.kind == "name":
            if local and node.text in local:
                return [gates.ref(local[node.text], node.position)]
            if node.text not in self._names and node.text.lower() in ("true", "false"):
                return [gates.TRUE if node.text.lower() == "true" else gates.FALSE]
            if local and node.text not in self._names and (hint := did_you_mean(node.text, local)):
                raise node.error(f"unknown name '{node.text}'{hint}")
        elif node.kind == "number":
            if call and call.children[0].text.lower() == "atleast":
                raise node.error("a number is not a condition; atleast takes only k, as in atleast(2, A, B, C)")
            raise node.error("a number is not a condition; a parameter is declared as: param lambda = 1e-4 /h")
        elif node.kind == "comparison":
            if local is not None:
                raise node.error("give this comparison a name outside the fault tree, and use that name here")
            return [self._comparison(*node.children)]
        elif node.kind == "call":
            return [self._join(node, [], local)]
        if call and (group := self.open_arrays.gate(node, call, of_failures=local is not None)):
            return [group]
        names = self._names.spread(node) if call else [self._names.one(node)]
        if len(names) == 1:
            return [gates.ref(names[0], node.position)]
        if node.text not in self._spread:
            self._spread[node.text] = [gates.ref(name, node.position) for name in names]
        return self._spread[node.text]

    def _warn_of_repeats(self, node: Node, args: list[Gate]) -> None:
        seen = set()
        for gate in args:
            if gate.op == "ref" and gate.data:
                if gate.data in seen:
                    message = (
                        f"'{gate.data}' is named twice here, and is still one part; "
                        f"for a second like it, declare a component with the law copy({gate.data})"
                    )
                    self._quantities.warnings.append(Problem(message, gate.position or node.position))
                    return
                seen.add(gate.data)

    def _join(self, node: Node, args: list[Gate], local: Mapping[str, str] | None) -> Gate:
        self._warn_of_repeats(node, args)
        match node.kind:
            case "negation":
                return gates.negate(args[0], node.position)
            case "conjunction":
                return gates.all_of(args)
            case "condition":
                return gates.any_of(args)
            case "exclusion":
                return gates.odd_of(args, node.position)
        name = node.children[0]
        function = name.text.lower()
        if function not in _FUNCTIONS:
            hint = did_you_mean(function, _FUNCTIONS) or f"; a condition can use {', '.join(_FUNCTIONS)}"
            hint = _WRITTEN_OTHERWISE.get(function, hint)
            raise name.error(f"unknown function '{name.text}'{hint}")
        if function in (*_COUNTING, *gates.DYNAMIC) and any(gate.op == "ref" and not gate.data for gate in args):
            raise Reported  # a faulty input may be an array, so the inputs cannot be counted
        if function == "atleast":
            return args[0] if self.open_arrays.is_open_vote(node) else self._vote(node.children[1], args)
        if function in _COUNTING:
            k = self._neighbours(function, node.children[1], len(args))
            return neighbours_gate(k, args, ring=function == "circular", of_failures=local is not None)
        if function in gates.DYNAMIC:
            if function != "spare" and local is None:
                raise name.error(f"{function} speaks of failures in order, so it belongs inside a faulttree")
            if len(args) < 2:
                raise name.error(f"{function} needs two or more inputs")
            self.has_dynamic_gates = True
            return Gate(function, tuple(args), None if function == "spare" else False, name.position)
        # Parts in series fail when any one does.
        return gates.all_of(args) if (function == "series") == (local is None) else gates.any_of(args)

    def _vote(self, count: Node, args: list[Gate]) -> Gate:
        if count.kind != "number" and count.text not in self._quantities.parameters:
            raise count.error("the first argument of atleast is the number needed, as in atleast(2, A, B, C)")
        k = self._quantities.whole(count, "the number needed")
        if not 0 <= k <= len(args):
            raise count.error(f"atleast needs k between 0 and its {len(args)} inputs, not {k}")
        if k * (len(args) - k + 1) > limits.VOTE_SIZE:
            raise LimitError(f"k (n - k + 1) of an atleast may be at most {limits.VOTE_SIZE}", count.position)
        return gates.at_least(k, args)

    def _neighbours(self, function: str, count: Node, inputs: int) -> int:
        what = "the number of neighbours whose failure is too much"
        if count.kind != "number" and count.text not in self._quantities.parameters:
            raise count.error(f"the first argument of {function} is {what}, as in {function}(2, A, B, C)")
        k = self._quantities.whole(count, "the number of neighbours")
        if not 1 <= k <= inputs:
            raise count.error(f"{function} needs k between 1 and its {inputs} inputs, not {k}")
        return k

    def _comparison(self, signal: Node, comparison: Node, value: Node) -> Gate:
        self._names.one(signal)
        chart_name, _, signal_name = spelling(signal).partition(".")
        if chart_name not in self._charts:
            if chart_name in self._names.unread:
                raise Reported
            raise signal.error("only the signals of a GO chart can be compared, as in (supply.s2 <= 1)")
        chart = self._charts[chart_name]
        point = self._quantities.time_point(value, chart.never)
        return compared(chart.signals[signal_name or chart.output], comparison.text, point)


def _operands(node: Node) -> tuple[Node, ...]:
    if node.kind == "call":
        return node.children[2 if node.children[0].text.lower() in _COUNTING else 1 :]
    if node.kind == "negation":
        return node.children[1:]
    return node.children if node.kind in ("conjunction", "condition", "exclusion") else ()
