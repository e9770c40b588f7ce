"""Wide systems with a few ties, which are cut into groups, against the one chain over all their parts."""

import itertools
import random
import warnings

import numpy as np
import pytest
from random_models import seeds
from scipy.linalg import expm, null_space

import lpm

PARTS = 7
STATES = list(itertools.product((1, 0), repeat=PARTS))


def condition(rng, depth):
    """Its text, and whether it holds in each state."""
    if not depth or rng.random() < 0.15:
        part = rng.randrange(PARTS)
        return f"P{part}", np.array([state[part] for state in STATES])
    texts, values = zip(*(condition(rng, depth - 1) for _ in range(rng.randint(2, 4))), strict=True)
    needed = rng.choice([1, 2, len(texts)])
    return f"atleast({needed}, {', '.join(texts)})", (sum(values) >= needed).astype(int)


def wide_model(seed):
    """Its text, where it is up, and its generators of failures and of repairs."""
    rng = random.Random(seed)
    lines = [f"component P{part}: exp({part + 1}/8), repair({part % 3 + 1} /h)" for part in range(PARTS)]
    ties = {target: rng.randrange(PARTS) for target in rng.sample(range(PARTS), rng.randint(1, 5))}
    lines += [f"when ~P{source} {{ P{target}: exp(2) }}" for target, source in ties.items()]
    text, up = condition(rng, rng.randint(2, 3))
    failures, repairs = np.zeros((2, len(STATES), len(STATES)))
    for (place, state), part in itertools.product(enumerate(STATES), range(PARTS)):
        is_loaded = part in ties and not state[ties[part]]
        rate = (2 if is_loaded else (part + 1) / 8) if state[part] else part % 3 + 1
        generator = failures if state[part] else repairs
        generator[place, place ^ 1 << PARTS - 1 - part] = rate
        generator[place, place] -= rate
    return "\n".join([*lines, f"system S = {text}"]), up, failures, repairs


def test_groups_give_what_the_whole_chain_does():
    for seed in seeds(40):
        text, up, failures, repairs = wide_model(seed)
        model, both = lpm.loads(text), failures + repairs
        steady = null_space(both.T)[:, 0]
        with warnings.catch_warnings(action="ignore"):
            assert model.system().reliability(1) == pytest.approx(expm(failures)[0] @ up, rel=1e-8), text
            first_failure = expm(both * up[:, None])[0] @ up
            assert model.system(repair=True).reliability(1) == pytest.approx(first_failure, rel=1e-8), text
            assert model.system().availability_at(1) == pytest.approx(expm(both)[0] @ up, rel=1e-8), text
            found = model.system().availability()["availability"]
            assert found == pytest.approx(steady @ up / steady.sum(), rel=1e-8), text
