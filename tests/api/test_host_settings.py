"""lpm inside a program with settings of its own: results do not depend on them, and they are left as they were."""

import decimal
import doctest
import functools
import logging
import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import matplotlib
import numpy as np
import pytest

import lpm
from lpm.base import isolation
from lpm.base.isolation import isolated, isolated_methods
from lpm.expr.balls import ball, certified
from lpm.expr.functions import trigonometric
from lpm.render.plots.canvas import own_settings
from lpm.render.plots.curves import Curves, bars_image, curves_image
from lpm.render.plots.probability_plot import probability_plot
from lpm.render.plots.tikz_plot import curves_tikz

STRICT = decimal.Context(prec=2, rounding=decimal.ROUND_UP, Emin=-5, Emax=5, traps=list(decimal.Context().traps))
HOST_STYLE = {
    "axes.formatter.use_mathtext": True,
    "text.usetex": True,
    "axes.autolimit_mode": "round_numbers",
    "axes.prop_cycle": matplotlib.cycler(color="rg"),
    "figure.facecolor": "black",
    "font.family": "serif",
    "font.weight": "bold",
    "savefig.transparent": True,
    "svg.fonttype": "none",
    "pdf.compression": 0,
}
CURVES = Curves("time", "R", {"one": ([0, 1, 2.3], [1, 0.8, 0.13]), "two": ([0, 1, 2.3], [1, 0.7, 0.2])})


def settings():
    return str(decimal.Decimal(2) / 3), str(decimal.Decimal(1 / 2)), float(np.exp(np.float64(-1e4)))


USUAL = "0.6666666666666666666666666667", "0.5", 0


@pytest.fixture
def strict_host():
    with decimal.localcontext(STRICT) as context, np.errstate(all="raise"):
        yield
        assert decimal.getcontext() is context and context.prec == 2 and not any(context.flags.values())
        assert set(np.geterr().values()) == {"raise"}


def test_the_example():
    assert doctest.testmod(isolation) == (0, 2)


def test_every_public_member_is_isolated(strict_host):
    @isolated_methods
    class Thing:
        def __init__(self):
            self.first = settings()

        def method(self):
            return settings()

        def _repr_html_(self):
            return settings()

        def _private(self):
            return decimal.getcontext().prec

        computed = property(method)
        cached = functools.cached_property(method)
        static = staticmethod(settings)
        of_class = classmethod(method)

    thing = Thing()
    found = [thing.first, thing.method(), thing._repr_html_(), thing.computed, thing.cached]
    assert [*found, Thing.static(), Thing.of_class()] == [USUAL] * 7
    assert thing._private() == 2


def test_an_iterator_and_its_reader_each_keep_their_settings(strict_host):
    @isolated
    def items():
        yield settings()
        with decimal.localcontext(prec=50):
            yield decimal.getcontext().prec
            yield decimal.getcontext().prec

    assert [(item, decimal.getcontext().prec) for item in items()] == [(USUAL, 2), (50, 2), (50, 2)]


def test_an_error_leaves_the_settings(strict_host):
    with pytest.raises(decimal.DivisionByZero):
        isolated(lambda: decimal.Decimal(1) / 0)()


@isolated
def job():
    return settings()


def test_a_job_is_isolated_on_a_worker_and_can_be_sent_to_one():
    def be_strict():
        decimal.setcontext(STRICT.copy())
        np.seterr(all="raise")

    with ThreadPoolExecutor(1, initializer=be_strict) as pool:
        assert pool.submit(pickle.loads(pickle.dumps(job))).result() == USUAL


def test_numpy_is_not_imported_and_may_be_imported_inside():
    script = """
import decimal, sys
from lpm.base.isolation import isolated
decimal.DefaultContext.rounding = decimal.ROUND_DOWN
assert isolated(lambda: str(decimal.Decimal(2) / 3))().endswith("7") and "numpy" not in sys.modules

@isolated
def underflows():
    import numpy
    while True:
        yield numpy.exp(numpy.float64(-1e4))

items = underflows()
assert next(items) == 0
sys.modules["numpy"].seterr(all="raise")
assert next(items) == 0
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_isolated_figures_are_the_same_for_a_strict_host():
    def figures():
        text = "mission 100 h; component A: weibull(shape=2, scale=900); component B: exp(1e-3); system Y = A | B"
        system = lpm.loads(text).system()
        return system.characteristic_life(), system.mttf(), system.importance(), list(system.hazard([1, 1e4]))

    expected = figures()
    with decimal.localcontext(STRICT), np.errstate(all="raise"):
        assert isolated(figures)() == expected


def test_threads_leave_the_precision_of_flint():
    """The second thread arrives while the first computes, and would leave after it."""
    first_inside, second_inside, first_left = threading.Event(), threading.Event(), threading.Event()

    def first():
        first_inside.set()
        second_inside.wait(0.2)
        return [ball(Fraction(2)).sqrt()]

    def second():
        second_inside.set()
        first_left.wait(5)
        return [ball(Fraction(3)).sqrt()]

    with flint.ctx.workprec(7), ThreadPoolExecutor(2) as pool:
        root_of_two = pool.submit(certified, first)
        root_of_two.add_done_callback(lambda _: first_left.set())
        first_inside.wait(5)
        root_of_three = pool.submit(certified, second)
        assert root_of_two.result() + root_of_three.result() == [decimal.Decimal(n).sqrt() for n in (2, 3)]
        assert float(trigonometric("atan", Fraction(1))) == np.pi / 4
        assert flint.ctx.prec == 7


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_child_forked_meanwhile_has_the_precision_of_the_host():
    script = """
import os, signal, threading, time, flint
from lpm.base.isolation import flint_precision
inside = threading.Event()
def work():
    with flint_precision(500):
        inside.set()
        time.sleep(0.2)
threading.Thread(target=work).start()
inside.wait()
if os.fork() == 0:
    signal.alarm(20)
    with flint_precision(100):
        pass
    os._exit(flint.ctx.prec)
print(os.waitstatus_to_exitcode(os.wait()[1]))
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "53\n"


PLOTS = [
    lambda: curves_image(CURVES, "svg"),
    lambda: curves_image(CURVES, "pdf"),
    lambda: bars_image("Birnbaum", {"Y": {"A": 0.8, "B": 0.1}}, "png"),
    lambda: probability_plot(lpm.fit([115, 209, 234, 282, 360]), "svg"),
    lambda: curves_tikz(CURVES),
]


def test_plots_from_two_threads_neither_follow_nor_change_the_settings_of_the_host():
    expected = [plot() for plot in PLOTS]
    with matplotlib.rc_context(HOST_STYLE), ThreadPoolExecutor(2) as pool:
        before = matplotlib.rcParams.copy()
        assert list(pool.map(lambda plot: plot(), PLOTS)) == expected
        assert dict.items(matplotlib.rcParams) == dict.items(before)
    assert logging.getLogger("matplotlib.font_manager").level == logging.NOTSET


def test_what_the_host_sets_during_a_plot_stays_set():
    with matplotlib.rc_context():
        with own_settings():
            matplotlib.rcParams.update({"lines.linewidth": 7, "font.size": 20})
        assert (matplotlib.rcParams["lines.linewidth"], matplotlib.rcParams["font.size"]) == (7, 20)
