import io
import json
import os
import shlex
import shutil
import subprocess
import sys

import pytest

import lpm
from lpm.cli.main import COMMANDS

PROGRAM = [sys.executable, "-m", "lpm"]
RUSSIAN = "component насос, 电源: prob(0.9)\nY = насос | 电源"


# `lpm serve` runs until it is stopped, so tests/workbench tries its example in a process of its own.
@pytest.mark.parametrize("command", [name for name in COMMANDS if name != "serve"])
def test_the_examples_in_every_help_run(cli, examples, tmp_path, monkeypatch, command):
    shutil.copytree(examples, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    lines = cli(command, "--help").out.partition("example:\n")[2].splitlines()
    assert lines
    for line in lines:
        run = cli(*shlex.split(line)[1:])
        assert run.status == 0, run.err


def test_version_overview_and_wrong_commands(cli, examples):
    assert cli("--version").out == f"lpm {lpm.__version__}\n"
    assert all(command in cli("--help").out for command in COMMANDS)
    assert "did you mean 'solve'" in cli("slove").err
    assert "try: lpm solve" in cli(examples / "bridge.lpm").err
    assert [cli().status, cli("eval").status, cli("eval", "missing.lpm").status] == [2, 2, 2]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--system", "brigde"], "did you mean 'bridge'"),
        (["--set", "lamda=1"], "did you mean 'lambda'"),
        (["--set", "lambda=5h"], "is a rate, but this is a time"),
        (["--set", "lambda=-1"], "must be 0 or more"),
        (["--time", "1,5"], "write 1.5"),
        (["--time", "soon"], "soon"),
        (["--variant", "better"], "the model has none"),
        (["--life", "B100"], "between 0 and 1"),
        (["--encoding", "klingon"], "unknown encoding"),
        (["--time", "1", "--time=2"], "--time: is given twice"),
        (["--variant", "a", "--variant", "b"], "--variant: is given twice"),
        (["-o", "figures.pdf"], "writes text, .json or .tex, not .pdf"),
        (["--time", "1", "a"], "without a space: --time 1a"),
        (["-o", "figures.csv"], "not .csv"),
    ],
)
def test_bad_options(cli, examples, options, words):
    run = cli("eval", examples / "bridge.lpm", *options)
    assert (run.status, run.out) == (2, "") and words in run.err


@pytest.mark.parametrize(
    ("line", "idle"),
    [
        ("signals go_laser.lpm --formula", "--steady"),
        ("importance bridge.lpm --formula", "--time=5"),
        ("paths bridge.lpm --function", "--max-size=2"),
        ("sweep bridge.lpm --over lambda=1e-4,2e-4", "--points=5"),
        ("sweep rbd_laser.lpm --variant quality --seek derating", "--time=5"),
        ("plot bridge.lpm -o curve.svg", "--measure=birnbaum"),
    ],
)
def test_an_option_without_effect_is_named(cli, examples, tmp_path, monkeypatch, line, idle):
    monkeypatch.chdir(tmp_path)
    command, model, *options = line.split()
    plain, run = (cli(command, examples / model, *options, *more) for more in ([], [idle]))
    assert (run.status, run.out) == (0, plain.out) and "no effect" not in plain.err
    assert f"{idle.partition('=')[0]} has no effect" in run.err


def test_standard_input(cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(RUSSIAN.encode())))
    assert cli("paths", "-", "--json").json["sets"] == [["насос"], ["电源"]]


def test_limits_on_a_list_are_announced(cli, examples):
    command = "paths", examples / "ship_power.lpm"
    data = cli(*command, "--max-size", 7, "--json").json
    assert (len(data["sets"]), data["count"], data["truncated"]) == (18, 92, True)
    assert "cut off" in cli(*command, "--limit", 3).out and "cut off" not in cli(*command).out


def test_a_huge_polynomial_comes_factored_with_named_parts_and_says_so(cli, saved):
    model = saved("component A[40]\nY = atleast(20, A)")
    out = cli("poly", model).out
    assert "where" in out and "factored form" in out
    data = cli("poly", model, "--json").json
    values = {f"R_A_{index + 1}": 0.5 for index in range(40)}
    for name, text in data["where"]["polynomial"].items():
        values[name] = eval(text, {}, values)
    assert eval(data["polynomial"], {}, values) == pytest.approx(0.5626853438097896)


