"""Loading a model, and what can be asked of it as a whole."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from lpm import files
from lpm.analysis.numeric_model import NumericModel
from lpm.api.loaded import LoadedModel, Subject, options_of, read_model, settings_of
from lpm.api.origins import Value, from_text
from lpm.base import limits
from lpm.base.errors import LpmError, MissingValueError
from lpm.base.isolation import isolated, isolated_methods
from lpm.base.translation import speaking
from lpm.expr import symbol
from lpm.expr.values import to_float

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from lpm.api.system import System


@isolated_methods
class Model:
    """An immutable model. Get one from `load`, `loads` or `Builder.build`.

    >>> model = lpm.loads("param k = 1e-3; component A: exp(k); system A")
    >>> model.system().mttf()
    1000.0
    """

    __slots__ = ("_loaded",)

    def __init__(self, loaded: LoadedModel) -> None:
        self._loaded = loaded

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self._loaded,)

    @property
    def _numbers(self) -> NumericModel:
        return self._loaded.numbers

    def __repr__(self) -> str:
        return f"<lpm.Model {self.title!r}: {len(self.components)} components, systems {', '.join(self.systems)}>"

    @property
    def title(self) -> str:
        """The title, or an empty text.

        >>> lpm.loads('title "Pump"; component A').title
        'Pump'
        """
        return self._loaded.design.title

    @property
    def components(self) -> tuple[str, ...]:
        """The components' names, with each member of an array.

        >>> lpm.loads("component P[2]; Y = parallel(P)").components
        ('P[1]', 'P[2]')
        """
        return tuple(self._loaded.design.components)

    @property
    def systems(self) -> tuple[str, ...]:
        """The criteria to solve, the default first.

        >>> model = lpm.loads("param k = 1e-3; component A: exp(k); system A")
        >>> model.systems
        ('A',)
        """
        return self._loaded.design.systems

    @property
    def variants(self) -> tuple[str, ...]:
        """The names of the design variants.

        >>> model = lpm.loads("component A: prob(0.9); system A; variant good { component A: prob(0.99) }")
        >>> model.variants
        ('good',)
        """
        return self._loaded.origin.variants

    @property
    def parameters(self) -> dict[str, float | None]:
        """Each parameter's value in hours or per hour, or None if it has none.

        >>> model = lpm.loads("param k = 1e-3; component A: exp(k); system A")
        >>> model.parameters
        {'k': 0.001}
        """
        values: dict[str, float | None] = {}
        for name in self._loaded.design.parameters:
            try:
                values[name] = to_float(self._numbers.values(symbol(name)))
            except MissingValueError:
                values[name] = None
        return values

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is allowed but probably not meant, each with its place.

        >>> model = lpm.loads("component A, B; rbd Y { in -> A -> out; in -> B }")
        >>> "is on no route" in model.warnings[0]
        True
        """
        return tuple(map(str, self._loaded.design.warnings))

    def system(self, name: str | None = None, *, repair: bool = False) -> System:
        """Any component or condition by name, inner ones such as "chart.signal" too; by default the first criterion.

        >>> model = lpm.loads("param k = 1e-3; component A: exp(k); system A")
        >>> model.system("A")
        <lpm.System A>

        With `repair`, parts are repaired while the system works, and its lives are those to its first failure.

        >>> pair = lpm.loads("param k, m; component A, B: exp(k), repair(m); Y = A | B")
        >>> pair.system(repair=True).mttf_formula()
        (3*k + m)/(2*k**2)
        """
        from lpm.api.system import System

        return System(Subject(self._loaded.with_repair(repair), name))

    def variant(self, name: str | None) -> Model:
        """The model under one of its variants, or under none. Values that were set stay set.

        >>> model = lpm.loads("component A: prob(0.9); system A; variant good { component A: prob(0.99) }")
        >>> model.variant("good").system().reliability()
        0.99
        """
        return Model(self._loaded.with_variant(name))

    def with_values(self, values: Mapping[str, Value]) -> Model:
        """The model with other values for some parameters, such as {"lambda": "2 /a"}.

        >>> model = lpm.loads("param k = 1e-3; component A: exp(k); system A")
        >>> model.with_values({"k": "1 /d"}).system().mttf()
        24.0
        """
        return Model(self._loaded.with_values(values))

    def with_symbols(self) -> Model:
        """The model with a parameter for each number in a law, such as lambda_A. Its figures stay the same.

        >>> model = lpm.loads("component A, B: exp(0.001); Y = A | B").with_symbols()
        >>> model.system().mttf_formula(), model.parameters
        (3/(2*lambda_A), {'lambda_A': 0.001})
        """
        return Model(self._loaded.with_symbols())

    def check(self, method: str = "independent") -> dict[str, Any]:
        """The measures, and each requirement with its value, margin and verdict.

        >>> model = lpm.loads("param k = 1e-3; component A: exp(k); system A; require mttf(A) >= 500 h")
        >>> model.check()["requirements"][0]["margin"]
        500.0
        """
        from lpm.api.answers.decisions import check

        return check(self._loaded, method).floats()

    def sequences(self, time: Value | None = None) -> dict[str, dict[str, float]]:
        """The probability of each sequence of the Open-PSA event trees, by initiating event and then by sequence.

        >>> model = lpm.load("examples/blackout.xml")
        >>> round(model.sequences()["grid_loss"]["overheated"], 9)
        0.000157745
        >>> model.system("grid_loss.overheated")
        <lpm.System grid_loss.overheated>
        """
        from lpm.api.answers.sequences import sequences

        return dict(sequences(self._loaded, None, time).floats()["sequences"])

    def sweep(
        self,
        values: Mapping[str, Iterable[Value]],
        *,
        system: str | None = None,
        figures: Sequence[str] = (),
        time: Value | None = None,
        method: str = "independent",
        executor: Executor | None = None,
    ) -> list[dict[str, Any]]:
        """A row for every combination of the parameters' values, with the structure compiled once.

        >>> model = lpm.loads("param k = 1e-3; component A: exp(k); system A")
        >>> [row["mttf"] for row in model.sweep({"k": [0.1, 0.5]})]
        [10.0, 2.0]
        """
        from lpm.api.answers.sweeps import Axis, Sweep
        from lpm.api.varying import check_parameter, parameter_value

        design = self._loaded.design
        values = {str(name): given for name, given in values.items()}
        for name, given in values.items():
            check_parameter(design, name)
            if isinstance(given, str) or not isinstance(given, Iterable):
                raise LpmError(f"give a list of values for '{name}', not {given!r}")
        axes = {
            name: Axis([parameter_value(design, name, value)[0] for value in given]) for name, given in values.items()
        }
        keys = [figures] if isinstance(figures, str) else figures
        return list(Sweep(self._loaded, axes, system, keys, time, method, executor).table().floats()["rows"])

    def seek(self, parameter: str, method: str = "independent") -> list[dict[str, Any]]:
        """For each requirement, the parameter's value at which it is just met.

        >>> model = lpm.loads("param k = 1e-3; component A: exp(k); system A; require mttf(A) >= 500 h")
        >>> round(model.seek("k")[0]["value"], 9)
        0.002
        """
        from lpm.api.answers.sweeps import seek
        from lpm.api.varying import check_parameter

        check_parameter(self._loaded.design, str(parameter))
        return list(seek(self._loaded, str(parameter), method).floats()["goals"])

    def report(self, format: str = "html", system: str | None = None, *, language: str = "en") -> bytes:
        """The design assessment as "html", "tex" or "pdf". The `language` is "en", "ru" or "zh".

        >>> lpm.loads("component A: prob(0.9); system A").report()[:15]
        b'<!DOCTYPE html>'
        """
        from lpm.api.answers.documents.report import report
        from lpm.api.answers.symbolic.derivation import for_documents

        with speaking(language):
            document = report(for_documents(Subject(self._loaded, system)), format).content
        assert isinstance(document, bytes)
        return document


