"""Mutation fuzzing of the Open-PSA reader and of lpm convert: python tests/fuzz_open_psa.py --seconds 600

Every input must give a result or an LpmError, and what is converted must keep its probability.
"""

import argparse
import copy
import math
import random
import re
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

from open_psa_samples import VARIED

import lpm
from lpm.formats.lpm_writer import write_lpm
from lpm.formats.open_psa.operations import OPERATIONS
from lpm.formats.open_psa.writer import write_open_psa

EXAMPLES = Path(__file__).parent.parent / "examples"
SEEDS = [*VARIED, *((EXAMPLES / name).read_text(encoding="utf-8") for name in ("cooling.xml", "blackout.xml"))]
TAGS = sorted({*OPERATIONS, *re.findall(r"<([\w-]+)", "".join(SEEDS)), "include", "define-event-tree", "model-data"})
NUMBERS = (
    "0 1 -1 2 3 0.5 1e-9 1e-300 1e300 1e-1000 1e1000 1e999999999 8760 22000 0.99999999999999999999 NaN 0,5".split()
)
WORDS = [
    *'A B top box.A FT.box.inner t pi h not true system a-b a_b 1 насос 电源 µ Ａ a:b a[1] . - "'.split(),
    *["private", "public", "years", "fit", "hours", "gate", "phi-factor", "MGL", "beta-factor", "", " ", "9" * 5000],
]
SCRAPS = [
    b"<",
    b">",
    b'"',
    b"&x;",
    b"&#0;",
    b"\0",
    b"\xff",
    b"<!--",
    b"<![CDATA[x]]>",
    b"<!DOCTYPE a [<!ENTITY x 'y'>]>",
]
ENCODINGS = ["utf-16", "utf-8-sig", "cp1251", "gbk", "utf-32", "utf-7", "hex", "idna", "unicode_escape", "none"]
SLOW_SECONDS = 2


def _change_tree(root, rng):
    pairs = [(parent, child) for parent in root.iter() for child in parent]
    if not pairs:
        return
    parent, element = rng.choice(pairs)
    numbers = [pair for pair in pairs if pair[1].tag == "float"] or pairs
    match rng.randrange(10):
        case 0:
            parent.remove(element)
        case 1:
            parent.append(copy.deepcopy(rng.choice([element, rng.choice(pairs)[1]])))
        case 2:
            element.tag = rng.choice(TAGS)
        case 3:
            key = rng.choice([*element.attrib] * 5 + ["role", "unit", "level", "min", "type"])
            element.set(key, rng.choice(WORDS + NUMBERS))
        case 4:
            old, new = element.get("name"), rng.choice(WORDS)
            for other in root.iter():
                if old and other.get("name") == old:
                    other.set("name", new)
        case 5 | 6:
            rng.choice(numbers)[1].set("value", rng.choice(NUMBERS))
        case _:
            parent, number = rng.choice(numbers)
            operation = ElementTree.Element(rng.choice(sorted(OPERATIONS)))
            operands = [number, ElementTree.Element("system-mission-time"), *root.iter("parameter")]
            operands += [ElementTree.Element("float", value=rng.choice(NUMBERS)) for _ in range(3)]
            count = OPERATIONS[operation.tag][0] + (rng.random() < 0.2)
            operation.extend(copy.deepcopy(rng.choice(operands)) for _ in range(count))
            parent[list(parent).index(number)] = operation


def mutant(rng):
    root = ElementTree.fromstring(rng.choice(SEEDS))
    for _ in range(rng.choice([1, 1, 2, 3, 6])):
        _change_tree(root, rng)
    text = ElementTree.tostring(root, encoding="unicode")
    if rng.random() < 0.05:
        declaration = f'<?xml version="1.0" encoding="{rng.choice(ENCODINGS)}"?>'
        return (declaration + text).encode(rng.choice(ENCODINGS[:5]), "replace")
    data = text.encode()
    if rng.random() < 0.1:
        start = rng.randrange(len(data))
        return data[:start] + rng.choice(SCRAPS) + data[start + rng.choice([0, 1, 20, len(data)]) :]
    return data


def attempt(data, folder):
    """How far the input got. Any exception is a finding."""
    path = Path(folder) / "mutant.xml"
    path.write_bytes(data)
    try:
        model = lpm.load(path)
        name = model.systems[0]
        system = model.system(name)
        chances = [system.unreliability(hours) for hours in (0, 5000.5)]
    except lpm.LpmError as error:
        assert str(error)
        return "refused"
    assert all(0 <= chance <= 1 + 1e-12 for chance in chances), chances
    try:
        text = write_lpm(model._numbers.design, [name]).text
    except lpm.LpmError:
        return "solved"
    converted = lpm.loads(text)
    assert math.isclose(converted.system().unreliability(5000.5), chances[1], rel_tol=1e-9, abs_tol=1e-290)
    try:
        text = write_open_psa(converted._numbers.design, converted.systems).text
    except lpm.LpmError:
        return "converted"
    path.write_text(text, encoding="utf-8")
    assert math.isclose(lpm.load(path).system().unreliability(5000.5), chances[1], rel_tol=1e-9, abs_tol=1e-290)
    return "converted back"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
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
            saved = folder / f"finding-{len(findings)}.xml"
            saved.write_bytes(data)
            print(finding, saved, flush=True)
    print(dict(outcomes), f"{len(findings)} kinds of finding")
    return bool(findings)


if __name__ == "__main__":
    sys.exit(main())
