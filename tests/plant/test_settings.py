import pytest

from twin.base.errors import InputError
from twin.plant.settings.plant import Plant
from twin.plant.settings.variants import variant


def test_the_default_plant_is_saarlouis():
    buffer = Plant().body_buffer
    assert (len(buffer.lanes), buffer.slots, buffer.fill_level) == (13, 148, 110)


def test_the_fill_follows_the_slots():
    assert Plant.parse({"body_buffer": {"lanes": [37, 37]}}).body_buffer.fill_level == 55


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"body_buffer": {"lanes": [1] * 65}}, "limit of 64 lanes"),
        ({"body_buffer": {"lanes": [1001]}}, "limit of 1,000 slots"),
        ({"body_buffer": {"lanes": [4], "fill": 5}}, "more than the buffer's 4 slots"),
        ({"body_buffer": {"kind": "store", "places": 1001}}, "limit of 1,000 places"),
        ({"body_buffer": {"kind": "store", "places": 9, "fill": 10}}, "the buffer's 9 places"),
        ({"body_buffer": {"kind": "rack"}}, "must be 'lanes', 'store' or 'none'"),
        ({"sequence_buffer": {"lanes": 0}}, 'write kind = "none"'),
        ({"sequence_buffer": {"lanes": ["none"]}}, 'write kind = "none"'),
        ({"sequence_buffer": {"places": 0}}, 'write kind = "none"'),
        ({"rates": {"cars_a_day": 0}}, "must be more than 0"),
        ({"paint_shop": {"paint_lanes": "two"}}, "must be a whole number"),
        ({"body_buffer": {"fil": 5}}, "no such setting"),
        ({"paint_shop": {"repaint_rate": 0.6}}, "repaint_rate"),
        ({"paint_shop": {"primer_lanes": 2}}, "Primer Buffer's 12 slots"),
        ({"timezone": "Mars/Olympus"}, "not a time zone"),
        ({"shifts": ["06:00", "22:00", "14:00"]}, "in the order of the day"),
    ],
)
def test_bad_settings_name_their_cause(settings, cause):
    with pytest.raises(InputError, match=cause):
        Plant.parse(settings)


def test_a_store_keeps_the_usual_share_of_fill_and_without_places_the_size_of_the_lanes():
    plant = Plant.parse(
        {"body_buffer": {"kind": "store"}, "sequence_buffer": {"kind": "Store", "places": 800}}
    )
    assert (plant.body_buffer.capacities, plant.body_buffer.fill_level) == ((1,) * 148, 110)
    assert plant.sequence_buffer.fill_level == 595


def test_none_is_a_strategy_of_the_control_and_no_missing_value():
    assert Plant.parse({"control": {"strategy": "none"}}).control.strategy == "none"


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"kind": "store"}, ("store", 20, 10)),
        ({"places": 100}, ("store", 100, 50)),
        ({"places": 100, "kind": "lanes"}, ("lanes", 20, 10)),
        ({"kind": "none"}, ("none", 1, 1)),
    ],
)
def test_a_variant_of_another_kind_keeps_its_share_of_fill(changes, expected):
    usual = Plant.parse({"body_buffer": {"lanes": [10, 10], "fill": 10}})
    buffer = variant(usual, changes).body_buffer
    assert (buffer.kind, buffer.slots, buffer.fill_level) == expected


def test_a_variant_can_take_the_primer_buffer_away_and_bring_it_back():
    without = variant(Plant(), {"primer_lanes": 0})
    assert without.paint_shop.primer == (1, 1, 1)
    assert variant(without, {"primer_lanes": 2}).paint_shop.primer == (2, 6, 9)
