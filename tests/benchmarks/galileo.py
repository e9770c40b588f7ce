"""Q and MTTF of dynamic fault trees beside Storm: python tests/benchmarks/galileo.py FOLDER [ROUNDS]

The two programs take turns on each tree. Storm counts with its best run, and gets 10 s. Where it gives no MTTF, or
another one, lpm's is checked by simulation.
"""

import json
import math
import sys
from pathlib import Path

from measure import LPM, once

STORM = [sys.executable, Path(__file__).with_name("storm.py"), "tree"]
SECONDS, MEGABYTES = 10, 2000


def simulated(path, mean):
    """Whether the mean life and the chance of outliving it both lie within twice the 95 % intervals' half-widths."""
    found = json.loads(once([*LPM, "simulate", path, "--time", mean, "--runs", 20_000, "--json"]).output)
    return all(
        abs(found[key] - found["exact"][key]) <= found[interval][1] - found[interval][0]
        for key, interval in (("mttf", "mttf_interval"), ("reliability", "interval"))
    )


def main(folder, rounds=3):
    own_totals, storm_total, solved, worst, faults = [0.0] * rounds, 0.0, 0, (0.0, 0.0), 0
    paths = sorted(folder.glob("*.dft"))
    for path in paths:
        own, storm = [], []
        for _ in range(rounds):
            own.append(once([*LPM, "eval", path, "--time", 1, "--json"], 3 * SECONDS))
            if not storm or not storm[0].status:
                storm.append(once([*STORM, path, 1, "q,mttf", "whole"], SECONDS))
        worst = max(worst[0], *(run.seconds for run in own)), max(worst[1], *(run.megabytes for run in own))
        found, best = json.loads(own[0].output), min(storm)
        agrees = False
        if not best.status:
            solved, storm_total = solved + 1, storm_total + best.seconds
            own_totals = [total + run.seconds for total, run in zip(own_totals, own, strict=True)]
            figures = zip(
                (found["unreliability"], found["mttf"]), json.loads(best.output.splitlines()[-1]), strict=True
            )
            agrees = all(math.isclose(float(ours), theirs, rel_tol=1e-6, abs_tol=1e-15) for ours, theirs in figures)
        verdict = "Storm agrees" if agrees else "simulation agrees" if simulated(path, found["mttf"]) else "WRONG"
        faults += verdict == "WRONG"
        peer = "none" if best.status else f"{best.seconds:.2f} s"
        print(f"{path.name:20} lpm {min(own).seconds:.2f} s, Storm {peer}: {verdict}", flush=True)
    print(f"lpm solves {len(paths)}, in at most {worst[0]:.2f} s and {worst[1]:.0f} MB each")
    low, high = min(own_totals) / storm_total, max(own_totals) / storm_total
    print(f"Storm solves {solved} in {storm_total:.1f} s; lpm takes {low:.2f} to {high:.2f} of that")
    return int(faults > 0 or high > 0.5 or worst[0] > SECONDS or worst[1] > MEGABYTES)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), *map(int, sys.argv[2:])))
