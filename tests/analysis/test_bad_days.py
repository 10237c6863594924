from dataclasses import replace

import numpy as np

from twin.analysis.bad_days import DayReview
from twin.analysis.kpis import KPIS
from twin.analysis.result import Measured
from twin.analysis.trends import Trends
from twin.control.strategies import Strategy
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.built_in.names import BUILT_IN
from twin.simulation.engine import run_scenario


def trends_of(scenario, strategy):
    return Trends(Measured(run_scenario(scenario, Strategy(strategy))))


def test_the_days_that_fill_and_drain_the_buffers_are_marked_and_never_the_worst():
    trends = trends_of(BUILT_IN["demo"](), "last-k")
    first, *_, last = trends.days.tolist()
    review, batches = DayReview(trends), trends.frame("leaving", "day")["aabs"]
    assert review.edges == {first: "filling", last: "draining"}
    assert batches[last] < 0.95 * review.usual(batches, last)
    worst = review.worst(KPIS["aabs"], trends.days)
    assert worst[0] == batches.drop([first, last]).idxmin()
    assert not {first, last} & set(worst)
    assert [each[:25] for each in review.findings(last)] == ["The buffers were draining"]


def test_a_day_is_set_against_the_usual_one_on_its_own_side_of_a_go_live():
    trends = trends_of(BUILT_IN["demo-go-live"](), "recorded")
    earlier, later = np.array_split(trends.days, 2)
    review, breaks = DayReview(trends, [earlier, later]), KPIS["violation_weight"]
    peaks = trends.series(breaks, "assembly").nlargest(2).index.tolist()
    assert set(peaks) <= set(earlier)
    assert review.worst(breaks, trends.days)[:2] == peaks
    assert set(review.worst(KPIS["aabs"], trends.days)) & set(later)


def test_the_latest_day_of_a_running_plant_is_not_draining():
    logged = run_scenario(generate(DemoSettings(days=4)), Strategy()).as_scenario()
    running = replace(logged, events=logged.events[:-400])
    drained, full = (trends_of(each, "recorded").edges("day") for each in (logged, running))
    assert (list(drained.values()), list(full.values())) == (["filling", "draining"], ["filling"])
