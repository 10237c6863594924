"""The settings and tables of the Paint Shop, the Sequence Buffer and stops."""

from dataclasses import replace

import pytest

from tests.files.helpers import read, read_files, refusal
from twin.base import clock
from twin.control.strategies import Strategy
from twin.files.write.export import scenario_files, scenario_workbook
from twin.plant.settings.changeovers import cost_matrix
from twin.simulation.disorder import disorder
from twin.simulation.engine import run_scenario

COLORS = ("red", "blue", "white")
ORDERS = "order_id,car_id,due_date,color\n" + "".join(
    f"O{n},C{n},2024-05-06,{COLORS[n % 3]}\n" for n in range(300)
)
PAINT = "time,paint_lane,order_id\n" + "".join(
    f"2024-05-06 {7 + n // 60:02}:{n % 60:02},{1 + n % 2},O{n}\n" for n in range(300)
)


def with_tables(**tables):
    return read_files({"orders.csv": ORDERS, **{f"{k}.csv": v for k, v in tables.items()}})


def costs(text):
    return cost_matrix(with_tables(changeovers=text).plant.changeovers, COLORS).tolist()


def test_the_more_exact_cost_wins_and_to_before_from():
    rows = "from,to,cost\nred,blue,9\n*,white,3\nRED,*,5"
    assert costs(rows) == [[5, 9, 3], [1, 1, 3], [1, 1, 3]]


@pytest.mark.parametrize("corner", ["", "from", "from \\ to"])
def test_a_square_is_read_and_its_diagonal_of_zeros_names_nothing(corner):
    square = f"Costs\n{corner};red;blue;white\nred;0;2,5;4\nblue;3;;5\nwhite;0;;7"
    assert costs(square) == [[1, 2.5, 4], [3, 1, 5], [0, 1, 7]]


def test_a_square_s_corner_can_turn_it():
    assert costs("to\\from,red,blue\nred,0,2\nblue,3,0")[:2] == [[1, 3, 1], [2, 1, 1]]


@pytest.mark.parametrize(
    ("written", "read_as"),
    [
        (("1.250", "2,5"), [1250, 2.5]),
        (("1.250", "0.125"), [1.25, 0.125]),
        (("1,250", "2.5"), [1250, 2.5]),
        (("1.250,50 €", "1.000"), [1250.5, 1000]),
        (("1.000.000", "7"), [10**6, 7]),
    ],
)
def test_the_other_costs_tell_thousands_from_decimals(written, read_as):
    assert costs("from;to;cost\nred;blue;{}\nred;white;{}".format(*written))[0][1:] == read_as


def test_totals_of_other_cars_get_a_warning():
    (warning,) = with_tables(paint="day,passes,changeovers\n2024-05-06,4500,900").warnings
    assert warning.endswith("4,500 passes for 300 cars")


def test_an_unknown_color_is_named_with_its_row():
    (warning,) = with_tables(changeovers="from,to,cost\nred,blue,2\nred,whte,2").warnings
    assert warning.startswith("changeovers.csv, row 3, value 'whte': unknown color")


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("changeovers", "from,to,cost\nred,blue,-2", "row 2, column cost, value '-2': a cost"),
        ("changeovers", "from;to;cost\nred;blue;1.250", "decimal or a thousands separator"),
        ("changeovers", "from,to,cost\nred,blue,2\nRed,blue,3", "row 3, column cost: the change"),
        ("paint", PAINT.replace("O7\n", "X7\n"), "row 9, column order_id, value 'X7': unknown"),
        ("paint", PAINT.replace(",2,O7\n", ",5,O7\n"), "row 9, column paint_lane, value '5'"),
        ("paint", "day,passes,changeovers\n2020-01-01,9,3", "row 2, column day, value '2020"),
        ("paint", "day,passes,changeovers\n2024-05-06,3,9", "from 1 to the day's passes"),
        ("paint", "time,order_id\n2024-05-06 07:00,O1", "row 1: it needs the columns"),
        ("stops", "start,minutes,where\n2024-05-06 07:00,9,press", "row 2, column where"),
        ("stops", "start,minutes,where\n2024-05-06 07:00,0,body_shop", "row 2, column minutes"),
    ],
)
def test_a_fault_is_named_with_file_row_and_cause(table, text, message):
    refused = refusal(reader=with_tables, **{table: text})
    assert refused.startswith(f"{table}.csv, row")
    assert message in refused


def test_a_log_of_cars_in_another_order_does_not_match():
    header, *rows = PAINT.splitlines()
    turned = [f"{row.rpartition(',')[0]},O{299 - n}" for n, row in enumerate(rows)]
    message = refusal(reader=with_tables, paint="\n".join([header, *turned]))
    assert "does not match its cars" in message


