"""Random small models with repair and dependence, each as text and as a plain chain. Nothing here uses lpm.

A part has `start(repair)`, `moves(state, repair, rate, served)` and `works(state)`, where `rate` is that of a `when`.
"""

import itertools
import math
import random
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from plain_chain import DEAD, PlainChain, TooManyStatesError, replaced

VALUES = {"a": Fraction(1, 2), "b": Fraction(4, 5), "m": Fraction(3, 2)}
RATES = {"a": VALUES["a"], "b": VALUES["b"], "2*a": 2 * VALUES["a"]}
REPAIRS = {"m": VALUES["m"], "2*m": 2 * VALUES["m"]}


class Stages(NamedTuple):
    """A life of so many exponential stages, unless it is over from the start."""

    rate: Fraction
    count: int = 1
    sound: Fraction = Fraction(1)

    def start(self, repair):
        return [(0, self.sound), (DEAD, 1 - self.sound)]

    def moves(self, stage, repair, rate=None):
        return [(stage + 1 if stage + 1 < self.count else DEAD, self.rate if rate is None else rate)]


class FirstFailure:
    """The life of a whole model."""

    def __init__(self, model):
        self._chain = cache(lambda repair: model.chain(repair).to_first_failure())

    def start(self, repair):
        return self._chain(repair).start.items()

    def moves(self, state, repair, rate=None):
        return self._chain(repair).rates[state].items()


class Single(NamedTuple):
    life: object
    mending: Fraction

    def start(self, repair):
        return self.life.start(repair)

    def moves(self, state, repair, rate, served):
        if state != DEAD:
            return self.life.moves(state, repair, rate)
        return [(new, chance * self.mending) for new, chance in self.life.start(repair) if repair and served]

    def works(self, state):
        return state != DEAD


class Block(NamedTuple):
    first: tuple
    arrows: dict
    down: frozenset

    def start(self, repair):
        return self.first

    def moves(self, state, repair, rate, served):
        arrows = [(target, rate) for (source, target), rate in self.arrows.items() if source == state]
        return [arrow for arrow in arrows if (repair and served) or self.works(state) or not self.works(arrow[0])]

    def works(self, state):
        return state not in self.down


class StandbyGroup(NamedTuple):
    """Its state is the number at work, and whether each place of the policy has a spare."""

    k: int
    n: int
    policy: tuple
    rate: Fraction
    dormant: Fraction
    switch: Fraction
    mending: Fraction
    crews: int

    def start(self, repair):
        return [((self.n, (True,) * len(self.policy)), Fraction(1))]

    def _switched(self, working, places, weight):
        for place, level in enumerate(self.policy):
            if places[place] and working < level:
                rest = replaced(places, place, False)
                yield from self._switched(working + 1, rest, weight * self.switch)
                yield from self._switched(working, rest, weight * (1 - self.switch))
                return
        yield (working, places), weight

    def moves(self, state, repair, rate, served):
        working, places = state
        yield from self._switched(working - 1, places, working * self.rate)
        yield from (((working, replaced(places, i, False)), self.dormant) for i, held in enumerate(places) if held)
        empty = [place for place, held in enumerate(places) if not held]
        if repair and (failed := self.n - working + len(empty)):
            mended = (working + 1, places) if working < self.n else (working, replaced(places, empty[-1], True))
            yield mended, min(failed, self.crews) * self.mending

    def works(self, state):
        return state[0] >= self.k


class ColdGroup(NamedTuple):
    """Its state is the unit at work or None, that unit's own state, and the failed units in order."""

    lives: tuple
    dormant: Fraction
    switch: Fraction
    mending: Fraction
    crews: int

    def start(self, repair):
        return self._reach(0, self.lives[0].start(repair), (), 1, repair)

    def _reach(self, unit, outcomes, failed, weight, repair):
        for inner, share in outcomes:
            if inner != DEAD:
                yield (unit, inner, failed), weight * share
            elif share:
                yield from self._next((*failed, unit), weight * share, repair)

    def _next(self, failed, weight, repair):
        unit = next((unit for unit in range(len(self.lives)) if unit not in failed), None)
        if unit is None:
            yield (None, None, failed), weight
        else:
            yield from self._reach(unit, self.lives[unit].start(repair), failed, weight * self.switch, repair)
            yield from self._next((*failed, unit), weight * (1 - self.switch), repair)

    def moves(self, state, repair, rate, served):
        active, inner, failed = state
        if active is not None:
            yield from self._reach(active, self.lives[active].moves(inner, repair), failed, 1, repair)
        for unit in range(len(self.lives)):
            if unit != active and unit not in failed:
                yield (active, inner, (*failed, unit)), self.dormant
        for unit in failed[: self.crews] if repair else ():
            rest = tuple(other for other in failed if other != unit)
            if active is None:
                yield from self._reach(unit, self.lives[unit].start(repair), rest, self.mending, repair)
            else:
                yield (active, inner, rest), self.mending

    def works(self, state):
        return state[0] is not None


