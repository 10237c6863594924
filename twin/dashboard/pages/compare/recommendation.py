"""The compare page's first tab: the options side by side, and keeping one with the plant."""

from collections.abc import Callable
from typing import Any
from urllib.parse import quote

from dash import ctx, html, no_update

from twin.analysis.kpis import ALL_KPIS
from twin.analysis.measured_paint import measured_fact
from twin.base.errors import InputError
from twin.base.wording import counted
from twin.control.steering import Steering
from twin.control.today import kept_control, taken_back
from twin.dashboard.components import charts
from twin.dashboard.components.blocks import badge, card, grid, link_to, notice
from twin.dashboard.pages.compare.findings import finding_of
from twin.dashboard.reports import one_page
from twin.dashboard.reports.assumed import assumed_mark
from twin.dashboard.reports.delivery import download_links
from twin.dashboard.reports.plant_keeping import keep_plant
from twin.dashboard.reports.rates import YEAR_FIELDS
from twin.dashboard.reports.report import PageReport, download_menu
from twin.dashboard.reports.verdict import mark, method_mark, verdict_box
from twin.files.write.versions import Version
from twin.server.jobs import PendingError
from twin.server.run_request import Query, one_of
from twin.server.services import services
from twin.simulation.built_in.names import DEMO
from twin.studies.recommend import outputs, words
from twin.studies.recommend.finding import Finding, Option

DOWNLOADS = "recommendation"
KEEP_BUTTON = "compare-keep"
"""The `type` in the id of each option's button. Its `key` is the option's kind, or _TAKE_BACK."""
_TAKE_BACK = "take-back"


def directors_report(query: Query, link: Callable[[str], str], wait: float) -> PageReport:
    """The sheet for a director, with the tab's other downloads."""
    finding = finding_of(query, wait)
    report = one_page.one_page_report(finding, link, one_of(query, "scenario", DEMO))
    report.tables = {"figures": words.figures_frame(finding), "tried": finding.tried_frame()}
    report.files = outputs.files(finding)
    return report


def recommendation_report(query: Query, wait: float) -> PageReport:
    finding, link = finding_of(query, wait), download_links(DOWNLOADS, query)
    key, report = one_of(query, "scenario", DEMO), PageReport("", "", link)
    cards = [_option_card(finding, option, key) for option in finding.shown]
    report.body = [
        _verdict(finding, key),
        _drift_notice(finding, key),
        html.Div([*cards, _tried_card(finding)], className="options"),
    ]
    files = {"One page for the director": link("one-page.html")}
    for option in finding.options:
        label = f"plant.toml with “{words.title(finding, option)}”"
        files[label] = link(outputs.PLANT_FILES[option.kind])
    report.elsewhere = {
        "compare-files": {"children": download_menu(files, ["figures", "tried"], link)}
    }
    figures = card("The figures", one_page.figures_table(finding), wide=True)
    report.sequel = [grid(one_page.goal_card(finding, 260), figures)]
    return report


def _verdict(finding: Finding, key: str) -> html.Div:
    today: list[Any] = [words.today_is(finding)]
    if finding.other_today:
        today += [" ", html.A("Tell how you steer today", href=f"/data?edit={quote(key)}")]
    doubts = list(words.doubts(finding, as_typed=False))
    facts = (words.method(finding), words.range_basis(finding), words.credit_due(finding))
    return verdict_box(
        words.verdict(finding),
        words.if_by_hand(finding),
        mark("Today is assumed" if finding.other_today else "Against today", today),
        assumed_mark(finding.scenario, key),
        mark(counted(len(doubts), "caution"), *doubts),
        method_mark(finding.boldest.comparison, *facts),
        _kept_mark(finding, key),
        fact=measured_fact(finding.scenario),
    )


