"""A design in which the numbers of the laws have become parameters, so that its formulas are in symbols."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from lpm import expr, laws
from lpm.base.record import NO_ENTRIES
from lpm.base.units import PLAIN, RATE, TIME_SPAN
from lpm.expr import ONE, ZERO, Expr, Op, add, complement, divide, symbol, symbols_in
from lpm.expr.constraints import Constraint
from lpm.expr.values import Parameter
from lpm.laws import Law
from lpm.model.design import Component, Definition, Design
from lpm.model.missions import Mission, Phase, ProofTest
from lpm.model.open_group import OpenGroup

# A coefficient such as the 2 of 2*lambda or the 1/10 of lambda/10 is part of the formula, and no datum.
_PLAIN_MULTIPLE = 1000


class SymbolicDesign(Design):
    """`introduced` are the new parameters. `units` has the unit that the model wrote with a value of a dimension."""

    introduced: tuple[str, ...] = ()
    units: Mapping[tuple[Fraction, int], str] = NO_ENTRIES


class _Role(NamedTuple):
    """A quantity's customary letter, its power of time, and the kind of `Constraint` on it."""

    letter: str
    dimension: int | None
    kind: str


_FAILURE_RATE = _Role("lambda", RATE, "non-negative")
_REPAIR_RATE = _Role("mu", RATE, "positive")
_CHANCE = _Role("p", PLAIN, "probability")
_COMMON_SHARE = _Role("beta", PLAIN, "probability")
_DURATION = _Role("t", TIME_SPAN, "non-negative")
_TEST_INTERVAL = _Role("T", TIME_SPAN, "positive")
_OTHER = _Role("c", None, "real")
# By the name of a law's field.
_ROLES = {
    "rate": _FAILURE_RATE,
    "works": _CHANCE,
    "shape": _Role("m", PLAIN, "shape"),
    "scale": _Role("eta", TIME_SPAN, "positive"),
    "location": _Role("gamma", TIME_SPAN, "non-negative"),
    "t0": _Role("tau", None, "positive"),
    "mu": _Role("mu", PLAIN, "logarithm"),
    "sigma": _Role("sigma", PLAIN, "spread"),
    "centre": _Role("m", TIME_SPAN, "real"),
    "sd": _Role("sigma", TIME_SPAN, "positive"),
    "dormant": _Role("nu", RATE, "non-negative"),
    "switch": _Role("s", PLAIN, "probability"),
}


def _is_constant(value: Expr) -> bool:
    return not value.timed and not symbols_in(value)


def _failing(law: Law | None) -> Expr | None:
    """What a common cause takes a share of."""
    if isinstance(law, laws.Exponential):
        return law.rate
    return complement(law.works) if isinstance(law, laws.Constant) else None


