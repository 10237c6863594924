import numpy as np

from twin.analysis.result import Measured
from twin.analysis.trends import Trends
from twin.control.strategies import Strategy
from twin.plant.logs.events import BLOCK, LOCK
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.built_in.names import BUILT_IN
from twin.simulation.disorder import disorder
from twin.simulation.engine import run_scenario


def test_the_demo_enters_as_the_paper_measured():
    demo = generate()
    trends = Trends(Measured(run_scenario(demo, Strategy("fifo"))))
    shifts = trends.frames("shift")["entering"]
    assert demo.label == "demo (synthetic)"
    assert 4.3 <= trends.measured.kpis["entering"]["aabs"] <= 4.9
    assert (len(trends.days), len(shifts), shifts["cars"].sum()) == (20, 40, 13_000)
    assert len(set(demo.orders.color.texts())) == 20


def test_the_seed_decides_the_cars():
    first, again, other = (generate(DemoSettings(seed=seed, days=1)) for seed in (3, 3, 4))
    assert first.fingerprint == again.fingerprint != other.fingerprint


def test_disorder_moves_the_rows_and_leaves_the_times():
    plan = generate(DemoSettings(days=1, jitter=0, delayed_share=0))
    moved = disorder(plan, 1)
    assert moved.arrivals.tolist() == plan.arrivals.tolist()
    assert (
        moved.orders.sequence.tolist()
        != sorted(moved.orders.sequence)
        == plan.orders.sequence.tolist()
    )


def test_go_live_swaps_orders_only_in_its_second_half():
    run = run_scenario(BUILT_IN["demo-go-live"](), Strategy("recorded"))
    trends = Trends(Measured(run))
    swapped = run.exits["car"] != run.exits["order"]
    by_day = [swapped[cars].any() for cars in trends.groups("leaving", "day").values()]
    assert by_day == [False] * 20 + [True] * 20
    assert np.isin([LOCK, BLOCK], run.log["kind"]).all()


def test_in_the_month_with_stops_every_week_has_hits_and_a_fill_that_moves():
    month = Measured(run_scenario(BUILT_IN["demo-stops"](), Strategy()))
    weeks = Trends(month).frame("leaving", "week")
    assert month.run.scenario.synthetic
    assert (weeks["violations"] > 0).tolist() == [True] * 4
    assert (weeks["fill_max"] - weeks["fill_min"] > 30).all()
    assert month.line_kpis()["starved_minutes"] > 0 < month.line_kpis()["held_minutes"]
