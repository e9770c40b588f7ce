"""The engine inside another program: full disks, Ctrl-C, threads, forks, odd interpreters and containers."""

import itertools
import os
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from pytest import approx
from test_engine_limits import posix_only, tangle

import lpm
from lpm.logic.diagrams import dump, memory
from lpm.logic.diagrams.engines import OxiddEngine
from lpm.logic.diagrams.orders import Attempt, as_written

pytestmark = posix_only

# The ring fails when no two neighbours work: with none working, with one, or with one of five pairs.
RING = "component a, b, c, d, e: prob(0.1); Y = a & b | b & c | c & d | d & e | e & a"
RING_WORKS = 1 - (0.9**5 + 5 * 0.1 * 0.9**4 + 5 * 0.1**2 * 0.9**3)


def ring_reliability():
    return lpm.loads(RING).system().reliability()


def run_script(script):
    prelude = f"import os, signal, sys, threading, time, lpm\nHARD = {tangle(211)!r}\nRING = {RING!r}\n"
    done = subprocess.run([sys.executable, "-c", prelude + script], capture_output=True, text=True, timeout=100)
    return done.returncode, done.stdout, done.stderr


def test_a_dump_cut_short_anywhere_is_never_read():
    import resource

    engine = OxiddEngine(1000, 100)
    bits = engine.bits(14)
    function = engine.true
    for first, second in zip(bits[::2], bits[1::2], strict=True):
        function &= first | second
    whole = dump._dump(engine.manager, [function])
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    try:
        sizes = []
        for room in range(len(whole) + 1):
            resource.setrlimit(resource.RLIMIT_FSIZE, (room, usual[1]))
            diagram = dump.dumped_diagram(engine.manager, [function], range(14))
            sizes.append(diagram and diagram.size)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert sizes == [None] * len(whole) + [14]
    lines = whole.splitlines(keepends=True)
    assert dump._parse(b"".join(lines[:-3] + lines[-2:])) is None


@pytest.mark.parametrize("missing", [0, 3, 5, 12, 10_000])
def test_without_a_whole_dump_the_diagram_is_walked(monkeypatch, missing):
    whole = dump._dump
    monkeypatch.setattr("lpm.logic.diagrams.building._MOST_WALKED", 0)
    monkeypatch.setattr(dump, "_dump", lambda *args: whole(*args)[: -missing or None])
    assert ring_reliability() == approx(RING_WORKS)


@pytest.mark.parametrize("most_without_numpy", [0, 10**6])
@pytest.mark.parametrize("seed", range(10))
def test_a_dump_is_read_as_the_functions_that_were_written(monkeypatch, most_without_numpy, seed):
    monkeypatch.setattr(dump, "_MOST_WITHOUT_NUMPY", most_without_numpy)
    rng, engine = random.Random(seed), OxiddEngine(10_000, 100)
    functions = engine.bits(7)[1:]  # the first bit stays unused
    for _ in range(25):
        first, second = rng.sample(functions, 2)
        functions.append(rng.choice([first & second, first | ~second, first ^ second]))
    roots = [engine.true, ~engine.true, ~functions[0], *functions[-4:], ~functions[-1]]
    diagram = dump.dumped_diagram(engine.manager, roots, range(7))
    assert diagram.size == len(engine.export(roots)[0])
    for states in itertools.product([0, 1], repeat=7):
        values = [False, True]
        for height, children in diagram.nodes():
            values.append(values[children[states[diagram.inputs[height]]]])
        assert [values[root] for root in diagram.roots] == [root.eval(enumerate(map(bool, states))) for root in roots]


# Holds the engine's thread in a build that makes headway but never ends.
ENDLESS_BUILD = """
from lpm.logic.diagrams.building import DiagramBuilder
building, usual_gate = threading.Event(), DiagramBuilder._gate
def endless_gate(self, kind, operands, data):
    while len(self._task.nodes) > 100:
        building.set()
        usual_gate(self, kind, operands, data)
    return usual_gate(self, kind, operands, data)
DiagramBuilder._gate = endless_gate
def solve_hard():
    lpm.loads(HARD).system().reliability()
"""


def test_a_caught_ctrl_c_leaves_no_build_running_and_the_engine_usable():
    status, out, err = run_script(f"""{ENDLESS_BUILD}
def interrupt():
    building.wait()
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt).start()
try:
    solve_hard()
except KeyboardInterrupt:
    building.clear()
    print(building.wait(0.2), lpm.loads(RING).system().reliability())
""")
    assert (status, err, out.split()[0]) == (0, "", "False")
    assert float(out.split()[1]) == approx(RING_WORKS)


