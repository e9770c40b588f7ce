"""Generated functions are run, and give what eval gives."""

import inspect
import re
import shutil
import subprocess

import pytest
from random_models import random_model, seeds

import lpm

KINDS = ("reliability", "unreliability", "hazard")
AWKWARD = """param lambda = 1e-3; param double = 2e-3; param λ = 3e-3; param темп = 4e-3; param end = 5e-4
param exp = 1e-4; param s1 = 2e-4; param NAN = 3e-4; param math = 1e-5
title "*/ ends \\\\"
component A: exp(lambda + double + s1); component B: exp(λ + темп + NAN); component C: exp(end + exp + math)
component D: lognormal(mu = 6, sigma = 1); component E: weibull(shape = 1.5, scale = 400 h)
Y = (A | B) & (C | D) & E
"""


def evaluated(model, time):
    system = model.system("Y")
    kinds = KINDS if system.reliability(time) and system.mttf() is not None else KINDS[:2]
    return {kind: getattr(system, kind)(time) for kind in kinds}


def in_python(code, kind, values):
    functions = {}
    exec(code, functions)
    return functions[kind](*values)


def arguments(code, kind, model, time):
    """In the order of the signature, by the names that the comments give."""
    names = re.search(rf"{kind}\((.*)\)", code)[1].replace("double ", "").replace("void", "").split(", ")
    renamed = dict(re.findall(r"(\w+) is (\w+)", code))
    known = {**model.parameters, "t": time}
    return [known[renamed.get(name, name.rstrip("_"))] for name in names if name]


@pytest.fixture
def run(program, tmp_path):
    """The values of some functions of a model's Y."""

    def values(model, language, kinds, time):
        codes = {kind: model.system("Y").export(kind, language) for kind in kinds}
        given = {kind: arguments(code, kind, model, time) for kind, code in codes.items()}
        if language == "python":
            return [in_python(codes[kind], kind, given[kind]) for kind in kinds]
        calls = [f"{kind}({', '.join(map(repr, given[kind]))})" for kind in kinds]
        prints = "".join(f'printf("%.17g\\n", {call});\n' for call in calls)
        source = "".join(codes.values())
        if language == "c":
            (tmp_path / "f.c").write_text(f"{source}#include <stdio.h>\nint main(void) {{\n{prints}}}\n", "utf-8")
            subprocess.run(
                [program("cc"), "-std=c99", "-Wall", "-Werror", "f.c", "-lm", "-o", "f"], cwd=tmp_path, check=True
            )
            command = [tmp_path / "f"]
        else:
            (tmp_path / "f.m").write_text(source + prints, "utf-8")
            command = [shutil.which("octave-cli") or pytest.skip("Octave is not installed"), "--norc", "f.m"]
        return list(map(float, subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout.split()))

    return values


@pytest.mark.parametrize("language", ["python", "c"])
@pytest.mark.parametrize("seed", seeds(5))
def test_random_models(run, seed, language):
    model = lpm.loads(random_model(seed, laws=("prob", "exp", "weibull")).text)
    model = model.with_symbols() if seed % 2 else model
    figures = evaluated(model, 100)
    kinds = list(figures)
    assert run(model, language, kinds, 100) == pytest.approx([figures[kind] for kind in kinds], rel=1e-10, abs=1e-18)


@pytest.mark.parametrize("language", ["python", "c", "octave"])
def test_users_names_stay_names(run, language):
    model = lpm.loads(AWKWARD)
    figures = evaluated(model, 100)
    assert run(model, language, KINDS, 100) == pytest.approx([figures[kind] for kind in KINDS], rel=1e-12, abs=0)


@pytest.mark.parametrize("language", ["python", "c", "octave"])
@pytest.mark.parametrize("time", [1e-6, 3e5])
def test_tiny_figures_keep_their_digits(run, examples, language, time):
    model = lpm.loads((examples / "ship_power.lpm").read_text())
    figures = evaluated(model, time)
    assert min(figures["reliability"], figures["unreliability"]) < 1e-17
    assert run(model, language, KINDS, time) == pytest.approx([figures[kind] for kind in KINDS], rel=1e-12, abs=0)
    assert "Not safe" not in model.system().export("hazard", language)


def test_code_says_where_it_may_cancel():
    system = lpm.loads("param k = 1e-3; component Y: standby(2, 3, 2, exp(k))").system()
    code = system.export("unreliability", "python")
    assert "Not safe from cancellation" in code and "may lose digits" in code
    assert in_python(code, "unreliability", [900, 1e-3]) == pytest.approx(system.unreliability(900))


def test_the_incomplete_gamma_function(run):
    model = lpm.loads("component Y: gamma(shape = 2.5, rate = 0.02)")
    assert run(model, "python", ["reliability"], 100) == pytest.approx([model.system().reliability(100)])
    with pytest.raises(lpm.LpmError, match="C has no function 'uppergamma'"):
        model.system().export("reliability", "c")


@pytest.mark.parametrize(
    "command",
    [
        "solve rbd_laser.lpm",
        "latex tank.lpm",
        "poly bridge.lpm",
        "availability pumps.lpm --formula",
        "importance bridge.lpm --formula",
        "signals go_timed.lpm --formula",
        "standby 3/5:2",
        "standby k/n:M",
    ],
)
def test_every_command_with_formulas_writes_them_as_code(cli, examples, command):
    words = [examples / word if word.endswith(".lpm") else word for word in command.split()]
    names = {}
    exec(cli(*words, "--format", "python").out, names)
    assert any(map(inspect.isfunction, names.values()))


def test_a_result_without_formulas_is_refused(cli, examples):
    run = cli("paths", examples / "bridge.lpm", "--format", "c")
    assert run.status == 2 and "no formula to write in C" in run.err
