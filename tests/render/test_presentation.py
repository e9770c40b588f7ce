"""Symbols for numbers, digits, equation numbers, and the formats for other programs."""

import re
import subprocess
from xml.etree import ElementTree

import mpmath
import pytest
import sympy
from typeset_reader import latex_equations

import lpm

MODELS = [
    "component A, B: exp(0.2 /a), repair(mttr = 8 h); Y = A | B",
    "component A: weibull(shape = 2, t0 = 1e6, location = 5 h); component B: lognormal(mu = 7, sigma = 1); Y = A & B",
    "component A: gamma(shape = 3, rate = 0.01); component B: normal(mean = 900 h, sd = 200 h); Y = A | B",
    "component Y: standby(2, 3, 2, exp(1e-3), dormant = 1e-4, switch = 0.95)",
    "component Y: cold(exp(1e-3), exp(1e-3), exp(2e-3))",
    "component A[3]: exp(1e-3); common beta(0.1): A; Y = atleast(2, A)",
    "component A[2]: prob(fail = 0.01); common beta(0.25): A; Y = parallel(A)",
    "component A, B: exp(1e-3); when ~A { B: exp(3e-3) }; Y = A | B",
    "component A: exp(1e-3); component B: exp(2e-3), dormant(1e-4); Y = spare(A, B)",
    "markov Y { new -> worn: 2e-3; worn -> lost: 5e-3; start new: 0.9, worn: 0.1; down lost }",
    "param lambda_A = 2; component A: exp(lambda_A * 45e-6); Y = A",
]


@pytest.mark.parametrize("text", MODELS)
def test_symbols_take_the_place_of_numbers_and_keep_the_value(text):
    model = lpm.loads(text)
    symbolic = model.with_symbols()
    formula = symbolic.system("Y").formula()
    assert all(max(abs(number.p), number.q) < 100 for number in formula.atoms(sympy.Rational))
    values = {sympy.Symbol(name): sympy.Rational(repr(value)) for name, value in symbolic.parameters.items()}
    wanted = model.system("Y").reliability(400)
    assert float(formula.subs(values).subs("t", 400)) == pytest.approx(wanted, rel=1e-10)
    assert symbolic.system("Y").reliability(400) == pytest.approx(wanted, rel=1e-10)


@pytest.mark.parametrize(
    ("text", "repair", "names"),
    [
        (
            "markov Y { a -> b: 2e-3; b -> a: 0.1; b -> c: 1e-3; c -> b: 0.2; down c }",
            True,
            "lambda_Y mu_Y lambda_Y2 mu_Y2",
        ),
        (
            "component A, B: exp(1e-3), repair(0.1); when ~A { B: exp(3e-3) }; Y = A | B",
            True,
            "lambda_A mu_A lambda_A2",
        ),
        ("component A, B: exp(1e-3), dormant(1e-3); Y = spare(A, B)", False, "lambda_A"),
        ("component Y: normal(mean = 900 h, sd = 200 h)", False, "m_Y sigma_Y"),
        ("param i = 4; component Y: weibull(shape = 2.5, scale = 3608.9 h * (5/i)^1.04)", False, "i m_Y eta_Y"),
        (
            "component A, B: exp(1e-3); phases Y { up for 100 h: A & B; on for 300 h: A | B }\n"
            "when Y.up { A: exp(5e-3) }",
            False,
            "lambda_A lambda_A2 t_up t_on",
        ),
    ],
)
def test_symbols_reach_every_statement_and_change_no_number(text, repair, names):
    model = lpm.loads(text)
    symbolic = model.with_symbols()
    assert list(symbolic.parameters) == names.split()
    wanted = model.system("Y", repair=repair).unreliability(400)
    assert symbolic.system("Y", repair=repair).unreliability(400) == pytest.approx(wanted, rel=1e-9)


def test_the_table_of_components_tells_of_crews_and_tests(cli, saved):
    path = saved(
        "component A: exp(1e-3), repair(0.1), test(every = 1000 h)\n"
        "component B: exp(1e-3), repair(0.1), test(every = 2000 h, first = 500 h)\n"
        "component C: standby(1, 1, 2, exp(1e-3)), repair(0.1, crews = 2)\n"
        "crew priority(1): A, B\nY = A & B & C"
    )
    shown = " ".join(cli("latex", path, "--format", "typst").out.split())
    assert "A crew of 1 repairs A, B, with priority" in shown and "C are repaired by a crew of 2" in shown
    assert "Test interval" in shown
    assert re.search(r"B & \$2 T_\{A\}\$ & \$\\frac\{T_\{A\}\}\{2\}\$", cli("latex", path).out)


def test_shared_repair_is_not_called_independent(cli, examples):
    assert "on its own" in cli("availability", examples / "pumps.lpm").out
    assert "on its own" not in cli("availability", examples / "repairable_pair.lpm").out


def test_the_derivation_for_any_size_neither_counts_nor_lists(cli, saved):
    path = saved("param n, k; component x[n]: exp(1e-3); component v, w: exp(1e-5); Y = v & w & atleast(k, x)")
    shown = cli("latex", path).out
    assert "of any size" in shown and "x[1] to x[n]" in shown.replace("{", "").replace("}", "")
    assert r"\lambda_{x}" in shown and "Minimal" not in shown and "Left out" not in shown
    assert "no series while a size has no value" in cli("formula", path, "--symbols", "--approximate").out


def test_a_mission_has_its_rate_before_the_durations(cli, saved):
    path = saved(
        "param lambda, t_1, t_2; component A: exp(lambda)\n"
        "phases Y { a for t_1: A; b for 0.5 h: A; c for t_2: A }; when Y.a { A: exp(10*lambda) }"
    )
    assert "R = exp(-lambda*(10*t_1 + t_2 + 1/2))" in cli("formula", path).out


