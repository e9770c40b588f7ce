"""Fault trees speak of failures and lpm of working, so a tree is turned over by De Morgan's laws."""

from __future__ import annotations

from lpm.base.walk import postorder
from lpm.model.gates import Gate, all_of, any_of, at_least, negate, odd_of


def dual(root: Gate) -> Gate:
    """From a formula over failures to its opposite over working, or back again.

    A reference is left as it is: it reads "has failed" on one side and "works" on the other. So is any other leaf.
    """
    turned: dict[Gate, Gate] = {}
    for gate in postorder([root], lambda gate: () if gate.op == "network" else gate.args):
        args = [turned.get(arg, arg) for arg in gate.args]
        match gate.op:
            case "and":
                turned[gate] = any_of(args)
            case "or":
                turned[gate] = all_of(args)
            case "not":
                turned[gate] = negate(args[0], gate.position)
            case "atleast":
                turned[gate] = at_least(len(args) - gate.data + 1, args)
            case "spare" | "pand" | "por":
                turned[gate] = Gate(gate.op, tuple(args), gate.data, gate.position)
            case "xor":
                parity = odd_of(args, gate.position)
                turned[gate] = parity if len(args) % 2 else negate(parity, gate.position)
    return turned.get(root, root)
