"""Syntax to the distributions of parameters."""

from __future__ import annotations

from lpm.base.errors import Reported
from lpm.base.phrases import phrase
from lpm.base.suggest import did_you_mean
from lpm.base.units import PLAIN
from lpm.expr import ONE, Expr, Op, divide, subtract, symbols_in
from lpm.language.calls import Call, called
from lpm.language.quantities import Quantities
from lpm.language.syntax import Node
from lpm.model.missions import Uncertainty

_SIGNATURES = {
    "uniform": "low high |",
    "normal": "mean sd |",
    "lognormal": "median factor |",
    "gamma": "shape | scale rate",
    "beta": "alpha beta |",
}


def _arguments(kind: str, call: Call, dimension: int | None) -> tuple[Expr, ...]:
    """`dimension` is the parameter's own, if it is known."""
    match kind:
        case "uniform":
            call.require("low high")
            low, high = (call.value(key, dimension, "real", key) for key in ("low", "high"))
            call.checked(subtract(high, low), "positive", "high - low")
            return low, high
        case "normal":
            call.require("mean sd")
            mean = call.value("mean", dimension, "real", phrase("the mean"))
            return mean, call.value("sd", dimension, "positive", "sd")
        case "lognormal":
            call.require("median factor")
            factor = call.value("factor", PLAIN, "positive", phrase("the error factor"))
            if factor.op is Op.NUMBER and factor.value <= 1:
                raise call.nodes["factor"].error(
                    "the error factor must be above 1; from mu and sigma, "
                    "write lognormal(median = exp(mu), factor = exp(1.645*sigma))"
                )
            call.checked(subtract(factor, ONE), "positive", "the error factor less 1")
            return call.value("median", dimension, "positive", phrase("the median")), factor
        case "gamma":
            call.require("shape scale", "shape rate")
            shape = call.value("shape", PLAIN, "positive", phrase("the shape"))
            if "scale" in call:
                return shape, call.value("scale", dimension, "positive", phrase("the scale"))
            return shape, divide(ONE, call.value("rate", dimension and -dimension, "positive", phrase("the rate")))
    call.require("alpha beta")
    return call.value("alpha", PLAIN, "positive", "alpha"), call.value("beta", PLAIN, "positive", "beta")


def read_uncertainty(name: Node, law: Node, quantities: Quantities) -> Uncertainty:
    if name.text not in quantities.parameters:
        if quantities.knows(name.text):
            raise Reported
        hint = did_you_mean(name.text, quantities.parameters) or f"; declare it with: param {name.text} = ..."
        raise name.error(f"unknown parameter '{name.text}'{hint}")
    if name.text in quantities.structural:
        raise name.error(f"'{name.text}' is a whole number that shapes the structure, so it cannot be uncertain")
    kind = called(law)[0].text.lower()
    if kind not in _SIGNATURES:
        hint = did_you_mean(kind, _SIGNATURES) or f"; there are {', '.join(_SIGNATURES)}"
        raise law.error(f"expected a distribution, such as uniform(0, 0.2){hint}")
    arguments = _arguments(kind, Call(law, _SIGNATURES[kind], quantities), quantities.parameters[name.text].dimension)
    # A parameter may stand in its own distribution, as in lognormal(median = q, factor = 3); that is its given value.
    for other in symbols_in(*arguments):
        if quantities.parameters[other.name].value is None:
            raise law.error(f"a distribution needs numbers, but '{other.name}' has no value")
    return Uncertainty(kind, arguments, name.position)
