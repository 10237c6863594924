import pytest

from twin.analysis.comparison import run_all
from twin.analysis.kpis import KPIS
from twin.analysis.result import Measured
from twin.analysis.scorecard import Score, headline, percent, scorecard
from twin.analysis.statistics import Difference
from twin.analysis.trends import Trends
from twin.control.strategies import Strategy
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.what_if import WhatIf


def fifo_and_last_k(days):
    runs = run_all(generate(DemoSettings(days=days)), [Strategy("fifo"), Strategy()])
    return [Trends(each) for each in runs.values()]


@pytest.mark.parametrize(
    ("key", "value", "interval", "verdict"),
    [
        ("aabs", 5, (0.5, 1.5), "better"),
        ("cpc", 5, (0.5, 1.5), "worse"),
        ("aabs", 5, (-0.5, 1.5), "within noise"),
        ("aabs", 5, (-1.5, -0.5), "mixed"),
        ("aabs", 4, (0, 0), "same"),
        ("aabs", None, (0, 0), "unknown"),
    ],
)
def test_a_verdict_heeds_direction_and_noise(key, value, interval, verdict):
    difference = Difference(sum(interval) / 2, *interval, p=0.5)
    assert Score(KPIS[key], 4, value, difference).verdict == verdict


def test_five_days_are_paired_day_by_day():
    baseline, other = fifo_and_last_k(5)
    score = scorecard(baseline, other)["violation_weight"]
    daily = [each.frames("day")["leaving"]["violation_weight"] for each in (baseline, other)]
    margin = 2.7764 * (daily[1] - daily[0]).std() / 5**0.5  # Student's t, 4 degrees of freedom
    assert (score.paired_by, score.samples) == ("day", 5)
    assert score.difference.mean * 5 == pytest.approx(score.value - score.baseline)
    assert score.difference.high - score.difference.mean == pytest.approx(margin, rel=1e-4)


def test_one_day_has_intervals_only_from_the_paint_shops_seeds():
    scores = scorecard(*fifo_and_last_k(1))
    paired = {key: score.paired_by for key, score in scores.items() if score.difference}
    assert paired == dict.fromkeys(("aabs", "changeovers", "cpc"), "seed")


def test_the_headline_states_gain_noise_and_price():
    clear, unclear = Difference(1, 0.5, 1.5, 0.01), Difference(1, -1, 3, 0.3)
    figures = {
        "aabs": (4, 5, clear),
        "violation_weight": (0, 7, clear),
        "late_p99": (10, 11, unclear),
        "lds_mean": (2, 3, clear),
        "index_width": (5, 5, None),
    }
    assert headline("old", {"new": {key: Score(KPIS[key], *f) for key, f in figures.items()}}) == (
        "Against old, new gives 25% longer paint batches (5.00 cars against 4.00). The catch out "
        "of the Body Buffer: 7 points of rule breaks, against 0; a mean shuffle of 3.00, against "
        "2.00."
    )


def test_the_headline_gives_gain_and_catch_in_numbers_however_large():
    figures = {"aabs": (4, 4), "violation_weight": (1, 1012), "in_sequence": (0.76, 0.91)}
    scores = {"new": {key: Score(KPIS[key], *values) for key, values in figures.items()}}
    assert headline("old", scores, "assembly") == (
        "Against old, new gives the same paint batches (4.00 cars against 4.00), with more cars in "
        "sequence (91.0% against 76.0%) at Final Assembly. The catch: 1,012 points of rule breaks, "
        "against 1."
    )


def test_the_headline_says_when_the_baseline_wins():
    fifo, last_k = fifo_and_last_k(10)
    sentence = headline("last-k", {"fifo": scorecard(last_k, fifo)})
    assert sentence.startswith("The longest paint batches are those of last-k: fifo gives")


def test_a_run_that_stopped_early_is_no_improvement():
    baseline, _ = fifo_and_last_k(1)
    stopped = WhatIf(200, lock=tuple(range(1, 14))).branch(baseline.measured.run)
    scores = scorecard(baseline, Trends(Measured(stopped)))
    assert {(score.verdict, score.change) for score in scores.values()} == {("unknown", None)}
    assert "cannot be compared" in headline("old", {"new": scores})


def test_a_percentage_is_not_rounded_to_all_or_nothing():
    assert [percent(share) for share in (0.25, -0.996, 0.0004, -1)] == [
        "25%",
        "99.6%",
        "0.04%",
        "100%",
    ]
