"""A number such as 1.200 is refused in a field, and keeps its meaning in a link or a flag."""

import pytest

from twin.base.errors import InputError
from twin.cli import main
from twin.dashboard.components.pickers import DIAL_FIELDS, number, picked_strategy
from twin.dashboard.pages.compare.wish import LIMITED, keep_values, limit_texts
from twin.dashboard.pages.data.actions import open_synthetic
from twin.dashboard.reports.rates import rates_of, typed_rates
from twin.files.draft import Draft, Edits
from twin.plant.settings.plant import Plant
from twin.studies.plan import Axis
from twin.studies.recommend.limits import Limit, Wish
from twin.tables.values.typed import marked_in_list, without_doubt

DOUBT = "may mean 1200 or 1.2: write 1200, or else 1.2."
ORDERS = {"orders.csv": b"color\nred\nblue"}
NO_LIMITS = Wish("changeovers", ())


def cost_field(text):
    return rates_of(typed_rates({"cost": text}, {}), Plant()).money


def limit_field(text):
    texts = [text if key == "changeovers" else "" for key in LIMITED]
    return Limit.parse(*keep_values(texts, NO_LIMITS)).bound


def setting_field(text):
    outcome = Draft.of_files(ORDERS).outcome(Edits(plant={"rates.money": text}))
    if outcome.plant_faults:
        raise InputError(outcome.plant_faults["rates.money"])
    return outcome.scenario.plant.rates.money


def dial_field(text):
    return picked_strategy("color-lanes", dict.fromkeys(DIAL_FIELDS, text)).value("patience")


def synthetic_field(text):
    return open_synthetic({"cars_per_day": text})


@pytest.mark.parametrize("text", ["1.200", "1,200", " 1.200 "])
@pytest.mark.parametrize(
    "field", [cost_field, limit_field, setting_field, dial_field, synthetic_field]
)
def test_a_field_refuses_a_doubtful_number(field, text):
    with pytest.raises(InputError, match=DOUBT):
        field(text)


@pytest.mark.parametrize("field", [cost_field, limit_field, setting_field])
def test_a_field_reads_every_plain_form(field):
    expected = {"1,5": 1.5, "0.125": 0.125, "1.1250": 1.125, "1 200": 1200, "1.200,50": 1200.5}
    expected |= {"1,200.50": 1200.5, "1.200.000": 1_200_000, "1'200": 1200, "1 200.125": 1200.125}
    assert {text: field(text) for text in expected} == expected


def test_a_studys_field_refuses_a_doubtful_value_among_others():
    assert Axis.parse("fill", marked_in_list("100,120, 1 000")).texts == ("100", "120", "1 000")
    with pytest.raises(InputError, match=DOUBT):
        Axis.parse("rework_turns", marked_in_list("800,1.200"))


def test_a_programs_number_keeps_its_meaning_also_through_a_field():
    assert rates_of({"cost": "1.125"}, Plant()).money == 1.125
    assert cost_field(number("cost", 1.125).value) == 1.125
    wish = Wish("changeovers", (Limit.parse("changeovers<=1.125"),))
    assert limit_field("".join(limit_texts(wish))) == 1.125
    assert marked_in_list(without_doubt("72.125,90")) == "72.1250,90"
    draft = Draft.of_files(ORDERS | {"plant.toml": b"[rates]\nmoney = 1.125"})
    edits = Edits(plant=draft.plant_texts(Edits().options) | {"rates.currency": "EUR"})
    assert draft.outcome(edits).scenario.plant.rates.money == 1.125


def test_a_kept_rate_is_cleared_by_an_empty_field_and_else_stays_out_of_the_link():
    plant = Plant().changed(rates={"money": 5, "currency": "EUR"})
    began = {"rates.money": "5.0", "rates.currency": '"EUR"'}
    typed = typed_rates({"cost": "", "currency": "EUR", "liters": ""}, began)
    assert typed == {"cost": "none", "currency": None, "liters": None}
    assert plant.model_copy(update={"rates": rates_of(typed, plant)}).told == {
        "rates": {"currency": "EUR"}
    }


@pytest.mark.parametrize(
    ("arguments", "warning"),
    [
        (["recommend", "--keep", "changeovers<=1.200"], "--keep: 1.200 is read as 1.2. If you"),
        (["recommend", "--keep", "changeovers<=1,200"], "--keep: 1,200 is read as 1200. If you"),
        (["study", "--vary", "takt_seconds=90,1.200"], "--vary: 1.200 is read as 1.2. If you"),
        (["feed", "--url", "", "--speed", "1.200"], "--speed: 1.200 is read as 1.2. If you"),
    ],
)
def test_a_flag_says_how_it_reads_a_doubtful_number(tmp_path, capsys, arguments, warning):
    with pytest.raises(SystemExit, match="2"):  # the warning comes before the scenario is read
        main([*arguments, str(tmp_path / "missing.csv")])
    assert f"warning: {warning}" in capsys.readouterr().err
