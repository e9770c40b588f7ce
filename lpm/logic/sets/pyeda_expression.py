"""Minimal paths as one of pyeda's expressions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lpm.logic.diagrams.engines import pyeda_is_missing
from lpm.logic.sets.families import Literal


def _pyeda() -> Any:
    try:
        from pyeda import inter
    except ImportError:
        raise pyeda_is_missing() from None
    return inter


def _variable(literal: Literal) -> Any:
    name, _, index = str(literal._replace(negated=False)).partition("[")
    if index[:-1].isdigit():
        return _pyeda().exprvar(name, int(index[:-1]))
    return _pyeda().exprvar(str(literal._replace(negated=False)))


def to_expression(paths: Sequence[Sequence[Literal]]) -> Any:
    """The OR of the paths. `window[2]` becomes pyeda's variable of that name and index."""
    pyeda = _pyeda()
    return pyeda.Or(*(pyeda.And(*(~_variable(x) if x.negated else _variable(x) for x in path)) for path in paths))
