import random
from datetime import date

import pytest

from twin.live.buffer.live_buffer import LiveBuffer
from twin.plant.buffer import mending
from twin.plant.buffer.mending import Movement, Standing, mend, stand_in
from twin.plant.logs.events import BLOCK, ENTER, LEAVE, MOVE, REMOVE
from twin.plant.orders import Order
from twin.plant.settings.plant import Plant

STANDING = Standing(
    [3, 2],
    [["A", "B", "C"], ["D"]],
    {"A": "a", "B": "b", "C": "c", "D": "d"},
    {"b": "van", "a": "van", "c": "van", "d": "coupe"},
    {"Z"},
)


@pytest.mark.parametrize(
    ("event", "kinds", "applied"),
    [
        ((LEAVE, "A", 0), [], [(LEAVE, "A", 0)]),
        ((LEAVE, "B", 0), ["lost exit"], [(LEAVE, "A", 0), (LEAVE, "B", 0)]),
        ((LEAVE, "B", 0, "a"), ["lost exit"], [(LEAVE, "A", 0, "b"), (LEAVE, "B", 0, "a")]),
        ((ENTER, "E", 0, "e"), ["lost exit"], [(LEAVE, "A", 0), (ENTER, "E", 0, "e")]),
        ((ENTER, "B", 1, "e"), ["lost exit"], [(REMOVE, "B", 0), (ENTER, "B", 1, "e")]),
        ((ENTER, "C", 0, "c"), ["doubled event"], []),
        ((LEAVE, "Z", 0), ["doubled event"], []),
        ((LEAVE, "E", 1), ["lost entry"], [(ENTER, "E", 1), (REMOVE, "E", 1)]),
        (
            (LEAVE, "E", 1, "c"),
            ["lost entry"],
            [(ENTER, "E", 1, None, "van"), (MOVE, "D", 1), (LEAVE, "E", 1, "c")],
        ),
        ((BLOCK, "E"), ["lost entry"], []),
        ((LEAVE, "B", 1), ["wrong lane"], [(MOVE, "B", 1), (MOVE, "D", 1), (LEAVE, "B", 1)]),
        ((LEAVE, "A", 0, "x"), ["unknown order"], [(LEAVE, "A", 0, "b")]),
        ((LEAVE, "A", 0, "d"), ["unknown order"], [(LEAVE, "A", 0, "a")]),
        ((ENTER, "E", 7), [], [(ENTER, "E", 7)]),
    ],
)
def test_the_least_is_inferred(event, kinds, applied):
    mended = mend(STANDING, Movement(*event))
    assert [each.kind for each in mended.inferences] == kinds
    assert steps_of(mended) == [Movement(*each) for each in applied]


def steps_of(mended):
    steps = [step for each in mended.inferences for step in each.steps]
    return [*steps, mended.event] if mended.event else steps


def plant_with_swaps(rng, cars):
    """Each event, the order of an entry, and the lanes afterwards."""
    lanes, holds = [[] for _ in range(4)], {}
    for number in range(cars):
        car, lane = f"K{number}", rng.choice([n for n in range(4) if len(lanes[n]) < 4])
        order = Order(f"o{number}", number, date(2024, 5, 6), rng.choice("XY"), "red", (), car)
        lanes[lane].append(car)
        holds[car] = order
        yield Movement(ENTER, car, lane, order.order_id), order, lanes
        if len(holds) > 11:
            lane = rng.choice([n for n in range(4) if lanes[n]])
            car = lanes[lane].pop(0)
            fitting = [each for each in holds if holds[each].body == holds[car].body]
            other = rng.choice(sorted(fitting, key=lambda each: holds[each].sequence)[:3])
            holds[car], holds[other] = holds[other], holds[car]
            yield Movement(LEAVE, car, lane, holds.pop(car).order_id), None, lanes


@pytest.mark.parametrize("seed", range(3))
def test_a_live_buffer_with_swaps_takes_every_event_and_comes_right_again(seed):
    rng, kinds = random.Random(seed), set()
    buffer = LiveBuffer(Plant.parse({"body_buffer": {"lanes": [4] * 4}}, ""), ())
    for number, (event, order, lanes) in enumerate(plant_with_swaps(rng, 300)):
        if number < 400 and rng.random() < 0.1:
            continue
        mended = mend(Standing.of(buffer), event)
        kinds |= {each.kind for each in mended.inferences}
        for step in steps_of(mended):
            if step.kind == ENTER:
                unknown = stand_in(step.car, step.body, date(2100, 1, 1), 10**6 + number)
                buffer.enter(number, order or unknown, step.lane)
            else:
                taken = buffer.order_row(step.order) if step.order else -1
                buffer.step(number, step.kind, buffer.car_row(step.car), step.lane, taken)
        if number > 550:
            assert Standing.of(buffer).lanes == lanes
            assert not mended.inferences
    assert kinds == {mending.LOST_ENTRY, mending.LOST_EXIT, mending.UNKNOWN_ORDER}
