"""The server of the live page: a few fixed files, and one WebSocket for each open page."""

from __future__ import annotations

import asyncio
import contextlib
import json
import logging
import os
import secrets
import signal
import socket
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tornado.httpserver import HTTPServer
from tornado.ioloop import PeriodicCallback
from tornado.netutil import bind_sockets
from tornado.web import Application, HTTPError, RequestHandler
from tornado.websocket import WebSocketClosedError, WebSocketHandler

from lpm import files
from lpm.base.errors import LpmError
from lpm.base.translation import current_language
from lpm.logic.diagrams.scratch import scratch_folder
from lpm.workbench.examples import examples
from lpm.workbench.model_file import MOST_BYTES, ChangedElsewhere, FileState, ModelFile, NotSaved
from lpm.workbench.pool import WorkerPool, WorkLane
from lpm.workbench.tasks import READING_ORDER, Message, PageTask, task_in
from lpm.workbench.wording import labels, say

_LOOPBACK = "127.0.0.1"
_PAGE = Path(__file__).parent / "page"
_TYPES = {".js": "text/javascript", ".css": "text/css"}
_FOLLOW_MILLISECONDS = 300
_REPORT_TIMES_LONGER = 4
_BAD_MESSAGE = 1003  # a WebSocket's status on closing


@dataclass
class Site:
    """What all the pages of one server share."""

    port: int
    file: ModelFile | None
    seconds: float
    pool: WorkerPool
    token: str = field(default_factory=lambda: secrets.token_urlsafe(24))
    pages: set[PageSocket] = field(default_factory=set)

    @property
    def hosts(self) -> list[str]:
        """A browser leaves out the usual port."""
        return [name if self.port == 80 else f"{name}:{self.port}" for name in (_LOOPBACK, "localhost")]


class GuardedHandler(RequestHandler):
    """Other sites in the same browser, and other users of the machine, can reach loopback too."""

    @property
    def site(self) -> Site:
        site: Site = self.settings["site"]
        return site

    def set_default_headers(self) -> None:
        sockets = " ".join(f"ws://{host}" for host in self.site.hosts)
        self.set_header(
            "Content-Security-Policy",
            "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; "
            f"connect-src {sockets}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
        )
        self.set_header("Referrer-Policy", "no-referrer")
        self.set_header("X-Content-Type-Options", "nosniff")
        self.set_header("Cache-Control", "no-store")

    def prepare(self) -> None:
        host, origin = self.request.headers.get("Host"), self.request.headers.get("Origin")
        token = self.request.query_arguments.get("token", [b""])[0]
        is_ours = host in self.site.hosts and origin in (None, f"http://{host}")
        if not is_ours or not secrets.compare_digest(token, self.site.token.encode()):
            raise HTTPError(403)

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(say("refused") + "\n")


class PageHandler(GuardedHandler):
    def get(self) -> None:
        path = self.site.file.path if self.site.file else ""
        takes_examples = files.extension_of(path) not in (".xml", ".dft")
        setup = {
            "labels": labels(),
            "file": os.path.basename(path),
            "examples": [example._asdict() for example in examples()] if takes_examples else [],
            "most_bytes": MOST_BYTES,
        }
        self.render(
            "page.html",
            say=say,
            language=current_language(),
            parts=READING_ORDER,
            token=self.site.token,
            setup=json.dumps(setup),
        )


class AssetHandler(GuardedHandler):
    def get(self, name: str) -> None:
        self.set_header("Content-Type", f"{_TYPES[files.extension_of(name)]}; charset=utf-8")
        self.write((_PAGE / name).read_bytes())


class UnknownHandler(GuardedHandler):
    def get(self) -> None:
        raise HTTPError(404)


