import io
import shutil
import zipfile
from datetime import date, datetime

import pandas as pd
import pytest
import xlsxwriter

from tests.builders import EXAMPLES
from tests.files.helpers import content, read, read_files, refusal
from twin.files.read.scenario import read_plant_folder, read_scenario
from twin.files.write.export import zip_bytes
from twin.files.write.templates import template_workbook, template_zip
from twin.tables import files_and_sheets
from twin.tables.spreadsheet import xlsx_bytes

REPLAY = EXAMPLES / "replay"
FILES = {path.name: path.read_bytes() for path in REPLAY.glob("*.*")}
ROADEF = {
    "vehicles.txt": "ident;paint color;date;roof;tow;hitch;\n"
    "007;4;2024 19 1;1;0;0;\n008;5;2024 19 2;1;1;1;\n007;4;2024 19 2;0;0;1;\n ",
    "ratios.txt": "ident;prio;ratio;\nroof;1;1/3;\ntow;0;2/5;\nhitch;0;1/2;\n",
}


def in_folder(folder, files=FILES):
    return {f"{folder}/{name}": data for name, data in files.items()}


@pytest.mark.parametrize(
    "files",
    [
        FILES,
        {name.upper().replace(".", " (1)."): data for name, data in FILES.items()},
        {f"export {at}{name[name.index('.') :]}": FILES[name] for at, name in enumerate(FILES)},
        {"a.zip": zip_bytes(FILES)},
        {"a.zip": zip_bytes(in_folder("a/b") | {"__MACOSX/a/._orders.csv": b"\0", "x.txt": b""})},
    ],
    ids=["picked", "downloaded twice", "known by content", "zip", "nested zip"],
)
def test_every_form_gives_the_folders_scenario(files):
    assert content(read_files(files)) == content(read_scenario(REPLAY))


@pytest.mark.parametrize(
    "plant",
    [
        [["lanes", 4, 4, 3, 3], ["Fill", 11], ["repaint rate", "0%"]],
        [
            ["key", "value"],
            ["body_buffer.lanes", "[4, 4, 3, 3]"],
            ["fill", 11],
            ["repaint_rate", 0],
        ],
        [["body_buffer", "lanes", "2x4 2x3"], ["", "fill", 11], ["paint_shop", "repaint_rate", 0]],
        [[line] for line in FILES["plant.toml"].decode().splitlines()],
    ],
)
def test_a_workbook_gives_the_folders_scenario(plant):
    sheets = {
        name.title(): pd.read_csv(REPLAY / f"{name}.csv", parse_dates=dates)
        for name, dates in [("orders", [2, 7]), ("constraints", [4]), ("events", [0])]
    }
    padded = [[*row, *[""] * (5 - len(row))] for row in plant]
    sheets["Plant"] = pd.DataFrame(padded).rename(columns=lambda _: "")
    assert content(read_files({"a.xlsx": xlsx_bytes(sheets)})) == content(read_scenario(REPLAY))


def test_a_lone_sheet_is_the_orders_and_its_rows_keep_their_numbers():
    def workbook(sequence):
        stream = io.BytesIO()
        with xlsxwriter.Workbook(stream, {"default_date_format": "dd.mm.yy"}) as book:
            sheet, _ = book.add_worksheet(), book.add_worksheet()
            sheet.write_row("C4", ["Colour", "Order No.", "Due Date", "Seq"])
            sheet.write_row("C6", [12, "007", datetime(2024, 5, 6), sequence])
        return {"Plan.xlsx": stream.getvalue()}

    order = read_files(workbook(3.0)).orders[0]
    assert (order.color, order.order_id, order.due_date) == ("12", "007", date(2024, 5, 6))
    assert "sheet Sheet1, row 6, column Seq" in refusal(workbook(3.5), reader=read_files)


def test_other_files_in_a_folder_are_named_but_not_read(tmp_path):
    folder = shutil.copytree(EXAMPLES / "simulation", tmp_path / "plan")
    (folder / "events.old.csv").write_bytes(FILES["events.csv"])
    scenario = read_scenario(folder)
    assert (scenario.name, scenario.events) == ("plan", None)
    assert "Not read: 'events.old.csv'" in scenario.warnings[0]


