"""The options that commands share."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from lpm import files
from lpm.base import limits, progress
from lpm.base.errors import LpmError, Problem
from lpm.base.translation import ENGLISH, LANGUAGES
from lpm.cli.terminal import warn

if TYPE_CHECKING:
    from lpm.api.loaded import LoadedModel, Subject

Parser = argparse.ArgumentParser
Arguments = argparse.Namespace


class Command(NamedTuple):
    declare: Callable[[Parser], None]
    run: Callable[[Arguments], int]
    examples: tuple[str, ...]


def whole_number(least: int, most: int = 10**18) -> Callable[[str], int]:
    """Reads 1000000 and 1e6 alike."""

    def convert(text: str) -> int:
        try:
            value = int(text) if text.strip().isdigit() else float(text)
        except ValueError:
            value = least - 1
        if not least <= value <= most or value != int(value):
            bounds = f"from {least} up" if most == 10**18 else f"from {least} to {most}"
            raise argparse.ArgumentTypeError(f"needs a whole number {bounds}, not '{text}'")
        return int(value)

    return convert


def add_encoding(parser: Parser) -> None:
    parser.add_argument("--encoding", metavar="NAME", help="the file's encoding, if it is not recognised (cp1251, gbk)")


def add_model(parser: Parser, system: bool = True, time: bool = False, several: bool = False) -> None:
    """With `several`, --system and --variant may be repeated."""
    action = "append" if several else "store"
    again = "; repeatable" if several else ""
    parser.add_argument("model", nargs="+", metavar="MODEL", help="an .lpm or .dft file, .xml files, or - for stdin")
    if system:
        parser.add_argument(
            "--system", metavar="NAME", action=action, help=f"what to solve: any name, inner ones too{again}"
        )
    if time:
        parser.add_argument("--time", metavar="T", help="such as 2000 or 30d; by default the mission")
    parser.add_argument(
        "--set", metavar="NAME=VALUE", action="append", default=[], help="a parameter's value; repeatable"
    )
    parser.add_argument("--variant", metavar="NAME", action=action, help=f"a design variant of the model{again}")
    if several:
        parser.add_argument("--together", action="store_true", help="the .xml files are one model, not one each")
    about = "repair parts while the system works: R(t) and MTTF are then to its first failure"
    parser.add_argument("--repair", action="store_true", help=about)
    add_encoding(parser)
    parser.add_argument("--engine", choices=("oxidd", "pyeda"), default="oxidd", help="the BDD engine")
    for flag, default, unit in (("--max-nodes", limits.DIAGRAM_NODES, "N"), ("--max-memory", limits.MEMORY_MB, "MB")):
        about = "limit of the diagram engine (default %(default)s)"
        parser.add_argument(flag, metavar=unit, type=whole_number(1), default=default, help=about)


def add_method(parser: Parser) -> None:
    methods = ("independent", "suspended", "propagated")
    parser.add_argument(
        "--method", choices=methods, default=methods[0], help="for repairable systems (default independent)"
    )


def add_steady(parser: Parser) -> None:
    parser.add_argument("--steady", action="store_true", help="in the steady state with repair, instead of at a time")


def add_figures(parser: Parser) -> None:
    from lpm.api.answers.decisions import FIGURE_KEYS

    about = f"what to show; repeatable: {', '.join(FIGURE_KEYS)}"
    parser.add_argument("--figure", metavar="NAME", choices=FIGURE_KEYS, action="append", default=[], help=about)


def add_file(parser: Parser, about: str = "write to this file instead of standard output") -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help=about)


def add_time_unit(parser: Parser) -> None:
    parser.add_argument(
        "--time-unit", choices=("s", "min", "h", "d", "a", "y", "yr"), default="h", help="of times and rates shown"
    )


def add_language(parser: Parser) -> None:
    about = "of lpm's own words: English (the default), Russian or Chinese"
    parser.add_argument("--language", choices=LANGUAGES, default=ENGLISH, help=about)


def add_output(parser: Parser, csv: bool = False, pictures: Sequence[str] = ()) -> None:
    """`pictures` are the extensions of the images that the command can write as well."""
    parser.set_defaults(extensions=["json", *(["csv"] if csv else []), "tex", *pictures])
    formats = parser.add_mutually_exclusive_group()
    formats.add_argument("--json", action="store_true", help="write JSON; times in hours, rates per hour")
    formats.add_argument("--latex", action="store_true", help="write a LaTeX fragment")
    parser.add_argument("--standalone", action="store_true", help="write a whole LaTeX document")
    if csv:
        formats.add_argument("--csv", action="store_true", help="write CSV; times in hours, rates per hour")
    add_digits(parser)
    add_time_unit(parser)
    add_file(parser)


def add_digits(parser: Parser) -> None:
    about = "significant digits of the figures shown; in documents 6 by default"
    parser.add_argument("--digits", metavar="N", type=whole_number(1, 15), help=about)


def add_equation_options(parser: Parser, symbols: bool = True) -> None:
    if symbols:
        about = "write each number of a law as a symbol, with a legend; latex and report do so by default"
        parser.add_argument("--symbols", action=argparse.BooleanOptionalAction, help=about)
    parser.add_argument("--exact", action="store_true", help="write a long fraction out instead of rounding it")
    parser.add_argument("--number", action="store_true", help="number the equations")
    parser.add_argument("--label", metavar="PREFIX", help="number the equations and label them, as in PREFIX:MTTF")


def add_formula_options(parser: Parser, symbols: bool = True) -> None:
    """For a command that prints formulas, after `add_output`."""
    from lpm.api.answers.answer import FORMULA_FORMATS

    about = "write MathML for Word, Typst, or functions in a programming language"
    parser.add_argument("--format", dest="formula_format", choices=FORMULA_FORMATS, help=about)
    add_equation_options(parser, symbols)


def assignment(text: str, option: str) -> tuple[str, str]:
    import unicodedata

    name, sign, value = unicodedata.normalize("NFC", text).replace("＝", "=").replace("µ", "μ").partition("=")
    if not sign or not name.strip():
        raise LpmError(f"{option} needs NAME=VALUE, not '{text}'")
    return name.strip(), value.strip()


def load_model(args: Arguments, paths: Sequence[str] | None = None, deviates: bool = False) -> LoadedModel:
    """The model that the options describe. Repeated --variant options are left to the command."""
    from lpm.api.loaded import options_of, read_model

    if getattr(args, "output", None):
        files.refuse_overwriting(args.output, args.model)
    options = options_of(args.engine, args.max_nodes, args.max_memory)
    variant = args.variant if isinstance(args.variant, str) else None
    values = dict(assignment(text, "--set") for text in args.set)
    model = read_model(
        paths or args.model, args.encoding, options, variant, values, bool(getattr(args, "symbols", False))
    )
    if deviates:
        model = model.with_deviates()
    warn(model.design.warnings)
    progress.warning_listener.set(lambda problem: warn([problem]))
    if args.repair and not model.design.has_repair:
        hint = "; add a clause such as: repair(mttr = 8 h)"
        if model.design.from_galileo or model.design.from_xml:
            hint = "; add a key such as repair=0.1" if model.design.from_galileo else ""
        warn([Problem(f"--repair finds nothing to repair{hint}")])
    return model.with_repair(args.repair)


def load_study(args: Arguments) -> Subject:
    from lpm.api.loaded import Subject

    return Subject(load_model(args), args.system)
