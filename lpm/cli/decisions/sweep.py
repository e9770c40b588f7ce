"""lpm sweep."""

from __future__ import annotations

from fractions import Fraction

from lpm.api.answers.sweeps import Axis, Sweep, seek
from lpm.api.loaded import LoadedModel
from lpm.api.varying import check_parameter, parameter_value, reshapes
from lpm.base import limits
from lpm.base.errors import LpmError
from lpm.cli.jobs import add_jobs, executor_for
from lpm.cli.options import (
    Arguments,
    Command,
    Parser,
    add_figures,
    add_method,
    add_model,
    add_output,
    assignment,
    load_model,
    whole_number,
)
from lpm.cli.output import deliver, show
from lpm.cli.parsing import warn_if_given
from lpm.files import extension_of
from lpm.model.design import Design

_PLOTS = ("png", "svg", "pdf")


def _declare(parser: Parser) -> None:
    add_model(parser, time=True)
    job = parser.add_mutually_exclusive_group(required=True)
    job.add_argument(
        "--over", metavar="NAME=VALUES", action="append", help="a list (1/a,2/a) or a range (1/a..2/a); repeatable"
    )
    job.add_argument("--seek", metavar="NAME[=LOW..HIGH]", help="find the value at which each requirement is just met")
    parser.add_argument("--points", metavar="N", type=whole_number(2), default=11, help="in each range (default 11)")
    parser.add_argument("--log", action="store_true", help="space a range's points evenly in their logarithm")
    add_figures(parser)
    add_method(parser)
    add_jobs(parser)
    add_output(parser, csv=True, pictures=_PLOTS)
    parser.description = f"{parser.description} An output file named .png, .svg or .pdf gets a plot of one figure."


def _read(design: Design, name: str, texts: list[str]) -> tuple[list[Fraction], int | None]:
    check_parameter(design, name)
    values, dimensions = zip(*(parameter_value(design, name, text.strip()) for text in texts), strict=True)
    units = {dimension for value, dimension in zip(values, dimensions, strict=True) if value}
    if None in units and units - {None, 0}:
        raise LpmError(f"give every value of '{name}' its unit; a bare number would be in hours or per hour")
    if 0 in units and any(value >= 1 and unit is None for value, unit in zip(values, dimensions, strict=True)):
        raise LpmError(f"give every value of '{name}' its %; a bare 1 would be 100 %")
    declared = design.parameters[name].dimension
    return list(values), next((dimension for dimension in (declared, *units) if dimension is not None), None)


def _axis(design: Design, option: str, args: Arguments) -> tuple[str, Axis]:
    name, text = assignment(option, "--over")
    values, dimension = _read(design, name, text.split("..", 1) if ".." in text else text.split(","))
    if ".." not in text:
        return name, Axis(values, dimension)
    low, high = values
    whole = reshapes(design, [name]) and low.denominator == high.denominator == 1
    every_one = whole and not {"--points", "--log"} & args.given
    count = min(int(abs(high - low)) + 1 if every_one else args.points, limits.SWEEP_POINTS + 1)
    if not args.log:
        step = (high - low) / max(count - 1, 1)
        return name, Axis([low + step * index for index in range(count)], dimension)
    if min(values) <= 0:
        raise LpmError(f"--log needs a range above 0, which that of '{name}' is not")
    inner = (float(low) * float(high / low) ** (index / (count - 1)) for index in range(1, count - 1))
    return name, Axis([low, *(Fraction(f"{value:.13e}") for value in inner), high], dimension)


def _seek(args: Arguments, model: LoadedModel) -> int:
    design = model.design
    name, text = assignment(args.seek, "--seek") if "=" in args.seek else (args.seek, "")
    check_parameter(design, name)
    if text and ".." not in text:
        raise LpmError(f"--seek takes NAME or NAME=LOW..HIGH, not '{args.seek}'")
    if not design.requirements:
        raise LpmError(f"a goal seek needs a requirement; {design.how_to_require}")
    ends, dimension = _read(design, name, text.split("..", 1)) if text else ([], design.parameters[name].dimension)
    span = (ends[0], ends[1]) if ends else None
    return show(args, seek(model, name, args.method, span, dimension, args.time_unit))


def _run(args: Arguments) -> int:
    extension = extension_of(args.output)[1:]
    is_plot = extension in _PLOTS
    model = load_model(args)
    if args.seek:
        if is_plot:
            raise LpmError("a goal seek has no plot; use --over")
        warn_if_given(args, "--system --time --figure --points --log", "with --seek, which follows the requirements")
        return _seek(args, model)
    if is_plot and len(args.figure) > 1:
        raise LpmError("a plot shows one figure; give --figure once")
    if not any(".." in option for option in args.over):
        warn_if_given(args, "--points" if is_plot else "--points --log", "on a list of values; a range is LOW..HIGH")
    axes = dict(_axis(model.design, option, args) for option in args.over)
    if len(axes) < len(args.over):
        raise LpmError("--over names a parameter twice")
    with executor_for(args.jobs) as executor:
        sweep = Sweep(model, axes, args.system, args.figure, args.time, args.method, executor)
    if is_plot:
        return deliver(args, sweep.plot(extension, args.log, args.time_unit))
    return show(args, sweep.table(args.time_unit))


COMMANDS = {
    "sweep": Command(
        _declare,
        _run,
        (
            "lpm sweep examples/go_laser.lpm --over ktp_rate=3/a,2/a,1/a,0.5/a,0.3/a --method propagated --time-unit a",
            "lpm sweep examples/bridge.lpm --over lambda=1e-5..1e-3 --log --points 50 -o sweep.svg",
            "lpm sweep examples/rbd_laser.lpm --variant quality --seek derating",
        ),
    )
}
