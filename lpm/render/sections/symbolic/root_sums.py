"""R(t) and its kin as sums over the roots of a polynomial, where those roots have no short formula."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from lpm.algebra.forms.roots import RootSum
from lpm.algebra.formula import Formula
from lpm.render.document import WHERE, Block, Equation, paragraph, sentence
from lpm.render.math.boxes import Box, applied, call, figure, joined, letter, of_time, operator, row
from lpm.render.sections.symbolic.formulas import LEFT_SIDES
from lpm.render.style import Style

_PRIME = Box("row", parts=(operator("'"),))  # a sign that leads its row has no space round it
_LETTERS = (("N", "D"), ("P", "V"), ("U", "W"))


def root_sum_blocks(transform: RootSum, kinds: Sequence[str], taken: Collection[str], style: Style) -> list[Block]:
    """`taken` are the names of the model's parameters."""
    top, bottom = next((pair for pair in _LETTERS if set(pair).isdisjoint(taken)), _LETTERS[0])
    index = next((name for name in "ijk" if name not in taken), "i")
    variable = transform.variable.name
    root = letter(f"{variable}_{index}", variable, index)
    slope = row(letter(bottom), _PRIME)
    residue = Box("fraction", parts=(applied(letter(top), root), applied(slope, root)))
    growth = call("exp", joined("*", [root, letter("t")]))

    def total(*factors: Box) -> Box:
        term = joined("*", [*factors, residue, growth])
        return Box("series", "Sum", (term, letter(index), figure("1"), figure(str(transform.degree))))

    works, falling = total(), row(operator("-"), total(root))
    sides = {
        "reliability": works,
        "unreliability": row(figure("1"), operator("-"), works),
        "density": falling,
        "hazard": Box("fraction", parts=(LEFT_SIDES["density"], LEFT_SIDES["reliability"])),
    }
    shown = {*kinds, *(("reliability", "density") if "hazard" in kinds else ())}
    definitions = (
        block._replace(is_part=True) if isinstance(block, Equation) else block
        for name, polynomial in ((top, transform.numerator), (bottom, transform.denominator))
        for block in style.equation(of_time(name, variable), Formula(polynomial))
    )
    return [
        *(Equation(LEFT_SIDES[kind], side) for kind, side in sides.items() if kind in shown),
        WHERE,
        *definitions,
        paragraph(
            *sentence(
                "and the {root} are the roots of {polynomial}. This holds for simple roots.",
                root=root,
                polynomial=of_time(bottom, variable),
            )
        ),
    ]