class PageSocket(GuardedHandler, WebSocketHandler):
    def open(self, *args: str, **kwargs: str) -> None:
        self.set_nodelay(True)
        self.site.pages.add(self)
        self._results = WorkLane(self.site.pool, self.site.seconds, self._relay)
        self._curves = WorkLane(self.site.pool, self.site.seconds, self._relay)
        self._reports = WorkLane(self.site.pool, self.site.seconds * _REPORT_TIMES_LONGER, self._relay)
        self._told: FileState | None = None
        self.follow_file()

    def _send(self, message: Message) -> None:
        with contextlib.suppress(WebSocketClosedError):
            # A page that closes meanwhile is no fault, so the outcome is read and dropped.
            self.write_message(json.dumps(message)).add_done_callback(lambda sent: sent.cancelled() or sent.exception())

    def _relay(self, task: PageTask, message: Message) -> None:
        self._send({**message, "serial": task.serial, "is_report": bool(task.report), "is_curve": task.is_curve})
        # Only now, so that two workers never struggle with one hard structure.
        if message.get("key") == "numbers":
            self._curves.want(task._replace(is_curve=True))

    def follow_file(self) -> None:
        if self.site.file is None:
            return
        try:
            state = self.site.file.state()
        except LpmError as error:
            state = FileState("unreadable", None, say("unreadable", reason=error.message))
        if self._told is None or state.version != self._told.version:
            self._told = state
            self._send({"type": "file", **state._asdict()})

    def on_message(self, message: str | bytes) -> None:
        try:
            request = json.loads(message)
            match request:
                case {"type": "work"}:
                    self._work(request)
                case {"type": "save", "text": str(text), "version": str(version)} if self.site.file:
                    self._save(self.site.file, text, version)
                case _:
                    raise ValueError("not a request")
        except (ValueError, RecursionError):
            self.close(_BAD_MESSAGE)

    def _work(self, request: Message) -> None:
        task = task_in(request)._replace(language=current_language())
        if file := self.site.file:
            saved = file.bytes_of(task.text) if task.report else None
            task = task._replace(name=file.path, saved_as=(saved or b"").hex())
        if task.report:
            self._reports.want(task)
        else:
            self._curves.want(None)
            self._results.want(task)

    def _save(self, file: ModelFile, text: str, version: str) -> None:
        try:
            self._told = file.save(text, version)
            self._send({"type": "saved", **self._told._asdict()})
        except ChangedElsewhere:
            self._told = None
            self.follow_file()
        except NotSaved as sentence:
            self._send({"type": "not_saved", "message": str(sentence)})

    def on_close(self) -> None:
        if self in self.site.pages:
            self.site.pages.remove(self)
            for lane in (self._results, self._curves, self._reports):
                lane.want(None)

    async def end_work(self) -> None:
        for lane in (self._results, self._curves, self._reports):
            await lane.close()


def _application(site: Site) -> Application:
    return Application(
        [("/", PageHandler), (r"/(editor\.js|page\.js|page\.css)", AssetHandler), ("/socket", PageSocket)],
        site=site,
        template_path=str(_PAGE),
        default_handler_class=UnknownHandler,
        websocket_max_message_size=MOST_BYTES,
        log_function=lambda handler: None,  # a log would hold the token
    )


async def _serve(
    listener: socket.socket, file: ModelFile | None, seconds: float, folder: str | None, ready: Callable[[str], None]
) -> None:
    site = Site(listener.getsockname()[1], file, seconds, WorkerPool(folder))
    server = HTTPServer(_application(site), max_body_size=MOST_BYTES)
    server.add_socket(listener)

    def follow_file() -> None:
        for page in list(site.pages):
            page.follow_file()

    PeriodicCallback(follow_file, _FOLLOW_MILLISECONDS).start()
    stopped = asyncio.Event()
    if os.name == "posix":
        for number in (signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                asyncio.get_running_loop().add_signal_handler(number, stopped.set)
    try:
        ready(f"http://{_LOOPBACK}:{site.port}/?token={site.token}")
        await stopped.wait()
    finally:
        server.stop()
        pages = list(site.pages)
        for page in pages:
            page.close()
        await asyncio.gather(*(page.end_work() for page in pages))
        await site.pool.close()


def serve(file: ModelFile | None, port: int, seconds: float, ready: Callable[[str], None]) -> None:
    """Until it is interrupted. Port 0 is any free one, and `ready` is told the address."""
    try:
        [listener] = bind_sockets(port, _LOOPBACK, socket.AF_INET)
    except OSError as error:
        raise LpmError(f"cannot listen on port {port}: {error.strerror}; choose another --port, or none") from None
    logging.getLogger("tornado.general").setLevel(logging.ERROR)  # it warns of each malformed request
    with scratch_folder() as folder, contextlib.suppress(KeyboardInterrupt):
        asyncio.run(_serve(listener, file, seconds, folder, ready))
