"""Documents in Russian and Chinese."""

import html
import pickle
import re
import subprocess
import sys
from pathlib import Path

import catalogues
import polib
import pytest
from random_models import seeds

import lpm
from lpm.base.phrases import counted, phrase
from lpm.base.suggest import listing
from lpm.base.translation import ENGLISH, LANGUAGES, speaking, translated
from lpm.render.document import Advice, remark
from lpm.render.writers.html import to_html
from lpm.render.writers.latex import to_latex

OTHERS = [language for language in LANGUAGES if language != ENGLISH]
EXAMPLES = Path(__file__).parents[2] / "examples"
MODELS = sorted(path.name for path in EXAMPLES.iterdir() if path.suffix in (".lpm", ".xml", ".dft"))
REPAIRED = [name for name in MODELS if re.search(r"repair\s*[(=]", (EXAMPLES / name).read_text(encoding="utf-8"))]
# Names of programs and methods, and what formulas are written with.
INTERNATIONAL = {
    "lpm",
    "SHA",
    "GO",
    "MTTF",
    "sys",
    "exp",
    "ln",
    "log",
    "erfc",
    "pand",
    "por",
    "spare",
    "atleast",
    "parallel",
}
# Their names have one letter, so every Latin word of their documents is lpm's own.
CORNERS = {
    "laws": "mission 9 h; component A: weibull(shape = 2, scale = 50); component B: lognormal(3, 1)\n"
    "component C: gamma(shape = 2, rate = 0.01)\n"
    "component D: normal(mean = 90, sd = 9); component E: perfect; component F: prob(0.9)\n"
    "component G: equivalent(cold(exp(0.1), exp(0.2))); component H: copy(A)\n"
    "system Y = (A | B) & (C | D) & E & F & G & H\nrequire reliability(Y) >= 0.9999",
    "no values": "param k; component A: exp(k); component B; system Y = A & ~B",
    "no mission": "component A[30]: exp(2 /a); system Y = atleast(15, A)",
    "any size": "param n; param k; component A[n]: exp(k); system Y = parallel(A)",
    "units": "mission 3 d; component A: exp(50 FIT); component B: exp(mtbf = 9 min); system Y = A | B",
}


def words(text):
    return set(re.findall("[A-Za-z]{2,}", text))


def english_in(text, source):
    """Latin words that the model does not have, apart from in its comments, and the units of lpm's own figures."""
    own = words(re.sub(r"(?m)(#|//).*|<!--[\s\S]*?-->", "", source))
    text = re.sub("[0-9a-f]{64}", "", text)
    units = [found for found in re.findall(r"\S*\d /?h\b(?!\()", text) if found not in source]
    return sorted(words(text) - own - INTERNATIONAL) + units


def shown_in(page):
    """Matplotlib draws its letters as paths, and names them in comments."""
    page = re.sub(r"<style[\s\S]*?</style>|<mi\b[^>]*>[^<]*</mi>", "", page)
    return html.unescape(re.sub(r"<!--|-->|<[^!>][^>]*>|<!DOCTYPE html>", " ", page))


def forms_of(entry):
    return list(entry.msgstr_plural.values()) or [entry.msgstr]


@pytest.fixture(scope="module")
def messages(program):
    program("xgettext")
    return catalogues.messages()


@pytest.mark.parametrize("language", OTHERS)
def test_a_catalogue_is_complete_and_current(language, messages, program, tmp_path):
    path = catalogues.path_of(language)
    entries = polib.pofile(str(path))
    assert {entry.msgid: entry.msgid_plural for entry in entries.translated_entries()} == messages
    assert len(entries) == len(messages)
    subprocess.run([program("msgfmt"), "--check", "-o", tmp_path / "out.mo", path], check=True, capture_output=True)


@pytest.mark.parametrize("language", OTHERS)
def test_translations_keep_placeholders_and_flags(language):
    def marks(text):
        return set(re.findall(r"\{\w*\}|[{}]|--[a-z-]+", text))

    for entry in polib.pofile(str(catalogues.path_of(language))):
        assert [marks(form) for form in forms_of(entry)] == [marks(entry.msgid)] * len(forms_of(entry)), entry.msgid


@pytest.mark.parametrize("language", OTHERS)
def test_advice_stays_out_of_translated_documents(language, messages):
    advised = [message for message in messages if isinstance(remark(message), Advice)]
    assert len(advised) > 30
    for message in advised:
        had_fact = bool(remark(message).fact)
        with speaking(language):
            fact = remark(phrase(message)).fact
        assert (fact or not had_fact) and not re.search("--[a-z]|eval|simulate", fact), message


def test_plural_forms():
    with speaking("ru"):
        said = [translated(counted("{count} state", "{count} states", count)) for count in (1, 3, 5, 11, 21, 22)]
    assert said == ["1 состояние", "3 состояния", "5 состояний", "11 состояний", "21 состояние", "22 состояния"]


def test_a_phrase_is_english_until_it_is_translated():
    note = phrase("Left out: {reason}.", reason=listing(["{x}", "Value", "C"], 2)) + " Value"
    with speaking("ru"):
        assert note == "Left out: {x}, Value and 1 more. Value"
        assert translated(pickle.loads(pickle.dumps(note))) == "Не приводится: {x}, Value и ещё 1. Value"


