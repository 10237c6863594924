"""What a what-if changes, in figures."""

from collections.abc import Callable
from dataclasses import replace

from twin.analysis.scorecard import headline, scorecard
from twin.server.compare_report import describe, stop_notices
from twin.server.run_request import Query, RunRequest
from twin.server.services import services
from twin.views.components import notice
from twin.views.reports.report import Report
from twin.views.reports.scorecard import scorecard_card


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
