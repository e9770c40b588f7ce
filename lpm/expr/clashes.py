"""Parameters that are named like a function of the same formula, as a Weibull location gamma is in its mean life."""

from __future__ import annotations

from lpm.expr import HALF, Expr, Op, make, parts_of, symbol


def hidden_functions(root: Expr) -> set[str]:
    names, functions = set(), set()
    for node in parts_of(root):
        if node.op is Op.SYMBOL:
            names.add(node.name)
        elif node.op is Op.POW and node.args[1].op is Op.NUMBER and abs(node.args[1].value) == HALF.value:
            functions.add("sqrt")
        elif node.args and node.op not in (Op.ADD, Op.MUL, Op.POW):
            functions.add(node.op)
    return names & functions


def renamed_apart(root: Expr) -> tuple[Expr, dict[str, str]]:
    """The formula with underscores after each such parameter, and the new names."""
    hidden = hidden_functions(root)
    if not hidden:
        return root, {}
    taken = {node.name for node in parts_of(root) if node.op is Op.SYMBOL}
    renamed = {}
    for name in sorted(hidden):
        renamed[name] = name
        while renamed[name] in taken:
            renamed[name] += "_"
    done: dict[Expr, Expr] = {}
    for node in parts_of(root):
        if node.op is Op.SYMBOL and node.name in renamed:
            done[node] = symbol(renamed[node.name])
        else:
            done[node] = make(node.op, tuple(done[arg] for arg in node.args), node.value)
    return done[root], renamed
