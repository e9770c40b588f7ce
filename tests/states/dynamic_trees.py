"""Random dynamic fault trees, each as Galileo text and as a plain chain. Nothing here uses lpm."""

import itertools
import math
import random
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from plain_chain import PlainChain, TooManyStatesError, replaced


class BasicEvent(NamedTuple):
    rate: Fraction
    dormancy: Fraction
    phases: int
    chance: Fraction


class TreeState(NamedTuple):
    """`using` is each spare gate's child. `owed` are the `prob` events that fail as soon as they are allowed to."""

    phases: tuple
    failed: frozenset
    safe: frozenset
    using: tuple
    awake: frozenset
    owed: tuple
    dependencies: tuple


class Tree:
    """Gates are (type, children), children first. A dependency is (trigger, dependents, chance)."""

    def __init__(self, rng):
        self.rng = rng
        self.events, self.gates, self.dependencies, self.restrictions = {}, {}, [], []
        self.shared, self.spare_units = [], []
        self.top = self.gate(2, self.shared)
        if self.spare_units and rng.random() < 0.3:
            self.add("wsp", [self.event(), rng.choice(self.spare_units)])
        plain_spares = [unit for unit in self.spare_units if unit in self.events]
        if plain_spares and rng.random() < 0.15:
            self.top = self.add(rng.choice(["and", "por"]), [self.top, rng.choice(plain_spares)])
        events = list(self.events)
        for _ in range(rng.choice([0, 0, 1, 1, 2])):
            trigger = self.event() if rng.random() < 0.4 else rng.choice([*events, *self.gates])
            timed = [name for name in events if name != trigger and not self.events[name].chance]
            if dependents := rng.sample(timed, min(len(timed), rng.randint(1, 2))):
                self.dependencies.append((trigger, dependents, rng.choice([1, 1, Fraction(1, 2)])))
        timed = [name for name in events if not self.events[name].chance]
        if len(timed) > 1 and rng.random() < 0.3:
            members = rng.sample(timed, rng.randint(2, min(3, len(timed))))
            self.restrictions.append((rng.choice(["seq", "seq", "mutex"]), members))
        self.spares = [name for name, (kind, _) in self.gates.items() if kind == "wsp"]
        units = {child for name in self.spares for child in self.gates[name][1]}
        in_top = set(self.below(self.top, cross=False))
        modules = {unit: set(self.below(unit, cross=False)) for unit in units}
        self.owner = {name: unit for unit, module in modules.items() if not module & in_top for name in module}

    def below(self, name, cross):
        yield name
        kind, children = self.gates.get(name, ("", ()))
        for child in children if cross or kind != "wsp" else ():
            yield from self.below(child, cross)

    def add(self, kind, children):
        self.gates[name := f"G{len(self.gates)}"] = kind, children
        return name

    def event(self, may_be_coin=False):
        rng = self.rng
        rate, dormancy = Fraction(rng.choice([1, 1, 2, 3]), 2), Fraction(rng.choice([0, 1, 2]), 2)
        if may_be_coin and rng.random() < 0.12:
            event = BasicEvent(0, dormancy, 1, Fraction(1, 4))
        else:
            event = BasicEvent(rate, dormancy, 2 if rng.random() < 0.1 else 1, 0)
        self.events[name := f"E{len(self.events)}"] = event
        return name

    def element(self, depth, module):
        """`module` lists what its module has so far, and may use again."""
        if module and self.rng.random() < 0.25:
            return self.rng.choice(module)
        module.append(self.gate(depth, module) if depth and self.rng.random() < 0.6 else self.event(True))
        return module[-1]

    def gate(self, depth, module):
        rng = self.rng
        kind = rng.choice(["and", "or", "2of3", "pand", "pand", "por", "pand-excl", "por-excl", *["wsp"] * 5])
        count = 3 if kind == "2of3" else rng.choice([2, 2, 3])
        children = []
        while len(children) < count:
            if kind != "wsp":
                child = self.element(max(depth - 1, 0), module)
            elif children and self.spare_units and rng.random() < 0.6:
                child = rng.choice(self.spare_units)
            else:
                child = self.gate(0, []) if depth and rng.random() < 0.25 else self.event(True)
            children += [child] * (child not in children)
        if kind == "wsp":
            self.spare_units += children[1:]
        return self.add(kind, children)

    @property
    def text(self):
        lines = [f"toplevel {self.top}"]
        lines += [f"{name} {kind} {' '.join(children)}" for name, (kind, children) in self.gates.items()]
        for index, (trigger, dependents, chance) in enumerate(self.dependencies):
            lines.append(f"D{index} {'fdep' if chance == 1 else 'pdep=0.5'} {trigger} {' '.join(dependents)}")
        lines += [f"R {kind} {' '.join(members)}" for kind, members in self.restrictions]
        for name, (rate, dormancy, phases, chance) in self.events.items():
            law = f"prob={float(chance)}" if chance else f"lambda={float(rate)}" + f" phases={phases}" * (phases > 1)
            lines.append(f"{name} {law} dorm={float(dormancy)}")
        return "".join(f"{line};\n" for line in lines)

    def is_awake(self, name, awake):
        return name not in self.owner or self.owner[name] in awake

    def woken(self, using, awake):
        while more := {unit for gate, unit in using.items() if unit and self.is_awake(gate, awake)} - awake:
            awake |= more
        return awake

    def after(self, state, event):
        """The state once the event has failed and the gates have followed, or None if a restriction forbids it."""
        failed, safe = {*state.failed, event}, set(state.safe)
        using = dict(zip(self.spares, state.using, strict=True))
        for name, (kind, children) in self.gates.items():
            if name in failed or name in safe:
                continue
            down = [child in failed for child in children]
            is_tie = kind.endswith("excl") and sum(child in failed - state.failed for child in children) > 1
            if kind == "wsp":
                if using[name] in failed:
                    later = children[children.index(using[name]) + 1 :]
                    using[name] = next((c for c in later if c not in failed and c not in using.values()), None)
                occurs = using[name] is None
            elif kind.startswith("p"):
                is_pand = kind.startswith("pand")
                if is_tie or (down != sorted(down, reverse=True) if is_pand else any(down) and not down[0]):
                    safe.add(name)
                occurs = name not in safe and (all(down) if is_pand else down[0])
            else:
                occurs = sum(down) >= {"or": 1, "2of3": 2, "and": len(down)}[kind]
            if occurs:
                failed.add(name)
        for kind, members in self.restrictions:
            down = [member in failed for member in members]
            if down != sorted(down, reverse=True) if kind == "seq" else sum(down) > 1:
                return None
        return state._replace(
            phases=replaced(state.phases, list(self.events).index(event), 0),
            failed=frozenset(failed),
            safe=frozenset(safe),
            using=tuple(using.values()),
            awake=self.woken(using, state.awake),
            owed=tuple(name for name in state.owed if name != event),
        )

    def settled(self, state):
        fired = [name for trigger, names in state.dependencies if trigger in state.failed for name in names]
        for event in (*state.owed, *fired):
            if event not in state.failed and (new := self.after(state, event)):
                return self.settled(new)
        return "occurred" if self.top in state.failed else state

    def start(self):
        met = dict.fromkeys([*self.below(self.top, cross=True), *self.events])
        coins = [(name, self.events[name].chance) for name in met if name in self.events and self.events[name].chance]
        coins += [((trigger, tuple(names)), chance) for trigger, names, chance in self.dependencies]
        using = {name: self.gates[name][1][0] for name in self.spares}
        empty = frozenset()
        for tosses in itertools.product(*([(coin, p), (None, 1 - p)] for coin, p in coins)):
            owed, live = (tuple(coin for coin, _ in tosses if isinstance(coin, kind)) for kind in (str, tuple))
            phases = (0,) * len(self.events)
            state = TreeState(phases, empty, empty, tuple(using.values()), self.woken(using, empty), owed, live)
            yield self.settled(state), math.prod(chance for _, chance in tosses)

    def moves(self, state):
        for index, (name, event) in enumerate(self.events.items() if state != "occurred" else ()):
            rate = event.rate * (1 if self.is_awake(name, state.awake) else event.dormancy)
            if name in state.failed or not rate:
                continue
            if state.phases[index] + 1 < event.phases:
                yield state._replace(phases=replaced(state.phases, index, state.phases[index] + 1)), rate
            elif new := self.after(state, name):
                yield self.settled(new), rate


@cache
def dynamic_tree(seed):
    """Its text and its chain."""
    rng = random.Random(seed)
    while True:
        tree = Tree(rng)
        if len(tree.events) <= 7:
            try:
                return tree.text, PlainChain(tree.start(), tree.moves, lambda state: state != "occurred", 200)
            except TooManyStatesError:
                continue
