"""Workers as the server sees them: kept warm, and killed when their work is no longer wanted or takes too long."""

from __future__ import annotations

import asyncio
import contextlib
import json
import os
import sys
from collections.abc import AsyncIterator, Callable

from lpm.workbench.tasks import GREETING, Message, PageTask
from lpm.workbench.wording import say

_BOOTSTRAP = "import sys; sys.path[:] = sys.argv[1:]; import lpm.workbench.worker as w; w.main()"
_LONGEST_MESSAGE = 1 << 28
_MOST_IDLE = 3  # for the results, for the curve, and a spare
# A worker that drops outdated work within this time is spared, since warming another takes a second or two.
_GRACE_SECONDS = 0.25
# One that has worked for longer may hold much memory, and is replaced.
_LONG_SECONDS = 5.0


class PageWorker:
    """Its methods raise EOFError once the process has ended. `folder` is for its temporary files."""

    def __init__(self, folder: str | None) -> None:
        self._process: asyncio.subprocess.Process | None = None
        self._is_killed = False
        self.started = asyncio.create_task(self._start(folder))

    async def _start(self, folder: str | None) -> None:
        environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1", **({"TMPDIR": folder} if folder else {})}
        with contextlib.suppress(OSError):
            self._process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-c", _BOOTSTRAP, *sys.path),
                stdin=asyncio.subprocess.PIPE,
                stdout=asyncio.subprocess.PIPE,
                env=environment,
                limit=_LONGEST_MESSAGE,
                start_new_session=True,  # Ctrl-C is for the server alone
            )
        if self._is_killed:
            self.kill()
        with contextlib.suppress(EOFError):
            while not (await self._line()).endswith(GREETING):
                pass

    async def _line(self) -> bytes:
        line = await self._process.stdout.readline() if self._process and self._process.stdout else b""
        if not line.endswith(b"\n"):
            raise EOFError
        return line

    @property
    def has_ended(self) -> bool:
        return self.started.done() and (self._process is None or self._process.returncode is not None)

    def _write(self, line: bytes) -> None:
        if self._process and self._process.stdin and not self.has_ended:
            self._process.stdin.write(line + b"\n")

    async def replies(self, task: PageTask) -> AsyncIterator[Message]:
        self._write(json.dumps(task).encode())
        while line := (await self._line()).strip():
            yield json.loads(line)

    def ask_to_stop(self) -> None:
        self._write(b"")

    def kill(self) -> None:
        """The diagram workers that it has started end by themselves when it is gone."""
        self._is_killed = True
        if self._process:
            with contextlib.suppress(ProcessLookupError):
                self._process.kill()

    async def ended(self) -> None:
        await self.started
        if self._process:
            await self._process.communicate()


class WorkerPool:
    """There is always a spare, so that killing a worker delays nothing."""

    def __init__(self, folder: str | None) -> None:
        self._folder = folder
        self._idle = [PageWorker(folder), PageWorker(folder)]
        self._busy: set[PageWorker] = set()
        self._ending: set[asyncio.Task[None]] = set()

    async def take(self) -> PageWorker:
        self._idle = [worker for worker in self._idle if not worker.has_ended] or [PageWorker(self._folder)]
        worker = self._idle.pop(0)
        self._busy.add(worker)
        await asyncio.shield(worker.started)
        self._idle = self._idle or [PageWorker(self._folder)]
        return worker

    def give_back(self, worker: PageWorker) -> None:
        self._busy.discard(worker)
        self._idle.insert(0, worker)
        if len(self._idle) > _MOST_IDLE:
            self.discard(self._idle.pop())

    def discard(self, worker: PageWorker) -> None:
        self._busy.discard(worker)
        worker.kill()
        ending = asyncio.create_task(worker.ended())
        self._ending.add(ending)
        ending.add_done_callback(self._ending.discard)

    async def close(self) -> None:
        """After every lane has closed."""
        for worker in [*self._idle, *self._busy]:
            self.discard(worker)
        await asyncio.gather(*self._ending)


class WorkLane:
    """Works on one task at a time, and a newer task ends the one before. Each has so many `seconds`."""

    def __init__(self, pool: WorkerPool, seconds: float, send: Callable[[PageTask, Message], None]) -> None:
        self._pool, self._seconds, self._send = pool, seconds, send
        self._wanted: PageTask | None = None
        self._running: tuple[PageWorker, asyncio.Timeout] | None = None
        self._loop: asyncio.Task[None] | None = None

    def want(self, task: PageTask | None) -> None:
        self._wanted = task
        if self._running:
            (worker, clock), self._running = self._running, None
            worker.ask_to_stop()
            if not clock.expired():
                clock.reschedule(asyncio.get_running_loop().time() + _GRACE_SECONDS)
        if task and (self._loop is None or self._loop.done()):
            self._loop = asyncio.create_task(self._work())

    async def _work(self) -> None:
        while self._wanted:
            worker = await self._pool.take()
            if task := self._wanted:  # the newest by now
                await self._run(worker, task)
            else:
                self._pool.give_back(worker)

    async def _run(self, worker: PageWorker, task: PageTask) -> None:
        def send(message: Message) -> None:
            if self._wanted is task:
                self._send(task, message)

        now = asyncio.get_running_loop().time
        start, is_sound = now(), False
        try:
            async with asyncio.timeout(self._seconds) as clock:
                self._running = worker, clock
                async for message in worker.replies(task):
                    send(message)
            is_sound = now() - start < _LONG_SECONDS
        except TimeoutError:
            send({"type": "stopped", "message": say("out_of_time", seconds=f"{self._seconds:g}")})
        except (EOFError, ValueError):  # the second is for a message that is too long
            send({"type": "stopped", "message": say("worker_lost")})
        finally:
            self._running = None
            (self._pool.give_back if is_sound else self._pool.discard)(worker)
        send({"type": "done"})
        if self._wanted is task:
            self._wanted = None

    async def close(self) -> None:
        if self._loop:
            self._loop.cancel()
            await asyncio.wait([self._loop])
