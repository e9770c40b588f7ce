import hashlib
import html
import os
import re
import subprocess
from xml.etree import ElementTree

import pytest

import lpm

AWKWARD = '\\ { } % $ & < > "'
TYPED = AWKWARD.replace('"', '\\"')
MODEL = f"""title "Лазер 激光器 {TYPED}"
mission 1000 h
classify "Режим <b>": "脉冲 {TYPED}"
maintenance "Ремонт": 30 d
param lambda = 1e-4 /h
component насос[2] "Pump {TYPED}": exp(lambda), repair(0.1)
component 电源 "</script><img src=x>": exp(2e-4), repair(0.1)
pumps = parallel(насос)
system 系统 = 电源 & pumps
require reliability(系统) >= 0.9
variant лучше {{ component 电源: exp(1e-5), repair(0.1) }}
"""
SECTIONS = (
    "1. Model|Classification|Maintenance cycle|Components|Structure|Equations|2. Calculation|Minimal paths|"
    "Probability polynomial|Closed form|Numbers|Availability|Curves|3. Conclusion|Requirements|Weak links|Variants"
).split("|")

# Writes into the page what only a browser knows.
PROBE = """<script>onload = () => {
  const fraction = document.querySelector('.equation mfrac');
  const [top, bottom] = [...fraction.children].map(e => e.getBoundingClientRect());
  const page = document.documentElement;
  document.body.textContent = [top.bottom <= bottom.top, page.scrollWidth <= page.clientWidth,
    performance.getEntriesByType('resource').length, document.images.length, document.body.innerText].join('|');
}</script>"""


def in_order(text, parts):
    return re.search(".*".join(map(re.escape, parts)), text, re.DOTALL) is not None


def test_the_html_report_in_a_browser(cli, saved, program, tmp_path):
    model = saved(MODEL)
    assert cli("report", model, "-o", tmp_path / "report.html").status == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert not re.search(r"""<script|<link|(src|href)=["'][^#]""", page)
    probed = saved(page.replace("</body>", PROBE + "</body>"), "probed.html")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [
        program("chromium"),
        *flags.split(),
        "--disable-component-update",
        "--disable-sync",
        *as_root,
        f"--user-data-dir={tmp_path / 'profile'}",
    ]
    dom = subprocess.run(
        [*command, "--dump-dom", probed.as_uri()], capture_output=True, encoding="utf-8", timeout=120
    ).stdout
    seen = html.unescape(dom.partition("<body>")[2])
    assert seen.startswith("true|true|0|0|")
    assert in_order(seen, SECTIONS)
    for text in (
        f"Лазер 激光器 {AWKWARD}",
        f"脉冲 {AWKWARD}",
        f"Pump {AWKWARD}",
        "</script><img src=x>",
        "NOT MET",
        "лучше",
        lpm.__version__,
    ):
        assert text in seen
    assert hashlib.sha256(model.read_bytes()).hexdigest() in re.sub(r"\s", "", seen)


def test_the_pdf_report(cli, saved, program, typeset, tmp_path):
    program("xelatex")
    assert cli("report", saved(MODEL), "-o", tmp_path / "report.pdf").status == 0
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
    text = "".join(typeset(cli("report", saved(MODEL), "--latex").out).split())
    assert in_order(text, ["".join(part.split()) for part in (f"Лазер 激光器 {AWKWARD}", *SECTIONS)])
    assert f"脉冲{AWKWARD}".replace(" ", "") in text


@pytest.mark.parametrize("name", ["rbd_laser.lpm", "go_laser.lpm", "he_ne_laser.lpm", "ring_main.lpm", "cooling.xml"])
def test_reports_of_the_examples_compile(cli, typeset, examples, name):
    assert "3. Conclusion" in " ".join(typeset(cli("report", examples / name, "--latex").out).split())


def test_a_report_says_what_a_model_cannot_give():
    page = lpm.loads("param k; component A, B: exp(k); Y = A | B").report().decode()
    assert "Left out: parameter &#x27;k&#x27; has no value" in page and "<mfrac>" in page


def test_without_tex_a_pdf_is_refused_and_no_file_is_left(cli, examples, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    run = cli("report", examples / "ring_main.lpm", "-o", tmp_path / "report.pdf")
    assert run.status == 2 and "pdflatex" in run.err and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("kind", "file", "start"),
    [
        ("reliability", "a.png", b"\x89PNG"),
        ("unreliability", "a.pdf", b"%PDF"),
        ("hazard", "a.svg", b"<?xml"),
        ("availability", "a.svg", b"<?xml"),
        ("importance", "a.png", b"\x89PNG"),
    ],
)
def test_every_kind_of_plot(cli, examples, tmp_path, kind, file, start):
    model = examples / ("go_laser.lpm" if kind == "availability" else "rbd_laser.lpm")
    assert cli("plot", model, "--kind", kind, "-o", tmp_path / file).status == 0
    assert (tmp_path / file).read_bytes().startswith(start)


def test_a_plot_holds_the_curves_and_names_of_the_variants(cli, saved, tmp_path, monkeypatch):
    figures = []
    monkeypatch.setattr("lpm.render.plots.curves.figure_bytes", lambda figure, format: figures.append(figure) or b"")
    model = saved("param k = 1 /d; component A: exp(k); system A\nvariant _лучше { param k = 0.5 /d }")
    cli("plot", model, "--kind", "hazard", "--time", "3 d", "--time-unit", "d", "-o", tmp_path / "a.svg")
    (figure,) = figures
    assert [text.get_text() for text in figure.legends[0].texts] == ["base", "_лучше"]
    assert [tuple(line.get_xydata()[-1]) for line in figure.axes[0].lines] == [
        pytest.approx((3, rate)) for rate in (1, 0.5)
    ]


def test_a_sweep_as_a_plot(cli, examples, tmp_path):
    over = "--over", "yag=1e-5..5e-5", "--over", "derating=0.4,1"
    assert cli("sweep", examples / "rbd_laser.lpm", *over, "--figure", "mttf", "-o", tmp_path / "s.svg").status == 0
    two = ("--figure", "mttf", "--figure", "hazard")
    assert "one figure" in cli("sweep", examples / "rbd_laser.lpm", *over, *two, "-o", tmp_path / "s.svg").err
    assert ElementTree.parse(tmp_path / "s.svg").getroot().tag.endswith("svg")
    assert "derating = 0.4" in (tmp_path / "s.svg").read_text(encoding="utf-8")


def test_a_repairable_system_s_weak_links_are_ranked_in_the_steady_state_first():
    model = lpm.loads(
        "mission 1000; component often: exp(1e-3), repair(100); component slow: exp(1e-5), repair(1e-3)\n"
        "Y = often & slow"
    )
    section = model.report().decode().partition("Weak links")[2]
    assert re.findall(r">(often|slow)<", section)[:4] == ["slow", "often", "often", "slow"]
