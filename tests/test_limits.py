"""Past a stated limit a model is refused, and below it no size is too deep for Python's stack."""

import math
from fractions import Fraction

import pytest

import lpm
from lpm.base import limits

LONG = 1500  # more than Python's stack has frames


def lines(template, count):
    return "\n" + "".join(template.format(i=index + 1, before=index) + "\n" for index in range(count))


def nested(opening, core, depth):
    return opening * depth + core + ")" * (depth * (opening.count("(") - opening.count(")")))


def copies(depth, law="copy(c{before})"):
    return "component c0: exp(1)" + lines("component c{i}: " + law, depth) + f"system c{depth}"


def standby(units):
    return f"component A: standby(1, 1, {units - 1}, exp(1))"


def chart(never, more=""):
    return f"component A\ngo g(never = {never}) {{ s0 = type5(A); output s0; {more} }}"


WIDE = ", ".join(f"w[{index + 1}]" for index in range(1001))
PAST = {
    "brackets": ("component A; Y = " + nested("(", "A", limits.NESTING + 1), "nest more than 100"),
    "laws": ("component A: " + nested("cold(", "exp(1)", limits.NESTING), "nest more than 100"),
    "blocks": ("variant v {" * (limits.NESTING + 1), "nest more than 100"),
    "signs": ("param x = " + "- " * LONG + "1", "nest more than 200"),
    "powers": ("param x = " + "1^" * LONG + "1", "nest more than 200"),
    "array": (f"component w[{limits.COMPONENTS + 1}]", "at most 500000 components"),
    "arrays": (f"component v[{limits.COMPONENTS}], w[1]", "at most 500000 components"),
    "digits": ("param x = " + "1" * (limits.NUMBER_DIGITS + 1), "at most 1000 digits"),
    "exponent": (f"param x = 1e-{limits.NUMBER_EXPONENT + 1}", "exponent"),
    "huge exponent": ("param x = 1e999999999", "exponent"),
    "tower": ("param x = 9^9^9", "10000 digits"),
    "tower of a parameter": ("param p = 9, x = p^p^p", "10000 digits"),
    "exp": ("param x = exp(exp(100))", "10000 digits"),
    "product": ("param x = " + "1e999 * " * 100 + "1", "10000 digits"),
    "sum": ("param x = " + " + ".join(f"1/{10**900 + index}" for index in range(100)), "10000 digits"),
    "squaring": ("param p0 = 3" + lines("param p{i} = p{before} * p{before}", 50), "10000 digits"),
    "dimension": ("param x = " + "(" * 20 + "1 h" + ")^1e999" * 20, "10000 digits"),
    "time": (f"mission 1e{limits.TIME_EXPONENT + 1}", "the limits are 1e-100 and 1e100"),
    "rate": (f"component A: exp(1e-{limits.TIME_EXPONENT + 1})", "the limits are 1e-100 and 1e100"),
    "shape": ("component A: weibull(shape = 1001, scale = 1)", "the limits are 0.05 and 1000"),
    "sigma": ("component A: lognormal(1, 11)", "the limits are 0.001 and 10"),
    "standby": (standby(limits.STANDBY_UNITS + 1), "at most 500 units"),
    "cold": ("component A: cold(" + "exp(1), " * (limits.STANDBY_UNITS + 1) + ")", "at most 500 units"),
    "copies": (copies(limits.COPY_DEPTH + 1), "at most 20 deep"),
    "laws in copies": (copies(3, nested("equivalent(", "copy(c{before})", 40)), "counting those that they copy"),
    "time points": (chart(limits.GO_TIME_POINTS + 1), "at most 100 time points"),
    "signal": ("component A: signal(1" + ", 0" * (limits.GO_TIME_POINTS + 1) + ")", "at most 100 time points"),
    "chart": (chart(100, "s = type2(" + "s0, " * 10_000 + ")"), "more than 1000000 gates"),
    "exclusive": (f"component w[{limits.EXCLUSIVE_MEMBERS + 1}]: prob(1); exclusive w", "at most 500 members"),
    "vote": ("component w[5000]; Y = atleast(2500, w)", "at most 5000000"),
    "edges": (f"component w[1001]; rbd r {{ in -> {WIDE} <-> {WIDE} -> out }}", "at most 2000000 edges"),
}


