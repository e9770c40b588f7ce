from pathlib import Path

import pytest

import lpm

EXAMPLES = sorted(path.name for path in (Path(__file__).parents[2] / "examples").glob("*.lpm"))


def in_an_article(fragment):
    """A fragment must do with amsmath alone, in the class's own narrow text width."""
    preamble = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
    return "\n".join([fragment.partition("\n")[0], preamble, fragment, r"\end{document}"])


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_compiles_inside_the_margins(cli, typeset, examples, name):
    document = cli("latex", examples / name, "--standalone").out
    assert document.startswith("% !TeX program = pdflatex")
    assert "Components" in typeset(document)
    assert "Numbers" in typeset(in_an_article(cli("latex", examples / name).out))


def test_the_output_of_every_command_compiles_as_a_fragment(cli, typeset, examples):
    commands = [
        "poly ship_power.lpm",
        "poly bridge.lpm --form disjoint",
        "paths ship_power.lpm",
        "formula fibre_laser.lpm --variant imperfect --system laser",
        "formula he_ne_tube.lpm",
        "eval ring_main.lpm --exact",
        "standby 3/5:2",
        "standby 20/40:10",
        "standby k/n:M",
        "simulate bridge.lpm",
        "signals go_timed.lpm",
        "signals go_timed.lpm --formula",
        "availability go_laser.lpm --method propagated",
        "availability go_laser.lpm",
        "importance rbd_laser.lpm",
        "importance rbd_laser.lpm --blocks",
        "importance bridge.lpm --formula",
        "check go_laser.lpm",
        "compare rbd_laser.lpm",
        "sweep go_laser.lpm --over ktp_rate=1/a..3/a",
    ]
    runs = [
        cli(*(examples / word if word.endswith(".lpm") else word for word in line.split()), "--latex")
        for line in commands
    ]
    assert [run.status for run in runs] == [0] * len(commands)
    assert "Closed forms" in typeset(in_an_article("".join(run.out for run in runs)))


def test_long_numbers_names_and_exponents_break(typeset):
    rates = " + ".join(f"rate_number_{index}" for index in range(30))
    parameters = "; ".join(f"param rate_number_{index}" for index in range(30))
    name = "a_very_long_component_name_" * 4
    model = lpm.loads(
        f"{parameters}; param lambda\ncomponent A: exp({rates})\n"
        f"component {name}: exp(lambda); component x[300]: exp(lambda)\n"
        f"system Y = A | {name}\nsystem Z = atleast(100, x)"
    )
    parts = [
        model.system("Y").latex(),
        model.system("Y").latex("hazard"),
        model.system("Z").latex("mttf"),
        model.system("Z").latex("reliability"),
    ]
    assert "MTTF" in typeset(in_an_article("".join(parts)))


def test_names_come_out_right():
    model = lpm.loads(
        "param lambda; param mu2; param lambda_pump; param busbar; param Delta; param pump_rate\n"
        "component main_bus[2]: exp(lambda + mu2 + lambda_pump + busbar + Delta + pump_rate)\nY = series(main_bus)"
    )
    mean = model.system().latex("mttf")
    for shown in (
        r"\lambda ",
        r"\mu_{2}",
        r"\lambda_{\mathrm{pump}}",
        r"\mathrm{busbar}",
        r"\Delta",
        r"\mathrm{pump\_rate}",
    ):
        assert shown in mean
    assert r"R_{1} R_{2}" in model.system().latex("polynomial")


def test_names_that_would_look_alike_are_kept_apart(cli, saved):
    model = saved(
        "param lambda2; param lambda_2\ncomponent w[2]: exp(lambda2); component w_2: exp(lambda_2)\n"
        "Y = w[1] & w[2] & w_2"
    )
    assert r"\mathrm{lambda\_2}" in cli("formula", model, "--latex").out
    assert cli("poly", model, "--json").json["polynomial"] == "R_w_1*R_w_2_*R_w_2"


def test_cyrillic_and_chinese_need_xelatex_and_appear(typeset):
    system = lpm.loads(
        'title "Насос 电源"\nparam λ\ncomponent насос, 电源: exp(λ)\nsystem 系统 = насос | ~电源'
    ).system()
    assert system.latex().startswith("% Compile with xelatex")
    text = typeset(system.latex(standalone=True))
    assert all(word in text for word in ("Насос", "насос", "电源", "系统"))


def test_users_text_stays_text(typeset):
    title = 'a \\input{x} % $ & # _ < > " | é -- ≥ λ'
    system = lpm.loads(
        f'title "{title.replace(chr(34), chr(92) + chr(34))}"\ncomponent A "[1] * \\\\": prob(0.9)'
    ).system()
    assert system.latex().startswith("% Compile with pdflatex")
    assert "".join(title.split()) in "".join(typeset(system.latex(standalone=True)).split())


@pytest.mark.parametrize(
    ("text", "command", "shown"),
    [
        (
            "component A: standby(3, 5, 2, exp(lambda))",
            "formula --only reliability",
            r"\left[\frac{245}{2} - 105 \lambda t + 45 (\lambda t)^{2}\right] e^{-3 \lambda t}",
        ),
        (
            "component A: exp(lambda); component B: exp(mu); Y = A & B",
            "formula --only reliability",
            r"R(t) = e^{-(\lambda + \mu) t}",
        ),
        (
            "component A[9]: exp(lambda); Y = parallel(A)",
            "formula --only reliability",
            r"R(t) = 1 - (1 - e^{-\lambda t})^{9}",
        ),
        (
            "component A, B, C; rbd Y { in -> A -> B, C -> out }",
            "poly --form factored",
            r"R_{A} [1 - (1 - R_{B}) (1 - R_{C})]",
        ),
        ("component A, B; Y = ~A & ~B", "paths --function", r"Y = \overline{A}\,\overline{B}"),
    ],
)
def test_formulas_read_as_an_author_would_write_them(cli, saved, text, command, shown):
    assert shown in cli(*command.split(), saved(f"param lambda; param mu; {text}"), "--latex").out


def test_jupyter_gets_typeset_mathematics(examples):
    system = lpm.load(examples / "bridge.lpm").system()
    shown = system._repr_latex_()
    assert shown.startswith("$$\\begin{aligned}") and r"\frac{49}{60 \lambda}" in shown
    assert "{A, D, E}" in system.minimal_paths()._repr_html_()
