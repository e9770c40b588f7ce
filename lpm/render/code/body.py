"""One formula as the statements of a function."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction

import sympy

from lpm.base.errors import LpmError
from lpm.base.walk import postorder
from lpm.expr import ONE, Expr, Op, add, make, number, parts_of, split_number, subtract, symbol
from lpm.expr.to_sympy import to_sympy
from lpm.render.code.languages import Language, identifier

_LONGEST_INLINE = 30
_WIDEST_INLINE = 20
_LARGEST_LITERAL = 10**9
_SERIES = (Op.SUM, Op.PRODUCT)
_NOT_PRINTED = ("binomial", "factorial", "uppergamma")
_INDENT = "    "


def _is_input(node: Expr) -> bool:
    """Whether it is known to a float's full precision, so that subtracting it adds no error."""
    return not node.args or (node.op is Op.LOG and not node.args[0].args)


def _may_cancel(total: Expr) -> bool:
    terms = [split_number(term) for term in total.args]
    if len({scale < 0 for scale, _ in terms}) == 1:
        return False
    return not all(
        not factors or (abs(scale) == 1 and _is_input(factors[0]) and not factors[1:]) for scale, factors in terms
    )


def _as_expm1(total: Expr) -> list[tuple[Fraction, Expr]] | None:
    """The coefficients and exponents of a constant plus exponentials that is 0 where the exponents are."""
    terms = [split_number(term) for term in total.args]
    if sum(scale for scale, _ in terms) or all(factors for _, factors in terms):
        return None
    if any(len(factors) > 1 or factors[0].op is not Op.EXP for _, factors in terms if factors):
        return None
    return [(scale, factors[0].args[0]) for scale, factors in terms if factors]


def _log1p_argument(logarithm: Expr) -> Expr | None:
    inner = logarithm.args[0]
    is_near_one = inner.op is Op.NUMBER and abs(inner.value - 1) < Fraction(1, 2)
    return subtract(inner, ONE) if is_near_one or (inner.op is Op.ADD and ONE in inner.args) else None


def _inputs(node: Expr) -> tuple[Expr, ...]:
    """What must be worked out before the node."""
    if node.op in _SERIES:
        return node.args[1].args[1:]
    if node.op is Op.ADD and (exponentials := _as_expm1(node)):
        return tuple(exponent for _, exponent in exponentials)
    if node.op is Op.LOG and (argument := _log1p_argument(node)):
        return (argument,)
    return node.args


class FunctionBody:
    """`names` are the identifiers of the formula's symbols. `cancels` says whether some line is marked as unsafe."""

    def __init__(self, root: Expr, names: Mapping[Expr, str], taken: set[str], language: Language) -> None:
        self._language = language
        self._taken = set(taken)
        self._uses = Counter(arg for node in parts_of(root) for arg in node.args)
        self._depth = 1
        self._count = 0
        self.lines: list[str] = []
        self.cancels = False
        self.result = self._printed(self._value(root, {node: symbol(name) for node, name in names.items()}))

    def _printed(self, value: Expr) -> str:
        converted = to_sympy(value)
        unwieldy = [each for each in converted.atoms(sympy.Rational) if max(abs(each.p), each.q) > _LARGEST_LITERAL]
        floats = {each: each.evalf(17) for each in (*unwieldy, *converted.atoms(sympy.NumberSymbol))}
        return self._language.printed(converted.xreplace(floats))

    def _write(self, line: str) -> None:
        if line:
            self.lines.append(_INDENT * self._depth + line)

    def _variable(self, code: str) -> Expr:
        self._count += 1
        self._taken.add(name := identifier(f"s{self._count}", self._taken))
        self._write(self._language.declaration.format(name, code))
        return symbol(name)

    def _call(self, function: str, *args: Expr, sign: str = "") -> Expr:
        if function not in self._language.calls:
            raise LpmError(f"the standard library of {self._language.name} has no function '{function}'")
        return self._variable(sign + self._language.calls[function].format(*map(self._printed, args)))

    def _value(self, root: Expr, known: dict[Expr, Expr]) -> Expr:
        """A short expression for it, after the statements that this needs. `known` grows."""
        for node in postorder([root], lambda node: () if node in known else _inputs(node)):
            if node not in known:
                value = self._step(node, [known[part] for part in _inputs(node)], known)
                is_shared = self._uses[node] > 1 and value.args
                is_kept = node is not root and (is_shared or value.size > _LONGEST_INLINE)
                known[node] = self._variable(self._printed(value)) if is_kept else value
        return known[root]

    def _step(self, node: Expr, args: list[Expr], known: dict[Expr, Expr]) -> Expr:
        if node.op in _SERIES:
            return self._loop(node, args, known)
        if node.op is Op.LOG and _log1p_argument(node):
            return self._call("log1p", *args)
        if node.op in _NOT_PRINTED:
            return self._call(node.op, *args)
        if node.op is Op.ADD and (exponentials := _as_expm1(node)):
            terms = zip(exponentials, args, strict=True)
            total = add(*(number(-scale) * self._call("expm1", exponent, sign="-") for (scale, _), exponent in terms))
            return self._difference(total, len({scale < 0 for scale, _ in exponentials}) > 1)
        while len(args) > _WIDEST_INLINE:
            starts = range(0, len(args), _WIDEST_INLINE)
            args = [
                self._variable(self._printed(make(node.op, tuple(args[at : at + _WIDEST_INLINE])))) for at in starts
            ]
        value = make(node.op, tuple(args), node.value)
        if node.op is Op.ADD and any(split_number(term)[0] < 0 for term in node.args):
            return self._difference(value, _may_cancel(node))
        return value

    def _difference(self, total: Expr, may_cancel: bool) -> Expr:
        """It gets a line of its own, or SymPy would mix its terms with those of the sum around it."""
        if may_cancel:
            self.cancels = True
            self._write(self._language.comment.format("may lose digits where the terms nearly cancel"))
        return self._variable(self._printed(total)) if total.op is Op.ADD else total

    def _loop(self, series: Expr, bounds: list[Expr], known: dict[Expr, Expr]) -> Expr:
        term, index = series.args[0], series.args[1].args[0]
        is_sum = series.op is Op.SUM
        total = self._variable("0.0" if is_sum else "1.0")
        self._taken.add(counter := identifier(index.name, self._taken))
        self._write(self._language.loop.format(counter, *map(self._printed, bounds)))
        self._depth += 1
        # An outer sum may have the same index, so what is known from it does not hold here.
        inside = {node: value for node, value in known.items() if not node.args} | {index: symbol(counter)}
        value = self._printed(self._value(term, inside))
        if is_sum and any(part.op is Op.POW and split_number(part.args[0])[0] < 0 for part in parts_of(term)):
            self._difference(total, True)
        sign = "+" if is_sum else ".*" if self._language.name == "Octave" else "*"
        self._write(self._language.update.format(total.name, sign, value))
        self._depth -= 1
        self._write(self._language.loop_end)
        return total