def _kept_mark(finding: Finding, key: str) -> html.Details | None:
    """How to go on with a control that was kept, and the button that takes it back."""
    kept = kept_control(finding.scenario.plant)
    if kept is None or services().live.plant_at(key):
        return None
    is_shown = any(map(finding.is_in_force, finding.shown))
    next_steps = [
        f"This scenario has the control {kept.label_in(finding.scenario.plant)}. ",
        html.A("Watch it", href=f"/?scenario={quote(key)}"),
        ", or run it live: ",
        html.Code(f"buffer-twin serve --plant {key}"),
    ]
    button = None if is_shown else html.Div(_button("Take it back", _TAKE_BACK))
    return mark("Go live with the kept control", next_steps, button)


def _drift_notice(finding: Finding, key: str) -> html.Div | None:
    if finding.drift is None:
        return None
    fit = html.A("Fit it first", href=f"/data?fit={quote(key)}")
    return notice(["The model has drifted from your Paint Shop. ", fit], "warning")


def _option_card(finding: Finding, option: Option, key: str) -> html.Section:
    actions: list[Any] = []
    if finding.is_in_force(option):
        actions.append(badge("✓ In force", "good"))
        if kept_control(finding.scenario.plant) and not services().live.plant_at(key):
            actions.append(_button("Take back", _TAKE_BACK))
    elif option.steering != finding.today:
        actions.append(_button("Keep this", option.kind, is_primary=option.kind == "sure"))
    details = mark("Details", *words.details(finding, option))
    return one_page.option_card(finding, option, html.Div([*actions, details], className="marks"))


def _button(label: str, key: str, is_primary: bool = False) -> html.Button:
    look = "primary" if is_primary else None
    return html.Button(label, id={"type": KEEP_BUTTON, "key": key}, className=look)


def _tried_card(finding: Finding) -> html.Section:
    """Every control that was tried, on the searched cars: the goal against the sequence."""
    choice, goal = finding.choice, ALL_KPIS[finding.wish.goal]
    price = ALL_KPIS["in_sequence" if goal.key != "in_sequence" else choice.paint]

    def trace(name: str, some: list[Steering], number: int, size: int) -> charts.Trace:
        x, y = ([choice.tried[s].value(kpi.key) * kpi.scale for s in some] for kpi in (price, goal))
        look = {
            "marker": charts.marker(number, size),
            "text": [charts.literal(steering.label) for steering in some],
            "hovertemplate": "%{text}<br>%{x:,.1f}, %{y:,.1f}<extra></extra>",
        }
        return charts.line(name, x, y, number, mode="markers", **look)

    within = [each for each in choice.tried if not choice.missed(each)]
    groups = (
        ("beyond a limit", list(filter(choice.missed, choice.tried)), 0, 4),
        ("within, no margin", [each for each in within if not choice.is_safe(each)], 2, 7),
        ("safely within", list(filter(choice.is_safe, within)), 1, 7),
        ("today", [finding.today], 4, 13),
        ("options", [each.steering for each in words.columns(finding).values()], 3, 13),
    )
    traces = [trace(*group) for group in groups if group[1]]
    x, y = (charts.axis(kpi.axis_title) for kpi in (price, goal))
    return card("Tried on the earlier cars", charts.chart(traces, x, y, 270))


def keep_control(
    clicks: list[int | None], query: Query, address: Query, began: Version
) -> tuple[Any, Any]:
    """Keeps an option, with the typed rates, or takes it back. Then the page opens again."""
    if not any(clicks):  # the buttons have only just been drawn
        return no_update, no_update
    key, asked = one_of(query, "scenario", DEMO), ctx.triggered_id["key"]
    try:
        if asked == _TAKE_BACK:
            plant = taken_back(services().catalog.load(key).plant)
        else:
            finding = finding_of(query, 0)
            plant = finding.plant_with(next(o for o in finding.options if o.kind == asked))
            address = {name: address[name] for name in address if name not in YEAR_FIELDS}
        key = keep_plant(key, plant, began)
    except (PendingError, StopIteration):
        return notice("The search is still running.", "warning"), no_update
    except InputError as error:
        return notice(str(error), "error"), no_update
    given = {name: value for name, value in address.items() if value}
    return None, link_to("/compare", given | {"scenario": key})
