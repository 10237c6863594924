"""How much is known of today's steering, and keeping a control in its place.

`Steering.today` gives today itself. Keeping a control writes today into [today], so that every
page goes on measuring against it, and notes in [promise] how to take the control back.
"""

from twin.control.steering import Steering
from twin.control.strategies import RECORDED, Strategy
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Control, Plant, Promise, TodaySource

AS_THEY_COME, BY_COLOR = "fifo", "color-lanes"
"""The strategies that stand for a Body Buffer that nobody steers, and one that people steer."""


def today_source(scenario: Scenario) -> TodaySource | None:
    """Where today comes from, or None if the user told it in [today]."""
    plant = scenario.plant
    if scenario.events is not None:
        return "log"
    if plant.today == Control():
        return "assumed" if plant.control == Control() else "control"
    if plant.today.strategy in (None, RECORDED):
        return "assumed"
    was_assumed = plant.promise.today_source == "assumed" and plant.today.strategy == AS_THEY_COME
    return "assumed" if was_assumed else None


def other_possible_today(scenario: Scenario) -> Steering | None:
    """Today with colors picked by hand, while nobody has told how the Body Buffer is steered."""
    if today_source(scenario) != "assumed" or not scenario.plant.body_buffer.exists:
        return None
    return Steering(Strategy(BY_COLOR), Steering.today(scenario).sequence_strategy)


def kept_control(plant: Plant) -> Steering | None:
    """The control that was kept from a recommendation, or None if there is none to take back."""
    if plant.promise == Promise() or plant.control == Control():
        return None
    return Steering.of(plant).within(plant)


def with_kept(scenario: Scenario, control: Control, today: Steering, promise: Promise) -> Plant:
    """The scenario's plant with `control`, the `today` it was measured against, and its promise."""
    plant = taken_back(scenario.plant)
    earlier = None if plant.control == Control() else Steering.of(plant).key
    sections: dict[str, Control | Promise] = {"control": control}
    notes: dict[str, str | None] = {"earlier_control": earlier}
    if plant.today == Control():
        sections["today"] = today.control
        unsteered = "assumed" if earlier is None else "control"
        notes["today_source"] = unsteered if scenario.events is None else "log"
    sections["promise"] = promise.model_copy(update=notes)
    return plant.model_copy(update=sections)


def taken_back(plant: Plant) -> Plant:
    """The plant as it was before a control was kept. What the user told of today stays."""
    promise = plant.promise
    if promise == Promise():
        return plant
    key, source = promise.earlier_control, promise.today_source
    earlier = Steering.parse(key).control if key else Control()
    as_written = {"assumed": AS_THEY_COME, "log": RECORDED, "control": earlier.strategy}
    is_told = source is None or plant.today.strategy != as_written[source]
    today = plant.today if is_told else Control()
    return plant.model_copy(update={"control": earlier, "today": today, "promise": Promise()})
