"""The swatches of paints."""

import math

import pytest

from twin.base.limits import MAX_COLORS
from twin.dashboard.components.paint import backgrounds, known_swatch, swatches


@pytest.mark.parametrize(
    ("name", "word"),
    [
        ("Polarweiß", "white"),
        ("TIEFSCHWARZ", "black"),
        ("Rubinrot", "red"),
        ("Rubinrotmetallic 2", "red"),
        ("NACHTBLAUMET", "blue"),
        ("Blaugrau", "gray"),
        ("Grünspan", "green"),
        ("RacingRed", "red"),
        ("Rosso Corsa", "red"),
        ("Sky Blue", "sky"),
    ],
)
def test_a_color_word_within_a_name_gives_its_swatch(name, word):
    assert swatches([name]) == [known_swatch(word)]


@pytest.mark.parametrize("name", ["Proton", "Convertible", "LY9C", "040"])
def test_letters_that_spell_a_color_by_chance_do_not(name):
    assert known_swatch(name) is None
    looks = backgrounds([name, "red"])
    assert ("stripes" in looks[name], "stripes" in looks["red"]) == (True, False)


def test_unknown_names_are_distinct_and_look_like_no_known_paint():
    def channels(names):
        return [tuple(bytes.fromhex(each[1:])) for each in swatches(names)]

    unknown = channels([f"P{number}" for number in range(MAX_COLORS)])
    known = channels(["white", "black", "gray", "silver", "red", "green", "blue", "beige"])
    assert len(set(unknown)) == MAX_COLORS
    assert min(math.dist(one, other) for one in unknown for other in known) > 25
