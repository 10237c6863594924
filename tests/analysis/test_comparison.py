from dataclasses import replace

import pytest

from tests.builders import changed
from twin.analysis.before_after import Span
from twin.analysis.comparing import words
from twin.analysis.comparing.judging import compare
from twin.analysis.comparing.record import Scope, Side
from twin.analysis.comparing.runs import compare_runs, compare_what_if
from twin.analysis.kpis import ALL_KPIS, Conditions, Role, with_role
from twin.analysis.result import Measured
from twin.analysis.savings import Savings
from twin.analysis.trends import Trends
from twin.base.wording import percent, roughly
from twin.control.strategies import Strategy
from twin.plant.logs.stops import PAINT_SHOP, Stop
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.built_in.names import BUILT_IN
from twin.simulation.engine import run_scenario
from twin.simulation.what_if import WhatIf

WEEK = generate(DemoSettings(days=5, cars_per_day=400))
HARD_WEEK = replace(WEEK, constraints=[replace(rule, hard=True) for rule in WEEK.constraints])
LINE = Conditions(HARD_WEEK, (Stop(0, 1, PAINT_SHOP),))
STEADY, SWINGING = (0, 0, 0, 0), (-3, 3, -3, 3)


def side(figures, swings=STEADY, cars=1000, days="abcd"):
    """Each of its four days has the whole's figures, plus its swing."""

    def day(swing):
        shares = {key: 4 if ALL_KPIS[key].is_count else 1 for key in figures}
        return {key: value / shares[key] + swing for key, value in figures.items()}

    parts = {
        name: day(swing) | {"cars": cars / 4} for name, swing in zip(days, swings, strict=True)
    }
    return Side("", {"cars": cars, **figures}, parts)


def compared(before, after, **changes):
    old, new = side(before), side(after, **changes)
    return compare(old, new, Scope("these cars", new.kpis["cars"], "day"), [LINE])


def span(scenario, strategy):
    return Span.whole(strategy, Trends(Measured(run_scenario(scenario, Strategy(strategy)))))


@pytest.mark.parametrize(
    ("key", "before", "after", "changes", "verdict", "doubt"),
    [
        ("aabs", 4, 5, {}, "better", None),
        ("cpc", 4, 5, {}, "worse", None),
        ("aabs", 4, 4.03, {}, "same", None),
        ("aabs", 4, 5, {"swings": SWINGING}, "unclear", "within chance"),
        ("aabs", 4, 5, {"swings": (-2, -2, -2, -2)}, "unclear", "within chance"),
        ("aabs", 1.4, 9.35, {"cars": 9}, "unclear", "too few cars"),
        ("aabs", 4, 5, {"days": "efgh"}, "better", None),
        ("aabs", 4, 5, {"days": "efgh", "swings": SWINGING}, "unclear", "within chance"),
        ("violation_weight", 100, 200, {"cars": 2000}, "same", None),
        ("late_p99", -30, -4.4, {}, "same", None),
        ("hard_breaks", 0, 1, {"swings": SWINGING}, "worse", None),
        ("lost_cars", 1000, 999, {"swings": SWINGING}, "better", None),
    ],
)
def test_a_verdict_heeds_direction_size_and_chance(key, before, after, changes, verdict, doubt):
    change = compared({key: before}, {key: after}, **changes)[key]
    assert (change.verdict, change.doubt) == (verdict, doubt)


def test_a_difference_must_hold_over_the_replications_even_in_an_exact_count():
    def verdict(*lost):
        old, new = side({"lost_cars": 50}), side({"lost_cars": 40})
        old = replace(old, replications=[{"lost_cars": 50}] * 3)
        new = replace(new, replications=[{"lost_cars": each} for each in lost])
        return compare(old, new, Scope("", 1000, "day"), [LINE])["lost_cars"].verdict

    assert (verdict(39, 40, 41), verdict(10, 40, 70)) == ("better", "unclear")


def test_batches_share_the_verdict_of_the_color_changes_that_they_mirror():
    def verdict(aabs):
        old, new = side({"aabs": 4, "changeovers": 250}), side({"aabs": aabs, "changeovers": 200})
        swinging = side({"aabs": aabs}, SWINGING).parts
        parts = {name: part | swinging[name] for name, part in new.parts.items()}
        return compare(old, replace(new, parts=parts), Scope("", 1000, "day"), [LINE])[
            "aabs"
        ].verdict

    assert (verdict(5), verdict(5.5)) == ("better", "unclear")


@pytest.mark.parametrize(
    ("after", "headline"),
    [
        ({}, "Nothing changes by enough to matter."),
        ({"aabs": 5}, "Longer paint batches, with as many cars in sequence."),
        ({"in_sequence": 0.95}, "More cars in sequence. Nothing gets clearly worse."),
        ({"aabs": 5, "violation_weight": 70}, "Longer paint batches. The catch: more rule breaks."),
        ({"aabs": 3}, "Shorter paint batches, with no clear gain."),
    ],
)
def test_the_headline_has_the_gain_and_the_catch(after, headline):
    before = {"aabs": 4, "violation_weight": 0, "in_sequence": 0.9}
    assert words.headline(compared(before, before | after)) == headline