def test_a_plant_folder_needs_no_orders(tmp_path):
    (tmp_path / "old constraints.csv").write_bytes(FILES["constraints.csv"])
    assert "neither plant.toml nor" in refusal(tmp_path, reader=read_plant_folder)
    plant, constraints = read_plant_folder(REPLAY)
    assert (plant.body_buffer.lanes, len(constraints)) == ((4, 4, 3, 3), 7)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"a.zip": zip_bytes(in_folder(".."))}, "outside its folder"),
        ({"a.zip": zip_bytes(in_folder("/etc"))}, "outside its folder"),
        ({"a.zip": zip_bytes(in_folder("a") | in_folder("b"))}, "several scenarios"),
        ({"a.zip": zip_bytes(FILES)[:-30]}, "a.zip: this zip or workbook is damaged"),
        ({"a.xlsx": b"color\nred"}, "a.xlsx: this is not a workbook"),
        ({"a.xls": b"\xd0\xcf\x11\xe0" + bytes(600)}, "may be damaged or have a password"),
        ({"photo.png": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"}, "photo.png"),
        ({"constraints.csv": FILES["constraints.csv"]}, "there is no orders.csv"),
        ({"a.csv": "color\nred", "b.csv": "color\nred"}, "both a.csv and b.csv"),
        ({"orders.csv": ""}, "orders.csv: there are no orders"),
        ({"vehicles.txt": ROADEF["vehicles.txt"]}, "needs both vehicles.txt and ratios.txt"),
    ],
)
def test_what_is_no_scenario_is_refused_with_the_cause(files, words):
    assert words in refusal(files, reader=read_files)


def test_a_zip_that_unpacks_too_large_is_refused_unread(monkeypatch):
    monkeypatch.setattr(files_and_sheets, "MAX_UNPACKED_BYTES", 10**6)
    bomb = zip_bytes({"orders.csv": b"color\n" + b"red\n" * 10**6})
    monkeypatch.setattr(zipfile.ZipFile, "open", None)
    assert "limit of 1 MB unpacked" in refusal({"a.zip": bomb}, reader=read_files)


def test_each_limit_is_refused_by_name():
    def lines(pattern, count):
        return "\n".join(pattern.format(number) for number in range(count))

    assert len(read("color\n" + lines("c{}", 256)).orders) == 256
    assert "limit of 256 colors" in refusal("color\n" + lines("c{}", 257))
    assert "limit of 1,024 body types" in refusal("color,body\n" + lines("red,b{}", 1025))
    assert "limit of 1,000,000 orders" in refusal("color\n" + "red\n" * 1_000_001)
    rules = "name,when,max,window\n" + lines("n{},a,1,2", 257)
    assert "limit of 256 constraints" in refusal("color\nred", rules)
    assert "limit of 64 lanes" in refusal("color\nred", plant=f"body_buffer.lanes={[1] * 65}")


def test_a_roadef_day_is_read_with_its_assumptions_stated():
    scenario = read_files(ROADEF)
    orders = scenario.orders
    assert orders.order_id.tolist() == ["007", "008", "007#2"]
    assert orders.body.texts().tolist() == ["roof", "roof+tow", "plain"]
    assert (orders[1].due_date, orders[1].features) == (date(2024, 5, 7), ("roof", "tow", "hitch"))
    assert [(each.rule, each.weight) for each in scenario.constraints[:2]] == [
        ("1 in 3 cars", 10),
        ("2 in 5 cars", 1),
    ]
    assert "'007' is repeated" in scenario.warnings[0]
    assert "'roof', 'tow'. That is an assumption" in " ".join(scenario.notes)
    assert "Not modeled" in scenario.notes[-1]
    assert read_files(ROADEF, body_from=("Hitch",)).orders.body.names == ("plain", "hitch")


@pytest.mark.parametrize("replay", [False, True])
@pytest.mark.parametrize("template", [template_zip, template_workbook])
def test_templates_read_without_a_warning(template, replay):
    scenario = read_files({"template": template(replay)})
    assert (scenario.warnings, scenario.events is not None) == ((), replay)


def test_a_folders_daily_logs_are_joined(tmp_path):
    header, *rows = FILES["events.csv"].splitlines(keepends=True)
    folder = shutil.copytree(REPLAY, tmp_path / "plan", ignore=shutil.ignore_patterns("events.*"))
    for day, part in (("06", rows[:100]), ("07", rows[100:])):
        (folder / f"events_2024-05-{day}.csv").write_bytes(b"".join([header, *part]))
    assert content(read_scenario(folder)) == content(read_scenario(REPLAY))