class Whole:
    """A model, which is also a part: a copy. Its state is that of each part, and each crew's failed members in order.

    A condition is (op, arguments...). A `when` is (condition, name, rate), and a crew (policy, size, names).
    """

    def __init__(self):
        self.parts, self.causes, self.whens, self.crews, self.top = {}, {}, [], [], None

    def holds(self, condition, states):
        op, *args = condition
        if op == "part":
            return all(self.parts[name].works(states[name]) for name in (args[0], *self.causes.get(args[0], ())))
        if op == "state":
            return states[args[0]] == args[1]
        if op == "not":
            return not self.holds(args[0], states)
        return sum(self.holds(arg, states) for arg in args[1:]) >= args[0]

    def _laws(self, states):
        """What the first `when` that holds says of each part, in the written order."""
        laws = {}
        for condition, name, rate in self.whens:
            if self.holds(condition, states):
                laws.setdefault(name, rate)
        return laws

    def _settled(self, states, queues):
        while True:
            down = [name for name, part in self.parts.items() if not part.works(states[name])]
            queues = tuple(
                tuple(name for name in dict.fromkeys((*queue, *names) if policy == "fifo" else names) if name in down)
                for queue, (policy, _, names) in zip(queues, self.crews, strict=True)
            )
            fired = [name for name, law in self._laws(states).items() if law == DEAD and name not in down]
            if not fired:
                return tuple(states.values()), queues
            states = {**states, fired[0]: DEAD}

    def start(self, repair):
        for choice in itertools.product(*(part.start(repair) for part in self.parts.values())):
            states = dict(zip(self.parts, (state for state, _ in choice), strict=True))
            yield self._settled(states, [()] * len(self.crews)), math.prod(chance for _, chance in choice)

    def moves(self, state, repair, rate=None, served=True):
        states, queues = dict(zip(self.parts, state[0], strict=True)), state[1]
        waiting = [name for queue, (_, size, _) in zip(queues, self.crews, strict=True) for name in queue[size:]]
        laws = self._laws(states)
        for name, part in self.parts.items():
            for new, weight in part.moves(states[name], repair, laws.get(name), name not in waiting):
                if weight:
                    yield self._settled({**states, name: new}, queues), weight

    def works(self, state):
        return self.holds(self.top, dict(zip(self.parts, state[0], strict=True)))

    def chain(self, repair):
        return PlainChain(self.start(repair), lambda state: self.moves(state, repair), self.works)


def _written(condition):
    op, *args = condition
    if op == "part":
        return args[0]
    if op == "state":
        return f"{args[0]}.s{args[1]}"
    if op == "not":
        return f"~{_written(args[0])}"
    need, inputs = args[0], [_written(arg) for arg in args[1:]]
    if 1 < need < len(inputs):
        return f"atleast({need}, {', '.join(inputs)})"
    return f"({(' | ' if need == 1 else ' & ').join(inputs)})"


def _is_monotone(condition):
    return condition[0] == "part" or (condition[0] == "vote" and all(map(_is_monotone, condition[2:])))


