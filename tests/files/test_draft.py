from dataclasses import replace
from functools import reduce

from tests.builders import EXAMPLES, random_scenario
from tests.files.helpers import content
from twin.files import draft_store
from twin.files.draft import Draft, Edits
from twin.files.draft_store import DraftStore, Opened
from twin.files.mappings import Mappings
from twin.files.read.options import ReadOptions
from twin.files.write.export import zip_bytes

FILES = {path.name: path.read_bytes() for path in (EXAMPLES / "replay").glob("*.*")}


def forms_of(draft):
    options = Edits().options
    return Edits(plant=draft.plant_texts(options), constraints=draft.constraint_texts(options))


def test_forms_that_are_only_retyped_change_nothing():
    scenario = random_scenario(5, lanes=[3, 3, 3, 2, 2])
    draft = Draft.of_scenario(scenario)
    edits = forms_of(draft)
    assert edits.plant["body_buffer.lanes"] == "3x3, 2, 2"
    edits.plant["body_buffer.takt_seconds"] = "90,0"
    edits.constraints[0]["max"] += " "
    assert content(draft.outcome(edits).scenario) == content(scenario)


def test_a_log_that_needs_another_plant_is_mended_in_the_form():
    draft = Draft.of_files(FILES | {"plant.toml": b"body_buffer.lanes = [20]"})
    edits = forms_of(draft)
    assert "there is no lane 4" in str(draft.outcome(edits).problems[0])
    mended = replace(edits, plant=edits.plant | {"body_buffer.lanes": "4 x 4"})
    assert draft.outcome(mended).scenario.plant.body_buffer.lanes == (4, 4, 4, 4)


def test_faults_stand_at_their_fields_and_bar_the_scenario():
    draft = Draft.of_files(FILES)
    edits = forms_of(draft)
    edits.plant["paint_shop.repaint_rate"] = "60%"
    edits.constraints[1]["window"] = "soon"
    outcome = draft.outcome(edits)
    assert outcome.scenario is None
    assert list(outcome.plant_faults) == ["paint_shop.repaint_rate"]
    assert list(outcome.constraint_faults) == [(1, "window")]
    assert outcome.matches[0] == (FILES["orders.csv"].count(b"two_tone"), [])


def test_a_note_on_the_default_plant_goes_once_the_plant_is_edited():
    first = Draft.of_files({"orders.csv": b"color\nred"})
    draft = Draft.of_scenario(first.outcome(forms_of(first)).scenario)
    edits = forms_of(draft)
    assert "No plant.toml" in draft.outcome(edits).scenario.notes[0]
    edits.plant["body_buffer.lanes"] = "2"
    assert "No plant.toml" not in " ".join(draft.outcome(edits).scenario.notes)


def days(name, data, cut):
    header, *rows = data.splitlines(keepends=True)
    parts = {"30.04": rows[:cut], "01.05": rows[cut:]}
    return {f"{name} {day}.csv": b"".join([header, *part]) for day, part in parts.items()}


def scenario_of(draft, **options):
    return draft.outcome(Edits(ReadOptions(**options))).scenario


def test_daily_files_are_joined_whether_they_come_together_or_one_by_one():
    daily = days("plan", FILES["orders.csv"], 50) | days("log", FILES["events.csv"], 99)
    rest = {name: FILES[name] for name in ("plant.toml", "constraints.csv")}
    together = Draft.of_files(daily | rest)
    singly = reduce(
        Draft.joined, (Draft.of_files({n: d}) for n, d in reversed((rest | daily).items()))
    )
    for draft in (together, singly):
        assert content(scenario_of(draft)) == content(scenario_of(Draft.of_files(FILES)))
    broken = daily["log 01.05.csv"].replace(b",leave,", b",fly,", 1)
    (problem,) = (
        together.joined(Draft.of_files({"log 01.05.csv": broken})).outcome(Edits()).problems
    )
    assert (problem.file, problem.value) == ("log 01.05.csv", "fly")
    assert problem.row < 5


FOREIGN = FILES["events.csv"].replace(b"time,event,car_id,lane", b"T,Was,Wer,Wo", 1)
MAPPING = {"events.time": "T", "events.event": "Was", "events.car_id": "Wer", "events.lane": "Wo"}


