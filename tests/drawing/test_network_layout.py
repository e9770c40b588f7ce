"""The places of a network's nodes, against the geometry that its graph has."""

import math
import os
import subprocess
import sys

import networkx
import pytest

from lpm.drawing.spreading import spreadings


def best(graph, left, right):
    return spreadings(list(graph), graph.edges, left, right)[0]


def test_a_ring_is_round_and_its_terminals_are_level():
    spots = best(networkx.cycle_graph(12), 0, 6)
    assert spots[0] == (0, 0) and spots[6][1] == pytest.approx(0, abs=1e-9) and spots[1][1] < 0
    radius = spots[6][0] / 2
    assert [math.dist(spot, (radius, 0)) for spot in spots.values()] == pytest.approx([radius] * 12, rel=0.01)


def test_a_chain_is_straight_with_links_of_unit_length():
    spots = best(networkx.path_graph(6), 0, 5)
    assert list(spots.values()) == [pytest.approx((node, 0), abs=0.05) for node in range(6)]


@pytest.mark.parametrize("rungs", [5, 25, 40])
def test_a_ladder_is_not_twisted(rungs):
    spots = best(networkx.ladder_graph(rungs), 0, rungs - 1)
    heights = [spots[rungs + node][1] - spots[node][1] for node in range(rungs)]
    assert min(heights) > 0.6 or max(heights) < -0.6


def test_pieces_without_a_link_stay_near_but_apart():
    spots = best(networkx.Graph([(0, 1), (2, 3)]), 0, 1)
    assert all(1 < math.dist(spots[a], spots[b]) < 3 for a in (0, 1) for b in (2, 3))


def test_every_run_draws_the_same_picture(examples):
    script = "import lpm, sys; print(lpm.load(sys.argv[1]).system().draw(notation='network'))"
    command = [sys.executable, "-c", script, examples / "ring_main.lpm"]
    first, second = (subprocess.check_output(command, env={**os.environ, "PYTHONHASHSEED": seed}) for seed in "12")
    assert first == second
