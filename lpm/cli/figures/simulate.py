"""lpm simulate."""

from __future__ import annotations

from lpm.api.answers.simulation import simulation
from lpm.cli.jobs import add_jobs, executor_for
from lpm.cli.options import (
    Arguments,
    Command,
    Parser,
    add_model,
    add_output,
    load_study,
    whole_number,
)
from lpm.cli.output import show

# Simulation is the way out for a model too large to solve, so the exact value beside it gets only a short try.
_NODES_FOR_THE_EXACT_VALUE = 3_000_000


def _declare(parser: Parser) -> None:
    add_model(parser, time=True)
    parser.set_defaults(max_nodes=_NODES_FOR_THE_EXACT_VALUE)
    parser.add_argument("--runs", metavar="N", type=whole_number(2, 10**12), default=100_000, help="default 100000")
    parser.add_argument("--seed", metavar="N", type=whole_number(0), default=0, help="default 0")
    parser.add_argument("--no-exact", action="store_true", help="do not work out the exact values")
    add_jobs(parser)
    add_output(parser)


def _run(args: Arguments) -> int:
    study = load_study(args)
    with executor_for(args.jobs) as executor:
        answer = simulation(study, args.time, args.runs, args.seed, executor, not args.no_exact, args.time_unit)
    return show(args, answer)


COMMANDS = {"simulate": Command(_declare, _run, ("lpm simulate examples/fibre_laser.lpm --runs 1e6 --seed 1",))}
