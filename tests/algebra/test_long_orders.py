from lpm.algebra.approximation import Smallness, approximated
from lpm.algebra.formula import Formula
from lpm.expr import add, divide, number, symbol


def test_denominators_that_cancel_in_a_long_order_are_gone():
    x, b, rates = symbol("x"), symbol("b"), [symbol(f"a{place}") for place in range(30)]
    shares = (x * divide(top, a + b) for a in rates for top in (a, b))
    found = approximated(Formula(add(*shares, x * x)), Smallness({x: 1}))
    assert found.formula.expression is number(30) * x
