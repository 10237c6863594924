"""What a what-if says about a part that runs short."""

from statistics import mean

import numpy as np
from dash import html

from twin.analysis.shortage import shortage_in
from twin.base import clock
from twin.base.wording import counted
from twin.dashboard.player.playback import Playback
from twin.server.run_request import RunRequest
from twin.server.runs import Computed


def shortage_verdict(original: Computed, branch: Computed) -> str:
    """Whether, and how long, the line rides a shortage out: the mean of the Paint Shop's seeds."""
    scenario = branch.run.scenario
    rule = scenario.constraints[-1]
    needs_it = rule.when.select(scenario.orders)
    unaware = mean(
        int(needs_it[stream.rows[rule.judges(stream.times)]].sum())
        for stream in original.streams("assembly")
    )
    by_seed = [shortage_in(stream) for stream in branch.streams("assembly")]
    failed = [each for each in by_seed if each.breaks]
    usual = f"In the original, {counted(round(unaware), 'car')} needed it in that time."
    if not failed:
        return f"The line rides the shortage out: no hard rule break. {usual}"
    cars = round(mean(each.ridden_out for each in failed))
    minutes = cars * scenario.takt / clock.MINUTE
    breaks = counted(round(mean(each.breaks for each in failed)), "hard rule break")
    some = f"In {len(failed)} of {len(by_seed)} runs with random repaints, the"
    return (
        f"{some if len(failed) < len(by_seed) else 'The'} line rides the shortage out for "
        f"{minutes:,.0f} min of work ({counted(cars, 'car')}). Then cars reach Final Assembly "
        f"without the part: {breaks}. {usual}"
    )


def shortage_timing(request: RunRequest, branch: Computed) -> html.P | None:
    """A note on when the shortage reaches Final Assembly, if it does.

    The model has no travel times, so a rule's period covers the same places in both buffers.
    """
    first = shortage_in(branch.assembly).first
    if first == len(branch.assembly):
        return None
    position = int(branch.attached(Playback).downstream.at_assembly(np.array(first)))
    there = f"/?{request.query}&view=sequence&event={position}"
    words = (
        "The line learns of the shortage ahead: it reaches Final Assembly only after the cars that "
        "are in or past the Paint Shop now. Without that warning the line may be stuck sooner. "
    )
    return html.P(
        [words, html.A("Show it there", href=there, className="screen-only")], className="note"
    )
