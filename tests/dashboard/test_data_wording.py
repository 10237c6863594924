"""The reader's messages, as the data page shows them."""

from tests.files.helpers import read, refusal
from twin.dashboard.pages.data.wording import for_the_page


def test_our_column_names_become_words_and_a_users_headers_stay():
    notes = read("color,Termin,car_id\nred,2024-05-06,A", columns={"due_date": "Termin"}).notes
    shown = " ".join(map(for_the_page, notes))
    assert "'Termin' was read as due date." in shown
    assert "No order id column: orders are numbered from 1." in shown
    assert "_" not in shown
    fault = for_the_page(refusal("color,order_id\nred,A1\nred,A1"))
    assert "column order_id, value 'A1': duplicate order id" in fault


def test_a_missing_column_is_named_in_words_with_the_field_that_maps_it():
    fault = refusal("color\nred", events="time,event,lane\n2024-05-06 06:00,enter,1")
    assert for_the_page(fault) == (
        "events.csv, row 1: no column for the car id was found among 'time', 'event', 'lane'. "
        "Choose the right one (under “Files and columns”)."
    )
