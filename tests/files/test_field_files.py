"""Files as a plant's systems and people leave them: UTC, counters, downloads, repeated rows."""

import random

import pytest

from tests.files.helpers import content, read, read_files, refusal
from twin.base import clock

COLORS = ["red", "blue", "white", "red", "white", "blue", "blue", "red", "white", "red"]
CARS = "order_id,car_id,color\n" + "\n".join(f"{n},C{n},{c}" for n, c in enumerate(COLORS, 1))
HEADER = "time,event,car_id,lane"
EVENTS = [
    f"2024-05-13 12:{2 * n + step:02}:00,{event},C{n},1"
    for n in range(1, 11)
    for step, event in enumerate(("enter", "leave"))
]
BERLIN = 'timezone = "Europe/Berlin"'
ROOFS = "when,max,window\nsunroof,1,3"


def table(header, rows):
    return "\n".join([header, *rows])


def arrivals(scenario):
    return [f"{clock.to_datetime(each):%d %H:%M}" for each in scenario.orders.arrival]


def the_warning(scenario):
    (warning,) = scenario.warnings
    return warning


def is_the_clean_log(scenario):
    return content(scenario) == content(read(CARS, events=table(HEADER, EVENTS)))


@pytest.mark.parametrize("header", ["Time (UTC)", "time_utc", "UtcTime", "Zeit GMT", "UTC+00:00"])
def test_times_under_a_header_that_says_utc_are_converted_across_a_change_of_the_clock(header):
    orders = f"color,{header}\nred,2024-03-31 00:59\nblue,2024-03-31 01:01"
    options = {"plant": BERLIN, "columns": {"arrival": header}}
    scenario = read(orders, **options)
    assert arrivals(scenario) == ["31 01:59", "31 03:01"]
    assert "--assume orders.arrival.clock=plant" in the_warning(scenario)
    kept = read(orders, assume={"orders.arrival.clock": "plant"}, **options)
    assert (arrivals(kept), kept.warnings) == (["31 00:59", "31 01:01"], ())


@pytest.mark.parametrize(
    ("header", "time"),
    [("Time (UTC)", "10:00Z"), ("Time (UTC+02:00)", "12:00"), ("Outcome time", "12:00")],
)
def test_times_are_not_converted_twice_or_for_a_like_word(header, time):
    orders = f"color,{header}\nred,2024-05-13 {time}"
    scenario = read(orders, plant=BERLIN, columns={"arrival": header})
    assert (arrivals(scenario), scenario.warnings) == (["13 12:00"], ())


def test_a_user_can_say_that_a_date_and_a_time_are_in_utc():
    orders = "color,arrival_date,arrival\nred,2024-05-13,23:30"
    scenario = read(orders, plant=BERLIN, assume={"orders.arrival.clock": "utc"})
    assert arrivals(scenario) == ["14 01:30"]


@pytest.mark.parametrize("time", ["2024-05-13T10:00:00.000Z", "2024-05-13 10:00+00", "1715594400"])
def test_utc_without_a_timezone_gets_a_warning(time):
    assert "timezone =" in the_warning(read(f"color,arrival\nred,{time}"))
    assert read(f"color,arrival\nred,{time}", plant=BERLIN).warnings == ()


@pytest.mark.parametrize(
    ("field", "form"), [("sequence", "{}"), ("order_id", "A{}"), ("due_date", "2024-05-{:02}")]
)
def test_falling_orders_get_a_warning_whose_remedy_turns_them_round(field, form):
    rows = [f"{color},{form.format(n)}" for n, color in enumerate(COLORS, 1)]
    falling, rising = table(f"color,{field}", rows[::-1]), read(table(f"color,{field}", rows))
    assert rising.warnings == ()
    assert "--assume orders.rows=newest-first" in the_warning(read(falling))
    assert content(read(falling, assume={"orders.rows": "newest-first"})) == content(rising)


def test_an_answer_of_newest_first_does_not_turn_a_file_whose_sequence_rises():
    scenario = numbered(range(1, 9), assume={"orders.rows": "newest-first"})
    assert scenario.orders.sequence.tolist() == list(range(1, 9))


def test_falling_arrivals_turn_each_file_round():
    rows = [f"{color},2024-05-13 12:{n:02}" for n, color in enumerate(COLORS * 2)]
    parts = {"orders.csv": rows[:9:-1], "orders (1).csv": rows[9::-1]}
    scenario = read_files({name: table("color,arrival", own) for name, own in parts.items()})
    assert content(scenario) == content(read(table("color,arrival", rows)))
    assert "newest first" in the_warning(scenario)


def numbered(numbers, **options):
    return read(table("color,sequence", [f"red,{number}" for number in numbers]), **options)


