import pytest

from twin.plant.errors import InputError
from twin.plant.settings import Plant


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