def test_a_program_may_end_while_a_daemon_thread_solves():
    script = f"{ENDLESS_BUILD}\nthreading.Thread(target=solve_hard, daemon=True).start()\nbuilding.wait()"
    assert run_script(script) == (0, "", "")


def test_a_child_forked_while_a_thread_solves_can_solve_and_exit():
    status, out, _ = run_script(f"""{ENDLESS_BUILD}
threading.Thread(target=solve_hard, daemon=True).start()
building.wait()
if os.fork() == 0:
    signal.alarm(20)
    print(lpm.loads(RING).system().reliability(), lpm.loads({tangle(17)!r}).system().reliability())
else:
    print(os.wait()[1])
""")
    expected = [RING_WORKS, lpm.loads(tangle(17)).system().reliability(), 0]
    assert (status, [float(word) for word in out.split()]) == (0, approx(expected))


@pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc")
def test_a_fork_ends_the_threads_of_idle_engines_and_both_sides_go_on():
    status, out, _ = run_script(f"""
from lpm.logic.diagrams import in_process
from lpm.logic.diagrams.building import Task
def solve():
    return lpm.loads(RING).system().reliability() + lpm.loads({tangle(17)!r}).system().reliability()
expected = solve()
signal.alarm(20)
if os.fork() == 0:
    print(in_process.can_build(Task((), ())), solve() == expected)
else:
    status = os.wait()[1]
    while len(os.listdir("/proc/self/task")) > 1:
        time.sleep(0.01)
    print(status, solve() == expected)
""")
    assert (status, out.split()) == (0, ["True", "True", "0", "True"])


@pytest.mark.parametrize("engine", ["oxidd", "pyeda"])
def test_threads_get_the_answers_of_one_thread(engine):
    def solve(size):
        return lpm.loads(tangle(size), engine=engine).system().reliability()

    sizes = [5, 11, 13, 16, 17] * 2
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solve, sizes)) == approx(list(map(solve, sizes)))


@pytest.fixture
def workers_only(monkeypatch):
    monkeypatch.setattr("lpm.logic.diagrams.in_process.MOST_BITS", 0)


@pytest.fixture
def at_start_up(monkeypatch, tmp_path, workers_only):
    """Has each worker run some code as its `sitecustomize`."""

    def install(code):
        (tmp_path / "sitecustomize.py").write_text(f"import os, signal, sys\n{code}\n")
        monkeypatch.setenv("PYTHONPATH", str(tmp_path))

    return install


def on_building(statement):
    """Start-up code that runs a statement when the worker begins its build."""
    return f"""import threading
def hook(frame, event, arg):
    if frame.f_code.co_name == "_functions":
        {statement}
threading.settrace(hook)"""


@pytest.mark.parametrize(
    "code",
    [
        "print('Welcome')",
        "os.write(1, b'\\x80 no end of line')",
        "print('x' * 200_000, flush=True); print('y' * 200_000, file=sys.stderr)",
        on_building("print('building', flush=True)"),
    ],
)
def test_a_worker_may_print(at_start_up, code):
    at_start_up(code)
    assert ring_reliability() == approx(RING_WORKS)


@pytest.mark.parametrize(
    ("statement", "told"),
    [
        ("os.kill(os.getpid(), signal.SIGKILL)", "killed by SIGKILL .*--max-memory"),
        ("os.kill(os.getpid(), signal.SIGTERM)", "killed by SIGTERM$"),
        ("os._exit(7)", "ended with status 7$"),
        ("raise ValueError('out of order')", "status 1, saying: ValueError: out of order$"),
        ("raise MemoryError", "does not fit"),
        ("os.write(2, b'memory allocation of 8 bytes failed'); os._exit(134)", "does not fit"),
    ],
)
def test_the_death_of_the_workers_is_told_as_it_was(at_start_up, statement, told):
    at_start_up(on_building(statement))
    with pytest.raises(lpm.LimitError, match=told):
        ring_reliability()


def test_the_race_outlives_one_worker(at_start_up, tmp_path):
    token = tmp_path / "token"
    token.touch()
    at_start_up(on_building(f"os.path.exists({str(token)!r}) and (os.remove({str(token)!r}), os._exit(1))"))
    assert ring_reliability() == approx(RING_WORKS)


