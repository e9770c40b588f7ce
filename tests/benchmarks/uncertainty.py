"""Uncertainty beside SCRAM's: python tests/benchmarks/uncertainty.py baobab1.xml

Every probability of the Open-PSA file becomes a lognormal deviate with that mean and an error factor of 3. The two
programs take turns, so that a busy spell of the machine slows both. The target is no slower than SCRAM's best round.
"""

import argparse
import json
import re
import resource
import statistics
import sys
import tempfile
from pathlib import Path

from measure import LPM, compile_lpm, once

SCRAM = ["scram", "--bdd", "--probability", "true", "--uncertainty", "true", "-l", "1", "--num-trials"]
DEVIATE = r'<lognormal-deviate>\g<0><float value="3"/><float value="0.95"/></lognormal-deviate>'


def timed(command):
    """The run, and its processor time."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    run = once(command)
    if run.status:
        sys.exit(f"{command[0]} ended with status {run.status}")
    return run, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def row(name, rounds, mean):
    wall, processor = [run.seconds for run, _ in rounds], [seconds for _, seconds in rounds]
    spans = " | ".join(f"{min(times):.2f} to {max(times):.2f}" for times in (wall, processor))
    return f"| {name} | {spans} | {max(run.megabytes for run, _ in rounds):.0f} | {mean:.5g} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tree", type=Path)
    parser.add_argument("--rounds", type=int, choices=range(1, 100), metavar="N", default=3)
    parser.add_argument("--samples", type=int, default=100_000)
    args = parser.parse_args()
    text, events = re.subn(r'<float value="[^"]*"\s*/>', DEVIATE, args.tree.read_text(encoding="utf-8"))
    compile_lpm()
    theirs, ours = [], []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / args.tree.name
        path.write_text(text, encoding="utf-8")
        for _ in range(args.rounds):
            theirs.append(timed([*SCRAM, args.samples, path]))
            ours.append(timed([*LPM, "uncertainty", path, "--samples", args.samples, "--json"]))
    found = json.loads(ours[0][0].output)
    mean = float(re.search(r'<mean value="([^"]+)"', theirs[0][0].output)[1])
    agrees = abs(found["mean"] - mean) <= 5 * found["standard_deviation"] / args.samples**0.5
    print(f"{args.samples} samples of {args.tree.stem}, with {events} uncertain events.\n")
    print("| Program | Wall s | Processor s | MB | Mean |\n|---|---|---|---|---|")
    print(row("SCRAM", theirs, mean), row("lpm" if agrees else "lpm DIFFERS", ours, found["mean"]), sep="\n")
    wall = statistics.median(run.seconds for run, _ in ours) / min(run.seconds for run, _ in theirs)
    processor = statistics.median(seconds for _, seconds in ours) / min(seconds for _, seconds in theirs)
    print(f"\nlpm's median round takes {wall:.2f} of SCRAM's best, and {processor:.2f} in processor time.")
    return 0 if agrees and max(wall, processor) <= 1 else 1


if __name__ == "__main__":
    sys.exit(main())
