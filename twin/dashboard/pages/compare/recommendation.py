"""The compare page's first tab: the recommended control, and keeping it with the plant."""

import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any
from urllib.parse import quote

from dash import html

from twin.analysis.kpis import ALL_KPIS
from twin.base.errors import InputError
from twin.control.steering import Steering
from twin.dashboard.components import charts
from twin.dashboard.components.blocks import card, grid, notice
from twin.dashboard.pages.compare.findings import Findings, finding_of
from twin.dashboard.reports import one_page
from twin.dashboard.reports.assumed import assumed_line
from twin.dashboard.reports.delivery import download_links
from twin.dashboard.reports.plant_keeping import keep_plant
from twin.dashboard.reports.rates import rates_of
from twin.dashboard.reports.report import PageReport, download_menu
from twin.files.write.export import plant_bytes
from twin.files.write.versions import Version
from twin.server.jobs import PendingError
from twin.server.run_request import Query, one_of
from twin.server.services import services
from twin.simulation.built_in.names import DEMO
from twin.studies.recommend import words
from twin.studies.recommend.finding import Finding

DOWNLOADS = "recommendation"


def directors_report(query: Query, link: Callable[[str], str], wait: float) -> PageReport:
    finding = finding_of(query, wait, as_shown=True)
    rates = rates_of(query, finding.scenario.plant)
    priced = replace(
        finding.scenario, plant=finding.scenario.plant.model_copy(update={"rates": rates})
    )
    finding = replace(finding, scenario=priced)
    report = one_page.one_page_report(finding, link, one_of(query, "scenario", DEMO))
    report.tables = {"figures": words.figures_frame(finding), "tried": finding.tried_frame()}
    report.files = {
        "plant.toml": plant_bytes(finding.plant),
        "recommendation.json": json.dumps(words.as_json(finding), indent=2).encode(),
    }
    return report


def recommendation_report(query: Query, wait: float) -> PageReport:
    finding, link = finding_of(query, wait), download_links(DOWNLOADS, query)
    scenario, report = finding.scenario, PageReport("", "", link)
    report.body = [one_page.verdict_box(finding), one_page.doubt_notice(finding)]
    files = {
        "One page for the director": link("one-page.html"),
        "plant.toml, for serve --plant": link("plant.toml"),
    }
    saving = one_page.saving_box(finding, rates_of(query, scenario.plant))
    report.elsewhere = {
        "compare-saving": {
            "children": [saving, assumed_line(scenario, one_of(query, "scenario", DEMO))]
        },
        "compare-figures": {
            "children": [
                one_page.figures_table(finding),
                html.P(words.method(finding), className="note"),
            ]
        },
        "compare-files": {"children": download_menu(files, ["figures", "tried"], link)},
    }
    report.sequel = [grid(one_page.goal_card(finding, 260), _tried_card(finding))]
    return report


def _tried_card(finding: Finding) -> html.Section:
    choice, goal = finding.choice, ALL_KPIS[finding.wish.goal]
    price = ALL_KPIS["in_sequence" if goal.key != "in_sequence" else choice.paint]

    def trace(name: str, some: list[Steering], number: int, size: int) -> charts.Trace:
        x, y = ([choice.tried[s].value(kpi.key) * kpi.scale for s in some] for kpi in (price, goal))
        look = {
            "marker": charts.marker(number, size),
            "text": [charts.literal(s.label) for s in some],
        }
        hover = "%{text}<br>%{x:,.1f}, %{y:,.1f}<extra></extra>"
        return charts.line(name, x, y, number, mode="markers", hovertemplate=hover, **look)

    traces = [
        trace("beyond a limit", [each for each in choice.tried if not choice.is_safe(each)], 0, 5),
        trace("safely within all", list(filter(choice.is_safe, choice.tried)), 1, 7),
        trace("today", [finding.today], 2, 14),
        trace("recommended", [finding.recommended], 3, 14),
    ]
    x, y = (charts.axis(f"{kpi.label} ({kpi.unit})") for kpi in (price, goal))
    return card("All that was tried, on the searched cars", charts.chart(traces, x, y, 260))


def keep_control(_: int, query: Query, began: Version) -> Any:
    try:
        finding = finding_of(query, 0, as_shown=True)
        key = keep_plant(one_of(query, "scenario", DEMO), finding.plant, began)
    except PendingError:
        return notice("The search is still running.", "warning")
    except InputError as error:
        return notice(str(error), "error")
    services().attached(Findings).note_kept(finding, services().catalog.load(key))
    name = services().catalog.choice(key).name
    return notice(
        [
            f"“{name}” now has this control, which later searches take for today. ",
            html.A("Watch it", href=f"/?scenario={quote(key)}"),
            ", or run it live: ",
            html.Code(f"buffer-twin serve --plant {key}"),
        ],
        "good",
    )
