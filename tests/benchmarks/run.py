"""lpm's speed targets, with its peers in the same run: python tests/benchmarks/run.py [WORD]

WORD picks the jobs whose name has it. The peers come with: pip install ".[benchmark]"
"""

import json
import math
import sys
import tempfile
from functools import partial
from pathlib import Path

import models
from measure import LPM, measure

HERE = Path(__file__).parent
EXAMPLES = HERE.parent.parent / "examples"
BRIDGE, LASER = ((EXAMPLES / f"{name}.lpm").read_text for name in ("bridge", "go_laser"))
BRIDGES, PAIRS = partial(models.bridges, 200), partial(models.pairs, 4)

# Name, model, command, and the target in seconds and MB. A model is made only when its turn comes, because a child's
# peak memory starts from its parent's.
JOBS = [
    ("bridge", BRIDGE, "solve", 1, 500),
    ("bridge", BRIDGE, "eval", 0.4, 500),
    ("four pairs", PAIRS, "formula", None, 500),
    ("200 bridges", BRIDGES, "formula", 3, 500),
    ("200 bridges", BRIDGES, "eval", 3, 500),
    ("200 bridges", BRIDGES, "solve", None, 500),
    *(("2,000 bridges", partial(models.bridges, 2000), command, None, 500) for command in ("formula", "eval", "solve")),
    ("5,000 in series, flat", partial(models.flat_series, 5000), "solve", 2, 500),
    ("5,000 in series, chained", partial(models.chained_series, 5000), "eval", 2, 500),
    ("5,000 in series, chained", partial(models.chained_series, 5000), "solve", 2, 500),
    ("standby 50/100:20", partial(models.standby, 50, 100, 20), "formula", 2, 500),
    ("standby 3/5:2", partial(models.standby, 3, 5, 2), "simulate --runs 1000000", 2, 300),
    ("GO chart, 1,000 operators", partial(models.go_chart), "eval", 3, 500),
    ("GO chart, 1,000 operators", partial(models.go_chart), "signals", 3, 500),
    ("GO laser", LASER, "sweep --over ktp_rate=0.3/a..3/a --points 10000 --csv", 3, 500),
    ("grid 9 x 9, shuffled", partial(models.shuffled_grid, 9), "eval", None, 4000),
    ("grid 6 x 6, shuffled", partial(models.shuffled_grid, 6), "poly --identical", 3, 500),
    *(
        (f"growth: {size:,} chained", partial(models.chained_series, size), "eval", None, 4000)
        for size in (10_000, 100_000)
    ),
    *(
        (f"growth: {size:,} in pairs", partial(models.pairs, size // 2), "eval", None, 4000)
        for size in (10_000, 100_000)
    ),
]
# The job that a peer is set against, the figure that both must agree on, and the least ratio of its time to lpm's.
PEERS = {
    ("four pairs", "formula"): ("fiabilipym", "reliability", 100),
    ("200 bridges", "eval"): ("repyability", "mttf", 1),
    ("grid 9 x 9, shuffled", "eval"): ("graphillion", "reliability", 0.5),
}
# The smaller model that one is set against, and the most times as long that it may take.
GROWTH = {"2,000 bridges": ("200 bridges", 12)}


def row(name, command, result, target, met):
    verdict = "failed" if result.status else "met" if met else "MISSED"
    print(f"| {name} | {command} | {result.seconds:.2f} | {result.megabytes:.0f} | {target} | {verdict} |", flush=True)
    return verdict == "met"


def main(word=""):
    print("| Model | Command | s | MB | Target | Verdict |\n|---|---|---|---|---|---|")
    verdicts, times = [], {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.lpm")
        for name, text, command, seconds, megabytes in (job for job in JOBS if word in job[0]):
            path.write_text(text(), encoding="utf-8")
            ours = measure([*LPM, *command.split(), path], runs=5)
            target = f"{seconds} s, {megabytes} MB" if seconds else f"{megabytes} MB"
            met = ours.seconds <= (seconds or math.inf) and ours.megabytes <= megabytes
            times[name, command] = ours.seconds
            if name in GROWTH and (GROWTH[name][0], command) in times:
                smaller, most = GROWTH[name]
                seconds = most * times[smaller, command]
                target, met = f"{most} times {smaller} ({seconds:.1f} s), {target}", met and ours.seconds <= seconds
            verdicts.append(row(name, f"`{command.partition(' --over')[0]}`", ours, target, met))
            if (name, command) in PEERS:
                peer, figure, least = PEERS[name, command]
                theirs = measure([sys.executable, HERE / "peers.py", peer])
                expected = json.loads(measure([*LPM, "eval", path, "--json"], runs=1).output)[figure]
                agrees = not theirs.status and math.isclose(float(theirs.output), expected, rel_tol=1e-7)
                ratio = theirs.seconds / ours.seconds
                verdicts.append(
                    row(
                        name,
                        f"{peer}: {ratio:.1f} times lpm's time",
                        theirs,
                        f"{least} times",
                        agrees and ratio >= least,
                    )
                )
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