def test_a_file_is_given_a_role_and_the_next_like_it_is_read_the_same_way(tmp_path):
    rest = Draft.of_files({name: FILES[name] for name in FILES.keys() - {"events.csv"}})
    draft = rest.joined(Draft.of_files({"x.csv": FOREIGN}))
    assert (draft.bundle.unused, scenario_of(draft).events) == (["x.csv"], None)
    draft = draft.with_role("x.csv", "events")
    assert len(scenario_of(draft, columns=MAPPING).events) == 240
    Mappings(tmp_path).remember(draft, ReadOptions(MAPPING, mend=True))
    new, options, files = Mappings(tmp_path).recall(
        Draft.of_files({"y.txt": FOREIGN}), ReadOptions()
    )
    assert (options, files) == (ReadOptions(MAPPING), ["y.txt"])
    assert len(rest.joined(new).outcome(Edits(options)).scenario.events) == 240


def test_causes_and_answers_are_remembered_but_no_rows_numbers(tmp_path):
    draft = Draft.of_files({"a.csv": b"color,Qty\nred,2\n,1\nblue,5"})
    lasting = ReadOptions(leave_out=("orders:no-color",), assume={"quantity": "none"})
    options = replace(lasting, leave_out=("a.csv:4", *lasting.leave_out))
    assert len(draft.outcome(Edits(options)).scenario.orders) == 1
    Mappings(tmp_path).remember(draft, options)
    assert Mappings(tmp_path).recall(draft, ReadOptions())[1] == lasting


def test_a_draft_and_a_mapping_from_before_rows_could_be_chosen_still_open(tmp_path):
    options = """{"columns":{"orders.color":"Farbe"},"features":[],"body_from":[],"date_order":null,
    "encoding":null,"events":{},"lanes":{},"log_order":null,"mend":false}"""
    rule = '{"name":"","when":"color=rot","max":"1","window":"2","start":"","weight":"","at":""}'
    folder = tmp_path / "drafts" / ("a" * 32)
    folder.mkdir(parents=True)
    (folder / "u.zip").write_bytes(zip_bytes({"a.csv": b"Farbe\nrot"}))
    edits = f'{{"options":{options},"disorder":"","plant":null,"constraints":[{rule}]}}'
    state = f'{{"name":"a","edits":{edits},"roles":{{}},"key":null,"uploads":[["u","",true]]}}'
    (folder / "draft.json").write_text(state)
    (tmp_path / "mappings.json").write_text(f'{{"farbe":["",{options}]}}')
    opened = DraftStore(tmp_path).load(folder.name)
    assert opened.draft.outcome(opened.edits).scenario.constraints[0].rule == "1 in 2 cars"
    assert Mappings(tmp_path).recall(opened.draft, ReadOptions())[1] == opened.edits.options


def test_a_replaced_file_is_left_out_and_two_claims_are_settled_by_a_role():
    draft = Draft.of_files(FILES).joined(Draft.of_files({"other.csv": FILES["events.csv"]}))
    assert draft.bundle.sources["events"].file == "other.csv"
    assert draft.with_role("events.csv", "events").bundle.sources["events"].file == "events.csv"
    both = Draft.of_files({"a.csv": b"color\nred", "b.csv": b"color,body\nblue,X"})
    assert "leave one out" in str(both.outcome(Edits()).problems[0])
    assert scenario_of(both.with_role("b.csv", "orders")).orders.color.names == ("blue",)


def test_one_table_can_be_both_the_orders_and_their_log():
    draft = Draft.of_files({"a.csv": b"car,color,lane,in,out\nA,red,1,20240506061530,"})
    assert scenario_of(draft).events is None
    assert len(scenario_of(draft.with_role("a.csv", "orders+events")).events) == 1


def test_a_draft_comes_back_from_the_disk_and_the_oldest_gives_way(tmp_path, monkeypatch):
    monkeypatch.setattr(draft_store, "MOST_DRAFTS", 2)
    draft = Draft.of_files(FILES).joined(Draft.of_files({"x.csv": FOREIGN}))
    draft = draft.with_role("x.csv", "events")
    edits = replace(forms_of(draft), options=ReadOptions(MAPPING, mend=True))
    for token in "abc":
        DraftStore(tmp_path).save(Opened(token * 32, draft, edits, token))
    store = DraftStore(tmp_path)
    assert [name for _, name, _ in store.list()] == ["c", "b"]
    opened = store.load("c" * 32)
    assert opened.edits == edits
    assert content(opened.draft.outcome(edits).scenario) == content(draft.outcome(edits).scenario)
    next((store.folder / ("b" * 32)).glob("*.zip")).write_bytes(b"PK")
    assert store.load("b" * 32) is store.load("../drafts") is None
