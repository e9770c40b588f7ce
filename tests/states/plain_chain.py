"""A Markov chain built state by state, with no reduction, and solved in fractions and mpmath. Nothing here uses lpm."""

import math
from collections import defaultdict
from fractions import Fraction

import mpmath
import networkx

DEAD = "dead"


class TooManyStatesError(Exception):
    pass


def merged(pairs):
    total = defaultdict(Fraction)
    for key, weight in pairs:
        if weight:
            total[key] += weight
    return dict(total)


def replaced(items, index, item):
    return (*items[:index], item, *items[index + 1 :])


def _mpf(value):
    return mpmath.mpf(value.numerator) / value.denominator


class PlainChain:
    """`start` is (state, chance) pairs, and `moves(state)` gives (state, rate) pairs."""

    def __init__(self, start, moves, works, most_states=120):
        self.start, self.works, self.rates = merged(start), works, {}
        pending = list(self.start)
        while pending:
            if (state := pending.pop()) not in self.rates:
                self.rates[state] = merged(move for move in moves(state) if move[0] != state)
                pending += self.rates[state]
                if len(self.rates) > most_states:
                    raise TooManyStatesError

    def to_first_failure(self):
        def lumped(weights):
            return [(state if self.works(state) else DEAD, weight) for state, weight in weights.items()]

        return PlainChain(
            lumped(self.start),
            lambda state: [] if state == DEAD else lumped(self.rates[state]),
            lambda state: state != DEAD,
            math.inf,
        )

    def chances_at(self, time):
        """Of working and of being down, by uniformisation."""
        with mpmath.workdps(30):
            pace = max(sum(row.values()) for row in self.rates.values()) + Fraction(1)
            places = {state: place for place, state in enumerate(self.rates)}
            columns = [[(places[state], _mpf(1 - sum(row.values()) / pace))] for state, row in self.rates.items()]
            for state, row in self.rates.items():
                for target, rate in row.items():
                    columns[places[target]].append((places[state], _mpf(rate / pace)))
            vector = [_mpf(self.start.get(state, Fraction(0))) for state in places]
            up = [bool(self.works(state)) for state in places]
            mean, jumps, works, fails = _mpf(pace * time), 0, 0, 0
            weight = mpmath.exp(-mean)
            while jumps < mean or weight > 1e-22:
                works += weight * mpmath.fdot(vector, up)
                fails += weight * mpmath.fdot(vector, [not flag for flag in up])
                vector = [mpmath.fdot((vector[source], share) for source, share in column) for column in columns]
                jumps += 1
                weight *= mean / jumps
            return float(works), float(fails)

    def _stays(self, states, start):
        """The mean time spent in each of these states before they are left, by Gaussian elimination."""
        rows = {state: {state: sum(self.rates[state].values()), None: start.get(state, 0)} for state in states}
        for source in states:
            for target, rate in self.rates[source].items():
                if target in rows:
                    rows[target][source] = -rate
        for state, pivot in rows.items():
            for row in rows.values():
                if row is not pivot and row.get(state):
                    factor = row[state] / pivot[state]
                    for key, entry in pivot.items():
                        if entry:
                            row[key] = row.get(key, 0) - factor * entry
        return {state: row[None] / row[state] for state, row in rows.items()}

    def _classes(self):
        """The closed classes, and the mean time in each of the other states."""
        graph = networkx.DiGraph({state: list(row) for state, row in self.rates.items()})
        closed = list(networkx.attracting_components(graph))
        return closed, self._stays([s for s in self.rates if not any(s in members for members in closed)], self.start)

    def mean_working_time(self):
        closed, stays = self._classes()
        if any(self.works(state) for members in closed for state in members):
            return math.inf
        return sum((stay for state, stay in stays.items() if self.works(state)), Fraction(0))

    def steady_state(self):
        """The chance of working in the long run, and the frequency of failures."""
        closed, stays = self._classes()
        chances = {}
        for members in closed:
            entered = sum(
                self.start.get(state, 0) + sum(stay * self.rates[s].get(state, 0) for s, stay in stays.items())
                for state in members
            )
            home, *others = members
            weights = {home: Fraction(1), **self._stays(others, self.rates[home])}
            total = sum(weights.values())
            chances.update((state, entered * weight / total) for state, weight in weights.items())
        up = {state: chance for state, chance in chances.items() if self.works(state)}
        failures = (p * rate for s, p in up.items() for to, rate in self.rates[s].items() if not self.works(to))
        return sum(up.values()), sum(failures)


def assert_simulated(found, works, mttf):
    """Within 4.5 standard errors. An `mttf` of None is not compared."""
    assert abs(found["reliability"] - works) <= 4.5 * math.sqrt(abs(works * (1 - works)) / found["runs"]) + 1e-3, works
    if mttf == math.inf:
        assert found["mttf"] == mttf or (found["mttf"] is None and "left out" in found["notes"][0])
    elif mttf is not None:
        error = (found["mttf_interval"][1] - found["mttf"]) / 1.96
        assert abs(found["mttf"] - mttf) <= 4.5 * error + 1e-12, float(mttf)
