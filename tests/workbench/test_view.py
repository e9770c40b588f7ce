"""The parts that the page and the notebook cell show, the lexer, and the examples of an installed lpm."""

import doctest
import math
import random
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from pygments import token

from lpm.language.tokens import KEYWORDS
from lpm.workbench import colouring, lexer, worker
from lpm.workbench.examples import examples as shipped_examples
from lpm.workbench.replies import replies
from lpm.workbench.tasks import READING_ORDER, PageTask

ROOT = Path(__file__).resolve().parent.parent.parent
MODELS = sorted(path for path in (ROOT / "examples").iterdir() if path.suffix in (".lpm", ".dft", ".xml"))


def parts(text, **choices):
    """The words of each part."""
    messages = [each for is_curve in (False, True) for each in replies(PageTask(0, text, is_curve=is_curve, **choices))]
    assert [each for each in messages if each["type"] == "stopped" or each.get("kind") == "error"] == []
    return {each["key"]: re.sub("<[^>]*>", "", each["html"]) for each in messages if each["type"] == "part"}


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.name)
def test_every_example_is_shown_without_a_fault(path, capsys):
    shown = parts(path.read_text(encoding="utf-8"), name=str(path))
    assert {"picture", "numbers", "curve"} <= shown.keys() <= set(READING_ORDER) and all(shown.values())
    assert capsys.readouterr().err == ""


def test_a_part_that_is_left_out_says_why():
    symbolic = parts("param k; component A, B: exp(k); Y = A | B")
    assert "MTTF=32k" in symbolic["closed_form"]
    assert all(re.match(r"Left out: .*k.* no value", symbolic[key]) for key in ("numbers", "curve"))
    assert "--set" not in symbolic["numbers"]
    timeless = parts("component A, B: prob(0.9); Y = A | B")
    assert "0.99" in timeless["numbers"] and "changes with time" in timeless["curve"]


def test_the_model_that_warms_a_worker_up_is_solved():
    assert not any("Left out" in parts(worker._WARM_UP)[key] for key in ("picture", "numbers", "curve"))


def test_missions_event_trees_and_availability():
    assert "overheated" in parts((ROOT / "examples" / "blackout.xml").read_text(encoding="utf-8"))["sequences"]
    mission = parts("component A, B: exp(0.01); phases S { wait for 8 h: A | B; land for 2 h: A & B }")
    assert f"{math.exp(-0.2):.6f}" in mission["numbers"] and "Left out" not in mission["closed_form"]
    assert "phased mission" in mission["polynomial"]
    assert "availability A0.9" in parts("component A: exp(1), repair(9); system A")["availability"]


def test_proof_tests():
    tested = parts("component A: exp(0.001), test(every = 100 h); system A", curve="pfd")
    assert f"{1 + math.expm1(-0.1) / 0.1:.6f}" in tested["on_demand"].replace("\u2009", "")
    assert "Left out" not in tested["curve"]


@pytest.fixture
def shell(monkeypatch, tmp_path):
    """IPython in a process of its own, since it takes over the one that it is in."""
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))

    def run(*cells):
        script = (
            "import sys; from IPython import InteractiveShell; shell = InteractiveShell.instance()\n"
            "shell.display_pub.publish = lambda data, **others: print(data['text/plain'], data['text/html'])\n"
            "for cell in sys.argv[1:]: shell.run_cell(cell)"
        )
        return subprocess.run([sys.executable, "-c", script, *cells], capture_output=True, encoding="utf-8")

    return run


def test_the_notebook_cell(shell):
    model = 'title "<b>Pair"\nparam k = 0.001\ncomponent A, B: exp(k)\nY = A | B\nvariant poor { param k = 0.01 }'
    run = shell(
        "%load_ext lpm",
        f"%%lpm pair\n{model}",
        f"%%lpm poor --variant poor --quiet\n{model}",
        "print('means', pair.system().mttf(), poor.system().mttf())",
        "%%lpm\ncomponent A\nY = A | C",
        "%%lpm --sistem Y\ncomponent A",
    )
    assert run.stdout.count("MTTF = 3/(2*k)") == 1 and "means 1500.0 150.0" in run.stdout
    assert all(mark in run.stdout for mark in ("<mfrac>", "<svg", "&lt;b&gt;Pair"))
    assert "<cell>:3:9" in run.stderr and "--sistem" in run.stderr and "Traceback" not in run.stdout + run.stderr


def test_importing_lpm_loads_nothing_for_them():
    script = "import sys, lpm; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8", check=True).stdout
    assert "lpm" in loaded.split() and not re.search("workbench|IPython|tornado|pygments|lark", loaded)


def tokens(text):
    return [(kind, piece) for kind, piece in lexer.LpmLexer().get_tokens(text) if piece.strip()]


def test_the_lexer_follows_the_language():
    assert {tokens(f"{word} x")[0][0] for word in KEYWORDS} == {token.Keyword}
    assert tokens('component go "a # b": exp(2 /h) # c; d\ngo = not go or h') == [
        *[(token.Keyword, "component"), (token.Name, "go"), (token.String, '"a # b"'), (token.Punctuation, ":")],
        *[(token.Name.Function, "exp"), (token.Punctuation, "("), (token.Number, "2"), (token.Keyword.Type, "/h")],
        *[(token.Punctuation, ")"), (token.Comment.Single, "# c; d"), (token.Name, "go"), (token.Operator, "=")],
        *[(token.Keyword, "not"), (token.Name, "go"), (token.Keyword, "or"), (token.Name, "h")],
    ]
    assert (token.Keyword, "for") in tokens("phases S { wait for 8 h: A }")
    assert [doctest.testmod(module)[:2] for module in (lexer, colouring)] == [(0, 1)] * 2


def test_the_lexer_loses_no_character_of_any_text():
    chance = random.Random(0)
    texts = [example.text for example in shipped_examples()]
    for _ in range(300):
        letters = list(chance.choice(texts))
        for _ in range(10):
            letters[chance.randrange(len(letters))] = chance.choice('"#\n;(){}/²«“＃：\u200b\0\\ 1😀')
        text = "".join(letters)
        assert "".join(piece for _, piece in colouring.pieces(text)) == text
    assert "".join(piece for _, piece in colouring.pieces("Y = " + "(" * 500)) == "Y = " + "(" * 500


def test_a_wheel_holds_the_page_the_examples_and_the_lexer(tmp_path):
    source = tmp_path / "source"
    for folder in ("lpm", "grammar", "examples"):
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("setup.cfg", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=source, capture_output=True, check=True)
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    script = (
        "from pygments.lexers import get_lexer_by_name, get_lexer_for_filename\n"
        "from lpm.workbench import examples\n"
        "print(get_lexer_by_name('lpm').name, get_lexer_for_filename('a.lpm').name, len(examples.examples()))\n"
        "print(examples.__file__)"
    )
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path / "site", capture_output=True, encoding="utf-8")
    assert run.stdout.startswith(f"lpm lpm {len(list(ROOT.glob('examples/*.lpm')))}\n{tmp_path}"), run.stderr
    pages = [{path.name for path in (root / "lpm/workbench/page").iterdir()} for root in (ROOT, tmp_path / "site")]
    assert pages[0] == pages[1]
