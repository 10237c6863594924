"""Which column is offered for which field, and which are mapped without asking."""

from dataclasses import replace

import pytest

from tests.engineer import orders_file
from twin.dashboard.pages.data import actions, drafts
from twin.files.draft import Draft, Edits
from twin.files.read.options import ReadOptions

FIELDS = ("order_id", "sequence", "due_date", "body", "color")


def table(**columns):
    rows = (";".join(map(str, row)) for row in zip(*columns.values(), strict=True))
    return Draft.of_files({"a.csv": "\n".join([";".join(columns), *rows]).encode()})


def suggested(**columns):
    found = table(color=["red", "blue"] * 50, **columns).suggestions(ReadOptions())
    return {key.removeprefix("orders."): header for key, header in found.items()}


@pytest.fixture
def upload(tmp_path, monkeypatch):
    kept = drafts.Drafts(tmp_path)
    monkeypatch.setattr(actions, "open_drafts", lambda: kept)
    monkeypatch.setattr(drafts, "is_permitted", lambda: True)
    return lambda draft, former=None: actions.open_upload(kept.hold_upload(draft), former)[0]


def test_one_header_is_a_body_or_a_car_by_its_values():
    assert suggested(Karosse=["Kombi", "Coupé", "Kombi", "Limousine"] * 25) == {"body": "Karosse"}
    assert suggested(Karosse=[f"K{n}" for n in range(100)]) == {"car_id": "Karosse"}


def test_the_command_lines_advice_heeds_the_values_too():
    draft = table(color=["red"] * 99, Karosse=["A", "B", "C"] * 33)
    (warning,) = draft.outcome(Edits()).scenario.warnings
    assert "--column body=Karosse" in warning


@pytest.mark.parametrize(
    "column",
    [
        {"Termin": ["offen", "fix"] * 50},
        {"Auftrag": ["Kunde", "Lager"] * 50},
        {"Reihenfolge": [1, 2] * 50},
        {"Modell": [f"M{n}" for n in range(100)]},
        {"Zeit": [""] * 100},
    ],
)
def test_a_familiar_header_is_not_offered_against_its_values(column):
    assert suggested(**column) == {}


def test_telling_values_are_offered_under_any_header_but_not_taken(upload):
    draft = table(
        S1=["Rot", "Weiß"] * 50, S2=["13.05.2024"] * 100, S3=range(7, 107), S4=["a|b", ""] * 50
    )
    assert list(draft.suggestions(ReadOptions())) == [
        f"orders.{name}" for name in ("color", "due_date", "sequence", "features")
    ]
    assert upload(draft).edits.options == ReadOptions()


@pytest.mark.parametrize(
    "headers",
    [
        "Auftrag;Reihenfolge;Termin;Karosse;Farbe",
        "Auftrags-Nr.;Lfd. Nr.;Fälligkeit;Karosserieform;Außenfarbe",
        "Bestellnummer;Sequenznummer;Liefertermin;Aufbau;Lackierung",
    ],
)
def test_german_headers_are_mapped_on_upload(upload, headers):
    opened = upload(Draft.of_files({"a.csv": orders_file(120, f"{headers};Schiebedach;AHK")}))
    keys = (f"orders.{name}" for name in FIELDS)
    columns = dict(zip(keys, headers.split(";"), strict=True))
    assert opened.edits.options == ReadOptions(columns, ("Schiebedach", "AHK"))
    assert len(opened.draft.outcome(opened.edits).scenario.orders.body.names) == 3


@pytest.mark.parametrize(
    "columns",
    [
        {"Innenfarbe": ["beige", "grau"] * 50, "Außenfarbe": ["rot", "blau"] * 50},
        {"color": ["red"] * 100, "Modelljahr": [2024, 2025] * 50},
        {"color": ["red"] * 100, "Bestelldatum": ["13.01.2024"] * 100},
        {"Farbe": ["rot", "blau"] * 5},
    ],
)
def test_a_doubtful_guess_is_only_offered(upload, columns):
    opened = upload(table(**columns))
    assert opened.edits.options == ReadOptions()
    assert len(opened.draft.suggestions(ReadOptions())) == 1


def test_a_guess_does_not_stop_a_file_that_reads_without_it(upload):
    opened = upload(table(color=["red"] * 100, Auftrag=[*range(99), 0]))
    assert opened.draft.outcome(opened.edits).problems == []


def test_a_guess_that_was_overruled_stays_so_when_the_file_is_sent_again(upload):
    def draft():
        return table(color=["red"] * 100, Karosse=["A", "B"] * 50)

    opened = upload(draft())
    assert opened.edits.options.columns == {"orders.body": "Karosse"}
    overruled = replace(opened, edits=Edits())
    assert upload(draft(), overruled).edits.options.columns == {}
