"""Small synthetic files in the forms that plants' systems export, beside their clean twins."""

import pytest

import twin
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


WARNINGS = {
    "hhmmss-as-serial": "it was joined with 'ERDAT'",
    "hidden-sheet": "not from the hidden sheet Orders",
    "log-sorted-by-car": "--log-order rows",
    "sap-unconverted": "set aside row 1 (title",
    "total-row": "set aside row 18 (total",
    "arrival-day-only": "every row is at midnight",
    "color-named-total": "kept rows 2, 7, 13 as data",
    "constraints-at-column": "the column 'at' is ignored",
    "daily-day-first-names": "joined as 'orders_31.05.2024.csv', 'orders_01.06.2024.csv'",
    "due-9999": "read as 9999-12-31",
    "epoch": "are in UTC, but the plant has no timezone",
    "filtered-rows": "read 4 rows that the sheet hides",
    "hidden-orders-visible-pivot": "and not from the sheet Summary",
    "lane-id-and-name": "the column 'Lane Name' is ignored",
    "old-due-dates": "read as 2004-11-29",
    "production-day-night-shift": "may be a production date",
    "quantity": "'Quantity' makes 12 cars of them",
    "sheet-paint-legend": "sheet Paint is ignored",
    "square-diagonal-corner": "its rows are the colors before",
    "stops-mmss": "'12:30' can be read in two ways: it is minutes and seconds",
    "stops-serial-weekly": "No car meets 2 stops",
    "stored-removed": "it is read as leave",
    "summary-below": "set aside rows 15-20 (summary",
    "versions-joined": "only 'plan_v2.csv' is read",
    "wincc": "row 26 (ignored event",
}
ORDINARY = sorted(each.parent.name for each in CASES.glob("*/right") if "with-due" not in str(each))
CHOICES = {"wincc": {"events": {"$RT_OFF$": "ignore"}}, "filtered-rows": {"leave_out": "hidden"}}


def results(scenario):
    strategy = "last-k" if scenario.events is None else "recorded"
    result = twin.run(scenario, strategy)
    cars = result.sequence[["order_id", "color", "body", "violation_weight"]]
    log = None if scenario.events is None else scenario.events.tolist()
    return cars.to_dict("list"), result.kpis.loc["changeover_cost"].tolist(), log, scenario.stops


def assert_warns_as_listed(case, warnings):
    if case in WARNINGS:
        (warning,) = warnings
        assert WARNINGS[case] in warning
    else:
        assert warnings == ()


@pytest.mark.parametrize("case", ORDINARY)
def test_an_ordinary_file_gives_the_clean_result_and_warns_of_what_was_guessed(case):
    (source, *more) = (CASES / case / "input").iterdir()
    source, choices = source.parent if more else source, CHOICES.get(case, {})
    scenario = twin.load_scenario(source, **choices)
    if case != "versions-joined":  # its warning says which version is read
        assert results(scenario) == results(twin.load_scenario(CASES / case / "clean"))
    warnings = (twin.load_scenario(source) if case == "filtered-rows" else scenario).warnings
    assert_warns_as_listed(case, warnings)


@pytest.mark.parametrize("case", NOTES)
def test_an_export_reads_like_its_clean_twin(case):
    scenario = read_scenario(CASES / case / "input", OPTIONS.get(case))
    names = scenario.plant.body_buffer.lane_names
    assert names == (("L01", "L02", "L03") if case == "lane-names" else None)
    own, clean = content(scenario), content(read_scenario(CASES / case / "clean"))
    assert own[:3] + own[4:] == clean[:3] + clean[4:]
    assert NOTES[case] in " ".join(scenario.notes)
    assert_warns_as_listed(case, scenario.warnings)


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("null-color/input", "row 7, column color: the cell is empty"),
        ("error-cell/input", "value '#N/A': cell B3 shows an error"),
        ("error-cell/old.xls", "value '#N/A': cell B3 shows an error"),
        ("time-joined-with-due-date/input", "no column is known to hold their dates"),
        ("year-first-dots/input", "the year may be first or last"),
        ("index-header/input", "row 1: there is no column 'color' among 'column 1', 'Bauform'"),
    ],
)
def test_an_export_is_refused_with_its_cause(path, words):
    assert words in refusal(CASES / path, reader=read_scenario)
