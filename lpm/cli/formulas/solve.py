"""lpm solve and lpm latex."""

from __future__ import annotations

from lpm.api.answers.symbolic import derivation
from lpm.cli.options import (
    Arguments,
    Command,
    Parser,
    add_formula_options,
    add_language,
    add_model,
    add_output,
    load_study,
)
from lpm.cli.output import form_of, show


def _declare(parser: Parser) -> None:
    add_model(parser, time=True)
    add_output(parser)
    add_formula_options(parser)
    add_language(parser)


def _solve(args: Arguments) -> int:
    return show(args, derivation.solution(load_study(args), args.time, args.time_unit, form_of(args) != "text"))


def _latex(args: Arguments) -> int:
    args.latex = not args.json and not args.formula_format
    study = derivation.for_documents(load_study(args)) if args.symbols is None else load_study(args)
    return show(args, derivation.derivation(study, args.time, args.time_unit))


COMMANDS = {
    "solve": Command(_declare, _solve, ("lpm solve examples/ship_power.lpm",)),
    "latex": Command(_declare, _latex, ("lpm latex examples/bridge.lpm --standalone -o bridge.tex",)),
}
