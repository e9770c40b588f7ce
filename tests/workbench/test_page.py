"""The live page as a user meets it, in headless Chromium."""

import hashlib
import math
import os
import random
import re
import shlex
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest
from live_page import PATIENCE, Browser, Served

from lpm.cli.documents.serve import COMMANDS
from lpm.workbench.wording import labels

pytestmark = [pytest.mark.skipif(os.name != "posix", reason="the browser is driven through POSIX pipes")]

PAIR = 'title "Pair"\nmission 100 h\nparam k = 0.001\ncomponent A, B: exp(k)\nsystem Y = A | B\n'
SAY = labels()


def hard_model():
    """Random clauses over many variables, which no order gives a small diagram."""
    chance = random.Random(1)
    clauses = (" | ".join(f"X[{index}]" for index in chance.sample(range(1, 301), 3)) for _ in range(900))
    return 'title "Hard"\ncomponent X[300]: prob(0.9)\nsystem Y = ' + " & ".join(f"({each})" for each in clauses)


@pytest.fixture(scope="module")
def browser(program, tmp_path_factory):
    browser = Browser(program("chromium"), tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("served") / "pair.lpm"


@pytest.fixture(scope="module")
def server(browser, path):
    """Started as the example in its help says."""
    [example] = COMMANDS["serve"].examples
    argv = [path if word.endswith(".lpm") else word for word in shlex.split(example)[2:]]
    server = Served(*argv, "--no-browser", "--timeout", 10 * PATIENCE)
    yield server
    assert "Traceback" not in server.stop()


@pytest.fixture
def page(browser, server, path):
    path.write_text(PAIR, encoding="utf-8")
    browser.events.clear()
    browser.open(server.address)
    yield browser
    assert browser.seen("Runtime.exceptionThrown") == []


def reliability(page):
    return float(re.search(r"reliability R(0\.[\d\u2009]+)", page.text("#numbers"))[1].replace("\u2009", ""))


def test_typing_changes_the_picture_the_formulas_the_numbers_and_the_curve(page, server):
    assert reliability(page) == pytest.approx(1 - math.expm1(-0.1) ** 2, abs=1e-6)
    assert "MTTF=32k" in page.text("#closed_form")
    before = [page.text("#picture svg"), page.value("document.querySelector('#curve svg').outerHTML")]
    page.type("A & B", over="A | B")
    assert reliability(page) == pytest.approx(math.exp(-0.2), abs=1e-6)
    assert "MTTF=12k" in page.text("#closed_form")
    assert page.value("document.querySelector('#curve svg').outerHTML") != before[1]
    page.type(PAIR.replace("B", "Z"))
    assert "Z" in page.text("#picture svg") and "Z" not in before[0]
    assert page.value("[...$('lines').children].map(line => line.textContent).join('\\n') === $('text').value")
    assert page.text("#lines .keyword") == "title"
    fetched = [each["request"]["url"] for each in page.seen("Network.requestWillBeSent")]
    assert fetched and all(url.startswith((f"http://127.0.0.1:{server.port}/", "data:")) for url in fetched)


def test_an_error_is_located_and_goes_when_it_is_repaired(page):
    page.type("A | C", over="A | B")
    assert page.text("#problems").startswith("Line 5, column 16") and "'C'" in page.text("#problems")
    assert page.text("#lines div:nth-child(5).error .at-fault") == "C"
    page.click("#problems button")
    assert page.value("$('text').selectionStart") == PAIR.rindex("B")
    page.type("A & B", over="A | C")
    assert page.text("#problems") == "" and not page.value("document.querySelector('#lines .error, .faulty')")
    assert reliability(page) == pytest.approx(math.exp(-0.2), abs=1e-6)


def test_choosing_a_system_a_variant_and_repair(page):
    page.type(PAIR.replace("exp(k)", "exp(k), repair(0.1)") + "system Z = A & B\nvariant poor { param k = 0.01 }")
    page.click("#repair")
    page.settle()
    assert "MTTF51\u2009500" in page.text("#numbers")  # (3 k + m) / (2 k^2)
    page.choose("system", "Z")
    page.choose("variant", "poor")
    assert reliability(page) == pytest.approx(math.exp(-2), abs=1e-6)
    page.type(PAIR)
    assert page.value("[$('system').value, $('variant').value]") == ["Y", ""]


def test_copying_a_formula(page, server):
    origin = f"http://127.0.0.1:{server.port}"
    page.call("Browser.grantPermissions", origin=origin, permissions=["clipboardReadWrite", "clipboardSanitizedWrite"])

    def copied(form):
        page.value("$('toast').click()")
        page.click(f"#closed_form .formula:nth-of-type(2) [data-form={form}]")
        page.wait(f"$('toast').textContent === say('copied_{form}')")
        return page.value("navigator.clipboard.readText()")

    assert r"\frac{3}{2 k}" in copied("latex")
    fraction = ElementTree.fromstring(copied("word")).find(".//{http://www.w3.org/1998/Math/MathML}mfrac")
    assert "".join(fraction.itertext()) == "32k"


def test_downloading_the_report(page, tmp_path):
    page.call("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(tmp_path), eventsEnabled=True)
    page.click("[data-report=html]")
    until(lambda: page.value("1") and any(it["state"] == "completed" for it in page.seen("Browser.downloadProgress")))
    report = (tmp_path / "pair-report.html").read_text(encoding="utf-8")
    assert "3. Conclusion" in report and hashlib.sha256(PAIR.encode()).hexdigest() in report


def until(holds):
    deadline = time.monotonic() + PATIENCE
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_saving_on_request_and_following_another_editor(page, path):
    page.type("Mine", over="Pair")
    assert path.read_text() == PAIR and not page.value("$('unsaved').hidden")
    page.click("#save")
    page.wait("$('unsaved').hidden")
    assert path.read_text() == PAIR.replace("Pair", "Mine") and os.listdir(path.parent) == [path.name]
    path.write_text(PAIR.replace("Pair", "Theirs"))
    page.wait("$('title').textContent === 'Theirs'")
    assert page.value("$('conflict').hidden")


def test_changes_on_both_sides_are_lost_only_by_choice(page, path):
    page.type("Mine", over="Pair")
    path.write_text(PAIR.replace("Pair", "Theirs"))
    page.click("#save")
    page.wait("!$('conflict').hidden && rival.text.includes('Theirs')")
    assert "Theirs" in path.read_text() and "Mine" in page.value("$('text').value")
    page.click("#overwrite-file")
    page.wait("$('conflict').hidden")
    assert "Mine" in path.read_text()
    page.type("Again", over="Mine")
    path.write_text(PAIR)
    page.wait("!$('conflict').hidden && rival.text.includes('Pair')")
    page.click("#load-file")
    assert page.value("$('text').value") == PAIR == path.read_text()


def test_an_example_replaces_unsaved_text_only_if_the_user_agrees(page, path, examples):
    page.type("Mine", over="Pair")
    page.accepts = False
    page.choose("examples", "bridge")
    assert page.text("#title") == "Mine"
    page.accepts = True
    page.choose("examples", "bridge")
    assert page.value("$('text').value") == (examples / "bridge.lpm").read_text() and path.read_text() == PAIR
    assert "MTTF=4960λ" in page.text("#closed_form")


def test_users_text_stays_text(page):
    text = "</title></svg><script>window.ran = 1</script><img src=x onerror='window.ran = 1'>"
    page.type(f'title "{text}"\ncomponent A "{text}", B: exp(1)\nsystem Y = A | B # {text}')
    assert page.text("#title") == text and "</title></svg>" in page.text("#picture svg")
    page.type(f'system "{text}"')
    assert page.text("#problems")
    assert page.value("[window.ran ?? 0, document.querySelectorAll('body script, body img').length]") == [0, 0]


def test_a_text_that_is_too_large_is_not_sent(page):
    page.value("$('text').value += '# ' + '语'.repeat(700000); changed()")
    page.settle()
    assert SAY["too_large"].format(megabytes=2) in page.text("#problems")
    page.value(f"editor.text = {PAIR!r}; changed()")
    page.settle()
    assert page.text("#problems") == ""


@pytest.mark.parametrize("width", [1400, 380])
def test_nothing_sticks_out(page, width):
    page.resize(width, 800)
    fits = "[document.documentElement, $('results'), $('editor')].map(it => it.scrollWidth <= it.clientWidth)"
    assert page.value(fits) == [True] * 3
    assert page.value("$('results').getBoundingClientRect().x > 0") == (width > 1000)
    page.resize(1400, 900)


@pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="processes are listed through /proc")
def test_a_change_kills_the_work_on_a_slow_model(page, server):
    def workers():
        pid = server.process.pid
        return set(Path(f"/proc/{pid}/task/{pid}/children").read_text().split())

    page.type(hard_model(), wait=False)
    page.wait("$('title').textContent === 'Hard' && !$('picture').classList.contains('outdated')")
    busy = workers()
    page.type(PAIR)
    assert "MTTF=32k" in page.text("#closed_form")
    until(lambda: busy - workers())


def test_a_slow_model_is_cut_short_and_a_stopped_server_loses_no_text(browser):
    server = Served("--no-browser", "--timeout", 2)
    try:
        browser.open(server.address)
        assert browser.value("[$('save').hidden, $('download').hidden]") == [True, False]
        browser.type(hard_model())
        assert "Cut short after 2 s" in browser.text("#reading")
        browser.type("system Y = A")
        assert "Line 1, column 12" in browser.text("#problems")
    finally:
        errors = server.stop()
    browser.wait("$('notice').textContent === say('disconnected')")
    assert "Traceback" not in errors and browser.value("$('text').value") == "system Y = A"
