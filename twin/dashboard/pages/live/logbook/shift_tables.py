"""A shift's KPIs at one buffer, against those of the shifts before it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from dash import html

from twin.analysis.comparing import words
from twin.analysis.comparing.judging import FEWEST_CARS, compare
from twin.analysis.comparing.record import Comparison, Scope, Side
from twin.analysis.comparing.runs import in_stretches
from twin.analysis.kpis import Conditions, Kpi, Kpis, Where, measure, pooled
from twin.base.compiled import Array
from twin.base.wording import counted
from twin.dashboard.components.blocks import card, table, term
from twin.dashboard.pages.live.board.buffer_scene import shift_kpis
from twin.dashboard.pages.live.board.paint import Pass, measured, modeled, real_passes, within
from twin.dashboard.pages.live.links import day_and_minute
from twin.dashboard.pages.live.reported import is_whole_line, naming, rules_elsewhere
from twin.live.plant_view import PlantView
from twin.live.protocol.places import BODY
from twin.live.watching.following import agreement_of
from twin.live.watching.shift import Shift

_PASSES_READ = 20_000


class _ShiftFigures(NamedTuple):
    whole: Kpis
    stretches: list[Kpis]


def against_last_shifts(view: PlantView, shifts: list[Shift]) -> html.Section:
    """The table of the first of the `shifts`, with the earlier ones beside it."""
    shows_paint = view.name == BODY or not is_whole_line(view)
    passes = real_passes(view, _PASSES_READ) if shows_paint else []
    leaving = [_leaving(view, shift) for shift in shifts]
    comparison = _compared(leaving, shifts[0])
    rows = [
        _row(kpi, [figures.whole for figures in leaving], comparison)
        for kpi in shift_kpis(view.name)
        if kpi.key in leaving[0].whole and not (passes and kpi.where is Where.PAINT_LANES)
    ]
    notes = [
        f"Of the cars that {'left' if view.name == BODY else 'reached Final Assembly'}.",
        "The change is against the earlier shifts together, with counts taken per car.",
    ]
    if len(shifts) > 1 and comparison.scope.cars < FEWEST_CARS:
        notes.append(f"It takes {FEWEST_CARS} cars on each side to rule out chance.")
    if passes:
        rows[1:1] = _paint_rows(view, shifts, passes)
        notes.append(
            "Measured are the passes that the plant reported; the model paints the same cars."
        )
    elif view.name == BODY:
        notes.append("Paint batches and color changes are modeled, not reported.")
    if any(agreement_of(shift.movements).judged for shift in shifts):
        rows.append(_following_row(shifts))
    own = "This shift, so far" if view.time < shifts[0].end else "This shift"
    head = ["", own, "Change", *map(_header, shifts[1:])]
    return card(f"Against the last shifts{naming(view)}", table(head, rows), note=" ".join(notes))


def _following_row(shifts: list[Shift]) -> list[Any]:
    counts = (agreement_of(shift.movements) for shift in shifts)
    own, *earlier = (
        f"{100 * agreed / judged:.1f}" if judged else "n/a" for agreed, judged in counts
    )
    meaning = "The share of the entries and exits that were what the twin advised, or would have."
    return [term("Moves as advised, %", meaning), html.B(own), "–", *earlier]


def _header(shift: Shift) -> str:
    return day_and_minute(shift.start) + ("" if shift.complete else ", last cars")


def _leaving(view: PlantView, shift: Shift) -> _ShiftFigures:
    """The shift's KPIs at this buffer's exit, with only the rule breaks that count there."""
    elsewhere, cars = rules_elsewhere(view), int(shift.leaving["cars"] or 0)

    def with_journalled_breaks(kpis: Kpis, positions: Array) -> Kpis:
        exits = [shift.exits[position] for position in positions]
        breaks = sum(name not in elsewhere for step in exits for name in step.broken)
        kpis = kpis | {"violations": breaks, "violation_weight": sum(step.weight for step in exits)}
        if elsewhere and len(elsewhere) == len(view.buffer.constraints):
            del kpis["violations"]
        return kpis

    own = np.arange(len(shift.exits) - cars, len(shift.exits))
    stretches = [
        with_journalled_breaks(measure(shift.stream, stretch), stretch)
        for stretch in in_stretches(own, cars)
    ]
    return _ShiftFigures(with_journalled_breaks(shift.leaving, own), stretches)


def _painted(passes: list[Pass]) -> _ShiftFigures:
    whole = measured(passes)
    stretches = in_stretches(np.arange(len(passes)), whole["cars"])
    return _ShiftFigures(whole, [measured(passes[each[0] : each[-1] + 1]) for each in stretches])


def _compared(by_shift: Sequence[_ShiftFigures], shift: Shift) -> Comparison:
    """The first shift against all the others together."""

    def side(label: str, shifts: Sequence[_ShiftFigures]) -> Side:
        stretches = [stretch for figures in shifts for stretch in figures.stretches]
        parts = {f"{label}, stretch {number}": kpis for number, kpis in enumerate(stretches)}
        return Side(label, pooled([figures.whole for figures in shifts]), parts)

    before, after = side("the earlier shifts", by_shift[1:]), side("this shift", by_shift[:1])
    old_cars, cars = (round(each.kpis["cars"] or 0) for each in (before, after))
    scope = Scope(f"{counted(cars, 'car')} against {old_cars:,}", min(old_cars, cars), "stretch")
    return compare(before, after, scope, [Conditions(shift.stream.scenario, ())])


def _paint_rows(view: PlantView, shifts: list[Shift], passes: list[Pass]) -> list[list[Any]]:
    """The measured paint with its verdict, and under each row what the model makes of it."""
    by_shift = [within(shift, passes) for shift in shifts]
    real = list(map(_painted, by_shift))
    comparison = _compared(real, shifts[0])
    model = [modeled(view, each) or {} for each in by_shift] if view.name == BODY else None
    rows = []
    for kpi in shift_kpis(BODY):
        if kpi.where is Where.PAINT_LANES:
            rows.append(_row(kpi, [figures.whole for figures in real], comparison, ", measured"))
            if model:
                rows.append(_row(kpi, model, None, ", model"))
    return rows


def _row(
    kpi: Kpi, by_shift: list[Kpis], comparison: Comparison | None, whose: str = ""
) -> list[Any]:
    own, *earlier = (kpi.format(kpis.get(kpi.key)) for kpis in by_shift)
    label = kpi.label + whose + (", %" if kpi.is_share else "")
    return [term(label, kpi.explanation), html.B(own), _change(kpi, comparison), *earlier]


def _change(kpi: Kpi, comparison: Comparison | None) -> html.Span | str:
    change = comparison.changes.get(kpi.key) if comparison else None
    if change is None or change.doubt == "no figure":
        return "–"
    text = ", ".join(filter(None, [words.size(change), words.VERDICTS[change.verdict]]))
    look = "fine" if change.verdict == "better" else None
    return html.Span(text, className=look, title=words.reason(change))
