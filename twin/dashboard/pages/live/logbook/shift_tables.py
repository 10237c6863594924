"""A shift's KPIs at one buffer, against those of the shifts before it."""

from typing import Any

from dash import html

from twin.analysis.kpis import KPIS, Kpis
from twin.dashboard.components.blocks import card, table, term
from twin.dashboard.pages.live.board.buffer_scene import rule_breaks
from twin.dashboard.pages.live.board.paint import Pass, measured, modeled, real_passes, within
from twin.dashboard.pages.live.links import day_and_minute
from twin.dashboard.pages.live.reported import is_whole_line, naming, rules_elsewhere
from twin.live.plant_view import PlantView
from twin.live.protocol.places import BODY, SEQUENCE
from twin.live.watching.shift import Shift

_KPIS_SHOWN = {
    BODY: ("cars", "aabs", "cpc", "colors_per_window", "violations", "lds"),
    SEQUENCE: ("cars", "in_sequence", "violations", "lds"),
}
_OF_PAINT = ("aabs", "cpc")
_PASSES_READ = 20_000


def against_last_shifts(view: PlantView, shifts: list[Shift]) -> html.Section:
    def header(shift: Shift) -> str:
        return day_and_minute(shift.start) + ("" if shift.complete else ", last cars")

    leaving = [_leaving(view, shift) for shift in shifts]
    shows_paint = view.name == BODY or not is_whole_line(view)
    passes = real_passes(view, _PASSES_READ) if shows_paint else []
    keys = [key for key in _KPIS_SHOWN[view.name] if key in leaving[0]]
    rows = [_row(key, leaving) for key in keys if not (passes and key in _OF_PAINT)]
    if passes:
        rows[1:1] = _paint_rows(view, [within(shift, passes) for shift in shifts])
    note = (
        f"Of the cars that {'left' if view.name == BODY else 'reached Final Assembly'}. The change "
        "is against the mean of the earlier shifts, and that of rule breaks is per car."
    )
    if passes:
        note += " Measured are the passes that the plant reported; the model paints the same cars."
    elif view.name == BODY:
        note += " Paint batches and color changes are modeled, not reported."
    own = "This shift, so far" if view.time < shifts[0].end else "This shift"
    head = ["", own, "Change", *map(header, shifts[1:])]
    return card(f"Against the last shifts{naming(view)}", table(head, rows), note=note)


def _leaving(view: PlantView, shift: Shift) -> Kpis:
    """The shift's KPIs at this buffer's exit, with only the rule breaks that count there."""
    elsewhere, kpis = rules_elsewhere(view), shift.leaving.copy()
    kpis["violations"] = sum(len(car["broken"]) for car in rule_breaks(view, shift))
    if elsewhere and len(elsewhere) == len(view.buffer.constraints):
        del kpis["violations"]
    return kpis


def _paint_rows(view: PlantView, by_shift: list[list[Pass]]) -> list[list[Any]]:
    columns = {", measured": list(map(measured, by_shift))}
    if view.name == BODY:
        unknown: Kpis = dict.fromkeys(("cars", *_OF_PAINT))
        columns[", model"] = [modeled(view, passes) or unknown for passes in by_shift]
    return [_row(key, kpis, whose) for key in _OF_PAINT for whose, kpis in columns.items()]


def _row(key: str, by_shift: list[Kpis], whose: str = "") -> list[Any]:
    kpi = KPIS[key]
    own, *earlier = (kpi.format(each[key]) for each in by_shift)
    label = kpi.label + whose + (", %" if kpi.unit == "%" else "")
    return [term(label, kpi.explanation), html.B(own), _verdict(key, by_shift), *earlier]


def _verdict(key: str, by_shift: list[Kpis]) -> Any:
    def value(kpis: Kpis) -> float:
        cars = kpis["cars"] if key == "violations" else 1
        return (kpis[key] or 0) / (cars or 1)

    earlier = [value(kpis) for kpis in by_shift[1:] if kpis["cars"]]
    if not (KPIS[key].better and by_shift[0]["cars"] and sum(earlier)):
        return "–"
    percent = round(100 * (value(by_shift[0]) * len(earlier) / sum(earlier) - 1))
    if percent == 0:
        return "the same"
    better = (percent > 0) == (KPIS[key].better == "higher")
    text = f"{percent:+}%, {'better' if better else 'worse'}".replace("-", "−")
    return html.Span(text, className="fine" if better else None)
