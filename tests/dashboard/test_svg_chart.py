from xml.etree import ElementTree

import pytest

from twin.dashboard.components import charts
from twin.dashboard.reports.svg_chart import svg_chart


def drawn(*traces, **layout):
    figure = charts.chart(traces, charts.axis("x"), charts.axis("y"), **layout).figure
    return ElementTree.fromstring(svg_chart(figure, 200))


def heights(svg):
    return {each.text: float(each.get("y")) - 4 for each in svg.iter("text")}


def test_a_curve_meets_its_axis_breaks_at_a_gap_and_keeps_a_name_as_text():
    name = '<b>&"x"'
    svg = drawn(charts.line(name, "abcde", [10, 20, float("nan"), 40, 30], 1), showlegend=True)
    curves = [each.get("points") for each in svg.iter("polyline") if each.get("stroke-width")]
    ys = [[float(point.split(",")[1]) for point in each.split()] for each in curves]
    ticks = heights(svg)
    assert ys == [pytest.approx([ticks[a], ticks[b]]) for a, b in (("10", "20"), ("40", "30"))]
    assert name in ticks


def test_stacked_bars_stand_on_each_other():
    bars = [charts.bars(name, ["day"], [size], 1) for name, size in (("a", 30), ("b", 20))]
    svg = drawn(*bars, barmode="stack")
    paths = [each.get("d") for each in svg.iter("path") if not each.get("transform")]
    tops = [float(each.split("V")[1].split("H")[0]) for each in paths]
    assert tops == pytest.approx([heights(svg)["30"], heights(svg)["50"]])


@pytest.mark.parametrize("values", [[], [None, None], [0, 0], [1e-9, 2e-9], [-5, 1e12]])
def test_any_values_give_a_chart_with_an_axis(values):
    svg = drawn(charts.line("a", range(len(values)), values, 0))
    assert len(list(svg.iter("polyline"))) >= 1
    assert "nan" not in ElementTree.tostring(svg, "unicode")


def test_a_band_and_a_mark_keep_their_labels():
    shapes = [charts.band(0, 1, "baseline"), charts.mark(2, "1 change")]
    svg = drawn(charts.line("a", "abc", [1, 2, 3], 0), shapes=shapes)
    assert {"baseline", "1 change"} <= heights(svg).keys()