def test_a_long_formula_is_written_in_its_groups(cli, examples):
    path = examples / "pump_station.dft"
    values = {name: mpmath.mpf(value) for name, value in lpm.load(path).with_symbols().parameters.items()}
    shown = cli("latex", path).out
    found = latex_equations(shown[shown.index("Closed form") : shown.index("Numbers")], {**values, "t": 1000})
    for left, system in (("R(t)", "Station"), ("R_Pumps(t)", "Pumps"), ("R_Power(t)", "Power")):
        wanted = cli("eval", path, "--system", system, "--time", 1000, "--json").json["reliability"]
        assert float(found[left]) == pytest.approx(wanted, rel=1e-9)


def test_numbers_go_into_the_terms(cli, examples):
    shown = cli("solve", examples / "repairable_pair.lpm", "--repair").out
    assert "R(t) ≈ 1.00019*exp(-1.94211e-5*t) - 1.88626e-4*exp(-0.102981*t)" in shown


def test_mathml_has_a_true_prime(cli, examples):
    assert "<mo>&#8242;</mo>" in cli("solve", examples / "load_sharing.lpm", "--format", "mathml").out


def test_components_declared_together_share_a_symbol(cli, saved):
    path = saved("component A: exp(0.2 /a)\ncomponent B, C: exp(0.2 /a), repair(0.1)\nY = A & (B | C)")
    assert list(lpm.load(path).with_symbols().parameters) == ["lambda_A", "lambda_B", "mu_B"]
    assert "Here lambda_A = 0.2 /a, lambda_B = 0.2 /a." in cli("formula", path, "--symbols").out
    assert "lambda" not in cli("formula", path, "--json").out + cli("latex", path, "--no-symbols").out


def test_a_new_symbol_can_be_set():
    model = lpm.loads("component Y: exp(1e-3)").with_symbols()
    assert model.with_values({"lambda_Y": "1 /d"}).system().mttf() == 24
    for values, message in (({"lambda_Y": "-1"}, "0 or more"), ({"lambda_Z": 1}, "no parameter")):
        with pytest.raises(lpm.LpmError, match=message):
            model.with_values(values)


def test_a_document_keeps_its_numbers_where_symbols_would_divide_by_zero(cli, saved):
    path = saved("component A: exp(1e-3)\ncomponent B: exp(1e-3)\ncomponent Y: cold(copy(A), copy(B))\nsystem Y")
    assert "lambda" not in cli("latex", path).out


def test_digits_and_long_fractions(cli, examples):
    tank = examples / "tank.lpm"
    assert cli("formula", tank, "--only", "mttf").out == "  MTTF ≈ 39837.4 h\n"
    assert cli("formula", tank, "--only", "mttf", "--digits", 3).out == "  MTTF ≈ 39800 h\n"
    assert cli("formula", tank, "--only", "mttf", "--exact").out == "  MTTF = 16333317/410\n"
    assert "$0.912386$" in cli("eval", tank, "--latex").out and "0.9123858736" in cli("eval", tank).out
    assert "0.91238587" in cli("report", tank, "--digits", 8).out
    assert "no effect" in cli("eval", tank, "--json", "--digits", 3).err


def test_labels_can_be_referred_to(cli, typeset, examples):
    document = cli("latex", examples / "ship_power.lpm", "--standalone", "--label", "eq:ship").out
    labels = re.findall(r"\\label\{(.*?)\}", document)
    assert len(set(labels)) == len(labels) and "eq:ship:MTTF" in labels
    text = typeset(document)
    assert f"({len(labels)})" in text and f"({len(labels) + 1})" not in text


@pytest.mark.parametrize("flags", [["--label", r"x}\input{y"], ["--number", "--json"], ["--format", "c", "--latex"]])
def test_bad_choices_are_refused(cli, examples, flags):
    run = cli("formula", examples / "bridge.lpm", *flags)
    assert (run.status, run.out) == (2, "")


def test_print_has_signs_indents_and_overbars(cli, saved, examples):
    report = cli("report", examples / "rbd_laser.lpm", "--latex").out
    assert r"\geq" in report and r"\hspace*{1em}\hspace*{1em}cavity" in report and ". ." not in report
    assert r"\{x_{1}, \overline{x_{2}}\}" in cli("paths", saved("component x[2]; Y = x[1] & ~x[2]"), "--latex").out


def test_mathml_is_one_element_without_styles(cli, examples):
    document = cli("solve", examples / "tank.lpm", "--format", "mathml").out
    assert ElementTree.fromstring(document).tag == "{http://www.w3.org/1998/Math/MathML}math"
    assert document.isascii() and "style=" not in document


def test_typst_compiles_and_text_stays_text(cli, saved, program, examples, tmp_path):
    typst = pytest.importorskip("typst")
    title = "#x $ * _ [ ] <a> @b // c"
    awkward = saved(
        f'title "{title}"\ncomponent a_b: lognormal(mu = 5, sigma = 1); component x[6]\nY = ~a_b & series(x)'
    )
    runs = [
        cli("latex", path, "--format", "typst", "--label", f"e{at}")
        for at, path in enumerate([awkward, examples / "ship_power.lpm", examples / "rbd_laser.lpm"])
    ]
    runs.append(cli("standby", "k/n:M", "--format", "typst"))
    typst.compile(
        str(saved("".join(run.out for run in runs) + "\nSee @e1:MTTF.", "page.typ")), output=str(tmp_path / "page.pdf")
    )
    text = subprocess.run(
        [program("pdftotext"), "page.pdf", "-"], cwd=tmp_path, capture_output=True, encoding="utf-8"
    ).stdout
    assert title in text and "See Equation" in text
