"""One criterion of a model. Its methods are in `lpm.api.topics`."""

from __future__ import annotations

from lpm.api.topics.documents import DocumentMethods
from lpm.api.topics.formulas import FormulaMethods
from lpm.api.topics.lives import LifeMethods
from lpm.api.topics.parts import PartMethods
from lpm.api.topics.proof_tests import ProofTestMethods
from lpm.api.topics.repair import RepairMethods
from lpm.api.topics.states import StateMethods
from lpm.api.topics.structure import StructureMethods
from lpm.api.topics.uncertainty import UncertaintyMethods
from lpm.base.isolation import isolated_methods


@isolated_methods
class System(
    StructureMethods,
    FormulaMethods,
    LifeMethods,
    RepairMethods,
    StateMethods,
    ProofTestMethods,
    UncertaintyMethods,
    PartMethods,
    DocumentMethods,
):
    """One criterion of a model. Get one from `Model.system`.

    Times are in hours unless given as text ("30 d"); the default is the mission.

    Source: Ryabinin, Reliability of Engineering Systems: Principles and Analysis, 1976.

    >>> system = lpm.loads("param k = 1e-3; component A, B: exp(k); Y = A | B").system()
    >>> system.mttf()
    1500.0
    """

    def __repr__(self) -> str:
        return f"<lpm.System {self.name}>"

    @property
    def name(self) -> str:
        """Its name in the model.

        >>> system = lpm.loads("component A, B, C; Y = A & (B | C)").system()
        >>> system.name
        'Y'
        """
        return self._study.name

    @property
    def components(self) -> tuple[str, ...]:
        """The components that it names, in the order of their declaration.

        >>> system = lpm.loads("component A, B, C; Y = A & (B | C)").system()
        >>> system.components
        ('A', 'B', 'C')
        """
        return tuple(self._study.components)

    @property
    def notes(self) -> tuple[str, ...]:
        """What its reliability, lives and their formulas leave out of the model, such as repair.

        >>> system = lpm.loads("component A: exp(0.01), repair(0.09); system A").system()
        >>> system.notes
        ('Reliability and lives leave out the repair of A; ...',)
        """
        return self._study.notes
