import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import reference
from twin.plant.paint_shop import paint
from twin.plant.settings import PaintShopSettings


@given(
    colors=st.lists(st.integers(0, 6), min_size=1, max_size=150),
    rate=st.sampled_from([0, 0.1, 0.5]),
    fill=st.sampled_from([1, 5, 27, 36]),
    turns=st.sampled_from([1, 5, 40]),
)
def test_compiled_shop_paints_as_the_reference(colors, rate, fill, turns):
    settings = PaintShopSettings(repaint_rate=rate, primer_fill=fill, rework_turns=turns)
    passes = paint(np.array(colors), settings, seed=7).passes
    expected = reference.paint(colors, settings, passes["sent_back"])
    assert passes[["car", "lane"]].tolist() == expected


def test_the_share_of_passes_sent_back_is_the_repaint_rate():
    passes = paint(np.zeros(50_000, int), PaintShopSettings(), seed=0).passes
    assert passes["sent_back"].mean() == pytest.approx(0.1, abs=0.005)
    assert sorted(passes["car"][~passes["sent_back"]]) == list(range(50_000))


def test_two_alternating_colors_need_no_change():
    assert paint(np.arange(200) % 2, PaintShopSettings(repaint_rate=0), seed=0).runs == 2