def report_options(name):
    model = lpm.load(EXAMPLES / name)
    return ["--system", model.systems[0]] if len(model.systems) > 1 else []


REPORTS = [*((name, ()) for name in MODELS), *((name, ("--repair",)) for name in REPAIRED)]


# XeLaTeX is slow, so the reports take the languages in turn. With more seeds, each gets them all.
@pytest.mark.parametrize(
    ("name", "flags", "language"),
    [
        (*report, OTHERS[(place + turn) % len(OTHERS)])
        for turn in seeds(1)[: len(OTHERS)]
        for place, report in enumerate(REPORTS)
    ],
)
def test_an_example_has_no_english_and_compiles(cli, typeset, monkeypatch, name, flags, language):
    pages = []

    def also_as_html(blocks, standalone):
        """Its words are easier to tell from its formulas, and the report need not be worked out twice."""
        pages.append(to_html(blocks))
        return to_latex(blocks, standalone)

    monkeypatch.setattr("lpm.api.answers.documents.report.to_latex", also_as_html)
    done = cli("report", EXAMPLES / name, *report_options(name), *flags, "--language", language, "--latex")
    assert done.status == 0, done.err
    assert english_in(shown_in(pages[0]), (EXAMPLES / name).read_text(encoding="utf-8")) == []
    assert {"ru": "Анализ результатов", "zh": "结论"}[language] in typeset(done.out)


@pytest.mark.parametrize("language", OTHERS)
@pytest.mark.parametrize("corner", CORNERS)
def test_laws_and_reasons_are_translated(corner, language):
    source = CORNERS[corner]
    page = lpm.loads(source).report(language=language).decode()
    assert f'<html lang="{language}">' in page
    assert english_in(shown_in(page), " ".join(re.findall("require.*", source))) == []


def test_english_is_noticed():
    page = lpm.loads(CORNERS["laws"]).report().decode()
    assert {"Weibull", "Birnbaum", "time", "mission"} <= set(english_in(shown_in(page), ""))


@pytest.mark.parametrize("format", ["text", "latex", "typst", "mathml"])
def test_every_form_of_a_derivation_is_translated(format):
    system = lpm.load(EXAMPLES / "bridge.lpm").system()
    text = html.unescape(system.export(format=format, language="zh"))
    assert "最小路集" in text and "Minimal" not in text
    assert "Minimal" in system.export(format=format)


def test_users_text_is_not_translated(cli, saved):
    path = saved('title "Components"\nmission 1 h\ncomponent Value "Law": exp(1)\ncomponent up: exp(2)\nY = Value | up')
    shown = shown_in(cli("report", path, "--language", "ru").out).split()
    assert {"Components", "Value", "Law", "up", "Элементы"} <= set(shown)


@pytest.mark.parametrize("command", [["solve", "--json"], ["latex", "--json"], ["solve", "--format", "python"]])
def test_what_programs_read_does_not_change(cli, command):
    english = cli(*command, EXAMPLES / "repairable_pair.lpm")
    russian = cli(*command, EXAMPLES / "repairable_pair.lpm", "--language", "ru")
    assert russian.out == english.out != ""
    assert "--language has no effect" in russian.err


def test_errors_do_not_change(cli, saved, tmp_path):
    command = ["plot", saved("component A: prob(0.9); system A"), "-o", tmp_path / "plot.svg"]
    assert cli(*command, "--language", "zh") == cli(*command)
    assert "nothing in 'A' changes with time" in cli(*command).err


def test_an_unknown_language_is_refused():
    with pytest.raises(lpm.LpmError, match="unknown language 'de'; the languages are en, ru, zh"):
        lpm.load(EXAMPLES / "bridge.lpm").system().latex(language="de")


@pytest.mark.filterwarnings("error")  # Matplotlib warns of a missing letter
@pytest.mark.parametrize("language", OTHERS)
@pytest.mark.parametrize(
    ("name", "kind"),
    [("rbd_laser.lpm", "hazard"), ("go_laser.lpm", "importance"), ("repairable_pair.lpm", "reliability")],
)
def test_plots(cli, tmp_path, name, kind, language):
    done = cli("plot", EXAMPLES / name, "--kind", kind, "--language", language, "-o", tmp_path / "plot.svg")
    assert done.status == 0, done.err
    labels = " ".join(re.findall("<!-- (.*) -->", (tmp_path / "plot.svg").read_text(encoding="utf-8")))
    assert not labels.isascii()
    assert english_in(labels, (EXAMPLES / name).read_text(encoding="utf-8")) == []


def test_a_missing_font_is_named(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("matplotlib.font_manager.findSystemFonts", list)
    done = cli("plot", EXAMPLES / "rbd_laser.lpm", "--language", "zh", "-o", tmp_path / "plot.png")
    assert done.status == 2 and "Noto Sans CJK" in done.err and not (tmp_path / "plot.png").exists()


def test_english_reads_no_catalogue():
    script = "import sys; from lpm.cli.main import main; main(sys.argv[1:]); sys.exit('polib' in sys.modules)"
    command = [sys.executable, "-c", script, "solve", EXAMPLES / "bridge.lpm"]
    assert subprocess.run(command, capture_output=True).returncode == 0
    assert subprocess.run([*command, "--language", "ru"], capture_output=True).returncode == 1