def test_the_time_unit_changes_only_the_text(cli, examples):
    command = "eval", examples / "bridge.lpm", "--time-unit", "d"
    assert "340.2777778 d" in cli(*command).out
    assert cli(*command, "--json").json["mttf"] == pytest.approx(49e4 / 60)


def test_output_never_goes_over_an_input(cli, saved, tmp_path):
    model = saved(RUSSIAN)
    os.link(model, tmp_path / "same.lpm")
    for target in (model, tmp_path / "same.lpm"):
        assert cli("solve", model, "-o", target).status == 2
    assert model.read_text(encoding="utf-8") == RUSSIAN


def test_a_failed_write_leaves_the_old_file(cli, saved, tmp_path, monkeypatch):
    model, result = saved(RUSSIAN), saved("old", "result.json")

    def full(*args):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr("os.replace", full)
        assert "No space left" in cli("eval", model, "-o", result).err
    assert result.read_text() == "old" and len(list(tmp_path.iterdir())) == 2
    cli("eval", model, "-o", result)
    assert json.loads(result.read_text())["reliability"] == 0.99


@pytest.mark.parametrize("encoding", ["ascii", "cp866", "gbk"])
def test_a_legacy_console(saved, encoding):
    def run(*flags):
        environment = {**os.environ, "PYTHONIOENCODING": encoding}
        return subprocess.run(
            [*PROGRAM, "paths", saved(RUSSIAN), *flags], env=environment, capture_output=True, check=True
        ).stdout

    assert "{насос}".encode(encoding, "backslashreplace") in run()
    assert json.loads(run("--json").decode(encoding))["sets"] == [["насос"], ["电源"]]
    assert "电源" in run("--latex").decode("utf-8")


def test_a_closed_pipe(saved):
    command = [*PROGRAM, "cuts", saved("component A[30]\nY = atleast(16, A)"), "--limit", "5000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_a_small_job_loads_nothing_heavy(examples):
    script = "import sys; from lpm.cli.main import main; main(sys.argv[1:]); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script, "solve", examples / "bridge.lpm"], capture_output=True, text=True
    )
    assert "lark" in done.stdout.split()
    assert not {"sympy", "numpy", "scipy", "networkx", "pyeda", "matplotlib"} & set(done.stdout.split())


def test_the_parser_tables_are_only_a_cache(examples, tmp_path):
    def solves(cache):
        environment = {**os.environ, "XDG_CACHE_HOME": str(cache)}
        done = subprocess.run([*PROGRAM, "formula", examples / "bridge.lpm"], env=environment, capture_output=True)
        return b"49/(60*lambda)" in done.stdout and not done.stderr

    assert solves(tmp_path) and solves(tmp_path)
    (tables,) = (tmp_path / "lpm").iterdir()
    tables.write_bytes(tables.read_bytes()[:500])
    assert solves(tmp_path)
    assert solves(tables)  # a file, so no folder can be made in it


def test_formulas_say_that_they_stay_in_hours(cli, examples):
    notes = [cli("formula", examples / "bridge.lpm", "--time-unit", unit).out.count("in hours") for unit in "ha"]
    assert notes == [0, 1]


def test_latex_and_standalone_go_together(cli, examples):
    line = ["formula", examples / "bridge.lpm", "--standalone"]
    assert "documentclass" in cli(*line).out and cli(*line, "--latex") == cli(*line)
    assert cli(*line, "--json").status == 2


def test_one_formula_of_availability(cli, examples):
    line = ["availability", examples / "pumps.lpm", "--json"]
    alone = cli(*line, "--only", "mttr").json["formulas"]
    assert alone["mttr"] == cli(*line, "--formula").json["formulas"]["mttr"] and "mtbf" not in alone
    assert cli(*line, "--only", "availability_at_time", "--method", "suspended").status == 2


@pytest.mark.parametrize(
    "command", ["solve", "simulate", "importance", "fit", "plot", "draw", "report", "sweep --seek k"]
)
def test_a_wrong_extension_is_refused_before_the_input_is_read(cli, tmp_path, command):
    run = cli(*command.split(), tmp_path / "absent.lpm", "-o", tmp_path / "out.docx")
    assert run.status == 2 and "docx" in run.err and "absent" not in run.err