@isolated
def load(
    *paths: files.Path,
    variant: str | None = None,
    values: Mapping[str, Value] | None = None,
    encoding: str | None = None,
    engine: str = "oxidd",
    max_nodes: int = limits.DIAGRAM_NODES,
    max_memory: int = limits.MEMORY_MB,
) -> Model:
    """Read one .lpm or Galileo .dft file, or the .xml files of one Open-PSA model. `max_memory` is in MB.

    >>> lpm.load("examples/bridge.lpm").title
    'Bridge'
    """
    return Model(read_model(paths, encoding, options_of(engine, max_nodes, max_memory), variant, values or {}))


@isolated
def loads(
    text: str,
    *,
    variant: str | None = None,
    values: Mapping[str, Value] | None = None,
    engine: str = "oxidd",
    max_nodes: int = limits.DIAGRAM_NODES,
    max_memory: int = limits.MEMORY_MB,
) -> Model:
    """Read a model from the text of an .lpm file.

    >>> lpm.loads("param p; component A: prob(p)", values={"p": 0.9}).system().reliability()
    0.9
    """
    if not isinstance(text, str):
        raise LpmError(f"loads takes the text of a model, not {type(text).__name__}; load reads a file")
    origin = from_text(files.source_of(text, "<text>"))
    options = options_of(engine, max_nodes, max_memory)
    return Model(LoadedModel(origin, options, variant, settings_of(values or {}, origin)))
