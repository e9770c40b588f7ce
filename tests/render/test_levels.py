"""The derivation follows the model's own blocks."""

import random
import re

import mpmath
import pytest
from random_models import seeds
from typeset_reader import text_equations

import lpm


def section(document, title):
    return re.search(rf"(?ms)^{title}\n(.*?)(?:\n\n|\Z)", document)[1]


def nested_model(rng):
    """Blocks of blocks, of which some share a part or a common cause with another."""
    lines, free, leaves = [], [], []
    for index in range(rng.randint(8, 12)):
        lines.append(f"component c{index}: exp({rng.randint(1, 2)}e-3)")
        free.append(f"c{index}")
        leaves.append(f"c{index}")
    lines.append(
        "component d[2]: exp(3e-3); common beta(0.1): d" if rng.random() < 0.5 else "component d[2]: exp(3e-3)"
    )
    free += ["d[1]", "d[2]"]
    rng.shuffle(free)
    while len(free) > 1:
        count = rng.randint(2, 3)
        parts, free = free[:count], free[count:]
        parts += [rng.choice(leaves)] * (rng.random() < 0.15)
        parts = list(dict.fromkeys(parts))
        name = f"b{len(lines)}" if free else "Y"
        lines.append(f"{name} = atleast({rng.randint(1, len(parts))}, {', '.join(parts)})")
        free.append(name)
    return "\n".join([*lines, "system Y"])


@pytest.mark.parametrize("seed", seeds(8))
def test_the_printed_levels_have_the_blocks_values(seed):
    model = lpm.loads(nested_model(random.Random(seed))).with_symbols()
    document = model.system().export(format="text", exact=True)
    share = model.parameters.get("beta_d", 0)
    values = {f"R_{name}": model.system(name).reliability(200) for name in model.components if name[0] != "d"}
    values |= dict.fromkeys(("R_d", "R_d_1", "R_d_2"), mpmath.exp(-0.6 * (1 - share)))
    shown = text_equations(section(document, "Probability polynomial"), values)
    with mpmath.workdps(40):
        shown |= text_equations(section(document, "Closed form"), {**model.parameters, "t": mpmath.mpf(200)})
    for left, value in shown.items():
        name = {"R": "Y", "R_sys": "Y"}.get(left.removesuffix("(t)"), left.removesuffix("(t)")[2:])
        if left != "MTTF" and left[0] == "R":
            assert float(value) == pytest.approx(model.system(name).reliability(200), rel=1e-9), left


def test_the_laser_as_its_paper_gives_it(cli, examples):
    lines = section(cli("solve", examples / "rbd_laser.lpm").out, "Probability polynomial").splitlines()
    assert lines[1:3] == ["  R_laser = R_supply*R_control*R_head", "  R_control = R_circuit^8"]


def test_a_block_that_shares_a_part_is_no_factor(cli, saved):
    text = "component A, B, C, D, E; left = A | C; right = B | C; own = D | E; Y = left & right & own"
    shown = section(cli("solve", saved(text)).out, "Probability polynomial")
    assert "R_own =" in shown and "R_left" not in shown and "R_right" not in shown


def test_like_blocks_are_derived_once(cli, saved):
    text = "component A, C: exp(1e-3); component B, D: exp(2e-3); one = A & B; two = C & D; Y = one | two"
    shown = cli("solve", saved(text)).out
    assert "two is like one" in shown and "R_two" not in shown


def test_a_long_formula_is_given_in_the_models_blocks(cli, saved):
    text = "".join(
        f"component a{i}: exp({i}e-3); component b{i}: weibull(shape = 2, scale = {i}00 h)\n"
        f"component c{i}: exp({i}e-4); unit{i} = atleast(2, a{i}, b{i}, c{i})\n"
        for i in range(1, 5)
    )
    text += "component s: exp(1e-4); Y = s & (unit1 & unit2 | unit3 & unit4)"
    shown = text_equations(cli("formula", saved(text)).out, {"t": mpmath.mpf(90)})
    system = lpm.loads(text).system()
    assert "R_unit3(t)" in shown and not any(name.startswith("S_") for name in shown)
    wanted = [system.reliability(90), system.unreliability(90), system.hazard(90)]
    assert [float(shown[left]) for left in ("R(t)", "Q(t)", "h(t)")] == pytest.approx(wanted, rel=1e-10)


def test_nothing_trivial_is_said(cli, saved, examples):
    alone = cli("latex", examples / "fibre_laser.lpm").out
    assert not any(step in alone for step in ("Equations", "Minimal", "polynomial"))
    timeless = cli("formula", saved("component A, B: prob(0.75); Y = A | B")).out
    assert timeless.split() == "R = 0.9375 Q = 0.0625".split()
    symbolic = cli("latex", saved("param k; component A, B: exp(k); Y = A | B"))
    assert "Numbers" not in symbolic.out and "has no value" in symbolic.err


def test_the_derivation_ends_with_the_numbers(cli, examples):
    numbers = cli("latex", examples / "he_ne_laser.lpm").out.partition("Numbers")[2]
    assert r"\lambda_{\mathrm{tube}} = 1 / (25\,000\textnormal{ h})" in numbers
    assert r"R(t) \approx e^{-8.01007\times 10^{-5} t}" in numbers and "$0.851972$" in numbers
