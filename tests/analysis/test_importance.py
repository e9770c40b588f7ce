import math
from fractions import Fraction

import pytest
from formulas import value
from pytest import approx
from random_models import random_model, seeds

import lpm


def ratio(top, bottom):
    return float(top / bottom) if bottom else math.copysign(math.inf, top) if top else None


def by_enumeration(model, name, chances):
    weights = {state: model.weight(state, chances) for state in model.states}

    def fails_given(works, weights=weights):
        states = {state: weight for state, weight in weights.items() if (name in state) == works}
        return Fraction(sum(weight for state, weight in states.items() if not model.works(state))) / sum(
            states.values()
        )

    fails = sum(weight for state, weight in weights.items() if not model.works(state))
    even = dict.fromkeys(weights, 1)
    cuts = [cut for cut in model.minimal_sets(False) if name in cut]

    def completes(state, cut):
        return all((literal[1:] in state) if literal[0] == "~" else (literal not in state) for literal in cut)

    birnbaum = fails_given(False) - fails_given(True)
    return {
        "birnbaum": float(birnbaum),
        "structural": float(fails_given(False, even) - fails_given(True, even)),
        "positive_contribution": float(fails - fails_given(True)),
        "negative_contribution": float(fails - fails_given(False)),
        "criticality": ratio(birnbaum * (1 - chances[name]), fails),
        "fussell_vesely": ratio(
            sum(w for state, w in weights.items() if any(completes(state, cut) for cut in cuts)), fails
        ),
        "raw": ratio(fails_given(False), fails),
        "rrw": ratio(fails, fails_given(True)),
    }


@pytest.mark.parametrize("seed", seeds(60))
def test_random_models_agree_with_enumeration(seed):
    model = random_model(seed, size=6, monotone=seed % 2 == 0)
    chances = model.chances(1)
    found = lpm.loads(model.text).system().importance(1)
    for name in (name for name in found if 0 < chances[name] < 1):
        for key, expected in by_enumeration(model, name, chances).items():
            assert found[name][key] == (None if expected is None else approx(expected, rel=1e-11, abs=1e-30)), key
    criticalities = [measures["criticality"] or 0 for measures in found.values()]
    assert criticalities == approx(sorted(criticalities, reverse=True))


@pytest.mark.parametrize("seed", seeds(12))
def test_formulas_agree_with_the_numbers(cli, saved, seed):
    model = random_model(seed, size=5, groups=False, laws=("exp",))
    chances = {f"R_{name.replace('[', '_').replace(']', '')}": chance for name, chance in model.chances(1).items()}
    numbers = lpm.loads(model.text).system().importance(1)
    for name, formulas in cli("importance", saved(model.text), "--formula", "--json").json["components"].items():
        for key, expected in numbers[name].items():
            if key != "structural" and formulas[key]:
                assert value(formulas[key], **chances) == approx(expected, rel=1e-10, abs=1e-30)
            elif key != "structural":
                assert expected is None or math.isinf(expected)


def test_a_large_diagram_goes_through_floats_and_gives_the_binomial_answer():
    found = lpm.loads("component A[400]: prob(0.5); Y = atleast(200, A)").system().importance(fussell_vesely=False)
    assert [measures["birnbaum"] for measures in found.values()] == approx(
        [math.comb(399, 199) / 2**399] * 400, rel=1e-11
    )


def test_a_tiny_remainder_is_not_taken_for_none():
    found = lpm.loads("component A: prob(0.5); component B: prob(fail = 1e-60); Y = A & B").system().importance()
    assert found["A"]["rrw"] == approx(0.5e60, rel=1e-12)


def test_infinite_and_undefined_values_are_shown_as_such(cli, saved):
    model = saved("component A, B: prob(0.9); component P: perfect; system Y = A | B; system Z = A | P")
    assert cli("importance", model, "--json").json["components"]["A"]["rrw"] == "inf"
    assert cli("importance", model, "--system", "Z", "--json").json["components"]["A"]["raw"] is None
    assert " inf" in cli("importance", model).out and "undefined" in cli("importance", model, "--system", "Z").out


def test_the_steady_state(examples):
    found = lpm.load(examples / "pumps.lpm").system().importance(steady=True)
    assert (found["pump[1]"]["birnbaum"], found["pump[1]"]["raw"]) == approx((1 / 11, 11))


def test_fussell_vesely_is_skipped_for_size_with_a_note(cli, saved):
    model = saved("component A[90]: prob(0.5); Y = atleast(45, A)")
    data = cli("importance", model, "--json").json
    assert data["components"]["A[1]"]["fussell_vesely"] is None and "skipped" in data["notes"][0]


def test_table_3_of_the_block_diagram_paper(cli, examples):
    blocks = cli("importance", examples / "rbd_laser.lpm", "--blocks", "--json").json["blocks"]
    rates = {block["name"]: block["rate"] * 1e6 for block in blocks}
    printed = {"supply": 22.8, "controller": 91.3, "diode": 45.7, "cavity": 131.3, "harmonics": 171.1}
    assert {name: rates[name] for name in printed} == approx(printed, abs=0.21)
    assert rates["laser"] == approx(555.3)
    assert [block["share"] for block in blocks] == approx([rate / 555.3 for rate in rates.values()])


def test_signals_with_their_cuts_and_contributors(cli, examples):
    data = cli("signals", examples / "go_timed.lpm", "--json").json
    assert data["signals"]["either"] == approx([0.0950375, 0.4726375, 0.292125, 0.1402])
    assert (data["lowest_cuts"], data["lowest_cuts_count"]) == ([["feed=3"]], 1)
    assert next(iter(data["contributors"])) == "feed"
    chances = {f"P_feed_{state}": p for state, p in enumerate([0.1, 0.5, 0.3])}
    chances |= {f"P_command_{state}": p for state, p in enumerate([0.05, 0.15, 0.7])}
    chances |= {
        f"P_{unit}_{mode}": p for unit in ("contact", "breaker") for mode, p in (("premature", 0.05), ("good", 0.85))
    }
    formulas = cli("signals", examples / "go_timed.lpm", "--formula", "--json").json["signals"]
    for name, distribution in data["signals"].items():
        assert [value(formula, **chances) for formula in formulas[name]] == approx(distribution)
