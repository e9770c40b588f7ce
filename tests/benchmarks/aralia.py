"""lpm beside SCRAM on a folder of Open-PSA trees: python tests/benchmarks/aralia.py FOLDER

In each round the two programs take turns on every tree, so that a busy spell of the machine slows both. The yardstick
is the sum of SCRAM's best time on each tree. The ratio is that of lpm's median round, and its range that of all rounds.
"""

import argparse
import json
import math
import re
import statistics
import sys
from pathlib import Path
from typing import NamedTuple

from measure import LPM, Measured, compile_lpm, once

SCRAM = ["scram", "--bdd", "--probability", "true", "-l", "1"]
TARGET = 0.25
MOST_MEGABYTES = 4000


class Pair(NamedTuple):
    scram: Measured
    lpm: Measured


def run_rounds(paths, rounds, patience):
    """Each tree's pairs of runs. A tree that SCRAM does not solve in the first round is left out."""
    pairs = {path: [] for path in paths}
    for number in range(1, rounds + 1):
        for path in list(pairs):
            print(f"round {number}: {path.stem}", file=sys.stderr)
            scram = once([*SCRAM, path], patience)
            if scram.status and number == 1:
                del pairs[path]
            else:
                pairs[path].append(Pair(scram, once([*LPM, "eval", path, "--json"])))
    return pairs


def agrees(pairs):
    stated = re.search(r'<sum-of-products [^>]*probability="([^"]+)"', pairs[0].scram.output)
    return stated is not None and all(
        not lpm.status and math.isclose(json.loads(lpm.output)["unreliability"], float(stated[1]), rel_tol=1e-5)
        for _, lpm in pairs
    )


def cells(runs):
    seconds = [run.seconds for run in runs]
    return f"{min(seconds):.2f} to {max(seconds):.2f} | {max(run.megabytes for run in runs):.0f}"


def report(trees):
    """Print the table and the ratio, and say whether every target is met."""
    print("| Tree | SCRAM s | SCRAM MB | lpm s | lpm MB |\n|---|---|---|---|---|")
    sound, yardstick = True, 0
    for path, pairs in trees.items():
        theirs, ours = zip(*pairs, strict=True)
        best = min(run.seconds for run in theirs if not run.status)
        yardstick += best
        faults = []
        if not agrees(pairs):
            faults.append("DIFFERS")
        if max(run.megabytes for run in ours) >= MOST_MEGABYTES:
            faults.append("TOO LARGE")
        if 2 < best <= statistics.median(run.seconds for run in ours):
            faults.append("SLOWER")
        sound = sound and not faults
        print(f"| {' '.join([path.stem, *faults])} | {cells(theirs)} | {cells(ours)} |")
    rounds = list(zip(*trees.values(), strict=True))
    scram_totals = [sum(pair.scram.seconds for pair in pairs) for pairs in rounds]
    lpm_totals = [sum(pair.lpm.seconds for pair in pairs) for pairs in rounds]
    spans = [f"{min(totals):.1f} to {max(totals):.1f}" for totals in (scram_totals, lpm_totals)]
    print(f"| All {len(trees)} | {spans[0]} | | {spans[1]} | |")
    ratios = [total / yardstick for total in lpm_totals]
    ratio = statistics.median(ratios)
    print(
        f"\nlpm takes {ratio:.2f} ({min(ratios):.2f} to {max(ratios):.2f}) of SCRAM's best of {len(rounds)}, "
        f"which is {yardstick:.1f} s. The target is {TARGET}."
    )
    return sound and ratio <= TARGET


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--patience", type=float, default=100, metavar="SECONDS", help="for one run of SCRAM")
    parser.add_argument("--skip", nargs="+", default=[], metavar="TREE", help="names without .xml")
    args = parser.parse_args()
    paths = sorted(args.folder.glob("*.xml"))
    compile_lpm()
    trees = run_rounds([path for path in paths if path.stem not in args.skip], args.rounds, args.patience)
    if not trees or args.rounds < 1:
        parser.error("no tree was solved")
    met = report(trees)
    if left_out := [path.stem for path in paths if path not in trees]:
        print(f"Skipped, or not solved by SCRAM in {args.patience:g} s: {', '.join(left_out)}.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