def test_passes_go_by_car_or_by_order():
    by_car = with_tables(paint=PAINT.replace("order_id", "car_id").replace(",O", ",C"))
    assert by_car.paint_log.passes.tolist() == with_tables(paint=PAINT).paint_log.passes.tolist()
    assert by_car.paint_log.passes["order"].tolist() == list(range(300))


def tables_of(scenario):
    log, ids = scenario.paint_log, scenario.orders.order_id
    painted = ids[log.passes["order"]].tolist(), log.passes[["time", "lane"]].tolist()
    went_in = ids[log.input_orders].tolist(), log.input_times.tolist()
    return scenario.plant, scenario.stops, painted, went_in, log.totals.tolist()


@pytest.mark.parametrize("paint", [PAINT, "day,passes,changeovers\n2024-05-06,320,60"])
def test_exports_keep_the_tables_even_of_another_sequence(paint):
    stops = "start,minutes,where\n2024-05-06 07:00,7.5,Body Shop\n2024-05-06 08:00,2h,lane 3"
    scenario = with_tables(changeovers="from,to,cost\n*,red,2.5", paint=paint, stops=stops)
    lengths = [((stop.end - stop.start) / clock.MINUTE, stop.where) for stop in scenario.stops]
    assert lengths == [(7.5, "body_shop"), (120, 3)]
    run = run_scenario(replace(scenario, stops=()), Strategy())
    for each in (scenario, disorder(scenario, 1), run.as_scenario()):
        assert tables_of(each)[2:] == tables_of(scenario)[2:]
        for files in (scenario_files(each), {"all.xlsx": scenario_workbook(each)}):
            assert tables_of(read_files(files)) == tables_of(each)


def test_hard_rules_and_their_periods_are_read_and_kept_in_exports():
    rules = "when,max,window,hard,from,until\ncolor=red,0,1,Ja,06.05.2024 08:00,07.05.2024\n"
    scenario = with_tables(constraints=f"{rules}order=O7,0,1,,,\norder=X,1,2,no,,")
    first, second, _ = scenario.constraints
    assert first.in_words == "none at all, hard, from 2024-05-06 08:00, until 2024-05-07 00:00"
    assert (second.hard, second.since, second.until) == (False, None, None)
    assert "does not hold on that day" in " ".join(scenario.notes)
    assert [each.partition(": ")[2] for each in scenario.warnings] == ["there is no order 'X'."]
    for files in (scenario_files(scenario), {"all.xlsx": scenario_workbook(scenario)}):
        assert read_files(files).constraints == scenario.constraints


@pytest.mark.parametrize(
    ("column", "cell"), [("hard", "very"), ("from", "Logistics"), ("until", "01/02/2024")]
)
def test_an_unrelated_column_of_such_a_name_is_ignored_with_a_warning(column, cell):
    (warning,) = with_tables(constraints=f"when,max,window,{column}\ncolor=red,1,2,{cell}").warnings
    assert f"the column {column!r} is ignored" in warning
    assert cell in warning


def test_a_bare_from_is_still_that_of_the_changeovers():
    files = {"orders.csv": ORDERS, "changeovers.csv": "Alt,to,cost\nred,blue,4"}
    assert read_files(files, columns={"from": "Alt"}).plant.changeovers == (("red", "blue", 4),)


def test_a_bare_name_in_a_sheet_stays_the_body_buffers():
    sheet = "setting,value\nsequence_buffer.lanes,3x4\nlanes,2x5\nfill,7\nstrategy,Rules"
    plant = with_tables(plant=sheet).plant
    assert (plant.body_buffer.lanes, plant.body_buffer.fill) == ((5, 5), 7)
    assert (plant.sequence_buffer.lanes, plant.sequence_buffer.fill_level) == ((4, 4, 4), 9)
    assert plant.sequence_buffer.strategy == "rules"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("[sequence_buffer]\nfill = 251", "row 4, column sequence_buffer.fill, value '251'"),
        ("[sequence_buffer]\nstrategy = 'best'", "'fifo', 'restore', 'plan', 'rules'"),
        ("[sequence_buffer]\nswaps = 3", "column sequence_buffer.swaps"),
        ("[paint_shop]\npaint_lanes = 5", "must be at most 4"),
        ("[paint_shop]\nbatch_limit = 0", "must be at least 1"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    assert message in refusal(ORDERS, plant=f"[body_buffer]\nfill = 9\n{settings}", reader=read)


def test_a_stop_that_no_car_meets_gets_a_warning():
    stops = "start,minutes,where\n2024-05-06 07:00,30,body_shop\n"
    assert with_tables(stops=stops).warnings == ()
    (warning,) = with_tables(stops=f"{stops}2024-06-05 07:00,30,body_shop\n").warnings
    assert warning.startswith("No car meets 1 stop, such as that of 2024-06-05 07:00")
