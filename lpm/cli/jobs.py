"""The --jobs option."""

from __future__ import annotations

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from lpm.base.errors import LimitError
from lpm.cli.options import Parser, whole_number

if TYPE_CHECKING:
    from concurrent.futures import Executor


def add_jobs(parser: Parser) -> None:
    about = "processes to use; the result is the same for any number"
    parser.add_argument("--jobs", metavar="N", type=whole_number(1, 61), default=1, help=about)


@contextmanager
def executor_for(jobs: int) -> Iterator[Executor | None]:
    if jobs == 1:
        yield None
        return
    import multiprocessing
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

    # Forking would copy oxidd's locks without its threads. Ctrl-C is for this process to handle.
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(jobs, context, signal.signal, (signal.SIGINT, signal.SIG_IGN))
    try:
        yield pool
    except BrokenExecutor:
        raise LimitError("a worker process died, probably for lack of memory; use fewer --jobs") from None
    finally:
        pool.shutdown(cancel_futures=True)