@pytest.mark.parametrize("budget", [1000, -(10**6)])
@pytest.mark.parametrize("has_python", [True, False])
def test_an_attempt_beside_a_worker_may_succeed_or_fail_and_leaves_no_process(monkeypatch, budget, has_python):
    started, usual = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *args, **kw: started.append(usual(*args, **kw)) or started[-1])
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    monkeypatch.setattr("lpm.logic.diagrams.race._TWO_WORKERS_FROM_NODES", 0)
    monkeypatch.setattr("lpm.logic.diagrams.solver.quick_attempts", lambda task: [Attempt(as_written, budget, True)])
    if not has_python:
        monkeypatch.setattr("lpm.logic.diagrams.race.interpreters", list)
    assert ring_reliability() == approx(RING_WORKS)
    assert bool(started) == has_python
    assert all(process.returncode is not None for process in started)


def test_workers_need_no_temporary_folder(monkeypatch, tmp_path, workers_only):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "missing"))
    assert ring_reliability() == approx(RING_WORKS)


def program(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return str(path)


@pytest.mark.parametrize("name", [None, "", "missing/python", "host", "python"])
def test_python_is_found_when_sys_executable_is_something_else(monkeypatch, tmp_path, workers_only, name):
    for existing in ("host", "python"):
        program(tmp_path / existing, "echo usage: host FILE; exit 2")
    monkeypatch.setattr(sys, "executable", name and str(tmp_path / name))
    assert ring_reliability() == approx(RING_WORKS)


@pytest.fixture
def only_executable(monkeypatch, tmp_path):
    def install(body):
        monkeypatch.setattr(sys, "executable", program(tmp_path / "host", body))
        monkeypatch.setattr(sys, "exec_prefix", str(tmp_path))
        monkeypatch.setattr(sys, "base_exec_prefix", str(tmp_path))

    return install


@pytest.mark.parametrize(
    ("body", "told"),
    [("echo no option -P >&2; exit 2", "ended with status 2, saying: no option -P"), ("exec sleep 60", "not answer")],
)
def test_a_program_that_is_not_python_is_named(monkeypatch, only_executable, workers_only, body, told):
    only_executable(body)
    if "sleep" in body:
        monkeypatch.setattr("lpm.logic.diagrams.race._GREETING_SECONDS", 0.1)
    with pytest.raises(lpm.LimitError, match=f"none could be started: '.*host' .*{told}"):
        ring_reliability()


def test_a_frozen_program_is_not_started_again_and_builds_by_itself(monkeypatch, tmp_path, only_executable):
    only_executable(f"touch '{tmp_path}/started'")
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr("lpm.logic.diagrams.solver.quick_attempts", lambda task: [Attempt(as_written, -(10**6))])
    assert ring_reliability() == approx(RING_WORKS)
    assert not os.path.exists(tmp_path / "started")


MB = 1 << 20
V1, V2 = "sys/fs/cgroup/memory", "sys/fs/cgroup"


@pytest.mark.parametrize(
    ("files", "free"),
    [
        ({}, 8000),
        ({f"{V2}/memory.max": "max", f"{V2}/memory.current": 900 * MB}, 8000),
        ({f"{V2}/memory.max": 1000 * MB, f"{V2}/memory.current": 900 * MB}, 100),
        ({f"{V2}/memory.max": 1000 * MB, f"{V2}/memory.current": 1001 * MB}, 0),
        (
            {
                f"{V2}/memory.max": 1000 * MB,
                f"{V2}/memory.current": 900 * MB,
                f"{V2}/memory.stat": f"anon {600 * MB}\nactive_file {100 * MB}\ninactive_file {200 * MB}",
            },
            400,
        ),
        (
            {
                "proc/self/cgroup": "0::/jobs/one",
                f"{V2}/jobs/one/memory.max": 2000 * MB,
                f"{V2}/jobs/memory.max": 3000 * MB,
                f"{V2}/jobs/memory.current": 2500 * MB,
            },
            500,
        ),
        (
            {
                "proc/self/cgroup": "4:cpu,memory:/job\n0::/",
                f"{V1}/memory.limit_in_bytes": 2**63 - 4096,
                f"{V1}/job/memory.limit_in_bytes": 1000 * MB,
                f"{V1}/job/memory.usage_in_bytes": 800 * MB,
                f"{V1}/job/memory.stat": f"inactive_file 1\ntotal_inactive_file {50 * MB}",
            },
            250,
        ),
    ],
)
def test_free_memory_is_what_the_tightest_limit_leaves(tmp_path, files, free):
    for name, text in {"proc/meminfo": f"MemTotal: 99999999 kB\nMemAvailable: {8000 << 10} kB", **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert memory.free_megabytes(str(tmp_path)) == free


def test_the_node_limit_follows_the_free_memory(monkeypatch):
    monkeypatch.setattr("lpm.logic.options.free_megabytes", lambda: 0)
    with pytest.raises(lpm.LimitError, match="memory that the system allows"):
        lpm.loads(tangle(211)).system().reliability()
