"""Formulas for any size, with sizes put in, against the same model at those sizes."""

import pytest
import sympy

import lpm
from lpm.algebra.policies import general_formulas
from lpm.expr import Op, number, parts_of, symbol

HEAD = "param a = 0.7, v = 0.3, k, n, M\ncomponent V, W: exp(v)\n"
ARRAY = HEAD + "component x[n]: exp(a)\n"
MODELS = [
    ARRAY + "system S = parallel(x)",
    ARRAY + "system S = series(x, V) | W",
    ARRAY + "system S = V & atleast(k, x)",
    ARRAY + "B = atleast(k, x); system S = atleast(2, V, W, B)",
    ARRAY + "faulttree S { top = V | atleast(k, x) }; system S",
    ARRAY + "B = V & parallel(x); component C: copy(B); system S = B | C",
    ARRAY + "component G: standby(1, 1, M, exp(v)); system S = G & atleast(k, x)",
    ARRAY + "component G: gamma(shape = 2, rate = v); system S = G & parallel(x)",
    HEAD + "component x[4]: exp(a); system S = atleast(k, x) | V",
    HEAD + "component x[n + 1]: weibull(shape = 2, scale = a); system S = atleast(2, x)",
    HEAD + "component G: standby(k, n, M, exp(a)); system S = G & V",
    HEAD + "component G: standby(k, n, M, exp(a), policy = early); component H: copy(G); system S = G | H",
    HEAD + "component G: standby(2, 3, M, exp(a)); system G",
]


def value(formula, **values):
    values = {"a": 0.7, "v": 0.3, "t": 1.3, **values}
    sized = formula.subs({sympy.Symbol(name): sympy.Rational(str(given)) for name, given in values.items()})
    return float(written_out(sized))


def written_out(formula):
    """Term by term, so that nothing rests on SymPy's summation."""
    if isinstance(formula, sympy.Sum | sympy.Product):
        *inner, (index, first, last) = formula.limits
        term = formula.func(formula.function, *inner) if inner else formula.function
        terms = (written_out(term.subs(index, step)) for step in range(first, last + 1))
        return sympy.Add(*terms) if isinstance(formula, sympy.Sum) else sympy.Mul(*terms)
    return formula.func(*map(written_out, formula.args)) if formula.args else formula


@pytest.mark.parametrize("text", MODELS)
def test_the_formulas_hold_at_each_size(text):
    system = lpm.loads(text).system()
    formulas = {kind: system.formula(kind) for kind in ("reliability", "unreliability", "density", "hazard", "mttf")}
    for sizes in ({"k": 1, "n": 1, "M": 0}, {"k": 2, "n": 4, "M": 2}, {"k": 3, "n": 3, "M": 1}):
        fixed = lpm.loads(text).with_values(sizes).system()
        for kind, formula in formulas.items():
            wanted = fixed.mttf() if kind == "mttf" else getattr(fixed, kind)(1.3)
            assert value(formula, **sizes) == pytest.approx(wanted, rel=1e-10), (kind, sizes)


@pytest.mark.filterwarnings("ignore:identical")
@pytest.mark.parametrize("form", ["expanded", "disjoint", "factored"])
def test_the_polynomial_is_in_the_reliability_of_one_unit(form):
    system = lpm.loads("param k, n; component V, x[n]; S = V | atleast(k, x)").system()
    fails = 0.1**3 + 3 * 0.9 * 0.1**2
    assert value(system.polynomial(form), k=2, n=3, R_x=0.9, R_V=0.8, Q_V=0.2) == pytest.approx(1 - 0.2 * fails)
    assert value(system.polynomial(form, identical=True), k=2, n=3, R=0.9, Q=0.1) == pytest.approx(1 - 0.1 * fails)


@pytest.mark.parametrize(
    "line",
    [
        "S = x[1]",
        "S = x",
        "S = atleast(2, x, V)",
        "S = consecutive(2, x)",
        "S = series(x) | V & parallel(x)",
        "common beta(0.1): x",
        "component y[3]: exp(a); S = atleast(n, y) | y[1]",
        "component G: standby(1, 1, n, exp(a), switch = 0.9)",
    ],
)
def test_any_other_use_is_located_and_names_the_parameter(line):
    with pytest.raises(lpm.LpmError, match=r":4:\d+: .*--set n="):
        lpm.loads(ARRAY + line)


@pytest.mark.parametrize("question", ["mttf", "minimal_paths", "minimal_cuts", "simulate"])
def test_what_needs_the_size_says_so(question):
    with pytest.raises(lpm.LpmError, match="--set n="):
        getattr(lpm.loads(ARRAY + "mission 1; system S = parallel(x)").system(), question)()


@pytest.mark.parametrize("law", ["cold(copy(B), exp(a))", "equivalent(copy(B))", "standby(1, 1, 2, copy(B))"])
def test_a_group_is_not_taken_for_a_constant_inside_another_law(law):
    with pytest.raises(lpm.LpmError, match="--set n="):
        lpm.loads(ARRAY + f"B = parallel(x); component C: {law}; system C").system().formula()


def test_a_size_that_is_given_keeps_to_its_limit():
    with pytest.raises(lpm.LimitError, match="at most 500 units"):
        lpm.loads(HEAD + "component G: standby(1, n, 1e9, exp(a))")


def test_a_single_stage_needs_no_sum_over_stages():
    formulas = general_formulas(number(1), number(1), symbol("M"))
    del formulas["reliability"]
    assert not any(part.op in (Op.SUM, Op.PRODUCT) for part in parts_of(*formulas.values()))
