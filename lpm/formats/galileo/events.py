"""The keys of a basic event."""

from __future__ import annotations

from collections.abc import Collection

from lpm import expr, laws
from lpm.base.errors import Problem
from lpm.base.suggest import did_you_mean, listing
from lpm.expr import ONE, ZERO, Expr, Op
from lpm.expr.constraints import Constraint
from lpm.formats.galileo.quantities import QuantityReader
from lpm.formats.galileo.syntax import Statement, Word
from lpm.model.design import Component

_RANGES = {
    "lambda": "non-negative",
    "phases": "finite",
    "prob": "probability",
    "shape": "shape",
    "rate": "positive",
    "mean": "logarithm",
    "stddev": "spread",
    "dorm": "non-negative",
    "repair": "non-negative",
    "repl": "finite",
    "cov": "probability",
    "res": "probability",
    "interval": "non-negative",
}
_LAWS = ({"lambda"}, {"lambda", "phases"}, {"prob"}, {"shape", "rate"}, {"mean", "stddev"})
_LAW_KEYS = set().union(*_LAWS)
# The value at which each says nothing, and what comes of leaving it out.
_LEFT_OUT = {
    "cov": (ONE, "every failure counts as covered"),
    "res": (ZERO, "no failure counts as transient"),
    "interval": (None, "it matters only to inspections, and there are none"),
}
_NOT_COLD = "a csp does not make its spares cold, and 'dorm' is 1 by default; write dorm=0 for {}"
_FASTER_ASLEEP = "'dorm' is above 1 for {}; it is a share of 'lambda', so such a spare fails faster while it waits"


class EventReader:
    def __init__(self, quantities: QuantityReader, cold_spares: Collection[str]) -> None:
        self._quantities, self._cold_spares = quantities, cold_spares
        self._doubted: dict[str, dict[str, Word]] = {}
        self._left_out: dict[str, dict[str, Word]] = {}
        self._scale: Word | None = None

    @property
    def warnings(self) -> list[Problem]:
        warnings = [
            Problem(
                f"'{key}' is left out for {listing(map(repr, events))}: {_LEFT_OUT[key][1]}",
                next(iter(events.values())).position,
            )
            for key, events in self._left_out.items()
        ]
        warnings += [
            Problem(doubt.format(listing(map(repr, events))), next(iter(events.values())).position)
            for doubt, events in self._doubted.items()
        ]
        if self._scale:
            doubt = "as in Storm, the 'rate' of a Weibull event is its scale: R(t) = exp(-(t/rate)^shape)"
            warnings.append(Problem(doubt, self._scale.position))
        return warnings

    def read(self, statement: Statement, may_wait: bool, starts_dormant: bool) -> Component:
        """Only an event that `may_wait` as a spare gets a dormant rate."""
        name = statement.name
        keys = _keys(statement)
        values = {key: self._quantities.read(word, statement, _RANGES[key]) for key, word in keys.items()}
        if values.get("repl", ONE) is not ONE:
            raise keys["repl"].error("lpm does not read 'repl' other than 1; give each copy a name of its own")
        for key, (neutral, _) in _LEFT_OUT.items():
            if key in values and values[key] is not neutral:
                self._left_out.setdefault(key, {})[name.text] = keys[key]
        law = _law(name, keys, values)
        if isinstance(law, laws.Gamma):
            self._quantities.constrained(Constraint(law.shape, "shape", "'phases'", keys["phases"].position))
            self._quantities.constrained(
                Constraint(law.rate, "positive", "the rate of a phase", keys["lambda"].position)
            )
        if isinstance(law, laws.Weibull):
            self._scale = self._scale or keys["rate"]
        if starts_dormant and isinstance(law, laws.Weibull | laws.Lognormal) and values.get("dorm") is not ZERO:
            raise keys.get("dorm", name).error(f"{name} waits as a spare but has no 'lambda', so it needs dorm=0")
        repair = None if values.get("repair", ZERO) is ZERO else values["repair"]
        if repair and "prob" in keys:
            raise keys["repair"].error("an event with 'prob' has no failure rate, so it cannot take 'repair'")
        dormant = None
        if may_wait and "lambda" in keys:
            share = values.get("dorm", ONE)
            dormant = share * values["lambda"]
            if starts_dormant and name.text in self._cold_spares and "dorm" not in keys and dormant is not ZERO:
                self._doubted.setdefault(_NOT_COLD, {})[name.text] = name
            if starts_dormant and share.op is Op.NUMBER and share.value > 1:
                self._doubted.setdefault(_FASTER_ASLEEP, {})[name.text] = keys["dorm"]
            self._quantities.constrained(Constraint(dormant, "non-negative", "'dorm' times 'lambda'", name.position))
        return Component(name.text, law, name.position, repair=repair, dormant=None if dormant is ZERO else dormant)


def _keys(statement: Statement) -> dict[str, Word]:
    keys: dict[str, Word] = {}
    for word in statement.words:
        key = word.text.lower()
        if key not in _RANGES:
            hint = did_you_mean(key, _RANGES) or f"; the keys are {', '.join(_RANGES)}"
            raise word.error(f"unknown key {word}{hint}")
        if key in keys:
            raise word.error(f"{word} is given twice")
        keys[key] = word
    return keys


def _law(name: Word, keys: dict[str, Word], values: dict[str, Expr]) -> laws.Law:
    given = keys.keys() & _LAW_KEYS
    if given not in _LAWS:
        has = f"has {' and '.join(repr(key) for key in keys if key in given)}, but " if given else ""
        raise name.error(f"{name} {has}needs one of: lambda; lambda and phases; prob; shape and rate; mean and stddev")
    if "prob" in given:
        return laws.Constant(expr.complement(values["prob"]))
    if "shape" in given:
        return laws.Weibull(values["shape"], values["rate"], ZERO)
    if "mean" in given:
        return laws.Lognormal(values["mean"], values["stddev"])
    phases = values.get("phases", ONE)
    if phases.op is not Op.NUMBER or phases.value.denominator != 1 or phases.value < 1:
        raise keys["phases"].error("'phases' must be a whole number, 1 or more")
    if values["lambda"] is ZERO:
        return laws.PERFECT
    return laws.Exponential(values["lambda"]) if phases is ONE else laws.Gamma(phases, values["lambda"])
