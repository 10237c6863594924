"""Times in other languages, as literals, and in a format that a user states."""

import csv
import io

import pytest

import twin
from tests.files.helpers import read, refusal
from twin.base import clock
from twin.cli.reading import ReadingFlags, options_and_roles
from twin.dashboard.pages.data.wording import for_the_page

BERLIN = 'timezone = "Europe/Berlin"'


def orders(*times):
    text = io.StringIO()
    header = ["color", "arrival_date", "arrival"] if len(times) > 1 else ["color", "arrival"]
    csv.writer(text).writerows([header, ["red", *times]])
    return text.getvalue()


def arrival(*times, **options):
    scenario = read(orders(*times), plant=BERLIN, **options)
    return str(clock.to_datetime(scenario.orders.arrival[0]))


@pytest.mark.parametrize(
    "text",
    [
        "2024-05-13 오후 3:52:00",
        "2024. 5. 13. 오후 3:52",
        "2024/5/13 下午3:52:00",
        "2024年5月13日 午後3:52",
        "13/05/2024 03:52:00 p.\xa0m.",
        "5/13/2024, 3:52 p.m.",
        "13/5/2024 3:52:00 μμ",
        "13.05.2024 ÖS 3:52",
        "13/05/2024 3:52:00 CH",
        "DT#2024-05-13-15:52:00",
        "date_and_time#2024-5-13-15:52:00.000",
        "LDT#2024-05-13-13:52:00.000_000_000Z",
        "DT#2024-05-13-08:52:00.000_000(UTC-05:00)",
        "datetime.datetime(2024, 5, 13, 15, 52)",
        "datetime.datetime(2024, 5, 13, 13, 52, tzinfo=datetime.timezone.utc)",
        "Timestamp('2024-05-13 15:52:00+0200', tz='Europe/Berlin')",
        "np.datetime64('2024-05-13T15:52')",
        'ISODate("2024-05-13T13:52:00Z")',
        "TIMESTAMP '2024-05-13 15:52:00'",
        "TIMESTAMP '2024-05-13 13:52:00' AT TIME ZONE 'UTC'",
        'as.POSIXct("2024-05-13 13:52:00", tz = "UTC")',
        "{ts '2024-05-13 15:52:00'}",
        "#5/13/2024 3:52:00 PM#",
        "[13/May/2024:15:52:00 +0200]",
        "2024-05-13 15:52:00 +0200 CEST",
        "/Date(1715608320000+0200)/",
    ],
)
def test_a_time_is_read_in_other_languages_and_as_a_literal(text):
    assert arrival(text) == "2024-05-13 15:52:00"


@pytest.mark.parametrize(
    "times",
    [("D#2024-05-13", "TOD#00:52:00"), ("2024-05-13", "오전 12:52"), ("13.5.2024", "12:52 a.m.")],
)
def test_a_date_and_a_time_of_such_forms_are_joined(times):
    assert arrival(*times) == "2024-05-13 00:52:00"


@pytest.mark.parametrize(
    "text", ["new Date(2024, 4, 13, 15, 52)", "2024-05-13 3:52 later", "2024-05-13 15:52 SA"]
)
def test_a_time_in_no_known_form_is_refused_with_the_way_to_state_it(text):
    message = refusal(orders(text))
    assert "(--time-format)" in message
    assert "(under “Format of the times”)" in for_the_page(message)


@pytest.mark.parametrize(
    ("times", "stated"),
    [
        (["13.05.2024 15h52"], "%d.%m.%Y %Hh%M"),
        (["2405131552"], "%y%m%d%H%M"),
        (["2024/134 13:52 +0000"], "%Y/%j %H:%M %z"),
        (["24134", "15h52"], "%y%j or %Hh%M"),
    ],
)
def test_a_stated_format_is_used(times, stated):
    assert arrival(*times, time_format=stated) == "2024-05-13 15:52:00"


@pytest.mark.parametrize("stated", ["dd.MM.yyyy", "%d.%m %H", "%Y-%m-%d %I:%M", "%Q", "%H %H"])
def test_a_format_that_would_lose_a_part_of_the_time_is_refused(stated):
    assert "gives no whole date or time of day" in refusal(orders("1"), time_format=stated)


def test_a_column_in_an_unknown_form_is_refused_once():
    rows = "".join(f"\nred,13.05.2024 15h{minute}" for minute in range(10, 30))
    assert refusal(f"color,arrival{rows}").count("--time-format") == 1


def test_a_time_that_misses_the_stated_format_is_refused_with_it():
    message = refusal(orders("13.05.2024 15h52"), time_format="%Y %j")
    assert "nor does it fit the stated format %Y %j" in message


def test_the_format_is_taken_in_python_and_on_the_command_line(tmp_path):
    (tmp_path / "orders.csv").write_text(orders("13.05.2024 15h52"))
    stated = "%d.%m.%Y %Hh%M"
    scenario = twin.load_scenario(tmp_path, time_format=stated)
    assert str(clock.to_datetime(scenario.arrivals[0])) == "2024-05-13 15:52:00"
    assert options_and_roles(ReadingFlags(time_format=stated))[0].time_format == stated
