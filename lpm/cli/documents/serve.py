"""lpm serve."""

from __future__ import annotations

import sys

from lpm.base.translation import speaking
from lpm.cli.options import Arguments, Command, Parser, add_encoding, add_language, whole_number
from lpm.cli.parsing import warn_if_given


def _declare(parser: Parser) -> None:
    parser.add_argument("model", nargs="?", metavar="MODEL", help="the file to show, follow and save; it may be new")
    parser.add_argument(
        "--port", metavar="N", type=whole_number(0, 65535), default=0, help="on 127.0.0.1; by default any free one"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    about = "cut the work on one text short after so long (default %(default)s)"
    parser.add_argument("--timeout", metavar="SECONDS", type=whole_number(1, 86400), default=20, help=about)
    add_encoding(parser)
    add_language(parser)


def _run(args: Arguments) -> int:
    import threading
    import webbrowser

    from lpm.workbench.model_file import ModelFile
    from lpm.workbench.server import serve

    def ready(address: str) -> None:
        print(address, flush=True)
        if args.model is None:
            warn_if_given(args, "--encoding", "without a MODEL")
        print("Open this address in a browser. Ctrl-C stops the server.", file=sys.stderr)
        if not args.no_browser:
            # Some browsers return only when they are closed.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    with speaking(args.language):
        serve(None if args.model is None else ModelFile(args.model, args.encoding), args.port, args.timeout, ready)
    return 0


COMMANDS = {"serve": Command(_declare, _run, ("lpm serve examples/bridge.lpm",))}
