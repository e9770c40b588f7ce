"""What the server of the live page lets in, and what it does with its file."""

import asyncio
import codecs
import http.client
import json
import os
import re
import signal
import socket
import sys
import time
from pathlib import Path

import pytest
from live_page import PATIENCE, Served
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

import lpm.workbench
from lpm.workbench.model_file import MOST_BYTES, ChangedElsewhere, ModelFile, NotSaved
from lpm.workbench.tasks import READING_ORDER
from lpm.workbench.wording import labels

RUSSIAN = 'title "Насосная станция с резервом"\ncomponent насос, задвижка: prob(0.9)\nY = насос | задвижка\n'


@pytest.fixture(scope="module")
def server():
    server = Served("--no-browser")
    yield server
    assert "Traceback" not in server.stop()


def fetched(server, target, method="GET", **headers):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=PATIENCE)
    connection.request(method, target, headers=headers)
    response = connection.getresponse()
    return response.status, response.read().decode(), response.headers


def first_reply(server, message, query=None, **headers):
    """None if the server closes the socket instead."""

    async def talk():
        address = f"ws://127.0.0.1:{server.port}/socket?{query or server.query}"
        connection = await websocket_connect(HTTPRequest(address, headers=headers))
        connection.write_message(message).add_done_callback(lambda sent: sent.exception())
        reply = await connection.read_message()
        connection.close()
        return reply and json.loads(reply)

    return asyncio.run(talk())


def work(text, **changes):
    usual = {"serial": 1, "system": "", "variant": "", "repair": False, "curve": "reliability", "report": ""}
    return json.dumps({"type": "work", "text": text, **usual, **changes})


@pytest.mark.parametrize("path", ["/", "/page.js", "/editor.js", "/page.css"])
def test_every_file_needs_the_token_our_host_and_our_origin(server, path):
    right = f"{path}?{server.query}"
    status, _, headers = fetched(server, right)
    assert status == 200 and "script-src 'self';" in headers["Content-Security-Policy"]
    assert fetched(server, right, Host=f"localhost:{server.port}")[0] == 200
    refused = [
        *(fetched(server, target) for target in (path, f"{path}?token=", f"{path}?token=%D1%8F%FF", right[:-1])),
        fetched(server, right, Host=f"example.test:{server.port}"),
        fetched(server, right, Host="127.0.0.1"),
        fetched(server, right, Origin="http://example.test"),
        fetched(server, right, Origin="null"),
    ]
    assert {reply[:2] for reply in refused} == {(403, labels()["refused"] + "\n")}


def test_no_other_file_is_served(server):
    assert {fetched(server, f"{path}?{server.query}")[0] for path in ("/page.html", "/../server.py")} == {404}


def test_the_socket_needs_them_too(server):
    assert first_reply(server, work(""), Origin=f"http://127.0.0.1:{server.port}")["serial"] == 1
    for wrong in ({"query": "token=wrong"}, {"Origin": "http://example.test"}, {"Host": "example.test"}):
        with pytest.raises(HTTPClientError, match="403"):
            first_reply(server, work(""), **wrong)


def test_large_and_malformed_requests_are_refused(server):
    assert fetched(server, f"/?{server.query}", "POST", **{"Content-Length": str(MOST_BYTES + 1)})[0] == 400
    without_a_file = json.dumps({"type": "save", "text": "", "version": ""})
    for message in (work("#" * MOST_BYTES), "{", "[" * 100_000, "[]", work(5), work("", repair="no"), without_a_file):
        assert first_reply(server, message) is None
    assert first_reply(server, work("component A"))["type"] == "colours"


@pytest.mark.skipif(not Path("/proc/net/tcp").exists(), reason="sockets are listed through /proc")
def test_it_listens_on_loopback_only(server):
    owned = {os.readlink(path) for path in Path(f"/proc/{server.process.pid}/fd").iterdir() if path.exists()}
    rows = [line.split() for table in Path("/proc/net").glob("tcp*") for line in table.read_text().splitlines()]
    listening = [row[1] for row in rows if row[3] == "0A" and f"socket:[{row[9]}]" in owned]
    assert listening == [f"{int.from_bytes(socket.inet_aton('127.0.0.1'), sys.byteorder):08X}:{server.port:04X}"]


