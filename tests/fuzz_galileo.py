"""Mutation fuzzing of the Galileo reader and of lpm convert: python tests/fuzz_galileo.py --seconds 600

Every input must give a result or an LpmError, and what is converted must keep its probability.
"""

import argparse
import math
import random
import re
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

from galileo_samples import random_tree

import lpm
from lpm.formats.galileo.writer import write_galileo
from lpm.formats.lpm_writer import write_lpm

EXAMPLE = (Path(__file__).parent.parent / "examples" / "pump_station.dft").read_text(encoding="utf-8")
NUMBERS = "0 1 -1 2 3 0.5 1e-9 1e-300 1e1000 1e999999999 0,5 x 2*x 1/x 1/0 (1-x)^2 9^9^9 (-1)^0.5 0^-1 ((1) --1".split()
NAMES = [
    *"E0 G0 t pi not true system a-b a_b 1 насос µ Ａ a:b a[1] a.b G0.E0 x E0_coin spare".split(),
    "a b",
    "<in>",
    "$_{",
]
WORDS = [
    *"and or vot1 vot0 2of3 pand-excl por< pand<= hsp seq mutex fdep pdep pdep=2 rdep=2 2insp4 toplevel param".split(),
    *"lambda=1 prob=1 dorm=2 phases=3 repair=1 cov=0.5 res=1 repl=2 interval=1 shape=2 rate=1 mean=0 stddev=1".split(),
    *'; ; " "" /* */ // # = , ( \0 \ufeff “E0” E0 E1 G0 G1 D0'.split(),
    "9" * 5000,
    "lambda=" + "(" * 3000 + "1" + ")" * 3000,
    "lambda=" + "-" * 3000 + "1",
]
ENCODINGS = ["utf-16", "utf-8-sig", "cp1251", "gbk", "utf-32", "utf-16-be"]
SLOW_SECONDS = 5


def _changed(text, rng):
    pieces = re.split(r"([\s;]+)", text)
    place = rng.randrange(0, len(pieces), 2)
    match rng.randrange(8):
        case 0:
            pieces[place] = rng.choice([*WORDS, ""])
        case 1:
            pieces[place] += " " + rng.choice(WORDS)
        case 2:
            pieces[place] = rng.choice(pieces[::2])
        case 3 | 4:
            return re.sub(rf"\b{rng.choice('EEG')}{rng.randrange(3)}\b", f'"{rng.choice(NAMES)}"', text)
        case 5:
            return re.sub(r"lambda=\S+ dorm=0\b", rng.choice(["shape=2 rate=1", "mean=0 stddev=1"]), text, count=1)
        case _:
            key, sign, _ = pieces[place].partition("=")
            pieces[place] = key + sign + rng.choice(NUMBERS) if sign else key
    return "".join(pieces)


def mutant(rng):
    text = "param x;\n" + (EXAMPLE if rng.random() < 0.05 else random_tree(rng))
    for _ in range(rng.choice([0, 1, 1, 2, 3, 6])):
        text = _changed(text, rng)
    data = text.encode(rng.choice(ENCODINGS) if rng.random() < 0.05 else "utf-8", "replace")
    return data[: rng.randrange(len(data))] if rng.random() < 0.03 else data


def attempt(data, folder):
    """How far the input got. Any exception is a finding."""
    path = Path(folder) / "mutant.dft"
    path.write_bytes(data)
    try:
        model = lpm.load(path).with_values({"x": 0.5})
        chance = model.system().unreliability(0.7)
        model.system().draw()
    except lpm.LpmError as error:
        assert str(error)
        return "refused"
    assert 0 <= chance <= 1 + 1e-12, chance
    try:
        text = write_lpm(model._numbers.design, model.systems).text
    except lpm.LpmError:
        return "solved"
    converted = lpm.loads(text)
    assert math.isclose(converted.system().unreliability(0.7), chance, rel_tol=1e-8, abs_tol=1e-290)
    try:
        text = write_galileo(converted._numbers.design, converted.systems[0]).text
    except lpm.LpmError:
        return "converted"
    assert math.isclose(lpm.loads(text).system().unreliability(0.7), chance, rel_tol=1e-8, abs_tol=1e-290)
    return "converted back"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    rng = random.Random(args.seed)
    folder = Path(tempfile.mkdtemp(prefix="lpm-fuzz-"))
    outcomes, findings = Counter(), set()
    deadline = time.monotonic() + args.seconds
    while time.monotonic() < deadline:
        data, started, finding = mutant(rng), time.process_time(), None
        try:
            outcomes[attempt(data, folder)] += 1
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            finding = f"{type(error).__name__} at {Path(frame.filename).name}:{frame.lineno}"
            finding += f" {re.sub(r'[0-9]+', '0', error.message)[:50]}" if isinstance(error, lpm.LpmError) else ""
        if time.process_time() - started > SLOW_SECONDS:
            finding = finding or f"{time.process_time() - started:.0f} s"
        if finding and finding not in findings:
            findings.add(finding)
            saved = folder / f"finding-{len(findings)}.dft"
            saved.write_bytes(data)
            print(finding, saved, flush=True)
    print(dict(outcomes), f"{len(findings)} kinds of finding")
    return bool(findings)


if __name__ == "__main__":
    sys.exit(main())
