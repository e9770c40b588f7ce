"""Markov chains and a phased mission, whole process: python tests/benchmarks/chains.py. The last rows need stormpy."""

import json
import math
import sys
import tempfile
from pathlib import Path

from measure import LPM, once

STORM = [sys.executable, Path(__file__).with_name("storm.py"), "chain"]
UNLIKE = [((10 + place) / 10_000, (5 + place) / 100) for place in range(16)]
BRIDGE = """
param lambda, mu
component A, B, C, D, E: exp(lambda), repair(mu)
rbd S { in -> A -> C -> out; in -> B -> D -> out; A, B -> E -> C, D }
"""
CREWS = "component M[200]: exp(1e-3), repair(0.1); crew fifo(3): M; system S = atleast(180, M)"


def pairs(rate_of):
    parts = [f"component A{i}, B{i}: exp({rate_of(i)}), repair(0.1)" for i in range(1000)]
    return "\n".join([*parts, "system S = " + " & ".join(f"(A{i} | B{i})" for i in range(1000))])


def mission():
    """Ten phases over 50 trains of four unlike parts. Each phase needs something else of each train."""
    needs = ("{} & {} | {} & {}", "atleast(2, {}, {}, {}, {})", "{} | {} | {} | {}", "atleast(3, {}, {}, {}, {})")
    lines = [f"component C{i}: weibull(shape = 1.5, scale = {5000 + 10 * i})" for i in range(200)]
    lines.append("phases S {")
    for phase in range(10):
        trains = (needs[(phase + i) % 4].format(*(f"C{4 * i + j}" for j in range(4))) for i in range(50))
        lines.append(f"p{phase} for {phase + 1} h: " + " & ".join(f"({train})" for train in trains))
    return "\n".join([*lines, "}"])


def unlike(needed):
    parts = [f"component C{i}: exp({fails}), repair({mends})" for i, (fails, mends) in enumerate(UNLIKE)]
    return "\n".join([*parts, f"system S = atleast({needed}, {', '.join(f'C{i}' for i in range(16))})"])


def unlike_in_prism(needed):
    lines = ["ctmc", f"formula up = {'+'.join(f'c{i}' for i in range(16))} >= {needed};"]
    for i, (fails, mends) in enumerate(UNLIKE):
        moves = f"[] up & c{i}=1 -> {fails}: (c{i}'=0); [] up & c{i}=0 -> {mends}: (c{i}'=1);"
        lines.append(f"module m{i} c{i}: [0..1] init 1; {moves} endmodule")
    return "\n".join([*lines, 'label "down" = !up;'])


def of_three(command):
    """The runs, the quickest first. One that is stopped is not repeated."""
    runs = [once(command, 60)]
    runs += [once(command, 60) for _ in range(2) if runs[0].status == 0]
    return sorted(runs)


def main(folder):
    missed = False

    def row(name, text, arguments, target):
        nonlocal missed
        (folder / "model.lpm").write_text(text)
        runs = of_three([*LPM, arguments[0], folder / "model.lpm", *arguments[1:], "--repair", "--json"])
        middle = runs[len(runs) // 2]
        missed |= bool(middle.status) or middle.seconds > (target or math.inf) or middle.megabytes > 1000
        print(f"| {name} | {middle.seconds:.2f} | {middle.megabytes:.0f} | {target or ''} |", flush=True)
        return runs

    row("10 phases over 200 components", mission(), ["eval"], 3)
    row("Symbolic MTTF of the bridge", BRIDGE, ["formula", "--only", "mttf"], 1)
    row("180 of 200, three crews", CREWS, ["eval", "--time", "100"], 1)
    row("1,000 like pairs in series", pairs(lambda i: "1e-3"), ["eval", "--time", "1000"], 3)
    row("1,000 unlike pairs in series", pairs(lambda i: f"{1000 + i}e-6"), ["eval", "--time", "1000"], 3)
    for needed in (12, 8, 1):
        own = row(f"{needed} of 16 unlike parts", unlike(needed), ["eval", "--time", "1000"], 10)
        (folder / "model.prism").write_text(unlike_in_prism(needed))
        best = of_three([*STORM, folder / "model.prism", 1000])[0]
        if best.status:
            print(f"    Storm: stopped after {best.seconds:.0f} s with status {best.status}")
            continue
        found = json.loads(own[0].output)
        print(
            f"    Storm: {best.seconds:.2f} s, {best.megabytes:.0f} MB; lpm takes "
            f"{own[0].seconds / best.seconds:.2f} to {own[-1].seconds / best.seconds:.2f} of that. Q and MTTF: "
            f"{found['unreliability']}, {found['mttf']} against {best.output.splitlines()[-1]}"
        )
    return int(missed)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
