"""Symbols for numbers, digits, equation numbers, and the formats for other programs."""

import re
import subprocess
from xml.etree import ElementTree

import pytest
import sympy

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