class _Writer:
    """Writes one model, whose names all begin with the prefix. With `all_repaired`, every part that can fail is."""

    def __init__(self, rng, prefix, size, all_repaired):
        self.rng, self.prefix, self.all_repaired = rng, prefix, all_repaired
        self.model, self.lines, self.names = Whole(), [], []
        self.changeable, self.mendable, self.blocks = [], [], []
        kinds = [self.single] * 4 + [self.alike, self.alike, self.block, self.block, self.standby, self.cold]
        while len(self.names) < size:
            rng.choice(kinds + [self.copy] * 2 * (size > 2))(f"{prefix}{len(self.names)}")
        self.dependence()
        self.is_plain = size <= 2 or rng.random() < 0.8
        used = [name for name in self.names if rng.random() < 0.9] or self.names
        self.model.top = self.condition(used + rng.sample(used, rng.random() < 0.3), 0 if self.is_plain else 0.4)

    def add(self, name, part, line=None):
        self.model.parts[name] = part
        self.names.append(name)
        self.lines += [line] if line else []

    def mending(self, crews=0):
        if not self.all_repaired and self.rng.random() < 0.3:
            return "", Fraction(0)
        text, rate = self.rng.choice(list(REPAIRS.items()))
        return f", repair({text}{f', crews = {crews}' * bool(crews)})", rate

    def life(self):
        text, rate = self.rng.choice(list(RATES.items()))
        if self.rng.random() < 0.85:
            return f"exp({text})", Stages(rate)
        return f"gamma(shape = 2, rate = {text})", Stages(rate, 2)

    def single(self, name):
        kind = self.rng.random()
        if kind < 0.1 and not self.all_repaired:
            self.add(name, Single(Stages(0, 1, Fraction(3, 4)), 0), f"component {name}: prob(0.75)")
            return
        (law, life), (clause, mending) = self.life() if kind < 0.9 else ("perfect", Stages(0)), self.mending()
        self.add(name, Single(life, mending), f"component {name}: {law}{clause}")
        self.changeable.append(name)
        self.mendable += [name] * bool(mending)

    def alike(self, name):
        names = [name + letter for letter in "xyz"[: self.rng.choice([2, 2, 3])]]
        (text, rate), (clause, mending) = self.rng.choice(list(RATES.items())), self.mending()
        self.lines.append(f"component {', '.join(names)}: exp({text}){clause}")
        if self.rng.random() < 0.4:
            self.lines.append(f"common beta(0.25): {', '.join(names)}")
            self.model.parts[f"{name} cause"] = Single(Stages(rate / 4), mending)
            self.model.causes.update(dict.fromkeys(names, (f"{name} cause",)))
            rate *= Fraction(3, 4)
        for member in names:
            self.add(member, Single(Stages(rate), mending))
        self.changeable += names
        self.mendable += names * bool(mending)

    def block(self, name):
        rng = self.rng
        size = rng.choice([2, 3, 3, 4])
        down = frozenset(range(rng.randint(max(1, size - 2), size - 1), size))
        pairs = [(state, state + 1) for state in range(size - 1)] + [(size - 1, 0)] * self.all_repaired
        pairs += [tuple(rng.sample(range(size), 2)) for _ in range(rng.randint(1, 3))]
        arrows = {pair: rng.choice(list((RATES if pair[0] < pair[1] else REPAIRS).items())) for pair in pairs}
        lines = [f"s{source} -> s{target}: {text}" for (source, target), (text, _) in arrows.items()]
        lines.append("down " + ", ".join(f"s{state}" for state in down))
        first = ((0, Fraction(1)),)
        if rng.random() < 0.3:
            first = ((0, Fraction(3, 4)), (1, Fraction(1, 4)))
            lines.append("start s0: 0.75, s1: 0.25")
        part = Block(first, {pair: rate for pair, (_, rate) in arrows.items()}, down)
        self.add(name, part, "\n  ".join([f"markov {name} {{", *lines]) + "\n}")
        self.blocks.append((name, size))
        is_mended = any(source in down and target not in down for source, target in arrows)
        self.mendable += [name] * (is_mended and first[-1][0] not in down)

    def waiting(self):
        """The options that both kinds of group have, as text and as values."""
        warm, unsure, crews = self.rng.random() < 0.5, self.rng.random() < 0.5, self.rng.choice([0, 1, 1, 2])
        clause, mending = self.mending(crews)
        text = ", dormant = a/4" * warm + ", switch = 0.75" * unsure + ")" + clause
        return text, (warm * VALUES["a"] / 4, 1 - Fraction(unsure, 4), mending, crews or 99)

    def standby(self, name):
        n = self.rng.randint(1, 3)
        k = self.rng.randint(1, n)
        policy = sorted((self.rng.randint(k, n) for _ in range(self.rng.randint(1, 2))), reverse=True)
        (text, rate), (options, values) = self.rng.choice(list(RATES.items())), self.waiting()
        law = f"standby(k = {k}, n = {n}, spares = {len(policy)}, life = exp({text}), policy = {policy}{options}"
        self.add(name, StandbyGroup(k, n, tuple(policy), rate, *values), f"component {name}: {law}")

    def cold(self, name, *given):
        units = [*given, *(self.life() for _ in range(self.rng.choice([2, 2, 3]) - len(given)))]
        self.rng.shuffle(units)
        (texts, lives), (options, values) = zip(*units, strict=True), self.waiting()
        self.add(name, ColdGroup(lives, *values), f"component {name}: cold({', '.join(texts)}{options}")

    def copy(self, name):
        inner = _Writer(self.rng, f"{name}i", self.rng.randint(1, 2), self.all_repaired)
        original = f"{name}block"
        self.lines += [*inner.lines, f"{original} = {_written(inner.model.top)}"]
        use = self.rng.choice(["plain", "beside", "cold", "mended"])
        if use == "cold":
            self.cold(name, (f"copy({original})", FirstFailure(inner.model)))
        elif use == "mended":
            part = Single(FirstFailure(inner.model), VALUES["m"])
            self.add(name, part, f"component {name}: copy({original}), repair(m)")
            self.mendable += [name] * all(map(inner.model.works, inner.model.chain(False).start))
        else:
            self.add(name, inner.model, f"component {name}: copy({original})")
            if use == "beside":
                self.add(original, inner.model)

    def condition(self, names, oddness):
        """With each name once. `oddness` is the chance of a negation, or of a test of a state."""
        rng = self.rng
        if len(names) == 1:
            size = dict(self.blocks).get(names[0])
            is_test = size and rng.random() < oddness
            found = ("state", names[0], rng.randrange(size)) if is_test else ("part", names[0])
        else:
            names, count = rng.sample(names, len(names)), rng.randint(2, len(names))
            inputs = [self.condition(names[index::count], oddness) for index in range(count)]
            found = ("vote", rng.choice([1, rng.randint(1, count)]), *inputs)
        return ("not", found) if found[0] != "not" and rng.random() < oddness / 2 else found

    def dependence(self):
        rng = self.rng
        for _ in range(rng.choice([0, 1, 1, 2, 3]) if self.changeable and len(self.names) > 1 else 0):
            targets = rng.sample(self.changeable, min(len(self.changeable), rng.choice([1, 1, 2])))
            others = [name for name in self.names if name not in targets] or self.names
            condition = self.condition(rng.sample(others, min(len(others), rng.randint(1, 2))), 0.3)
            if condition[0] != "not" and rng.random() < 0.7:
                condition = ("not", condition)
            law, rate = rng.choice([("failed", DEAD), ("perfect", 0), ("exp(3*b)", 3 * VALUES["b"])])
            self.lines.append(f"when {_written(condition)} {{ {', '.join(targets)}: {law} }}")
            self.model.whens += [(condition, name, rate) for name in targets]
        if len(self.mendable) > 1 and rng.random() < 0.7:
            names = rng.sample(self.mendable, rng.randint(2, len(self.mendable)))
            policy, size = rng.choice(["fifo", "priority"]), rng.randint(1, len(names) - 1)
            self.lines.append(f"crew {policy}({size}): {', '.join(names)}")
            self.model.crews.append((policy, size, names))


class DependentModel(NamedTuple):
    """The chains are those of the variant `real`, without and with repair."""

    text: str
    unrepaired: PlainChain
    repaired: PlainChain
    is_monotone: bool


@cache
def dependent_model(seed, all_repaired=False, most_states=120):
    rng = random.Random(seed)
    while True:
        try:
            writer = _Writer(rng, "P", rng.choice([1, 2, 3, 3, 3, 4]), all_repaired)
            chains = writer.model.chain(False), writer.model.chain(True)
        except TooManyStatesError:
            continue
        if len(chains[1].rates) > most_states:
            continue
        lines = [f"param {name} = {float(value)}" for name, value in VALUES.items()] + writer.lines
        singles = (line for line in writer.lines if line.startswith("component") and "," not in line.partition(":")[0])
        varied = next(singles, lines[0])
        lines[lines.index(varied)] = varied.replace("exp(", "exp(7*").replace("= 0.5", "= 3")
        lines += [f"system S = {_written(writer.model.top)}", f"variant real {{ {varied} }}"]
        return DependentModel("\n".join(lines) + "\n", *chains, _is_monotone(writer.model.top))
