import functools
import os
import signal
import subprocess
import sys

import pytest
from pytest import approx

import lpm

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, terminals and limits")


def tangle(size):
    """A model with no small diagram in any order: pairs of neighbours under three unrelated shuffles."""
    pairs = (f"x[{i + 1}] & x[{(i * step + step // 2) % size + 1}]" for step in (7, 31, 57) for i in range(size))
    return f"component x[{size}]: prob(0.1)\nY = " + " | ".join(pairs)


def test_a_diagram_built_by_workers_gives_the_same_answer(monkeypatch):
    here = lpm.loads(tangle(41)).system()
    expected = here.unreliability(), here.minimal_paths().count
    monkeypatch.setattr("lpm.logic.diagrams.in_process.CAPACITY", 0)
    raced = lpm.loads(tangle(41)).system()
    assert (raced.unreliability(), raced.minimal_paths().count) == approx(expected, rel=1e-13)


def test_a_large_diagram_agrees_with_simulation():
    system = lpm.loads(tangle(53)).system()
    assert system.reliability() == approx(system.simulate()["reliability"], abs=0.007)


@pytest.mark.parametrize("flags", [("--max-nodes", 2000), ("--max-memory", 1)])
def test_past_a_limit_the_status_is_3_with_advice(cli, saved, flags):
    run = cli("eval", saved(tangle(211)), *flags)
    assert (run.status, run.out) == (3, "") and "--max-nodes" in run.err and "simulate" in run.err


def test_simulation_goes_on_where_the_diagram_does_not_fit(cli, saved):
    data = cli("simulate", saved(tangle(211)), "--max-nodes", 2000, "--runs", 2000, "--json").json
    assert data["exact"] is None and 0.9 < data["reliability"] <= 1 and "No exact value" in data["notes"][0]


def test_solve_says_what_it_left_out(cli, saved):
    data = cli("solve", saved("component A[700]: prob(0.5); Y = atleast(350, A)"), "--json").json
    assert data["poly"] is None and "limit" in data["omitted"]["poly"]
    assert data["eval"]["reliability"] == approx(0.515, abs=1e-3)


@posix_only
def test_a_capped_address_space_ends_in_status_3_not_an_abort(saved):
    def cap():
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (510 << 20, 510 << 20))

    command = [sys.executable, "-m", "lpm", "eval", saved(tangle(211))]
    done = subprocess.run(command, preexec_fn=cap, capture_output=True, text=True, timeout=200)
    assert done.returncode == 3 and "Traceback" not in done.stderr


@posix_only
def test_long_work_shows_progress_on_a_terminal_and_stops_on_ctrl_c(saved):
    import pty

    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "lpm", "eval", saved(tangle(211))]
    # A shell starts its background jobs with Ctrl-C ignored.
    heed = functools.partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, stderr=terminal, start_new_session=True, preexec_fn=heed) as process:
        os.close(terminal)
        shown = b""
        while b"% of the gates" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == 130
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)
    os.close(screen)


@pytest.mark.parametrize("before", ["", "import oxidd"])
def test_a_program_can_use_oxidd_itself_beside_lpm(before):
    script = f"""{before}
from lpm.logic.diagrams.engines import OxiddEngine
engine = OxiddEngine(8, 8)
try:
    engine.bits(40)
except MemoryError:
    import oxidd
    print(type(engine.manager) is oxidd.bcdd.BCDDManager)
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "True\n"
