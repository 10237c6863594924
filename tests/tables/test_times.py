"""Times as plants' systems write them."""

import pytest

from tests.files.helpers import read, read_files, refusal
from twin.base import clock

BERLIN = 'timezone = "Europe/Berlin"'


def arrivals(header, *rows, **options):
    scenario = read("\n".join([f"color;{header}", *(f"red;{row}" for row in rows)]), **options)
    return [str(clock.to_datetime(ticks)) for ticks in scenario.arrivals]


@pytest.mark.parametrize(
    "text",
    [
        "20240506181530",
        "20240506181530.0000000",
        "20240506181530000",
        "20.240.506.181.530",
        "20240506 181530",
        "20240506_181530",
        "20240506 18:15:30",
        "06.05.2024 181530",
        "06.05.2024 - 18:15:30 Uhr",
        "06-MAY-24 06.15.30.000000 PM",
        "06-MAY-2024 06.15.30.000000000 PM +02:00",
        "06-MAY-24 04.15.30.000000 PM UTC",
        "06-MAY-24 05.15.30.000000 PM EUROPE/LONDON",
        "06.05.24 18:15:30,000000000",
        "2024-05-06-18.15.30.000000",
        "2024-05-06 18:15:30.0000000 +02:00",
        "2024-05-06 16:15:30+00",
        "May  6 2024  6:15:30:000PM",
        "06MAY2024:18:15:30",
        "Mon May 06 18:15:30 CEST 2024",
        "Mon May  6 16:15:30 UTC 2024",
        "Mon May 06 2024 18:15:30 GMT+0200 (Central European Summer Time)",
        "2024-05-06T17:15:30+01:00[Europe/London]",
        "2024-05-06T16:15:30.000000000Z[UTC]",
        "May 6, 2024, 6:15:30\u202fPM",
        "Monday, May 6, 2024 at 6:15:30 PM",
        "1715012130",
        "1715012130.0",
        "1715012130000",
        "1715012130000000",
        "/Date(1715012130000)/",
    ],
)
def test_a_moment_in_one_cell(text):
    assert arrivals("arrival", text, plant=BERLIN) == ["2024-05-06 18:15:30"]


@pytest.mark.parametrize(
    ("header", "first", "second", "columns"),
    [
        ("Arrival Date;Arrival Time", "06.05.2024;06:15:30", "07.05.2024;0:05", {}),
        ("Date;arrival", "2024-05-06 00:00:00;061530", "2024-05-07 00:00:00;000500", {}),
        ("ERDAT;ERZET", "20240506;61530", "20240507;500", {"arrival": "ERDAT"}),
        ("ERDAT;ERZET;AEDAT", "45418;61530;45500", "45419;500;45500", {"arrival": "ERZET"}),
        ("arrival;Uhrzeit", "45418;0,260763889", "45419;0,003472222", {}),
        ("day;arrival", "2024-05-06;1899-12-30 06:15:30", "2024-05-07;12:05:00 AM", {}),
        ("A;B", "2024-05-06;6.15.30", "2024-05-07;0.05.00", {"arrival": "B", "arrival_date": "A"}),
    ],
)
def test_a_day_and_a_time_in_two_columns(header, first, second, columns):
    rows = arrivals(header, first, second, columns=columns)
    assert rows == ["2024-05-06 06:15:30", "2024-05-07 00:05:00"]


def test_numbers_that_cannot_be_hhmmss_are_seconds_since_midnight():
    assert arrivals("day;arrival", "20240506;22530", "20240506;22590")[0] == "2024-05-06 06:15:30"


def test_the_end_of_a_day_is_the_next_ones_start():
    assert (
        arrivals("date;arrival", "20240506;235959", "20240506;240000")[1] == "2024-05-07 00:00:00"
    )


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        ("arrival", ["22530", "22620"], "seconds since midnight), not Excel's days"),
        ("arrival", ["22530.5", "22620.25", "22710.5"], "not Excel's days"),
        ("arrival;shipped", ["06:15;2024-06-01"], "(--column arrival_date=shipped)"),
        ("date;arrival", ["20240506;061530"] * 9 + ["20240506;6:75"], "row 11, column arrival"),
        ("arrival", ["2.02405E+13"], "has rounded"),
        ("due_date;arrival", ["61530;2024-05-06 06:15"], "read as 2068-06-16, years from"),
        ("due_date;arrival", ["24.05.22;2024-05-22 06:15"], "the year may be first"),
    ],
)
def test_an_implausible_time_is_refused_with_the_cause(header, rows, words):
    assert words in refusal(header, *rows, reader=arrivals)


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        ("arrival", ["06.05.2024", "07.05.2024"], "every row is at midnight"),
        ("arrival", ["45418", "45419"], "every row is at midnight"),
        ("due_date", ["2024-05-06", "2024-05-07", "1900-01-01"], "row 4, column due_date"),
        ("due_date", ["31.12.9999", "31.12.9999", "06.05.2024"], "9999-12-31, years from"),
        ("due_date", ["45418", "2958465"], "9999-12-31, years from"),
        ("due_date", ["0001-01-01"], "0001-01-01, years from now"),
        ("due_date;arrival", ["29.11.04;2024-05-06 06:15"], "2004-11-29, years from"),
        ("due_date;arrival", ["38320;2024-05-06 06:15"], "2004-11-29, years from"),
    ],
)
def test_an_odd_but_plain_date_is_read_with_a_warning(header, rows, words):
    scenario = read("\n".join([f"color;{header}", *(f"red;{row}" for row in rows)]))
    (warning,) = scenario.warnings
    assert words in warning
    assert len(scenario.orders) == len(rows)


def test_a_zones_letters_count_only_if_they_are_the_plants():
    text = "Mon May 06 18:15:30 CDT 2024"
    for plant in (None, 'timezone = "America/Chicago"'):
        assert arrivals("arrival", text, plant=plant) == ["2024-05-06 18:15:30"]
    assert "CDT is not the time of" in refusal("arrival", text, reader=arrivals, plant=BERLIN)


def test_the_other_tables_take_the_same_forms():
    scenario = read_files(
        {
            "orders.csv": "order_id,color,arrival\n007,red,2024-05-06 06:00",
            "paint.csv": "date;time;paint_lane;order_id\n06.05.2024;061530;1;7\n(1 row)",
            "stops.csv": "Datum;Start;Minutes;Where\n06.05.2024;06:15:30;5;body shop\nSumme;;5;",
        }
    )
    assert scenario.paint_log.passes["time"].tolist() == [scenario.stops[0].start]
    assert str(clock.to_datetime(scenario.stops[0].start)) == "2024-05-06 06:15:30"