class _Naming:
    def __init__(self, design: Design, owners: Mapping[str, str]) -> None:
        self._design, self._owners = design, owners
        self._symbols: dict[tuple[str, _Role, Expr], Expr] = {}
        self._laws: dict[tuple[str, Law], Law] = {}
        self.parameters = dict(design.parameters)
        self.constraints = list(design.constraints)

    def _symbol(self, value: Expr, role: _Role, owner: str) -> Expr:
        if (owner, role, value) not in self._symbols:
            stem = role.letter + "_" + re.sub(r"\W+", "_", owner).strip("_")
            name, count = stem, 1
            while name in self.parameters or name in self._design.measures:
                count += 1
                name = f"{stem}{'_' * stem[-1].isdigit()}{count}"
            self.parameters[name] = Parameter(name, value, None, role.dimension)
            self.constraints.append(Constraint(symbol(name), role.kind, f"parameter '{name}'", None))
            self._symbols[owner, role, value] = symbol(name)
        return self._symbols[owner, role, value]

    def _term(self, term: Expr, role: _Role, owner: str) -> Expr:
        if _is_constant(term):
            return self._symbol(term, role, owner) if expr.split_number(term)[0] > 0 else term
        scale, factors = expr.split_number(term)
        is_datum = scale > 0 and max(scale.numerator, scale.denominator) > _PLAIN_MULTIPLE
        # With a unit of its own, or a value far from 1, it is the parameter that is the datum.
        if is_datum and all(map(self._is_plain_factor, factors)):
            datum = self._symbol(expr.number(scale), role, owner)
            return expr.mul(*sorted((*factors, datum), key=lambda factor: factor.op is not Op.SYMBOL))
        return term

    def _is_plain_factor(self, factor: Expr) -> bool:
        return all(self._is_plain_parameter(self.parameters[part.name]) for part in symbols_in(factor))

    @staticmethod
    def _is_plain_parameter(parameter: Parameter) -> bool:
        if parameter.dimension or parameter.value is None or parameter.value.op is not Op.NUMBER:
            return False
        return bool(Fraction(1, 100) <= parameter.value.value <= 100)

    def quantity(self, value: Expr, role: _Role, owner: str) -> Expr:
        """0, and a probability of 1, say that something is absent or perfect, and so stay."""
        if value is ZERO or (value is ONE and role.kind == "probability") or value.timed:
            return value
        if _is_constant(value):
            return self._symbol(value, role, owner)
        if value.op is Op.SYMBOL and role.dimension and self.parameters[value.name].dimension is None:
            self.parameters[value.name] = self.parameters[value.name]._replace(dimension=role.dimension)
        return add(*(self._term(term, role, owner) for term in expr.terms_of(value))) if role.dimension else value

    def _distribution(self, chances: Sequence[Expr], states: Sequence[str], owner: str) -> list[Expr]:
        """The last chance that is not 0 takes the rest."""
        if not all(map(_is_constant, chances)):
            return list(chances)
        last = max(place for place, chance in enumerate(chances) if chance is not ZERO)
        named = [self.quantity(chances[place], _CHANCE, f"{owner}_{states[place]}") for place in range(last)]
        return [*named, complement(add(*named)), *chances[last + 1 :]]

    def _markov(self, law: laws.Markov, owner: str) -> Law:
        places = [place for place, _ in law.start]
        start = self._distribution([chance for _, chance in law.start], [law.states[at] for at in places], owner)
        arrows = []
        for source, target, rate in law.arrows:
            is_repair = law.is_repair(source, target) or (target < source and target not in law.down)
            arrows.append((source, target, self.quantity(rate, _REPAIR_RATE if is_repair else _FAILURE_RATE, owner)))
        return law.replaced(start=tuple(zip(places, start, strict=True)), arrows=tuple(arrows))

    def _field(self, law: Law, name: str, value: object, owner: str) -> object:
        if isinstance(value, Law):
            return self.law(value, owner)
        if isinstance(value, tuple):
            return tuple(self._field(law, name, item, owner) for item in value)
        if not isinstance(value, Expr):
            return value
        # A whole shape makes a life a sum of exponential stages, which it would no longer be with a symbol.
        if name == "shape" and isinstance(law, laws.LifeLaw) and law.stage_rates():
            return value
        return self.quantity(value, _ROLES.get(name, _OTHER), owner)

    def _changed(self, law: Law, owner: str) -> Law:
        match law:
            case laws.Markov():
                return self._markov(law, owner)
            case laws.Discrete(_, states, chances):
                return law.replaced(probabilities=tuple(self._distribution(chances, states, owner)))
            case OpenGroup():
                return law.replaced(unit=law.unit and self.law(law.unit, owner))
            case laws.Curve() | laws.Chained():
                return law
            case laws.Weibull(t0=Expr() as given):
                shape = law.shape if law.shape is ONE else self.quantity(law.shape, _ROLES["shape"], owner)
                t0, location = self.quantity(given, _ROLES["t0"], owner), law.location
                location = self.quantity(location, _ROLES["location"], owner)
                return laws.Weibull(shape, expr.power(t0, divide(ONE, shape)), location, t0)
        fields = law.fields()
        return law.replaced(**{name: self._field(law, name, value, owner) for name, value in fields.items()})

    def law(self, law: Law, owner: str) -> Law:
        if (owner, law) not in self._laws:
            self._laws[owner, law] = self._changed(law, owner)
        return self._laws[owner, law]

    def owner(self, name: str) -> str:
        law = self._design.components[name].law
        return law.array if isinstance(law, OpenGroup) and law.array else self._owners.get(name, name)

    def _with_rates(self, part: Component, law: Law | None, owner: str) -> Component:
        is_hot = isinstance(part.law, laws.Exponential) and part.dormant is part.law.rate
        waiting = _FAILURE_RATE if is_hot else _ROLES["dormant"]
        return part._replace(
            law=law,
            repair=part.repair and self.quantity(part.repair, _REPAIR_RATE, owner),
            dormant=part.dormant and self.quantity(part.dormant, waiting, owner),
        )

    def _with_common_cause(self, cause: Component, members: list[Component]) -> list[Component]:
        """The model gave one law and a share, which the design holds multiplied out."""
        from lpm.expr.ratio import in_lowest_terms

        owner, own, shared = self.owner(members[0].name), _failing(members[0].law), _failing(cause.law)
        if own is None or shared is None or (total := in_lowest_terms(own + shared)) is ZERO:
            return [self._with_rates(part, part.law, owner) for part in (*members, cause)]
        is_rate = isinstance(cause.law, laws.Exponential)
        whole = (
            self.quantity(total, _FAILURE_RATE, owner)
            if is_rate
            else complement(self.quantity(complement(total), _CHANCE, owner))
        )
        share = self.quantity(in_lowest_terms(divide(shared, total)), _COMMON_SHARE, owner)

        def law_of(part: Expr) -> Law:
            return laws.Exponential(part * whole) if is_rate else laws.Constant(complement(part * whole))

        changed = [self._with_rates(member, law_of(complement(share)), owner) for member in members]
        return [*changed, self._with_rates(cause, law_of(share), owner)]

    def components(self) -> dict[str, Component]:
        written = self._design.components
        sharing: dict[str, list[Component]] = {}
        for part in written.values():
            if part.cause:
                sharing.setdefault(part.cause, []).append(part)
        done: dict[str, Component] = {}
        for name, part in written.items():
            cause = part.cause or name
            if name not in done and cause in sharing:
                done.update((each.name, each) for each in self._with_common_cause(written[cause], sharing[cause]))
            elif name not in done:
                done[name] = self._with_rates(part, part.law and self.law(part.law, self.owner(name)), self.owner(name))
        return {name: done[name] for name in written} | self._tested(done)

    def _tested(self, parts: Mapping[str, Component]) -> dict[str, Component]:
        """The order of the tests shapes the formula, so all their times are multiples of the shortest interval."""
        tests = {name: part.test for name, part in parts.items() if part.test}
        times = [time for test in tests.values() for time in test]
        if not times or any(time.op is not Op.NUMBER for time in times):
            return {}
        shortest = min(tests, key=lambda name: tests[name].every.value)
        multiples = {time: divide(time, tests[shortest].every) for time in times}
        if any(max(each.value.as_integer_ratio()) > _PLAIN_MULTIPLE for each in multiples.values()):
            return {}
        interval = self._symbol(tests[shortest].every, _TEST_INTERVAL, self.owner(shortest))
        return {
            name: parts[name]._replace(test=ProofTest(*(multiples[time] * interval for time in test)))
            for name, test in tests.items()
        }

    def _phase(self, phase: Phase) -> Phase:
        rates = {name: self.quantity(rate, _FAILURE_RATE, self.owner(name)) for name, rate in phase.rates.items()}
        return phase._replace(duration=self.quantity(phase.duration, _DURATION, phase.name), rates=rates)

    def definitions(self) -> dict[str, Definition]:
        definitions = dict(self._design.definitions)
        for name, mission in self._design.missions.items():
            definitions[name] = definitions[name]._replace(scheme=Mission(tuple(map(self._phase, mission.phases))))
        return definitions


def with_symbols(
    design: Design, owners: Mapping[str, str], units: Mapping[tuple[Fraction, int], str]
) -> SymbolicDesign:
    """The same design in value. A component's symbols are named after its entry in `owners`, or else after itself."""
    naming = _Naming(design, owners)
    components = naming.components()
    whens = []
    for when in design.whens:
        law = when.law and naming.law(when.law, naming.owner(when.component))
        whens.append(when._replace(law=law) if isinstance(law, laws.LifeLaw) else when)
    fields = design.fields()
    fields.update(components=components, whens=tuple(whens), definitions=naming.definitions())
    fields.update(parameters=naming.parameters, constraints=tuple(naming.constraints))
    introduced = tuple(name for name in naming.parameters if name not in design.parameters)
    return SymbolicDesign(**fields, introduced=introduced, units=units)