def test_a_gain_that_may_be_chance_is_still_named_with_its_size():
    headline = words.headline(compared({"aabs": 4}, {"aabs": 4.56}, swings=SWINGING))
    assert headline == "No clear difference. The +14% in cars per paint batch may be chance."


def test_credit_goes_to_the_buffer_that_earns_it_and_only_for_what_changes_in_all():
    keys = ("aabs", "violation_weight", "in_sequence", "late_p99")
    today, alone, both = (
        dict(zip(keys, figures, strict=True))
        for figures in ((4, 25_000, 0.86, 700), (4, 60, 0.88, 900), (7, 62, 0.76, 710))
    )
    assert words.credit(compared(today, alone), compared(alone, both), compared(today, both)) == (
        "The Sequence Buffer alone () brings fewer rule breaks (60 against 25,000) and more cars "
        "in sequence (88.0% against 86.0%). The Body Buffer adds longer paint batches (7.00 "
        "against 4.00), but fewer cars in sequence (76.0% against 88.0%)."
    )


def test_no_headline_has_over_25_words_and_none_hides_that_there_is_a_catch():
    kpis = with_role(Role.HEADLINE | Role.LIMIT)
    before = {kpi.key: 0.5 if kpi.is_share else 500 for kpi in kpis}
    rates = changed(WEEK, rates={"money": 12345, "currency": "EUR"}).plant.rates
    for pattern in range(0, 2 ** len(kpis), 7):
        factors = {kpi.key: 1.5 if pattern >> n & 1 else 0.5 for n, kpi in enumerate(kpis)}
        comparison = compared(before, {key: before[key] * factors[key] for key in before})
        savings = Savings.between(comparison.before.kpis, comparison.after.kpis, WEEK, rates)
        headline = words.headline(comparison, savings).lower()
        assert len(headline.split()) <= 25
        assert all(words.phrase(change) in headline for change in comparison.worse[:1])


def test_figures_at_the_edges_make_sense():
    before = {"violation_weight": 3, "hard_breaks": 0, "late_p99": 90}
    comparison = compared(before, {"violation_weight": 501, "hard_breaks": 0.3, "late_p99": -4.4})
    assert words.size(comparison["violation_weight"]) == "+498"
    assert words.describe(comparison) == (
        "less delay of the latest cars (0.0 against 90.0), but more hard rule breaks (0.3 against "
        "0.0) and more rule breaks (501 against 3)"
    )
    assert words.size(compared({"aabs": 1.4}, {"aabs": 9.35}, cars=9)["aabs"]) == ""
    assert ALL_KPIS["in_sequence"].format_apart(0.98271, 0.98304) == ("98.27", "98.30")


def test_estimates_and_percentages_are_rounded_to_what_they_can_bear():
    amounts = (1_096_795, 9_249, 47.4, 0.2, 999_999)
    assert list(map(roughly, amounts)) == ["1.1 million", "9,200", "47", "0", "1 million"]
    assert list(map(percent, (0.25, -0.996, 0.0004, -1))) == ["25%", "99.6%", "0.04%", "100%"]


def test_five_days_are_paired_day_by_day():
    spans = [span(WEEK, name) for name in ("fifo", "last-k")]
    comparison = compare_runs(*spans, "leaving")
    change = comparison["violation_weight"]
    old, new = (each.daily("leaving", "violation_weight") for each in spans)
    margin = 5 * 2.7764 * (new - old).std(ddof=1) / 5**0.5  # Student's t, 4 degrees of freedom
    assert (comparison.scope.part, comparison.paired_parts) == ("day", 5)
    assert change.difference.mean == pytest.approx(change.after - change.before)
    assert change.difference.high - change.difference.mean == pytest.approx(margin, rel=1e-4)


def test_one_day_is_judged_by_stretches_of_its_cars():
    day = generate(DemoSettings(days=1))
    comparison = compare_runs(span(day, "fifo"), span(day, "last-k"))
    assert (comparison.scope.part, comparison.paired_parts) == ("stretch", 8)
    assert comparison["violation_weight"].verdict == "better"


def test_a_run_that_stopped_early_is_no_improvement():
    original, what_if = span(WEEK, "fifo"), WhatIf(200, lock=tuple(range(1, 14)))
    stopped = Trends(Measured(what_if.branch(original.run)))
    for comparison in (
        compare_runs(original, Span.whole("", stopped)),
        compare_what_if(original.trends, stopped, what_if),
    ):
        outcomes = {(change.verdict, change.share) for change in comparison.changes.values()}
        assert outcomes == {("unclear", None)}
        assert "cannot be compared" in words.headline(comparison)


def test_a_shortage_is_judged_on_the_cars_that_it_can_have_touched():
    original = span(BUILT_IN["demo"](), "last-k")
    what_if = WhatIf(5200, short='body="Hatch steel LHD"', minutes=480)
    branch = Trends(Measured(what_if.branch(original.run)))
    comparison = compare_what_if(original.trends, branch, what_if)
    assert 320 < comparison.scope.cars < 1000  # eight hours, and the cars in the buffers
    assert [change.kpi.key for change in comparison.worse] == ["hard_breaks", "violation_weight"]
    assert comparison["hard_breaks"].after == branch.measured.at("assembly")["hard_breaks"]
