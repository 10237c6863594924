"""The rule editor's offers and words, without a browser."""

from dash import html

from twin.dashboard.components.rule_editor import RuleEditor, fault_words, offers_of
from twin.files.draft import Draft, Edits
from twin.plant.rules.formula import Formula

ORDERS = "color,body,features\nSky Blue,any,not|Sport (M)\nred,any,Sport (M)\nred,any,a=b"


def test_each_offer_selects_the_orders_that_it_names():
    orders = Draft.of_files({"orders.csv": ORDERS.encode()}).outcome(Edits()).scenario.orders
    selected = {
        heading: [(name, Formula(when).select(orders).tolist().count(True)) for name, when in its]
        for heading, its in offers_of(orders).items()
    }
    assert selected == {  # one body type gives a rule nothing to tell apart
        "Option": [("Sport (M)", 2), ("not", 1), ("a=b", 1)],
        "Color": [("red", 2), ("Sky Blue", 1)],
    }


def test_an_offer_starts_a_rule_and_leaves_its_window_to_the_user():
    editor = RuleEditor("any")
    store, *_ = editor.after("add-constraint", "color=red", [])
    draft = Draft.of_files({"orders.csv": ORDERS.encode()})
    ((place, cause),) = draft.outcome(Edits(constraints=store.data)).constraint_faults.items()
    assert fault_words(place[1], cause).startswith("Say in how many cars")
    rows = editor.as_typed(store.data, {"0.window": "3"})
    (rule,) = draft.outcome(Edits(constraints=rows)).scenario.constraints
    assert (rule.when.text, rule.rule) == ("color=red", "1 in 3 cars")


def test_a_shortage_can_be_typed_into_the_boxes():
    editor = RuleEditor("any")
    store, form, _ = editor.after("add-constraint", "color=red", [])
    typed = {"0.max": "0", "0.window": "1", "0.hard": "yes", "0.until": "2024-05-06 14:00"}
    boxes = {each.id["key"] for each in form._traverse() if hasattr(each, "id")}
    assert {*typed, "0.from"} <= boxes
    draft = Draft.of_files({"orders.csv": ORDERS.encode()})
    outcome = draft.outcome(Edits(constraints=editor.as_typed(store.data, typed)))
    assert outcome.scenario.constraints[0].in_words == "none at all, hard, until 2024-05-06 14:00"


def test_a_rules_line_is_typed_under_more_and_then_stands_in_its_sentence():
    def is_folded(form):
        (more,) = (each for each in form._traverse() if isinstance(each, html.Details))
        return "0.among" in {each.id["key"] for each in more._traverse() if hasattr(each, "id")}

    editor = RuleEditor("any")
    store, form, _ = editor.after("add-constraint", '"Sport (M)"', [])
    rows = editor.as_typed(store.data, {"0.window": "3", "0.among": "color=red"})
    assert (is_folded(form), is_folded(editor.form(rows)[1])) == (True, False)
    outcome = Draft.of_files({"orders.csv": ORDERS.encode()}).outcome(Edits(constraints=rows))
    assert outcome.scenario.constraints[0].rule == "1 in 3 cars among color=red"
    assert outcome.matches[0] == (1, [])
