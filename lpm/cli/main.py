"""Choosing the command, and turning every way that it can end into a message and an exit status."""

from __future__ import annotations

import contextlib
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from lpm.base.errors import LimitError, LpmError
from lpm.base.isolation import isolated
from lpm.base.suggest import did_you_mean
from lpm.base.version import VERSION
from lpm.cli.output import refuse_unwritable
from lpm.cli.parsing import command_parser, parse
from lpm.cli.terminal import showing_progress

# By the user's question: each command's module, which is imported only when it runs, and its summary.
_QUESTIONS = {
    "What is the formula?": {
        "solve": ("formulas.solve", "the whole derivation on one screen"),
        "formula": ("formulas.formula", "closed forms of R(t), Q(t), density, hazard and MTTF"),
        "poly": ("formulas.poly", "the probability polynomial"),
        "paths": ("formulas.sets", "minimal path sets"),
        "cuts": ("formulas.sets", "minimal cut sets"),
        "states": ("formulas.states", "the Markov chain: its states, generator and Kolmogorov equations"),
    },
    "How reliable is it?": {
        "eval": ("figures.evaluate", "reliability, MTTF and lives as numbers"),
        "availability": ("figures.availability", "availability, MTBF and MTTR of a repairable system"),
        "pfd": ("figures.pfd", "the probability of failure on demand under proof tests, and its SIL"),
        "sequences": ("figures.sequences", "the chance of each sequence of an event tree"),
        "signals": ("figures.signals", "the distribution of every signal of a GO chart"),
    },
    "How sure are the numbers?": {
        "simulate": ("figures.simulate", "Monte Carlo beside the exact value"),
        "uncertainty": ("figures.uncertainty", "the spread of a figure over uncertain parameters"),
        "fit": ("figures.fit", "Weibull and accelerated-life fits of a table of lives"),
    },
    "Is it good enough, and what should change?": {
        "check": ("decisions.check", "each requirement with its margin"),
        "importance": ("decisions.importance", "components ranked by importance"),
        "compare": ("decisions.compare", "variants, systems or files side by side"),
        "sweep": ("decisions.sweep", "figures over a range of parameters, or the value that just meets a requirement"),
        "standby": ("formulas.standby", "the spare policies of a k/n:M group, ranked"),
    },
    "How do I show it?": {
        "serve": ("documents.serve", "a page in the browser that solves the model as you type"),
        "latex": ("formulas.solve", "the derivation in LaTeX"),
        "report": ("documents.report", "the design assessment as HTML, LaTeX or PDF"),
        "plot": ("documents.plot", "curves and importance bars"),
        "draw": ("documents.draw", "the structure in its customary notation, or the state graph"),
        "convert": ("documents.convert", "between .lpm, Open-PSA and Galileo"),
    },
}
COMMANDS = {name: entry for commands in _QUESTIONS.values() for name, entry in commands.items()}
BAD_INPUT, LIMIT, INTERRUPTED = 2, 3, 130


def _overview() -> str:
    lines = []
    for question, commands in _QUESTIONS.items():
        lines += [question, *(f"  {name:<13} {summary}" for name, (_, summary) in commands.items()), ""]
    return "\n".join(
        [
            "usage: lpm COMMAND MODEL [options]      lpm COMMAND --help      lpm --version",
            "",
            "Exact reliability formulas from logic equations, block diagrams, GO charts and fault trees.",
            "",
            *lines,
            "example: lpm solve examples/bridge.lpm",
        ]
    )


def _dispatch(argv: Sequence[str]) -> int:
    name = argv[0] if argv else ""
    if name in ("--version", "-V"):
        print(f"lpm {VERSION}")
        return 0
    if name in ("--help", "-h", "help", ""):
        print(_overview(), file=sys.stdout if name else sys.stderr)
        return 0 if name else BAD_INPUT
    if name not in COMMANDS:
        hint = f"; try: lpm solve {name}" if os.path.isfile(name) else did_you_mean(name, COMMANDS)
        raise LpmError(f"unknown command '{name}'{hint or '; lpm --help lists them'}")
    module, summary = COMMANDS[name]
    command = importlib.import_module(f"lpm.cli.{module}").COMMANDS[name]
    parser = command_parser(name, summary, command.examples)
    command.declare(parser)
    try:
        args = parse(parser, argv[1:])
    except SystemExit as stop:
        return int(stop.code or 0)
    refuse_unwritable(args)
    with showing_progress():
        return int(command.run(args))


@isolated
def main(argv: Sequence[str]) -> int:
    """Run one command line and give its exit status."""
    try:
        status = _dispatch(argv)
        sys.stdout.flush()
        return status
    except LpmError as error:
        message = str(error) if error.problems[0].position else f"lpm: {error}"
        status = LIMIT if isinstance(error, LimitError) else BAD_INPUT
    except MemoryError:
        message, status = "lpm: out of memory; solve a part with --system, or allow the process more", LIMIT
    except KeyboardInterrupt:
        message, status = "lpm: interrupted", INTERRUPTED
    except BrokenPipeError:
        return 0
    except OSError as error:
        message, status = f"lpm: {error}", BAD_INPUT
    with contextlib.suppress(OSError):
        print(message, file=sys.stderr)
    return status


def run() -> NoReturn:
    """The program's entry point, which also sets up the process."""
    # No matrix here is large, and starting BLAS threads costs time and address space.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Models and diagrams are millions of small objects without cycles, which the collector would only scan.
    gc.set_threshold(2_000_000, 50, 50)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    status = main(sys.argv[1:])
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python would complain at exit
    if "threading" in sys.modules and sys.modules["threading"].active_count() > 1:
        os._exit(status)  # an interrupted thread may still be inside oxidd, and would crash the interpreter's shutdown
    gc.freeze()
    sys.exit(status)
