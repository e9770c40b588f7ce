"""Why a diagram and an expression each have two evaluators: python tests/benchmarks/evaluators.py

Each evaluator is given the work of the other. Times are the best of five, in this process's CPU time.
"""

import math
import subprocess
import sys
import time
import timeit
from decimal import localcontext
from fractions import Fraction

import numpy as np

from lpm import expr
from lpm.analysis.numerics import evaluation, kernels
from lpm.expr.balls import constant_value
from lpm.expr.values import Values, to_decimal, wide_context
from lpm.logic.structure import Module
from lpm.logic.sums import module_weights
from lpm.model.diagram import Diagram


def milliseconds(work):
    return 1000 * min(timeit.repeat(work, timer=time.process_time, number=1, repeat=5))


def import_milliseconds(module):
    """On top of what every command imports."""
    script = (
        "import time, lpm.cli.figures.evaluate\n"
        f"start = time.process_time()\nimport {module}\nprint(time.process_time() - start)"
    )
    return 1000 * min(float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(5))


def layered_diagram(levels, width):
    """Each node has two random children in the level below."""
    random = np.random.default_rng(1)
    below, layers = range(2), []
    for _ in range(levels):
        layers.append(tuple(memoryview(random.integers(below.start, below.stop, width)) for _ in range(2)))
        below = range(below.stop, below.stop + width)
    return Diagram(tuple(range(levels)), tuple(layers), (below[-1],))


def diagram_row(levels, width, cases):
    diagram = layered_diagram(levels, width)
    module = Module("diagram", diagram.inputs, diagram)
    floats, arrays = [(0.25, 0.75)] * levels, [(np.full(cases, 0.25), np.full(cases, 0.75))] * levels
    assert math.isclose(module_weights(module, floats, 0.0, 1.0)[0], kernels.root_weights(diagram, arrays)[0][0])
    times = [
        milliseconds(lambda: [module_weights(module, floats, 0.0, 1.0) for _ in range(cases)]),
        milliseconds(lambda: kernels.root_weights(diagram, arrays)),
        milliseconds(lambda: [evaluation.level_slopes(diagram, floats, 0.0, 1.0) for _ in range(cases)]),
        milliseconds(lambda: kernels.level_slopes(diagram, arrays)),
    ]
    return f"| {diagram.size} | {cases} | {' | '.join(f'{spent:.2f}' for spent in times)} |"


def parallel_weibull_mean(count):
    """The mean life of like Weibull parts in parallel, in units of one part's: a sum that cancels."""
    exponent = expr.number(Fraction(-1, 2))
    terms = [
        expr.mul(expr.number((-1) ** (k + 1) * math.comb(count, k)), expr.power(expr.number(k), exponent))
        for k in range(1, count + 1)
    ]
    return expr.add(*terms)


def expression_row(count):
    mean = parallel_weibull_mean(count)
    with localcontext(wide_context(30)):
        return f"| {count} | {to_decimal(Values({})(mean)):.10g} | {constant_value(mean):.10g} |"


def main():
    print("| Nodes | Cases | R, plain ms | R, NumPy ms | Slopes, plain ms | Slopes, NumPy ms |\n" + "|---" * 6 + "|")
    for shape in [(10, 3, 1), (100, 10, 1), (100, 10, 1000), (100, 10_000, 1)]:
        print(diagram_row(*shape), flush=True)
    print(f"\nImporting NumPy takes {import_milliseconds('numpy'):.0f} ms, and it has no fractions or decimals.\n")
    print("| Weibull parts in parallel | Mean life by `Values` | By balls |\n|---|---|---|")
    for count in (10, 100, 200, 250, 300):
        print(expression_row(count))
    print(f"\nImporting the balls takes {import_milliseconds('lpm.expr.balls'):.0f} ms, and they give no fractions.")


if __name__ == "__main__":
    main()
