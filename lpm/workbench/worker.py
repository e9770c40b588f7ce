"""The process that works for the page. It reads tasks and writes messages, as one line of JSON each.

An empty line from the server asks it to drop its task. An empty line to the server says that it is free.
"""

from __future__ import annotations

import gc
import json
import os
import queue
import sys
import threading

from lpm.base.isolation import isolated
from lpm.base.translation import speaking
from lpm.workbench.replies import replies
from lpm.workbench.tasks import GREETING, PageTask

# Solving it loads the parser, the numerical libraries and the fonts before anyone waits for them.
_WARM_UP = """
mission 1 h
component A, B: exp(1)
component C: weibull(shape = 2, scale = 3)
system Y = A & B | A & C | B & C
"""


def _listen(lines: queue.SimpleQueue[bytes]) -> None:
    with open(os.dup(0), "rb") as requests:
        for line in requests:
            lines.put(line)
    os._exit(0)  # the server is gone


@isolated
def main() -> None:
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(sys.stderr.fileno(), 1)  # whatever is printed from now on stays out of the messages

    def send(line: bytes) -> None:
        try:
            channel.write(line)
            channel.flush()
        except OSError:
            os._exit(0)

    for is_curve in (False, True):
        list(replies(PageTask(0, _WARM_UP, is_curve=is_curve)))
    # Collecting between tasks, and only what they have made, keeps it out of the time that the user waits.
    gc.collect()
    gc.freeze()
    gc.set_threshold(2_000_000, 50, 50)
    lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(lines,), daemon=True).start()
    send(GREETING)
    while True:
        if not (line := lines.get().strip()):
            continue
        task = PageTask(*json.loads(line))
        with speaking(task.language):
            for message in replies(task):
                if not lines.empty():
                    break
                send(json.dumps(message).encode() + b"\n")
        send(b"\n")
        gc.collect()
