from tests.builders import order, scenario_of
from twin.analysis.comparison import K_STUDY, run_all
from twin.analysis.trends import Trends
from twin.dashboard.reports.k_study import k_study_cards
from twin.dashboard.reports.report import PageReport


def test_short_batches_are_drawn_by_their_length_for_every_k():
    scenario = scenario_of([order(n, color) for n, color in enumerate("RRRB")], [1], 1)
    runs = [Trends(each) for each in run_all(scenario, K_STUDY).values()]
    traces = k_study_cards(PageReport("", "", str), runs)[2].children[2].figure["data"]
    drawn = [(trace["name"], trace["x"], trace["y"]) for trace in traces]
    assert drawn == [(f"k = {k}", [1, 2, 3], [1, 0, 3]) for k in range(6)]
