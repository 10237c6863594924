"""Small synthetic files in the forms that plants' systems export, beside their clean twins."""

import pytest

from tests.builders import EXAMPLES
from tests.files.helpers import content, refusal
from twin.files.read.options import ReadOptions
from twin.files.read.scenario import read_scenario

CASES = EXAMPLES / "exports"
OPTIONS = {
    "hhmmss-as-serial": ReadOptions({"arrival": "ERZET"}),
    "year-first-dots": ReadOptions(date_order="year-first"),
}
NOTES = {
    "comma-features": "split at their commas",
    "date-and-time-columns": "'Date' was joined with 'Time'",
    "epoch": "time since 1970",
    "event-words": "'IN' as enter, 'OUT' as leave",
    "hhmmss-as-serial": "'ERDAT' was joined with 'ERZET', read as hhmmss",
    "hidden-sheet": "sheet Orders is hidden, and was not read",
    "html-xls": "'COLOUR' was read as color",
    "lane-names": "'L01' as 1",
    "leading-zeros": "only in leading zeros",
    "log-sorted-by-car": "was sorted by car, and was put in time order",
    "null-flag": "NULL was read as an empty cell (1 cell)",
    "one-row-per-car": "one car's stay",
    "oracle-timestamp": "No constraints",
    "sap-unconverted": "skipped row 1 (title",
    "starts-filled": "starts with 4 cars inside",
    "total-row": "skipped row 18 (total",
    "year-first-dots": "No constraints",
}


@pytest.mark.parametrize("case", NOTES)
def test_an_export_reads_like_its_clean_twin(case):
    scenario = read_scenario(CASES / case / "input", OPTIONS.get(case))
    names = scenario.plant.body_buffer.lane_names
    assert names == (("L01", "L02", "L03") if case == "lane-names" else None)
    own, clean = content(scenario), content(read_scenario(CASES / case / "clean"))
    assert own[:3] + own[4:] == clean[:3] + clean[4:]
    assert NOTES[case] in " ".join(scenario.notes)
    assert scenario.warnings == ()


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("null-color/input", "row 7, column color: the cell is empty"),
        ("error-cell/input", "value '#N/A': cell B3 shows an error"),
        ("error-cell/old.xls", "value '#N/A': cell B3 shows an error"),
        ("year-first-dots/input", "the year may be first or last"),
        ("index-header/input", "row 1: there is no column 'color' among 'column 1', 'Bauform'"),
    ],
)
def test_an_export_is_refused_with_its_cause(path, words):
    assert words in refusal(CASES / path, reader=read_scenario)
