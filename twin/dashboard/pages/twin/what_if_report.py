"""What a what-if changes, in figures."""

from collections.abc import Callable
from dataclasses import replace

from twin.analysis.scorecard import headline, scorecard
from twin.dashboard.components.blocks import notice
from twin.dashboard.reports.report import Report
from twin.dashboard.reports.run_notes import describe, stop_notices
from twin.dashboard.reports.scorecard import scorecard_card
from twin.server.run_request import Query, RunRequest
from twin.server.services import services


def what_if_report(query: Query, link: Callable[[str], str], wait: float) -> Report:
    request = RunRequest.parse(query)
    original, branch = services().runs.get_all([replace(request, what_if=None), request], wait)
    label = services().catalog.choice(request.scenario).label
    report = Report(f"What if {request.what_if}?", describe(label, original), link)
    scores = {"the what-if": scorecard(original.trends, branch.trends)}
    report.body = [
        notice(headline("the original", scores)),
        *stop_notices([branch]),
        scorecard_card(report, "the original", scores),
    ]
    return report
