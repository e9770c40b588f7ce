"""Times, rates and levels given from outside a model."""

from __future__ import annotations

import re
from fractions import Fraction

from lpm.analysis.numeric_model import NumericModel
from lpm.api.origins import Value, value_node


def amount(numbers: NumericModel, value: Value, name: str, dimension: int = 1, kind: str = "non-negative") -> Fraction:
    """A value given from outside the model; by default a time."""
    from lpm.language.quantities import Quantities

    reader = Quantities.over(numbers.design.parameters)
    return reader.values(reader.expect(value_node(value, name, list(reader.parameters)), dimension, kind, name))


def reliability_level(numbers: NumericModel, value: Value, name: str) -> Fraction:
    """0.9, or its other name B10."""
    percentile = re.fullmatch(r"[Bb]([0-9.]+)", value) if isinstance(value, str) else None
    return amount(numbers, f"1 - {percentile[1]} %" if percentile else value, name, 0, "probability")
