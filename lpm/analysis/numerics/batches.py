"""Running batches of work here or on any concurrent.futures executor, with the results in order either way."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

Result = TypeVar("Result")

_MOST_PENDING = 64


def in_order(
    work: Callable[..., Result], jobs: Iterable[tuple[Any, ...]], executor: Executor | None
) -> Iterator[Result]:
    if executor is None:
        yield from (work(*job) for job in jobs)
        return
    pending: deque[Future[Result]] = deque()
    try:
        for job in jobs:
            pending.append(executor.submit(work, *job))
            if len(pending) >= _MOST_PENDING:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()
