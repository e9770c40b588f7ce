"""consecutive(...) and circular(...) against enumeration."""

import math
from itertools import product

import pytest

import lpm


@pytest.mark.parametrize("gate", ["consecutive", "circular"])
@pytest.mark.parametrize(("k", "n"), [(1, 3), (2, 2), (2, 6), (3, 7), (9, 9), (9, 12), (10, 13)])
def test_it_works_until_k_neighbours_have_failed(gate, k, n):
    chances = [(place + 2) / 100 for place in range(n)]
    wanted = 0
    for states in product("01", repeat=n):
        if "0" * k not in "".join(states) * (2 if gate == "circular" else 1):
            wanted += math.prod(p if state == "1" else 1 - p for p, state in zip(chances, states, strict=True))
    parts = "".join(f"component x{place}: prob(works = {chance})\n" for place, chance in enumerate(chances))
    call = f"{gate}({k}, {', '.join(f'x{place}' for place in range(n))})"
    for statement in (f"system S = {call}", f"faulttree S {{ top = {call} }}"):
        assert lpm.loads(parts + statement).system().reliability() == pytest.approx(wanted, rel=1e-12)


@pytest.mark.parametrize("call", ["consecutive(0, x)", "circular(4, x)", "consecutive(x)", "circular(1.5, x)"])
def test_a_wrong_k_is_located(call):
    with pytest.raises(lpm.LpmError, match=":2:"):
        lpm.loads(f"component x[3]: prob(0.9)\nS = {call}")
