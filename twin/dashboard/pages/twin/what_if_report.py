"""What a what-if changes, in figures."""

from collections.abc import Callable
from dataclasses import replace

from dash import html

from twin.analysis.scorecard import headline, scorecard
from twin.dashboard.components.blocks import notice
from twin.dashboard.reports.report import Report
from twin.dashboard.reports.run_notes import describe, stop_notices
from twin.dashboard.reports.scorecard import scorecard_card
from twin.server.run_request import Query, RunRequest
from twin.server.runs import Computed
from twin.server.services import services


def what_if_report(query: Query, link: Callable[[str], str], wait: float) -> Report:
    request = RunRequest.parse(query)
    original, branch = services().runs.get_all([replace(request, what_if=None), request], wait)
    label = services().catalog.choice(request.scenario).label
    report = Report(f"What if {request.what_if}?", describe(label, original), link)
    scores = {"the what-if": scorecard(original.trends, branch.trends, "assembly")}
    sentences = [headline("the original", scores, "assembly")]
    if request.what_if and request.what_if.stop:
        sentences.insert(0, _cost_of_stop(original, branch))
    taking_over = request.what_if and request.what_if.strategy
    if taking_over and taking_over.kind.sequence_strategy not in (None, branch.sequence_strategy):
        sentences.append(
            f"That is only the first half of {taking_over.name}: the Sequence Buffer stays on "
            f"{branch.sequence_strategy}. Compare shows both halves."
        )
    verdict = html.Div(notice(" ".join(sentences)), className="verdict")
    report.body = [verdict, *stop_notices([branch])]
    report.sequel = [scorecard_card(report, "the original", scores, "assembly")]
    return report


def _cost_of_stop(original: Computed, branch: Computed) -> str:
    before, after = original.line_kpis(), branch.line_kpis()
    more = {key: (after[key] or 0) - (before[key] or 0) for key in after}
    if more["lost_cars"] <= 0:
        return "The buffer absorbs the stop: no car is lost."
    waits = {
        "starved_minutes": "the Paint Shop has no car",
        "held_minutes": "the Body Shop has no room",
    }
    causes = [f"{words} for {more[key]:,.0f} min" for key, words in waits.items() if more[key] > 0]
    return f"{more['lost_cars']:,} cars are lost: {', and '.join(causes)}."
