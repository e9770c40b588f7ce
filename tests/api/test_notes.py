"""What a result leaves out is said in every form, and advice about flags is never typeset."""

import re

import pytest

import lpm
from lpm.logic.options import Options, too_large
from lpm.render.document import paragraph, remark, without_advice

PAIR = """
param k = 1e-3; mission 100 h
component A, B: exp(k), repair(0.1)
component C: exp(k)
pair = A | B
"""
DIRECT = PAIR + "system Y = pair\nrequire mttf(Y) >= 1000 h"
COPIED = PAIR + "component D: copy(pair)\ncomponent E: cold(copy(D), exp(k))\nsystem Y = E\nrequire mttf(Y) >= 1000 h"
APART = PAIR + "system Y = C\nrequire mttf(Y) >= 900 h"
NOTE = "leave out the repair of A, B"
TABLES = ["compare", "sweep --over k=1e-3,2e-3", "sweep --seek k", "importance", "importance --blocks"]
COMMANDS = ["formula", "eval", "solve", "latex", "simulate --runs 100", "check", *TABLES]


def words(text):
    return " ".join(text.split())


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(("text", "noted"), [(DIRECT, True), (COPIED, True), (APART, False)], ids=range(3))
def test_repair_that_is_left_out_is_noted_in_every_form(cli, saved, command, text, noted):
    name, *options = command.split()
    line = [name, saved(text), *options]
    assert (NOTE in words(cli(*line).out)) == noted
    assert (NOTE in " ".join(cli(*line, "--json").json["notes"])) == noted
    document = cli(*line, "--latex")
    assert (NOTE in document.out) == noted == ("--repair" in document.err)
    assert "--repair" not in document.out
    if command in TABLES:
        table = cli(*line, "--csv")
        assert (NOTE in table.err) == noted and NOTE not in table.out


@pytest.mark.parametrize("options", ["plot", "plot --kind importance", "sweep --over k=1e-3,2e-3 --figure mttf"])
def test_a_plot_says_so_on_its_axis(cli, saved, tmp_path, options):
    name, *rest = options.split()
    assert NOTE in cli(name, saved(DIRECT), *rest, "-o", tmp_path / "plot.svg").err
    assert "without repair" in (tmp_path / "plot.svg").read_text(encoding="utf-8")


def test_reports_and_the_api_have_the_note():
    model = lpm.loads(DIRECT)
    system = model.system()
    for text in (model.report().decode(), model.report("tex").decode(), system.latex(), system.latex("mttf")):
        assert NOTE in text and "--repair" not in text
    assert NOTE in system.notes[0]
    assert list(system.notes) == model.check()["notes"] == system.simulate(runs=100)["notes"]
    assert "Without repair" in system._repr_latex_()
    assert model.system("C").notes == ()


def test_figures_with_repair_have_no_note(cli, saved):
    path = saved(PAIR + "system Y = pair\nrequire availability(Y) >= 0.9")
    for name, *options in (["check"], ["availability"], ["importance", "--steady"], ["compare", "--figure", "mtbf"]):
        assert cli(name, path, *options, "--json").json["notes"] == []


def test_a_copy_is_without_repair_even_in_the_steady_state(cli, saved):
    path = saved(PAIR + "component D: equivalent(copy(pair)), repair(1 /h)\nsystem Y = D")
    assert NOTE in cli("availability", path, "--json").json["notes"][0]


@pytest.mark.parametrize(
    ("parts", "warning"),
    [
        ("component A, B: exp(k)", None),
        ("component A, B", None),
        ("component A: exp(k); component B: exp(2*k)", "different laws"),
        ("component A, B: exp(k); common beta(0.5): A, B", "common cause"),
    ],
)
def test_one_r_for_unlike_parts(cli, saved, parts, warning):
    path = saved(f"param k; {parts}; system Y = A | B")
    errors = cli("poly", path, "--identical").err
    assert warning in errors if warning else errors == ""
    if warning:
        with pytest.warns(UserWarning, match=warning):
            lpm.load(path).system().polynomial(identical=True)


@pytest.mark.parametrize(
    "command", ["poly", "paths", "cuts", "formula", "importance --formula", "availability --only mtbf"]
)
@pytest.mark.parametrize("setting", ["v=0.5", "v=2*k", "n=1"])
def test_a_setting_is_warned_of_just_when_it_changes_nothing(cli, saved, command, setting):
    text = "param k, v, m; param n = 2; component M[3]: exp(k), repair(m); component V: exp(v), repair(m)"
    name, *options = command.split()
    line = [name, saved(text + "; system S = V & atleast(n, M)"), *options]
    changed = cli(*line, "--set", setting)
    assert changed.status == 0
    assert ("--set" in changed.err) == (changed.out == cli(*line).out)


@pytest.mark.parametrize(
    ("sentence", "fact"),
    [
        ("Left out: they take long to find; lpm cuts tries for longer.", "Left out: they take long to find."),
        ("There are 9; two are shown (see --limit).", "There are 9; two are shown."),
        (
            "'Y' changes with time: give a time (--time 1000), or a mission.",
            "'Y' changes with time: give a time, or a mission.",
        ),
        (too_large(Options()).message, "the decision diagram does not fit within the limits."),
        ("'a--b' has no law; give it one.", "'a--b' has no law; give it one."),
    ],
)
def test_advice_is_split_from_the_fact(sentence, fact):
    assert without_advice([remark(sentence)]) == ([paragraph(fact)], () if fact == sentence else (sentence,))


@pytest.mark.parametrize("command", ["eval --latex", "latex", "cuts --limit 2 --latex", "report --latex", "report"])
def test_documents_hold_no_advice(cli, saved, command):
    name, *options = command.split()
    run = cli(name, saved("component A[14]: exp(1e-3)\nsystem Y = atleast(7, A)"), *options)
    assert not re.search(r"-(\{\})?-(time|limit|form)|lpm (cuts|paths|poly)", run.out)
    assert re.search(r"^note: .*(--time|--limit)", run.err, re.MULTILINE)
