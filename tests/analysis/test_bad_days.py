from twin.analysis.bad_days import DayReview
from twin.analysis.result import Measured
from twin.analysis.trends import Trends
from twin.control.strategies import Strategy
from twin.simulation.built_in.names import BUILT_IN
from twin.simulation.engine import run_scenario


def test_the_days_that_fill_and_drain_the_buffers_are_marked_and_never_the_worst():
    trends = Trends(Measured(run_scenario(BUILT_IN["demo"](), Strategy())))
    first, *_, last = trends.days.tolist()
    review, batches = DayReview(trends), trends.frame("leaving", "day")["aabs"]
    assert review.edges == {first: "filling", last: "draining"}
    assert batches[last] < 0.95 * review.usual(batches)
    assert not {first, last} & set(review.worst(trends.days, 20))
    assert [each[:25] for each in review.findings(last)] == ["The buffers were draining"]
