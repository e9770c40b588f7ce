"""A Markov chain: its states, its generator and Kolmogorov's forward equations."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from lpm.algebra.forms import Spelling
from lpm.analysis.state_space import UP, StateSpace, group_states
from lpm.analysis.study import Study
from lpm.base.errors import LimitError, MissingValueError, NoClosedFormError
from lpm.base.phrases import counted, phrase, run_on
from lpm.base.suggest import listing
from lpm.expr import MINUS_ONE, ONE, ZERO, Expr, Op, add, terms_of
from lpm.laws.chained import Chained
from lpm.model.design import Regime
from lpm.render.document import Content, Equation, Heading, Inline, Table, paragraph, remark
from lpm.render.math.boxes import Box, applied, bracket, joined, letter, of_time, operator, row
from lpm.render.math.notation import Notation
from lpm.render.picture import for_a_page
from lpm.render.state_picture import state_scene
from lpm.render.style import Style
from lpm.render.writers.data import formula_text
from lpm.render.writers.text import infix, plain

MERGED = phrase("States with the same future are merged, as when like parts fail, and are named after one of them.")
_ABOUT = {
    Regime.UNREPAIRED: "Parts that have failed are not repaired.",
    Regime.FIRST_FAILURE: "Parts are repaired until the system first fails.",
    Regime.AVAILABILITY: "Parts are repaired whether the system is up or down.",
}
# For a generator on a page: states, and characters across.
_LARGEST_MATRIX, _WIDEST_MATRIX = 8, 96
# For a derivation: groups, states of one, states in its picture, and states before they are merged.
_MOST_GROUPS, _MOST_STATES, _MOST_DRAWN, _MOST_EXPLORED = 6, 16, 10, 5000
_ZERO = Box("number", "0")


def _counts(states: int, transitions: int) -> str:
    return phrase(
        "{states} and {transitions}",
        states=counted("{count} state", "{count} states", states),
        transitions=counted("{count} transition", "{count} transitions", transitions),
    )


def _chance(space: StateSpace, state: int) -> Box:
    return letter(f"P_{space.key(state)}", "P", space.key(state))


def _at_t(*parts: Box) -> Box:
    return applied(row(*parts), letter("t"))


def _flows(space: StateSpace, chances: list[Box], notation: Notation) -> list[Box]:
    """The right side of each state's equation: what flows out of it, and then what flows in."""

    def term(rate: Expr, state: int) -> list[Box]:
        factor = notation.expression(add(*sorted(terms_of(rate), key=Spelling().key)))
        factor = bracket(factor) if rate.op is Op.ADD else factor
        return [chances[state]] if rate is ONE else [factor, operator("*"), chances[state]]

    sides = [
        [operator("-"), row(*term(add(*rates.values()), state))] if rates else []
        for state, rates in enumerate(space.generator())
    ]
    for source, target, rate in space.transitions:
        sides[target] += [*[operator("+")] * bool(sides[target]), row(*term(rate, source))]
    return [row(*side) if side else _ZERO for side in sides]


def _equations(space: StateSpace, notation: Notation) -> list[Content]:
    chances = [_chance(space, state) for state in range(space.size)]
    sides = _flows(space, [*map(_at_t, chances)], notation)
    return [Equation(_at_t(chance, operator("'")), side) for chance, side in zip(chances, sides, strict=True)]


def _matrix(space: StateSpace) -> list[list[Expr]]:
    rows = [{**rates, state: MINUS_ONE * add(*rates.values())} for state, rates in enumerate(space.generator())]
    return [[rates.get(target, ZERO) for target in range(space.size)] for rates in rows]


def _states_table(space: StateSpace, limit: int, notation: Notation, whose: str) -> Table:
    rows: list[list[Inline]] = [
        [
            *[str(state)] * (not space.as_written),
            space.names[state],
            space.conditions[state],
            notation.expression(space.start.get(state, ZERO)),
        ]
        for state in range(min(space.size, limit))
    ]
    return Table(
        [phrase("State"), *[phrase("Description")] * (not space.as_written), whose, phrase("At the start")], rows
    )


def _generator_blocks(space: StateSpace, limit: int, notation: Notation) -> list[Content]:
    keys = [space.key(state) for state in range(space.size)]
    if space.size <= min(limit, _LARGEST_MATRIX):
        cells: list[list[Inline]] = [
            [key, *map(notation.expression, rates)] for key, rates in zip(keys, _matrix(space), strict=True)
        ]
        if sum(2 + max(len(plain(cell)) for cell in column) for column in zip(*cells, strict=True)) <= _WIDEST_MATRIX:
            about = paragraph("The rate from the state of each row to the state of each column:")
            return [Heading("Generator"), about, Table(["", *keys], cells)]
    rows: list[list[Inline]] = [
        [keys[source], keys[target], notation.expression(rate)]
        for source, target, rate in space.transitions
        if source < limit
    ]
    about = paragraph("These are the generator's entries off its diagonal. Each of its rows adds up to 0.")
    return [Heading("Transitions"), about, Table(["From", "To", "Rate"], rows)] if rows else []


