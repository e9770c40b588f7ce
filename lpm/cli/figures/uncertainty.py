"""lpm uncertainty."""

from __future__ import annotations

from lpm.api.answers.decisions import FIGURE_KEYS
from lpm.api.loaded import Subject
from lpm.cli.jobs import add_jobs, executor_for
from lpm.cli.options import Arguments, Command, Parser, add_method, add_model, add_output, load_model, whole_number
from lpm.cli.output import deliver, show
from lpm.files import extension_of

_PLOTS = ("png", "svg", "pdf")


def _declare(parser: Parser) -> None:
    add_model(parser, time=True)
    about = f"by default Q; a measure of the model, or one of {', '.join(FIGURE_KEYS)}"
    parser.add_argument("--figure", metavar="NAME", help=about)
    about = "default 16384, or 1024 where each is solved on its own"
    parser.add_argument("--samples", metavar="N", type=whole_number(32), help=about)
    parser.add_argument("--seed", metavar="N", type=whole_number(0), default=0, help="default 0")
    add_method(parser)
    add_jobs(parser)
    add_output(parser, pictures=_PLOTS)
    parser.description = f"{parser.description} An output file named .png, .svg or .pdf gets the histogram."


def _run(args: Arguments) -> int:
    from lpm.api.uncertain import Uncertain

    study = Subject(load_model(args, deviates=True), args.system)
    with executor_for(args.jobs) as executor:
        found = Uncertain(study, args.figure, args.time, args.method, args.samples, args.seed, executor)
    if (extension := extension_of(args.output)[1:]) in _PLOTS:
        return deliver(args, found.plot(extension, args.time_unit))
    return show(args, found.table(args.time_unit))


COMMANDS = {
    "uncertainty": Command(
        _declare,
        _run,
        (
            "lpm uncertainty examples/uncertain_pumps.lpm",
            "lpm uncertainty examples/uncertain_pumps.lpm --figure mttf -o mttf.svg",
        ),
    )
}
