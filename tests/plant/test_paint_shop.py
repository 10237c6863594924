import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests import reference
from twin.plant.paint_shop import paint
from twin.plant.settings.plant import PaintShopSettings


@given(
    colors=st.lists(st.integers(0, 6), min_size=1, max_size=150),
    rate=st.sampled_from([0, 0.1, 0.5]),
    fill=st.sampled_from([1, 5, 27, 36]),
    turns=st.sampled_from([1, 5, 40]),
    rules=st.fixed_dictionaries(
        {
            "primer_lanes": st.sampled_from([6, 6, 6, 0]),
            "paint_lanes": st.integers(1, 4),
            "batch_limit": st.sampled_from([None, None, 1, 3]),
            "primer_entry": st.sampled_from(["match", "shortest"]),
            "primer_pick": st.sampled_from(["most", "oldest"]),
        }
    ),
)
@settings(max_examples=150)
def test_compiled_shop_paints_as_the_reference(colors, rate, fill, turns, rules):
    shop = PaintShopSettings(repaint_rate=rate, primer_fill=fill, rework_turns=turns, **rules)
    passes = paint(np.array(colors), shop, seed=7).passes
    expected = reference.paint(colors, shop, passes["sent_back"])
    assert passes[["car", "lane", "starts_run"]].tolist() == expected


def test_the_share_of_passes_sent_back_is_the_repaint_rate():
    passes = paint(np.zeros(50_000, int), PaintShopSettings(), seed=0).passes
    assert passes["sent_back"].mean() == pytest.approx(0.1, abs=0.005)
    assert sorted(passes["car"][~passes["sent_back"]]) == list(range(50_000))


def test_two_alternating_colors_need_no_change():
    assert paint(np.arange(200) % 2, PaintShopSettings(repaint_rate=0), seed=0).runs == 2


def test_a_run_costs_its_pair_of_colors_a_purge_too_and_a_lanes_first_run_1():
    shop = PaintShopSettings(repaint_rate=0, paint_lanes=1, primer_fill=1, batch_limit=2)
    colors = np.array([0, 0, 0, 1, 0])
    cars, costs = paint(colors, shop, 0).changeover_costs(colors, np.array([[7, 20], [300, 0]]))
    assert (cars.tolist(), costs.tolist()) == ([0, 2, 3, 4], [1, 7, 20, 300])