@pytest.mark.parametrize(
    ("numbers", "places"),
    [
        ([9997, 9998, 9999, 1, 2, 3], [0, 1, 2, 3, 4, 5]),
        ([65533, 65534, 0, 65535, 1, 2], [0, 1, 3, 2, 4, 5]),
        ([*range(95, 100), *range(100), *range(4)], list(range(109))),
        ([*range(1, 13), *range(1, 5), *range(1, 9)], list(range(24))),
    ],
)
def test_a_counter_that_starts_over_is_counted_on(numbers, places):
    scenario = numbered(numbers)
    assert scenario.orders.sequence.argsort().argsort().tolist() == places
    assert "--assume orders.sequence=as-written" in the_warning(scenario)


def test_numbers_that_start_anew_each_day_may_be_in_disorder():
    rows = [f"red,{number},2024-05-{day}" for day in (13, 14) for number in (2, 1, 4, 3)]
    sequence = read(table("color,sequence,due_date", rows)).orders.sequence
    assert sequence.tolist() == [2, 1, 4, 3, 6, 5, 8, 7]


@pytest.mark.parametrize(
    "numbers",
    [[*range(2, 100), 1], [5, 6, 7, 8, 1, 2, 3, 4], random.Random(1).sample(range(99), 99)],
)
def test_late_cars_are_no_counter_that_starts_over(numbers):
    scenario = numbered(numbers)
    assert (scenario.orders.sequence.tolist(), scenario.warnings) == (numbers, ())


def test_a_hole_that_is_at_no_counters_end_gets_only_a_warning():
    numbers = [618, 619, 620, 1, 2, 3]
    assert numbered(numbers).orders.sequence.tolist() == numbers
    assert "--assume orders.sequence=starts-over" in the_warning(numbered(numbers))


def test_minus_one_is_yes_unless_one_stands_beside_it():
    scenario = read("color,sunroof\nred,-1\nred,0", ROOFS)
    assert (scenario.orders.features.texts().tolist(), scenario.warnings) == (["sunroof", ""], ())
    both = read("color,roof\nred,-1\nred,1", features=("roof",))
    assert both.orders.features.texts().tolist() == ["roof:-1", "roof:1"]


def test_a_code_that_lost_its_zeros_is_one_color_in_orders_rules_and_costs():
    orders = "color\n040\n40\n070"
    files = {"orders.csv": orders, "changeovers.csv": "from,to,cost\n40,70,5"}
    scenario = read_files(files)
    assert scenario.orders.color.texts().tolist() == ["040", "040", "070"]
    assert scenario.plant.changeovers == (("040", "070", 5),)
    assert "--assume orders.color.zeros=different" in the_warning(scenario)
    ruled = read(orders, "when,max,window\ncolor=70,1,2")
    assert ruled.constraints[0].when.select(ruled.orders).tolist() == [False, False, True]
    assert len(read(orders, assume={"orders.color.zeros": "different"}).orders.color.names) == 3


@pytest.mark.parametrize(
    "parts",
    [
        [slice(14, 20), slice(0, 8), slice(8, 14)],
        [slice(10, 20), slice(0, 14)],
        [slice(0, 20), slice(0, 8)],
        [slice(0, 20), slice(0, 20)],
    ],
    ids=["out of order", "overlap", "same start", "twice"],
)
@pytest.mark.parametrize("has_date_column", [False, True])
def test_downloads_are_joined_by_their_content_with_an_overlap_once(parts, has_date_column):
    files = {"orders.csv": CARS}
    for name, part in zip(("events.csv", "events (1).csv", "events(2).csv"), parts, strict=False):
        rows = [f"{number},{row}" for number, row in enumerate(EVENTS[part], 1)]
        text = table(f"No,{HEADER}", rows)
        files[name] = text.replace("No,", "No,date,").replace(" ", ",") if has_date_column else text
    scenario = read_files(files)
    assert is_the_clean_log(scenario)
    logs = [each for each in scenario.accounts if each.table == "events"]
    assert sum(each.read for each in logs) == len(EVENTS)


def test_a_stay_that_a_later_download_ends_is_taken_from_there():
    header, stay = "car_id,lane,entry_time,exit_time", "C1,1,2024-05-13 12:00,"
    later = [f"{stay}2024-05-13 12:05", "C2,1,2024-05-13 12:06,"]
    logs = {"events.csv": table(header, [stay]), "events (1).csv": table(header, later)}
    whole = read(CARS, events=table(header, later))
    assert content(read_files({"orders.csv": CARS, **logs})) == content(whole)


def test_equal_rows_of_orders_overlap_only_if_they_name_their_order():
    header, *rows = CARS.split("\n")
    files = {"orders.csv": table(header, rows[:7]), "orders (1).csv": table(header, rows[4:])}
    assert content(read_files(files)) == content(read(CARS))
    nameless = {"plan 1.csv": "color\nred\nblue", "plan 2.csv": "color\nblue\nred"}
    assert len(read_files(nameless).orders) == 4


