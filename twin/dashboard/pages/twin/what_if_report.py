"""What a what-if changes, in figures."""

from collections.abc import Callable
from dataclasses import replace

from dash import html

from twin.analysis.comparing import words
from twin.analysis.comparing.runs import compare_what_if
from twin.base.errors import InputError
from twin.base.wording import sentence_case
from twin.control.plain_names import plain_name, plain_sequence_name
from twin.dashboard.pages.twin.shortage_report import shortage_timing, shortage_verdict
from twin.dashboard.reports.assumed import assumed_mark
from twin.dashboard.reports.report import PageReport
from twin.dashboard.reports.run_notes import describe, run_facts, run_warnings
from twin.dashboard.reports.scorecard import scorecard_card
from twin.dashboard.reports.verdict import mark, method_mark, verdict_box
from twin.plant.settings.plant import Plant
from twin.server.run_request import Query, RunRequest
from twin.server.runs import Computed
from twin.server.services import services
from twin.simulation.what_if import WhatIf

_OF_THE_WHOLE_RUN = "Any hard rule breaks and lost cars are counted over the whole run."


def question(what_if: WhatIf, plant: Plant) -> str:
    """A what-if as a question. Raises InputError if it is about a buffer that the line lacks."""
    buffer = plant.body_buffer
    if not buffer.exists and (what_if.lock or what_if.block or what_if.strategy):
        raise InputError(
            "This line has no Body Buffer, so there is no lane to lock, no car to block and no "
            "strategy to take over. A what-if can stop a shop, or let a part run short."
        )
    return f"What if {what_if.in_words(buffer.lane_word)}?"


def what_if_report(query: Query, link: Callable[[str], str], wait: float) -> PageReport:
    request = RunRequest.parse(query)
    original, branch = services().runs.get_all([replace(request, what_if=None), request], wait)
    label = services().catalog.choice(request.scenario).label
    what_if, plant = request.what_if or WhatIf(0), original.run.scenario.plant
    report = PageReport(question(what_if, plant), describe(label, original), link)
    report.offers = {"The what-if as a scenario": f"/_twin/download/run.zip?{request.query}"}
    comparison = compare_what_if(original.trends, branch.trends, what_if)
    headline, subject = words.headline(comparison), sentence_case(words.subject(comparison))
    worked = _part_in_working_time(what_if, original)
    facts = [] if worked is None else [_share_of_work(worked, what_if.minutes or 0)]
    if what_if.short:
        facts.append(shortage_verdict(original, branch))
    if what_if.stop:
        facts.append(_cost_of_stop(original, branch, worked))
    taker = what_if.strategy
    after_paint = taker and plant.sequence_buffer.exists and taker.kind.sequence_strategy
    if taker and after_paint and after_paint != branch.sequence_strategy:
        facts.append(
            f"Here “{plain_name(taker.name)}” takes over only the Body Buffer: the Sequence Buffer "
            f"stays on “{plain_sequence_name(branch.sequence_strategy)}”. Compare changes both."
        )
    box = verdict_box(
        headline,
        subject,
        assumed_mark(original.run.scenario, request.scenario),
        method_mark(comparison, _OF_THE_WHOLE_RUN, *run_facts([branch])),
        mark("When it strikes", shortage_timing(request, branch) if what_if.short else None),
        fact=" ".join(facts),
    )
    report.verdict = [subject, headline, *facts, words.method(comparison)]
    report.body = [html.Div(box, className="verdict"), *run_warnings([branch])]
    report.sequel = [scorecard_card(report, [comparison], plant)]
    return report


def _part_in_working_time(what_if: WhatIf, original: Computed) -> int | None:
    """The minutes of a what-if that are working time. None if all are, or if it has no end."""
    worked = what_if.working_minutes(original.run)
    return None if worked is None or round(worked) == what_if.minutes else round(worked)


def _share_of_work(worked: int, minutes: int) -> str:
    share = f"Only {worked:,}" if worked else "None"
    return f"{share} of these {minutes:,} min {'is' if worked == 1 else 'are'} working time."


def _cost_of_stop(original: Computed, branch: Computed, worked: int | None = None) -> str:
    """The cars that a stop costs. `worked` are its minutes in working time, if it has others."""
    before, after = original.line_kpis(), branch.line_kpis()
    more = {key: (after[key] or 0) - (before[key] or 0) for key in after}
    if more["lost_cars"] <= 0:
        if not original.run.scenario.plant.body_buffer.exists or worked == 0:
            return "No car is lost."
        return f"The buffer absorbs {'the stop' if worked is None else 'those'}: no car is lost."
    waits = {
        "starved_minutes": "the Paint Shop has no car",
        "held_minutes": "the Body Shop has no room",
    }
    causes = [f"{wait} for {more[key]:,.0f} min" for key, wait in waits.items() if more[key] > 0]
    lost = "1 car is" if more["lost_cars"] == 1 else f"{more['lost_cars']:,} cars are"
    return f"{lost} lost: {', and '.join(causes)}."