@pytest.mark.skipif(os.name != "posix", reason="the stand-in for a browser is a shell script")
@pytest.mark.parametrize("flags", [[], ["--no-browser"]])
def test_the_port_the_browser_and_ctrl_c(server, tmp_path, flags):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    browser, opened = tmp_path / "browser", tmp_path / "browser.opened"
    browser.write_text('#!/bin/sh\necho "$1" > "$0.tmp"; mv "$0.tmp" "$0.opened"\n')
    browser.chmod(0o755)
    other = Served("--port", port, *flags, env={**os.environ, "BROWSER": str(browser)})
    try:
        assert re.fullmatch(rf"http://127\.0\.0\.1:{port}/\?token=[\w-]{{32}}", other.address)
        assert other.query != server.query and fetched(other, f"/?{other.query}")[0] == 200
        deadline = time.monotonic() + PATIENCE
        while not flags and not opened.exists() and time.monotonic() < deadline:
            time.sleep(0.02)
    finally:
        errors = other.stop(signal.SIGINT)
    assert "Traceback" not in errors and other.process.returncode == 0
    assert not opened.exists() if flags else opened.read_text().strip() == other.address


def test_bad_command_lines(cli, server, saved, tmp_path):
    for argv, message in [
        (["--port", server.port], f"cannot listen on port {server.port}"),
        ([tmp_path], "needs an ordinary file"),
        (["-"], "needs an ordinary file"),
        ([tmp_path / "none" / "new.lpm"], "no such folder"),
        ([saved(b"\0"), "--encoding", "utf-8"], "not a text file"),
        ([saved("#" * (MOST_BYTES + 1), "large.lpm")], "larger than 2 MB"),
        ([tmp_path / "new.lpm", "--encoding", "runes"], "unknown encoding"),
    ]:
        run = cli("serve", "--no-browser", "--port", server.port, *argv)  # the taken port ends what is not refused
        assert (run.status, run.out) in ((2, ""), (3, "")) and message in run.err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_saving_keeps_the_encoding_and_the_line_ends(saved, encoding, end):
    path = saved(RUSSIAN.replace("\n", end).encode(encoding))
    file = ModelFile(str(path))
    assert file.state().text == RUSSIAN
    file.save(RUSSIAN + "# ещё\n", file.state().version)
    assert path.read_bytes() == (RUSSIAN + "# ещё\n").replace("\n", end).encode(encoding)


def test_a_letter_that_the_encoding_lacks_is_never_lost(saved):
    path = saved(RUSSIAN.encode("cp1251"))
    named = ModelFile(str(path), "cp1251")
    with pytest.raises(NotSaved, match="λ"):
        named.save(RUSSIAN + "param λ", named.state().version)
    assert path.read_bytes() == RUSSIAN.encode("cp1251")
    guessed = ModelFile(str(path))
    assert "UTF-8" in guessed.save(RUSSIAN + "param λ", guessed.state().version).notice
    assert path.read_bytes() == (RUSSIAN + "param λ").encode()


def test_saving_is_only_over_the_version_that_was_seen(tmp_path):
    path = tmp_path / "new.lpm"
    file = ModelFile(str(path))
    assert file.state().text is None and not path.exists()
    first = file.save("component A", "")
    stamp = path.stat()
    path.write_bytes(b"component B")
    os.utime(path, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    for version in ("", first.version):
        with pytest.raises(ChangedElsewhere):
            file.save("component C", version)
    assert path.read_bytes() == b"component B"
    path.write_bytes(codecs.BOM_UTF8 + b"\xff")
    with pytest.raises(lpm.LpmError):
        file.state()


def test_all_the_words_of_the_page_come_from_one_module():
    folder = Path(lpm.workbench.__file__).parent
    markup = (folder / "page" / "page.html").read_text(encoding="utf-8")
    assert set(re.sub(r"\{\{.*?\}\}|\{%.*?%\}|<[^>]*>", " ", markup).split()) == {"lpm"}
    sources = "".join(path.read_text(encoding="utf-8") for path in (*folder.glob("*.py"), *folder.glob("page/*")))
    assert {*re.findall(r"""say\(["'](\w+)["'][,)]""", sources), *READING_ORDER} <= labels().keys()
