"""lpm beside SCRAM on a folder of Open-PSA event trees: python tests/benchmarks/event_trees.py FOLDER

In each round the two programs take turns on every file, so that a busy spell of the machine slows both. SCRAM is not
run again on a file that it does not finish. lpm's figures are compared with SCRAM's, and with the folder's answers.csv
(file, initiating_event, sequence, probability) if there is one.
"""

import argparse
import csv
import json
import math
import statistics
import sys
from pathlib import Path
from xml.etree import ElementTree

from aralia import SCRAM, cells
from measure import LPM, compile_lpm, once

TARGET_SECONDS = 2


def run_rounds(paths, rounds, patience):
    """Each file's runs of SCRAM and of lpm."""
    runs = {path: ([], []) for path in paths}
    for number in range(1, rounds + 1):
        for path, (theirs, ours) in runs.items():
            print(f"round {number}: {path.stem}", file=sys.stderr)
            if patience and not any(run.status for run in theirs):
                theirs.append(once([*SCRAM, path], patience))
            ours.append(once([*LPM, "sequences", path, "--json"]))
    return runs


def references(path, solved):
    """Each initiating event, sequence and probability that SCRAM or the folder gives."""
    for run in solved[:1]:
        for start in ElementTree.fromstring(run.output).iter("initiating-event"):
            yield from ((start.get("name"), each.get("name"), each.get("value")) for each in start.iter("sequence"))
    if (answers := path.with_name("answers.csv")).exists():
        for row in csv.DictReader(answers.read_text(encoding="utf-8").splitlines()):
            if row["file"] == path.name:
                yield row["initiating_event"], row["sequence"], row["probability"]


def agrees(run, expected):
    """SCRAM gives six digits, and takes small probabilities as differences from 1."""
    found = {} if run.status else json.loads(run.output)["sequences"]
    return all(
        math.isclose(found.get(start, {}).get(name, math.nan), float(value), rel_tol=1e-5, abs_tol=1e-15)
        for start, name, value in expected
    )


def report(runs, patience):
    """Print the table, and say whether every target is met."""
    print("| File | Sequences compared | SCRAM s | SCRAM MB | lpm s | lpm MB |\n|---|---|---|---|---|---|")
    sound, slowest = True, 0
    for path, (theirs, ours) in runs.items():
        solved = [run for run in theirs if not run.status]
        expected = list(references(path, solved))
        seconds = statistics.median(run.seconds for run in ours)
        faults = {
            "FAILS": any(run.status for run in ours),
            "DIFFERS": not all(agrees(run, expected) for run in ours),
            "SLOW": seconds > TARGET_SECONDS,
        }
        sound, slowest = sound and not any(faults.values()), max(slowest, seconds)
        unsolved = "not run" if not theirs else f"over {patience:g}" if theirs[0].seconds > patience else "fails"
        name = " ".join([path.stem, *(fault for fault, found in faults.items() if found)])
        compared = len({(start, sequence) for start, sequence, _ in expected})
        print(f"| {name} | {compared} | {cells(solved) if solved else f'{unsolved} |'} | {cells(ours)} |")
    print(f"\nlpm's slowest file takes {slowest:.2f} s in the median. The target is {TARGET_SECONDS} s.")
    return sound


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--patience", type=float, default=30, metavar="SECONDS", help="for a run of SCRAM; 0 runs none")
    args = parser.parse_args()
    paths = sorted(args.folder.glob("*.xml"))
    if not paths or args.rounds < 1:
        parser.error("there is nothing to run")
    compile_lpm()
    return 0 if report(run_rounds(paths, args.rounds, args.patience), args.patience) else 1


if __name__ == "__main__":
    sys.exit(main())
