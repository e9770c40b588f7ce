"""Results as the API gives them: plain dictionaries of floats, with the keys of the command line's JSON."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from lpm.expr.values import to_float


def with_floats(data: Any) -> Any:
    if isinstance(data, Decimal | Fraction):
        return to_float(data) if isinstance(data, Fraction) else float(data)
    if isinstance(data, Mapping):
        return {key: with_floats(value) for key, value in data.items()}
    return [with_floats(item) for item in data] if isinstance(data, list | tuple) else data
