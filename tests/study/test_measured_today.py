import pytest

from tests.line_logs import events_of, line, logged, replayed
from twin.base.errors import InputError
from twin.control.strategies import Strategy
from twin.studies.plan import Axis, Study
from twin.studies.recommend import outputs
from twin.studies.recommend.limits import Wish
from twin.studies.recommend.search import find_control

pytestmark = pytest.mark.usefixtures("dials_at_rest")


@pytest.fixture(scope="module")
def plant():
    return line(5, 400, sequence_strategy="fifo")


def found(scenario):
    return find_control(scenario, Wish.of(scenario, "in_sequence", []))


def test_today_is_what_the_log_measured_of_the_held_out_cars(plant):
    events = events_of(plant)
    scenario = logged(plant, events[: len(events) * 3 // 4])
    finding, recorded = found(scenario), replayed(scenario)
    held_out = set(recorded.exits["car"][finding.held_out].tolist())
    frame = recorded.assembly_frame()
    theirs = frame[frame["car_id"].isin(scenario.orders.car_id[list(held_out)])]
    assert len(theirs) > 0.9 * len(held_out)
    today = finding.kpis(finding.today)
    assert today["violation_weight"] == pytest.approx(
        theirs["violation_weight"].mean() * today["cars"]
    )
    assert "Today is measured, not modeled" in outputs.summary(finding)
    assert outputs.as_json(finding)["today_is_measured"]
    assert finding.plant.control.sequence_strategy != "recorded"


def test_a_log_of_too_few_cars_leaves_today_modeled_and_says_so(plant):
    events = events_of(plant)
    finding = found(logged(plant, events[(events["buffer"] == "body") | (events.index < 220)]))
    assert not finding.today_is_measured
    assert "today is modeled there" in outputs.summary(finding)


def test_a_study_varies_the_sequence_buffer_only_under_a_strategy(plant):
    scenario, recorded = logged(plant), (Strategy("recorded"),)
    axes = (Axis("sequence_buffer.lanes", ("1", "9")),)
    with pytest.raises(InputError, match="the Sequence Buffer's log stands"):
        Study(scenario, axes, recorded)
    few, many = Study(scenario, axes, recorded, 1, "plan").tasks.values()
    key = "assembly_displacement"
    assert many.outcome(scenario)[key] < few.outcome(scenario)[key]