def test_of_a_plan_that_was_downloaded_again_the_last_is_read():
    plan = table("color", COLORS)
    scenario = read_files({"orders (1).csv": f"{plan}\nred", "orders.csv": plan})
    assert len(scenario.orders) == len(COLORS) + 1
    assert "only 'orders (1).csv' is read" in the_warning(scenario)


@pytest.mark.parametrize("key", ["order_id", "car_id", "sequence"])
def test_the_rows_of_an_orders_holds_and_options_are_one_order(key):
    rows = ["1,red,a,dent,0", "1,red,b,part,1", "1,red,b,part,0", "2,blue,a,,0"]
    orders = table(f"{key},color,features,hold,sunroof", rows)
    scenario = read(orders, ROOFS)
    assert scenario.orders.features.texts().tolist() == ["a|b|sunroof", "a"]
    assert scenario.accounts[-1].set_aside == {"same order": 2}
    assert "duplicate" in refusal(orders, assume={"orders.repeats": "faults"})
    assert "duplicate" in refusal(orders.replace("1,red,a", "1,white,a"))


def test_rows_that_repeat_an_order_whole_are_refused_with_a_remedy():
    orders = "order_id,color\n1,red\n1,red\n2,blue"
    assert "--assume orders.repeats=one" in refusal(orders)
    assert len(read(orders, assume={"orders.repeats": "one"}).orders) == 2


@pytest.mark.parametrize(
    ("orders", "events"),
    [
        ("order_id,color,note\n2.02405E+13,red,a\n2.02405E+13,red,b", None),
        ('car_id,color\n"2,02405E+13",red\n"2,02405E+13",red', None),
        ("car_id,color\n20240513000001,red", "2.02405E+13"),
        ("car_id,color\n2.02405E+13,red", "20240513000001"),
    ],
)
def test_ids_that_excel_has_rounded_are_refused_as_such(orders, events):
    log = events and table(HEADER, [f"2024-05-13 12:00,enter,{events},1"])
    assert "Excel has rounded this id" in refusal(orders, events=log)


@pytest.mark.parametrize("nothing", ["", "-", "NaT", "NULL"])
def test_cars_that_have_not_arrived_can_be_left_out(nothing):
    orders = f"order_id,color,arrival\n1,red,2024-05-13 12:00\n2,red,{nothing}\n3,red,{nothing}"
    assert "not have arrived yet. Such rows can be left out (--leave-out no-time)" in refusal(
        orders
    )
    assert read(orders, leave_out=("no-time",)).orders.order_id.tolist() == ["1"]


@pytest.mark.parametrize(
    ("corner", "cost"),
    [
        *((corner, 5) for corner in ("To →", "to ->", "Nach ►", "From ↓", "To → / From")),
        *((corner, 5) for corner in ("From → To", "To ⇒ From ⇓", "To / From ▼")),
        *((corner, 2) for corner in ("To ↓", "From →", "From → / To")),
    ],
)
def test_an_arrow_in_a_squares_corner_points_at_the_colors_that_it_names(corner, cost):
    square = f"{corner};red;blue\nred;0;5\nblue;2;0"
    scenario = read_files({"orders.csv": CARS, "changeovers.csv": square})
    assert ("red", "blue", cost) in scenario.plant.changeovers


def test_zero_bytes_that_pad_a_cell_are_dropped_and_others_refused():
    padded = [row.replace(",1", "\0\0\0,1\0") for row in EVENTS]
    assert is_the_clean_log(read(CARS, events=table(HEADER, padded)))
    assert "zero byte" in refusal("color\nre\0d")


def test_the_tables_of_an_annotated_export_are_one_log():
    head = "#group,false,true,false,false\n#datatype,dateTime,string,string,long\n#default,,,,\n"
    tables = (head + table(f",{HEADER}", [f",{row}" for row in EVENTS[at::2]]) for at in (0, 1))
    assert is_the_clean_log(read(CARS, events="\n\n".join(tables)))


@pytest.mark.parametrize(
    "head",
    [
        "Date,Time,1,2,3\n,,event,car_id,lane\n,,COM1,COM1,COM1\n,,D1,D2,D3\n,,TEXT,TEXT,WORD\n,,,,",
        "Date,Time,,,\n,,event,car_id,lane",
        "Date,Time,event,car_id,lane\n,,ASCII,ASCII,DINT\n,,Ereignis,Skid,Spur",
    ],
)
def test_a_loggers_header_of_several_rows_is_read(head):
    rows = [row.replace(" ", ",") for row in EVENTS]
    assert is_the_clean_log(read(CARS, events=table(head, rows)))
