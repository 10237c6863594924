"""A fit of the Paint Shop: how far to trust it, day by day, and what it found."""

import re
from collections.abc import Callable

from dash import html

from twin.analysis.fit.fitting import PaintShopFit
from twin.analysis.fit.words import settings_frame, verdict
from twin.dashboard.components import charts
from twin.dashboard.components.blocks import Tone, card, grid, notice
from twin.dashboard.pages.data.forms import CHOICES, PAINT_SHOP_FIELDS
from twin.dashboard.reports.report import PageReport

_TONES: dict[str, Tone] = {"good": "good", "fair": "warning", "poor": "error"}
_LINES = {"before": "Twin, before the fit", "after": "Twin, fitted", "measured": "Measured"}
_LABELS = {key.removeprefix("paint_shop."): label for key, (label, _) in PAINT_SHOP_FIELDS.items()}
_WORDS = _LABELS | CHOICES["paint_shop.primer_entry"] | CHOICES["paint_shop.primer_pick"]
_SETTING = re.compile("|".join(_LABELS))


def fit_report(fit: PaintShopFit, link: Callable[[str], str]) -> PageReport:
    days, later = fit.days, int(fit.days["held_out"].sum())
    form = "daily totals" if fit.pattern_error is None else "passes"
    about = (
        f"{fit.scenario.label}: fitted to the {form} of {len(days) - later} of {len(days)} periods."
    )
    report = PageReport(f"The Paint Shop of {fit.scenario.label}", about, link)
    traces = [
        charts.line(name, days["day"], days[column], number)
        for number, (column, name) in enumerate(_LINES.items())
    ]
    held_out = charts.band(len(days) - later - 0.5, len(days) - 0.5, "held out")
    chart = charts.chart(
        traces,
        charts.axis("", type="category", showgrid=False, nticks=5, tickangle=0),
        charts.axis("cars a batch", hoverformat=".2f"),
        height=360,
        hovermode="x",
        shapes=[held_out],
    )
    settings = settings_frame(fit).replace(_WORDS)
    trust = _SETTING.sub(lambda key: f"“{_LABELS[key[0]]}”", verdict(fit))
    report.tables["fit"] = days
    report.body = [
        html.Div(notice(trust, _TONES[fit.grade]), className="verdict"),
        grid(
            card(
                "Cars per paint batch, measured and modeled",
                chart,
                note="The fit has not seen the shaded days. Repaints are chance, so even the right "
                "settings miss a day by a few percent.",
            ),
            card("Settings", report.table("settings", settings, {})),
        ),
    ]
    return report
