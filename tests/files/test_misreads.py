"""Small tables that could pass for something else."""

import io
from datetime import date

import pytest
import xlsxwriter

from tests.files.helpers import read, read_files, refusal
from twin.base import clock


@pytest.mark.parametrize(
    "text",
    [
        "color;;\nred;;\n;;\nblue;;\n",
        "color\t\nred\t\nblue\t\n",
        ",color\n0,red\n1,blue\n",
        "Sorted by:;Color\ncolor;remark\nred;x\nblue;y",
        "Date;06.05.2024\ncolor;remark\nred;x\nblue;y",
        'order_id,color,body,note\n1,red,A,"Check door, hood, roof, trunk\nthen go"\n2,blue,A,',
        "color,ordered,sequencer\nred,2024-05-06,x\nblue,2024-05-06,x",
    ],
)
def test_two_cars_are_red_and_blue(text):
    assert read(text).orders.color.texts().tolist() == ["red", "blue"]


def test_rows_between_two_stray_quotes_are_not_one_cell():
    assert "quote" in refusal('order_id,color,body\n1,"red,A\n2,blue",A\n')


@pytest.mark.parametrize("dates", [("24-05-31", "24-06-01"), ("24/05/06", "24/05/07")])
def test_a_short_year_that_may_be_first_is_refused(dates):
    assert "row 2" in refusal("due_date,color\n{},red\n{},blue".format(*dates))


def test_a_short_year_is_last_where_the_first_part_changes():
    assert read("due_date,color\n13/05/24,red\n14/05/24,blue").orders[1].due_date == date(
        2024, 5, 14
    )


def test_ids_that_may_be_thousands_stay_as_written():
    assert read("order_id,color\n999,red\n1.000,red").orders.order_id.tolist() == ["999", "1.000"]


def test_a_workbooks_elapsed_times_and_one_cell_settings_are_read():
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        book.add_worksheet("orders").write_column(0, 0, ["color", "red"])
        plant, rules = book.add_worksheet("plant"), book.add_worksheet("constraints")
        plant.write_row(0, 0, ["fill", 5])
        plant.write(1, 0, "takt_seconds = 10")
        rules.write_row(0, 0, ["when", "max", "window", "start"])
        rules.write_row(1, 0, ["color=red", 1])
        rules.write_row(1, 2, [8 / 24, 6 / 24], book.add_format({"num_format": "[h]:mm"}))
    scenario = read_files({"plan.xlsx": data.getvalue()})
    (rule,) = scenario.constraints
    assert (rule.duration, rule.start % clock.DAY) == (8 * clock.HOUR, 6 * clock.HOUR)
    assert scenario.plant.body_buffer.takt_seconds == 10
