"""A system's Markov chain."""

from __future__ import annotations

from lpm.analysis.state_space import system_states
from lpm.api.answers.answer import Answer
from lpm.api.answers.cautions import idle_settings
from lpm.api.loaded import Subject
from lpm.base.errors import LpmError
from lpm.model.design import Regime
from lpm.render.sections.symbolic.states import states_blocks, states_data
from lpm.render.style import Style


def chain(study: Subject, limit: int) -> Answer:
    if not isinstance(limit, int) or limit < 0:
        raise LpmError(f"the limit must be a whole number from 0 up, not {limit!r}")
    space = system_states(study)
    is_left_out = space.regime is Regime.UNREPAIRED and any(map(study.library.reducer.is_repaired, study.components))
    return Answer(
        lambda: states_blocks(space, study.name, limit, Style(study.design)),
        lambda: states_data(space, study.name, limit),
        notes=("Repair is left out: a system with dynamic gates has no rule for it.",) if is_left_out else (),
        warnings=idle_settings(study.model, with_laws=True),
    )
