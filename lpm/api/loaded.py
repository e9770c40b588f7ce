"""A model and one of its systems as the answers take them. `Model` and `System` are their public faces."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from lpm import files
from lpm.analysis.numeric_model import NumericModel
from lpm.analysis.study import Study
from lpm.api.amounts import amount
from lpm.api.origins import Imported, Origin, Value, from_files, nodes_under, value_node
from lpm.base.errors import LpmError
from lpm.base.isolation import isolated
from lpm.language.syntax import Node
from lpm.logic.diagrams.engines import ENGINES
from lpm.logic.library import Library
from lpm.logic.options import Options
from lpm.model.design import Regime


class LoadedModel:
    """What was read, under one variant and some settings."""

    def __init__(
        self, origin: Origin, options: Options, variant: str | None, settings: Mapping[str, Node], repair: bool = False
    ) -> None:
        self.origin, self.options, self.variant, self.settings = origin, options, variant, dict(settings)
        self.repair = repair
        self.design = origin.design(variant, settings)
        self.numbers = NumericModel(Library(self.design, options, Regime.of(repair)))

    def with_variant(self, name: str | None) -> LoadedModel:
        return LoadedModel(self.origin, self.options, name, self.settings, self.repair)

    def with_values(self, values: Mapping[str, Value]) -> LoadedModel:
        settings = {**self.settings, **settings_of(values, self.origin)}
        return LoadedModel(self.origin, self.options, self.variant, settings, self.repair)

    def with_symbols(self) -> LoadedModel:
        from lpm.api.symbolic import SymbolicOrigin

        if isinstance(self.origin, SymbolicOrigin):
            return self
        return LoadedModel(SymbolicOrigin(self.origin), self.options, self.variant, self.settings, self.repair)

    def with_deviates(self) -> LoadedModel:
        """With Open-PSA's deviates as uncertain parameters. Otherwise they are numbers, and so stay out of formulas."""
        if self.design.with_deviates is None:
            return self
        origin: Origin = Imported(self.design.with_deviates(), self.origin.content, "xml")
        if not isinstance(self.origin, Imported):
            from lpm.api.symbolic import SymbolicOrigin

            origin = SymbolicOrigin(origin)
        return LoadedModel(origin, self.options, self.variant, self.settings, self.repair)

    def with_repair(self, repair: bool) -> LoadedModel:
        """It shares all that has been worked out."""
        if repair == self.repair:
            return self
        other = object.__new__(LoadedModel)
        vars(other).update(vars(self), repair=repair, numbers=self.numbers.under(Regime.of(repair)))
        vars(other).pop("_pickled", None)
        return other

    @functools.cached_property
    def _pickled(self) -> bytes:
        import pickle

        # Pickle recurses only into what it has not met, so with the parts first no depth is too much for it.
        parts = [*self.origin.parts(), *nodes_under(self.settings.values())]
        return pickle.dumps((parts, (self.origin, self.options, self.variant, self.settings, self.repair)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self._pickled,)


# A pool sends the model again with each call. Its worker keeps the last ones, with all that it has compiled.
@functools.lru_cache(maxsize=2)
@isolated
def _unpickled(pickled: bytes) -> LoadedModel:
    import pickle

    _, arguments = pickle.loads(pickled)
    return LoadedModel(*arguments)


class Subject(Study):
    """The study of one system of a loaded model."""

    def __init__(self, model: LoadedModel, name: str | None) -> None:
        super().__init__(model.numbers, name)
        self.model = model

    def __reduce__(self) -> tuple[Any, ...]:
        return Subject, (self.model, self.name)

    def time(self, time: Value | None) -> Fraction | None:
        return None if time is None else amount(self.numbers, time, "the time")


def settings_of(values: Mapping[str, Value], origin: Origin) -> dict[str, Node]:
    """A SymPy symbol, as in lpm's formulas, serves as a name."""
    return {str(name): value_node(value, f"value of {name}", origin.parameters) for name, value in values.items()}


def options_of(engine: str, max_nodes: int, max_memory: int) -> Options:
    if engine not in ENGINES:
        raise LpmError(f"unknown engine '{engine}'; the engines are {' and '.join(ENGINES)}")
    if min(max_nodes, max_memory) < 1:
        raise LpmError("max_nodes and max_memory must be above 0")
    return Options(engine, max_nodes, max_memory)


def read_model(
    paths: Sequence[files.Path],
    encoding: str | None,
    options: Options,
    variant: str | None,
    values: Mapping[str, Value],
    symbols: bool = False,
) -> LoadedModel:
    origin = from_files(paths, encoding)
    if symbols:
        from lpm.api.symbolic import SymbolicOrigin

        origin = SymbolicOrigin(origin)
    return LoadedModel(origin, options, variant, settings_of(values, origin))