def states_blocks(space: StateSpace, name: str, limit: int, style: Style) -> list[Content]:
    notation = style.notation
    about = [
        f"{_counts(space.size, len(space.transitions))}.",
        _ABOUT[space.regime],
        *[MERGED] * (not space.as_written),
    ]
    blocks: list[Content] = [Heading(f"States of {name}"), paragraph(" ".join(about), " Rates are per hour.")]
    if limit:
        blocks += [_states_table(space, limit, notation, "System"), *_generator_blocks(space, limit, notation)]
    if space.size > limit:
        shown = f"Only the first {limit} states and the transitions from them are" if limit else "No states are"
        return [*blocks, remark(f"{shown} listed, and the equations are left out (see --limit).")]
    up = [_at_t(_chance(space, state)) for state in range(space.size) if space.conditions[state] == UP]
    works = Equation(of_time("A" if space.regime is Regime.AVAILABILITY else "R"), joined("+", up) if up else _ZERO)
    return [
        *blocks,
        Heading("Kolmogorov equations"),
        *_equations(space, notation),
        paragraph("The system is up with the probability"),
        works,
    ]


def states_data(space: StateSpace, name: str, limit: int) -> dict[str, Any]:
    """A state is known by its place in `state_list`, and its probability in the `equations` is P[place]."""
    is_whole = space.size <= limit
    chances = [letter(f"P[{state}]") for state in range(space.size if is_whole else 0)]
    return {
        "system": name,
        "states": space.size,
        "transitions": len(space.transitions),
        "merged": not space.as_written,
        "truncated": not is_whole,
        "state_list": [
            {
                "name": space.names[state],
                "up": space.conditions[state] == UP,
                "start": formula_text(space.start.get(state, ZERO)),
            }
            for state in range(min(space.size, limit))
        ],
        "transition_list": [
            {"from": source, "to": target, "rate": formula_text(rate)}
            for source, target, rate in space.transitions
            if source < limit
        ],
        "exit_rates": [formula_text(add(*rates.values())) for rates in space.generator()[:limit]],
        "equations": [infix(side, "**") for side in _flows(space, chances, Notation(for_people=False))]
        if is_whole
        else None,
        "notes": [_ABOUT[space.regime], *[MERGED] * (not space.as_written)],
    }


def _group_blocks(study: Study, groups: list[str], law: Chained, style: Style) -> list[Content]:
    group, *like = groups

    def described(states: int, transitions: int) -> str:
        parts, counts = listing(study.library.members[group]), _counts(states, transitions)
        same = phrase("The same chain serves {names}.", names=listing(like)) if like else ""
        return run_on(
            phrase("{group} stands for {parts}, with {counts}.", group=group, parts=parts, counts=counts), same
        )

    about = described(law.chain.size, len(law.chain.sources))
    if law.chain.size > _MOST_STATES:
        return [paragraph(run_on(about, phrase("They are too many to show.")))]
    try:
        space = group_states(study, group, _MOST_EXPLORED)
    except LimitError:
        return [paragraph(run_on(about, phrase("Before they are merged they are too many to name.")))]
    except (MissingValueError, NoClosedFormError) as error:
        return [paragraph(about), remark(phrase("Left out: {reason}.", reason=error.message))]
    blocks: list[Content] = [
        paragraph(described(space.size, len(space.transitions))),
        _states_table(space, space.size, style.notation, group),
    ]
    if space.size <= _MOST_DRAWN:
        with suppress(LimitError):  # the equations say all that the picture would
            blocks.append(for_a_page(state_scene(space, group, style.notation)))
    return [*blocks, *_equations(space, style.notation)]


def chain_steps(study: Study, style: Style, level: int) -> list[Content]:
    """The step of a derivation that gives the chain of each distinct group of dependent parts."""
    alike: dict[Chained, list[str]] = {}
    for group, law in study.library.groups_in(study.name).items():
        alike.setdefault(law, []).append(group)
    if not alike:
        return []
    blocks: list[Content] = [
        Heading(phrase("Markov chains"), level),
        paragraph(run_on(MERGED, phrase("Rates are per hour."))),
    ]
    for law, groups in list(alike.items())[:_MOST_GROUPS]:
        blocks += _group_blocks(study, groups, law, style)
    if len(alike) > _MOST_GROUPS:
        blocks.append(
            paragraph(
                phrase(
                    "Of {total} different chains, only the first {count} are shown.",
                    total=len(alike),
                    count=_MOST_GROUPS,
                )
            )
        )
    return blocks