@pytest.mark.parametrize("limit", PAST)
def test_past_a_limit(limit):
    text, message = PAST[limit]
    with pytest.raises(lpm.LimitError, match=message) as caught:
        lpm.loads(text)
    assert caught.value.problems[0].position


def test_a_limit_gives_exit_status_3(cli, saved):
    run = cli("eval", saved("param x = 9^9^9"))
    assert (run.status, run.out, "model.lpm:1:11: " in run.err) == (3, "", True)


def test_the_size_of_a_file(saved, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 20)
    assert lpm.load(saved("component A".ljust(20))).components == ("A",)
    with pytest.raises(lpm.LimitError, match="the file is larger"):
        lpm.load(saved("component A".ljust(21)))


def test_the_spreading_of_arrays(monkeypatch):
    monkeypatch.setattr(limits, "DIAGRAM_EDGES", 20)
    assert lpm.loads("component w[10]; Y = series(w, w)").systems == ("Y",)
    with pytest.raises(lpm.LimitError, match="arrays may spread"):
        lpm.loads("component w[10]; Y = series(w, w, w)")


@pytest.mark.parametrize("value", [10**5000, Fraction(1, 10**5000)], ids=["integer", "fraction"])
def test_a_huge_setting(value):
    with pytest.raises(lpm.LimitError, match="at most 1000 digits"):
        lpm.loads("param x", values={"x": value})


PARTS = "component A, B: prob(0.5)\n"
BELOW = {
    "brackets": (PARTS + "Y = " + nested("(A & (B | ", "B", limits.NESTING // 2), 0.25),
    "negations": (PARTS + "Y = B & " + "~" * (LONG + 1) + "(A & B)", 0.25),
    "xor": (PARTS + "Y = B & (" + "A ^ " * LONG + "A)", 0.25),
    "equations": (PARTS + "y0 = A" + lines("y{i} = ~y{before} & B", LONG), 0.25),
    "loop": (PARTS + f"system y0 = A & B | y{LONG}" + lines("y{i} = y{before} & B", LONG), 0.25),
    "gates": (PARTS + "faulttree f {" + lines("g{before} = g{i} | B", LONG) + f"g{LONG} = A }}", 0.25),
    "signals": (
        PARTS + "go g { s0 = type5(A)" + lines("s{i} = type1(s{before}, B)", LONG) + f"output s{LONG} }}",
        0.25,
    ),
    "variants": (PARTS + "Y = A & B; variant v0 {}" + lines("variant v{i} extends v{before} {{}}", LONG), 0.25),
    "measures": (PARTS + "Y = A & B; measure m0 = mttf(Y)" + lines("measure m{i} = (m{before} + 1 h) / 2", LONG), 0.25),
    "parameters": ("param p0 = 0.25" + lines("param p{i} = 1 - p{before}", LONG) + f"component A: prob(p{LONG})", 0.25),
    "signs": ("component A: prob(" + "- " * 198 + "0.25)", 0.25),
    "differences": ("component A: prob(0.25" + " - 1 + 1" * LONG + ")", 0.25),
    "digits": ("component A: prob(0." + "25".ljust(limits.NUMBER_DIGITS - 1, "0") + ")", 0.25),
    "powers in laws": ("param p = 1; component A: " + nested("cold(", "exp(" + "p^" * 198 + "1)", 99), 1 / math.e),
    "copies": (copies(limits.COPY_DEPTH), 1 / math.e),
    "laws in copies": (copies(limits.COPY_DEPTH, nested("equivalent(", "copy(c{before})", 3)), 1 / math.e),
}


@pytest.mark.parametrize("size", BELOW)
def test_below_the_limits(size):
    text, reliability = BELOW[size]
    system = lpm.loads(text).system()
    assert system.reliability(1) == pytest.approx(reliability)
    assert system.reliability([1])[0] == pytest.approx(reliability)
    assert system.minimal_paths().count == 1


def test_a_deep_condition_built_in_python():
    condition, other = lpm.names("A B")
    for _ in range(LONG):
        condition = ~condition & other
    system = lpm.Builder().component("A", "B").system("Y", condition).build().system()
    assert list(system.minimal_paths()) == [("A", "B")]


def test_an_operability_function_whose_complement_is_too_long_to_write():
    text = "component a[40], b[40]; Y = " + " | ".join(f"a[{index}] & ~b[{index}]" for index in range(1, 41))
    assert lpm.loads(text).system().operability() == [(f"a[{index}]", f"~b[{index}]") for index in range(1, 41)]
