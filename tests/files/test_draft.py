from dataclasses import replace

from tests.builders import EXAMPLES, random_scenario
from tests.files.helpers import content
from twin.files.draft import Draft, Edits

FILES = {path.name: path.read_bytes() for path in (EXAMPLES / "replay").glob("*.*")}


def forms_of(draft):
    options = Edits().options
    return Edits(plant=draft.plant_texts(options), constraints=draft.constraint_texts(options))


def test_forms_that_are_only_retyped_change_nothing():
    scenario = random_scenario(5, lanes=[3, 3, 3, 2, 2])
    draft = Draft.of_scenario(scenario)
    edits = forms_of(draft)
    assert edits.plant["body_buffer.lanes"] == "3x3, 2, 2"
    edits.plant["body_buffer.takt_seconds"] += ",0"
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
