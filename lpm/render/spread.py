"""The spread of a figure over uncertain parameters."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any

from lpm.analysis.availability.steady_state import SteadyState
from lpm.base.phrases import phrase
from lpm.base.suggest import listing
from lpm.base.units import HOURS
from lpm.model.design import Design
from lpm.render.document import Block, Content, Inline, Listing, Picture, Table, paragraph
from lpm.render.labels import FIGURES, Label
from lpm.render.math.boxes import figure
from lpm.render.number_format import significant
from lpm.render.presentation import current_presentation
from lpm.render.sections.assessment import method_notes, stated
from lpm.render.style import Style

if TYPE_CHECKING:
    from lpm.analysis.uncertainty.histogram import Histogram
    from lpm.analysis.uncertainty.spread import Sampled, Spread
    from lpm.render.plots.curves import Curves

_DIGITS = 5
_MOST_RANKED = 10
_LONGEST_BAR = 40
_TIMELESS = ("mttf", "characteristic_life", "median_life", *SteadyState._fields)
_QUANTILES = {0.05: phrase("5 % quantile"), 0.5: phrase("median"), 0.95: phrase("95 % quantile")}


def _label(found: Spread, design: Design) -> Label:
    key = found.asked.figure
    return Label(key, design.measures[key].dimension or 0) if found.asked.is_measure else FIGURES[key]


def _time(found: Spread) -> Any:
    return None if found.asked.is_measure or found.asked.figure in _TIMELESS else found.time


def spread_notes(found: Spread) -> tuple[str, ...]:
    notes = list(found.notes)
    if found.asked.figure in ("reliability", "availability") and found.quantiles[0.5].value > 1 - 1e-9:
        notes.append(phrase("So close to 1 the spread loses digits; the unreliability or unavailability keeps them."))
    if not found.left_out:
        return tuple(notes)
    return (
        phrase(
            "Samples with a value out of its range are left out: {count} of {total}. The results hold for the "
            "distributions cut off at those ranges. These values were out of range: {names}.",
            count=found.left_out,
            total=found.samples,
            names=listing(found.broken, 3),
        ),
        *notes,
    )


def spread_data(found: Spread) -> dict[str, Any]:
    return {
        "system": found.asked.system,
        "figure": found.asked.figure,
        "time": _time(found),
        "samples": found.samples,
        "left_out": found.left_out,
        "seed": found.seed,
        "point_value": found.given,
        "mean": found.mean.value,
        "mean_error": found.mean.error,
        "standard_deviation": found.standard_deviation,
        "quantiles": {str(level): quantile.value for level, quantile in found.quantiles.items()},
        "quantile_errors": {str(level): quantile.error for level, quantile in found.quantiles.items()},
        "requirements": [
            {"requirement": requirement.text, "chance": chance, "error": error}
            for requirement, (chance, error) in found.requirements
        ],
        "shares": found.shares,
        "histogram": found.histogram and found.histogram._asdict(),
    }


def histogram_curves(found: Spread, histogram: Histogram, design: Design, style: Style) -> Curves:
    """The outline of the bars."""
    from lpm.render.plots.curves import Curves, with_unit

    label = _label(found, design)
    edges = [edge / float(HOURS[style.time_unit]) ** label.dimension for edge in histogram.edges]
    heights = [100 * count / (found.samples - found.left_out) for count in histogram.counts]
    xs = [x for left, right in pairwise(edges) for x in (left, left, right, right)]
    ys = [y for height in heights for y in (0, height, height, 0)]
    x_label = with_unit(label.label, label.dimension, style)
    return Curves(
        x_label, phrase("share of the samples (%)"), {"": ([*xs, xs[0]], [*ys, 0])}, log_x=histogram.logarithmic
    )


def _picture(curves: Curves) -> Picture:
    from lpm.render.plots.curves import curves_image
    from lpm.render.plots.tikz_plot import curves_tikz

    return Picture(phrase("The histogram of the samples."), curves_image(curves, "svg").decode(), curves_tikz(curves))


def _percent(share: float) -> Inline:
    return figure(f"{100 * share:.1f}", "%")


def _bars(histogram: Histogram, dimension: int, style: Style) -> Table:
    edges, counts, below, above, _ = histogram
    digits = next((n for n in range(3, 15) if len({significant(edge, n - 1) for edge in edges}) == len(edges)), 15)
    ends = ["", *(style.number(edge, dimension, digits) for edge in edges), ""]
    bins = list(zip(pairwise(ends), (below, *counts, above), strict=True))
    total, most = below + sum(counts) + above, max(below, *counts, above)
    rows: list[list[Inline]] = [
        [low, high, _percent(count / total), "#" * round(_LONGEST_BAR * count / most)]
        for (low, high), count in bins[0 if below else 1 : None if above else -1]
    ]
    return Table(["From", "To", "Samples", ""], rows)


def _statistics(found: Spread, dimension: int, style: Style) -> Table:
    def cells(name: str, sampled: Sampled) -> list[Inline]:
        return [name, style.number(sampled.value, dimension, _DIGITS), style.number(sampled.error, dimension, 2)]

    rows = [
        cells(phrase("mean"), found.mean),
        *(cells(_QUANTILES[level], quantile) for level, quantile in found.quantiles.items()),
        [phrase("standard deviation"), style.number(found.standard_deviation, dimension, _DIGITS), ""],
    ]
    if found.given is not None:
        rows.append([phrase("at the given values"), style.number(found.given, dimension, _DIGITS), ""])
    return Table([phrase("Statistic"), phrase("Value"), phrase("Standard error")], rows)


def _chances(found: Spread) -> Table:
    rows: list[list[Inline]] = [
        [stated(requirement), figure(significant(100 * chance, 4), "%"), figure(significant(100 * error, 2), "%")]
        for requirement, (chance, error) in found.requirements
    ]
    return Table([phrase("Requirement"), phrase("Chance that it is met"), phrase("Standard error")], rows)


def _ranking(found: Spread) -> list[Block]:
    rows: list[list[Inline]] = [[name, _percent(share)] for name, share in found.shares.items()]
    blocks: list[Block] = [Table([phrase("Parameter"), phrase("Share of the variance")], rows[:_MOST_RANKED])]
    if len(rows) > _MOST_RANKED:
        blocks.append(
            paragraph(phrase("These are the {count} largest shares of {total}.", count=_MOST_RANKED, total=len(rows)))
        )
    return blocks


def spread_blocks(found: Spread, design: Design, style: Style) -> list[Content]:
    """Without a heading. The histogram is a picture on paper, and bars of text on the screen."""
    label, time = _label(found, design), _time(found)
    about: list[list[Inline]] = [[phrase("figure"), label.label]]
    if time is not None:
        about.append([phrase("time"), style.number(time, 1)])
    about += [[phrase("samples"), figure(str(found.samples))], [phrase("seed"), str(found.seed)]]
    sections: list[list[Block]] = [[Table((), about)], [_statistics(found, label.dimension, style)]]
    if found.requirements:
        sections.append([_chances(found)])
    on_paper = current_presentation().on_paper
    if found.histogram is None:
        sections.append([paragraph(phrase("The figure is the same in all samples, to 13 digits."))])
    elif on_paper:
        sections += [_ranking(found), [_picture(histogram_curves(found, found.histogram, design, style))]]
    else:
        sections += [_ranking(found), [_bars(found.histogram, label.dimension, style)]]
    gap = [] if on_paper else [Listing([""])]
    spaced = [block for section in sections for block in (*gap, *section)]
    return [*spaced[len(gap) :], *method_notes(found.asked.method)]
