"""How soon a change shows on the live page, for each example: python tests/benchmarks/page.py

The times run in the browser, from a key press to the frame that shows the new numbers, and to the one that shows every
part. Each change is to a number of the model. On a busy machine, read the CPU time, which two workers share.
Needs Linux and Chromium.
"""

import argparse
import json
import os
import re
import statistics
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent))

from live_page import Browser, Served

from lpm.workbench.examples import examples

TARGET = 0.3
# The first number with a fraction or an exponent outside comments and texts, or else the first whole rate or time.
NUMBERS = [r'(?m)^[^#"\n]*?(?:=|\w\(|".*\()\s*(\d*\.\d+|\d+(?=e-))', r"(?m)^mission (\d+)"]
TIMED = """new Promise(resolve => {
  const start = performance.now(), times = {};
  $("text").value = %s;
  $("text").dispatchEvent(new Event("input"));
  (function frame() {
    const seconds = (performance.now() - start) / 1000;
    if (!$("numbers").classList.contains("outdated")) times.numbers ??= seconds;
    if ($("results").ariaBusy === "false") resolve([times.numbers, seconds]);
    else requestAnimationFrame(frame);
  })();
})"""


def edits(text, count):
    """Texts that differ in the last digits of one number or, where that would be an error, in a comment."""
    number = next(filter(None, (re.search(pattern, text) for pattern in NUMBERS)), None)
    for index in range(1, count + 1):
        if number is None or "signal(" in text:  # the chances of a signal must add up to 1
            yield f"{text}# {index}\n"
        else:
            yield f"{text[: number.end(1)]}{'' if '.' in number[1] else '.'}0{index}{text[number.end(1) :]}"


def cpu_seconds(server):
    pid = server.process.pid
    workers = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    fields = (Path(f"/proc/{worker}/stat").read_text().rpartition(")")[2].split() for worker in workers)
    return sum(int(each[11]) + int(each[12]) for each in fields) / os.sysconf("SC_CLK_TCK")


def measured(browser, server, example, runs):
    browser.choose("examples", example.name)
    rows = []
    for text in edits(example.text, runs):
        time.sleep(0.1)
        before = cpu_seconds(server)
        times = browser.value(TIMED % json.dumps(text))
        assert not browser.value("$('results').classList.contains('faulty')"), browser.text("#problems")
        rows.append([*times, cpu_seconds(server) - before])
    return [statistics.median(column) for column in zip(*rows, strict=True)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5)
    runs = parser.parse_args().runs
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        server, browser = Served("--no-browser"), Browser("chromium", profile)
        try:
            browser.open(server.address)
            time.sleep(3)  # the spare worker is still warming up
            print("| Example | Numbers, s | Every part, s | Workers' CPU, s |\n|---|---|---|---|")
            results = []
            for example in examples():
                results.append(measured(browser, server, example, runs))
                print(f"| {example.name} |", " | ".join(f"{value:.2f}" for value in results[-1]), "|", flush=True)
        finally:
            browser.close()
            server.stop()
    numbers, whole = (sum(row[column] <= TARGET for row in results) for column in (0, 1))
    print(f"\nWithin {TARGET} s: the numbers of {numbers} and every part of {whole}, of {len(results)} examples.")
    return 0 if numbers == len(results) else 1


if __name__ == "__main__":
    sys.exit(main())
