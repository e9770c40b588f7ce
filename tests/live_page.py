"""A running `lpm serve`, and a headless Chromium that is driven through the DevTools protocol on a pipe."""

import base64
import json
import os
import select
import signal
import subprocess
import sys
import time
from urllib.parse import urlsplit

# Only a hang takes this long.
PATIENCE = 120
_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync "
    "--disable-component-update --no-proxy-server --remote-debugging-pipe"
)


class Served:
    def __init__(self, *argv, env=None):
        self.process = subprocess.Popen(
            [sys.executable, "-m", "lpm", "serve", *map(str, argv)],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            env=env,
        )
        self.address = self.process.stdout.readline().strip()
        assert self.address, self.process.stderr.read()
        self.port, self.query = urlsplit(self.address).port, urlsplit(self.address).query

    def stop(self, sign=signal.SIGTERM):
        """Gives its standard error, which ends only when its workers are gone too."""
        self.process.send_signal(sign)
        return self.process.communicate(timeout=PATIENCE)[1]


class Browser:
    """One tab. It accepts or declines every dialogue, as `accepts` says."""

    def __init__(self, chromium, profile):
        its_input, self._requests = os.pipe()
        self._replies, its_output = os.pipe()
        command = [chromium, *_FLAGS.split(), *["--no-sandbox"] * (os.geteuid() == 0), f"--user-data-dir={profile}"]
        # Chromium wants the pipes as descriptors 3 and 4, and may look up no name.
        command.append("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
        self._process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", *command],
            stdin=its_input,
            stdout=its_output,
        )
        os.close(its_input)
        os.close(its_output)
        self._unread, self._count, self._session = b"", 0, {}
        self.events, self.accepts = [], True
        tab = self.call("Target.createTarget", url="about:blank")["targetId"]
        self._session = {"sessionId": self.call("Target.attachToTarget", targetId=tab, flatten=True)["sessionId"]}
        for domain in ("Page", "Runtime", "Network"):
            self.call(f"{domain}.enable")
        self.call("Emulation.setFocusEmulationEnabled", enabled=True)
        self.resize(1400, 900)

    def _send(self, method, params):
        self._count += 1
        session = {} if method.startswith("Browser.") else self._session
        request = json.dumps({"id": self._count, "method": method, "params": params, **session})
        with open(self._requests, "wb", closefd=False) as pipe:
            pipe.write(request.encode() + b"\0")
        return self._count

    def call(self, method, **params):
        number = self._send(method, params)
        while True:
            while b"\0" not in self._unread:
                assert select.select([self._replies], [], [], PATIENCE)[0], f"no reply to {method}"
                data = os.read(self._replies, 1 << 20)
                assert data, "Chromium has ended"
                self._unread += data
            line, _, self._unread = self._unread.partition(b"\0")
            message = json.loads(line)
            if message.get("id") == number:
                assert "error" not in message, message
                return message["result"]
            self.events.append(message)
            if message.get("method") == "Page.javascriptDialogOpening":
                self._send("Page.handleJavaScriptDialog", {"accept": self.accepts})

    def seen(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def value(self, script):
        reply = self.call("Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True)
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def wait(self, script):
        deadline = time.monotonic() + PATIENCE
        while not self.value(f"Boolean({script})"):
            assert time.monotonic() < deadline, f"{script}\n{self.value('document.body.innerText')}"
            time.sleep(0.02)

    def settle(self):
        self.wait("document.querySelector('#results')?.ariaBusy === 'false'")

    def open(self, address):
        self.accepts = True
        # The page that is left must neither ask about unsaved text nor be taken for the new one.
        self.value("if (document.querySelector('#results')) { pristine = editor.text; $('results').ariaBusy = 'true' }")
        self.call("Page.navigate", url=address)
        self.settle()

    def resize(self, width, height):
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1, mobile=False)

    def text(self, selector):
        return self.value(f"document.querySelector({json.dumps(selector)}).textContent")

    def click(self, selector):
        x, y = self.value(
            f"""(element => {{
                element.scrollIntoView({{block: "center"}});
                const box = element.getBoundingClientRect();
                return [box.x + box.width / 2, box.y + box.height / 2];
            }})(document.querySelector({json.dumps(selector)}))"""
        )
        for kind in ("mousePressed", "mouseReleased"):
            self.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)

    def choose(self, name, value):
        self.value(f"$('{name}').value = {json.dumps(value)}; $('{name}').dispatchEvent(new Event('change'))")
        self.settle()

    def type(self, text, over=None, wait=True):
        """In place of the first `over` in the editor, or of all its text."""
        old = "$('text').value" if over is None else json.dumps(over)
        start = f"$('text').value.indexOf({old})"
        self.value(f"$('text').focus(); $('text').setSelectionRange({start}, {start} + {old}.length)")
        self.call("Input.insertText", text=text)
        if wait:
            self.settle()

    def screenshot(self):
        return base64.b64decode(self.call("Page.captureScreenshot")["data"])

    def close(self):
        self._send("Browser.close", {})
        self._process.wait(PATIENCE)
        os.close(self._requests)
        os.close(self._replies)
