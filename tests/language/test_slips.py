"""Models that are sound but probably not what was meant."""

import math

import pytest
import sympy

import lpm

TREE = "faulttree T { top = A & B }"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("param k; component A: exp(-k)", "without a minus sign"),
        ("param k, j; param r = -k/j; component A: exp(2*r)", "a failure rate must be above 0"),
        ("param k; component A: prob(1 + k)", "between 0 and 1"),
        ("param k; component A: standby(1, 1, 1, exp(1), switch = exp(k))", "switch must be between 0 and 1"),
        ("param k; component A: weibull(shape = -k, scale = 1)", "shape must be above 0"),
        ("param k; component A: modes(k, 0.5, 0.5)", "must be 1"),
        ("component A, B; Y = parallel(A, B, A)", "copy(A)"),
        ("component A; Y = A | A", "copy(A)"),
        ("component A[2]; Y = atleast(3, A, A)", "copy(A[1])"),
        (f"component A, B: prob(0.01); {TREE}", "prob(fail = ...)"),
        (f"param q = 1e-3; component A, B: prob(q); {TREE}", "works with probability 0.001"),
        ("component A: exp(1e-3), repair(8)", "repair(mttr = ...)"),
        ("param mttr = 8; component A: exp(1e-3), repair(mttr)", "repair(mttr = ...)"),
    ],
)
def test_a_slip_gets_one_warning(text, words):
    (warning,) = lpm.loads(text).warnings
    assert words in warning and warning.startswith("<text>:1:")


@pytest.mark.parametrize(
    "text",
    [
        "param a, b; component A: exp(a - b)",
        "param k = -1; component A: exp(-k)",
        "param k; component A: prob(exp(-k))",
        "param p, q; component A: modes(p, q, 1 - p - q)",
        "component A, B, C; Y = A & B | A & C",
        f"component A: prob(works = 0.01); component B: prob(fail = 0.01); {TREE}",
        "component A, B: prob(0.01); Y = A | B",
        "component A: exp(1e-3), repair(8 /h)",
        "param mu = 8; component A: exp(1e-3), repair(mu)",
    ],
)
def test_what_is_meant_gets_none(text):
    assert lpm.loads(text).warnings == ()


def test_the_one_component_that_copies_a_block_is_the_system():
    model = lpm.loads("component A, B: exp(1); line = A & B; component S: cold(copy(line), copy(line))")
    assert (model.systems, model.warnings, model.system().mttf()) == (("S",), (), 1)


@pytest.mark.parametrize(
    ("law", "words"),
    [
        ("weibull(shape = 2)", "lacks 'scale' or 't0'"),
        ("standby(k = 1, n = 2, life = exp(1))", "lacks 'spares'"),
        ("exp(reliability = 0.9)", "lacks 'at'"),
        ("lognormal()", "lacks 'mu' and 'sigma'"),
    ],
)
def test_a_missing_argument_is_named(law, words):
    with pytest.raises(lpm.LpmError, match=words):
        lpm.loads(f"component A: {law}")


def test_a_parameter_named_like_a_function_survives_lambdify():
    m, eta, gamma, exp, sqrt, t = sympy.symbols("m eta gamma exp sqrt t")
    mean = lpm.loads("param m, eta, gamma; component A: weibull(shape = m, scale = eta, location = gamma)")
    formula = mean.system().mttf_formula()
    wanted = pytest.approx(5 + 10 * math.gamma(4 / 3))
    assert sympy.lambdify((m, eta, gamma), formula)(3, 10, 5) == wanted
    assert float(formula.subs({m: 3, eta: 10, gamma: 5})) == wanted
    assert formula.doit() == gamma + eta * sympy.gamma(1 + 1 / m) and r"\Gamma" in sympy.latex(formula)
    pair = lpm.loads("param exp, sqrt; component A, B: exp(exp + sqrt(sqrt)); Y = A | B").system().formula()
    assert sympy.lambdify((exp, sqrt, t), pair)(1, 4, 0.5) == pytest.approx(1 - math.expm1(-1.5) ** 2)


def test_a_parameter_named_like_a_function_is_told_apart_in_json(cli, saved):
    path = saved("param m, eta, gamma; component A: weibull(shape = m, scale = eta, location = gamma)")
    found = cli("formula", path, "--json").json
    assert found["mttf"] == "gamma_ + eta*gamma(1 + 1/m)" and "gamma_" not in found["reliability"]
    assert "In mttf, the parameter gamma is written gamma_." in found["notes"]


@pytest.mark.parametrize("command", ["eval", "availability", "check", "sweep --seek k"])
def test_advice_about_xml_is_not_in_the_language(cli, saved, command):
    tree = '<define-gate name="top"><or><basic-event name="A"/><basic-event name="B"/></or></define-gate>'
    data = '<define-parameter name="k"><float value="1"/></define-parameter><define-basic-event name="A"/>'
    data += '<define-basic-event name="B"/>'
    xml = f'<opsa-mef><define-fault-tree name="T">{tree}{data}</define-fault-tree></opsa-mef>'
    name, *options = command.split()
    run = cli(name, saved(xml, "tree.xml"), *options)
    assert run.status == 2 and not [word for word in ("prob(", "exp(", "require mttf") if word in run.err]


@pytest.mark.parametrize(
    "text",
    [
        "component A: exp(1e-3), repair(exp(0.2))",
        "param mu; markov M { up -> out: exp(mu); down out }",
        "param mu = 0.1; component A: cold(exp(1), exp(1), dormant = exp(mu))",
    ],
)
def test_a_law_in_the_place_of_a_rate_gets_a_warning(text):
    (warning,) = lpm.loads(text).warnings
    assert "e to a power" in warning


def test_a_rate_may_be_given_by_its_logarithm():
    model = lpm.loads("param b = -9; component A: exp(exp(b))")
    assert not model.warnings and model.system().mttf() == pytest.approx(math.exp(9))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("component A: exp(1e-3), repair(exp(0.2 /h))", "write the rate without exp"),
        ("component A: exp(1e-3), repair(exp(mtbf = 5))", "write the rate without exp"),
        ("component A[4]: exp(mtbf = 5 hours)\nY = atleast(3, A)", "unknown unit"),
        ("component A[4]: exp(mtbf = 5 hours)\nY = consecutive(3, A)", "unknown unit"),
        ("component A[4]: exp(mtbf = 5 hours)\nY = spare(A)", "unknown unit"),
        ("component A[3]; Y = atleast(2, 3, A)", "takes only k"),
        ("component A, B: exp(1); when A.failed { B: exp(2) }; Y = A | B", "~A that it has failed"),
        ("markov M { good -> lost: 1; down lost }; Y = M.operating", "there are M.good, M.lost"),
        ("component A, B: exp(1); faulttree T { top = fdep(A, B) }", "when ~A { B: failed }"),
        ("component A, B: exp(1); faulttree T { top = csp(A, B) }", "write spare(A, B)"),
        ("component A: exp(1), repiar(2)", "did you mean 'repair'"),
        ("component A, B: exp(1), repair(1); crew fifo: A, B; Y = A | B", "number of repairers"),
        ("param k = lognormal(1e-4, 3); component A: exp(k)", "uncertain NAME: lognormal"),
        ("param k = 1; uncertain k: lognormal(-9, 0.5); component A: exp(k)", "from mu and sigma"),
    ],
)
def test_a_common_mistake_gets_one_error_that_says_what_to_write(text, words):
    with pytest.raises(lpm.LpmError) as caught:
        lpm.loads(text)
    (problem,) = caught.value.problems
    assert words in problem.message
