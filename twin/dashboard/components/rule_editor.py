"""Rules as sentences: "At most 1 with sunroof in 3 cars". Its looks are in assets/rules.css.

A rule is a row of constraints.csv, as texts. The page keeps the rows, checks them, and answers
the buttons, whose verbs end in `-constraint`, with `after`.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dash import dcc, html

from twin.base.limits import MAX_CONSTRAINTS
from twin.base.wording import counted
from twin.dashboard.components.blocks import attributes
from twin.dashboard.components.entries import action, labeled, sentence
from twin.dashboard.components.pickers import select
from twin.files.read.columns.cells import EMPTY
from twin.files.read.columns.found import hardness
from twin.files.read.columns.schema import CONSTRAINTS
from twin.files.read.side.constraints import TIMES
from twin.plant.orders import Orders, split_features
from twin.plant.rules.constraints import ASSEMBLY, PAINT
from twin.plant.rules.formula import formula_name
from twin.tables.values.numbers import duration

Row = dict[str, str]
Offers = dict[str, list[list[str]]]
"""Under each heading, pairs of a name and the formula that selects it; the most frequent first."""

_PAGE = 10
_OFFERS_SHOWN, _MOST_OFFERS = 10, 256
_SENTENCE = {
    "max": ("At most", "", "Say how many such cars may be among them."),
    "when": ("with", "an option, or a formula", "Say which cars the rule is about."),
    "window": ("in", "", "Say in how many cars in a row, such as 3; or in what time, such as 8h."),
}
"""By column: the word before its box, its placeholder, and what to say while it is empty."""
_MORE = {
    "weight": ("Weight", "1"),
    "at": ("Needed at", ""),
    "start": ("A time is counted from", "such as 06:00"),
    "hard": ("Hard rule", ""),
    "from": ("Holds from", "date and time"),
    "until": ("Holds until", "date and time"),
    "among": ("On one assembly line only", "such as line_a"),
}
_CHOICES = {
    "at": {ASSEMBLY: "Final Assembly", PAINT: "the Paint Shop only"},
    "hard": {"no": "No", "yes": "Yes"},
}
_FORMULAS = (
    "With a formula: combine options, body=X, color=X, order=X with NOT, AND, OR and brackets."
)
_HINTS = {
    "when": _FORMULAS,
    "among": "The option or formula of one assembly line's cars. The rule sees no other cars.",
    "weight": "How many points each rule break counts.",
    "hard": "A hard rule is broken only if no other order can leave.",
    "from": "Empty: from the start.",
    "until": "Empty: for good.",
}


def offers_of(orders: Orders) -> Offers:
    """What the plant's own orders give a rule to be about."""
    options = Counter[str]()
    for text, count in orders.features.tally().items():
        options.update(dict.fromkeys(split_features(text), count))
    kinds = {
        "Option": ("", options),
        "Color": ("color=", orders.color.tally()),
        "Body": ("body=", orders.body.tally()),
    }
    return {
        heading: [
            [name, prefix + formula_name(name)]
            for name, _ in counts.most_common(_MOST_OFFERS)
            if '"' not in name  # no formula can spell it
        ]
        for heading, (prefix, counts) in kinds.items()
        if len(counts) > (1 if prefix else 0)  # a rule about the only color is about every car
    }


def fault_words(column: str, cause: str) -> str:
    if column in _SENTENCE and cause == EMPTY:
        return _SENTENCE[column][2]
    if column in ("max", "window", "weight", "at") and cause.startswith(("must", "may", "is")):
        subject = {"max": "“At most”", "window": "“In”", "at": "The place"}.get(column)
        return sentence(f"{subject or 'the weight'} {cause}")
    if column in ("from", "until", "hard") and cause.startswith(("must", "is")):
        return sentence(f"“{_MORE[column][0]}” {cause}")
    if column == "among":
        return sentence(f"the rule's line: {cause}")
    where = f" (under More: “{_MORE[column][0]}”)" if column in _MORE else ""
    return sentence(cause + where)


@dataclass(frozen=True)
class RuleEditor:
    page: str
    """The start of the editor's ids. The composite ones are `rule`, `rules` and `rule-status`."""

    def id(self, kind: str, key: Any) -> dict[str, Any]:
        return {"kind": f"{self.page}-{kind}", "key": key}

    def form(self, rows: Sequence[Row], shown: int = 0, is_new: bool = False) -> list[Any]:
        """The page of rules that holds the row `shown`. Fields for all would make typing slow."""
        first = max(0, min(shown, len(rows) - 1)) // _PAGE * _PAGE
        places = range(first, min(first + _PAGE, len(rows)))
        rules = [self._rule(place, rows[place], is_new and place == shown) for place in places]
        pager = [
            html.Span(f"{first + 1} to {places.stop} of {len(rows)}", className="note push"),
            action("Previous", "show-constraint", str(first - 1), disabled=first == 0),
            action("Next", "show-constraint", str(places.stop), disabled=places.stop == len(rows)),
        ]
        return [
            dcc.Store(self.id("rules", ""), data=list(rows)),
            html.Div(rules, className="rule-list"),
            html.Div(pager, className="row") if len(rows) > _PAGE else None,
        ]

    def offered(self, offers: Offers) -> list[Any]:
        """The names that a click starts a rule about, and the list that completes the boxes."""

        def buttons(pairs: list[list[str]]) -> list[html.Button]:
            return [
                action(name, "add-constraint", when, "offer", title=name) for name, when in pairs
            ]

        def line(heading: str, pairs: list[list[str]]) -> html.Div:
            rest = buttons(pairs[_OFFERS_SHOWN:])
            more = html.Details([html.Summary(f"{len(rest)} more"), *rest]) if rest else None
            return html.Div([html.Span(heading), html.Div([*buttons(pairs[:_OFFERS_SHOWN]), more])])

        choices = [html.Option(value=when) for pairs in offers.values() for _, when in pairs]
        own = action("A formula of your own", "add-constraint", "", "offer own", title=_FORMULAS)
        lines = [*(line(*each) for each in offers.items()), html.Div([html.Span(), html.Div(own)])]
        return [
            html.H3("Add a rule about"),
            html.Div(lines, className="rule-offers"),
            html.Datalist(choices, id=f"{self.page}-rule-names"),
        ]

    def after(self, verb: str, key: str, rows: Sequence[Row]) -> list[Any]:
        """The form once one of its buttons was clicked."""
        if verb == "add-constraint" and len(rows) < MAX_CONSTRAINTS:
            blank = {field.name: "" for field in CONSTRAINTS.fields}
            started = blank | {"when": key, "max": "1" if key else ""}
            return self.form([*rows, started], len(rows), is_new=True)
        if verb == "add-constraint":
            full = f"A plant can have at most {MAX_CONSTRAINTS} rules."
            return [*self.form(rows, len(rows)), html.P(full, className="fault", role="alert")]
        place = int(key) if key.isdecimal() else 0
        if verb == "remove-constraint":
            rows = [row for at, row in enumerate(rows) if at != place]
        return self.form(rows, place)

    @staticmethod
    def as_typed(stored: Sequence[Row], typed: Mapping[str, str | None]) -> list[Row]:
        """The rows as they now stand on the page.

        `stored` is the data of the element `rules`, and `typed` has the value of each `rule` by its
        key.
        """
        rows = [dict(row) for row in stored]
        for key, text in typed.items():
            place, _, column = key.partition(".")
            rows[int(place)][column] = text or ""
        return rows

    @staticmethod
    def status(
        row: Row, faults: Mapping[str, str], matches: int | None, doubts: Sequence[str] = ()
    ) -> list[html.P]:
        """What stands below a rule. `faults` are by column; the stylesheet marks their boxes."""
        lines = [
            html.P(
                fault_words(column, cause),
                className="doubt" if cause == EMPTY else "fault",
                role="alert",
                **attributes(data_name=column),
            )
            for column, cause in faults.items()
        ]
        lines += [html.P(sentence(doubt), className="doubt") for doubt in doubts]
        if matches is not None:
            lines.append(html.P(f"Matches {counted(matches, 'order')}.", className="note"))
        if duration(row.get("window", "").strip()) is not None:
            lines.append(html.P(className="timed", hidden=True))
        return lines

    def _rule(self, place: int, row: Row, is_new: bool) -> html.Div:
        def entry(column: str, label: str, placeholder: str) -> html.Div:
            text, control_id = row.get(column, ""), self.id("rule", f"{place}.{column}")
            control: Any
            if choices := _CHOICES.get(column):
                # What a file says stays among the choices, so that its fault can be shown.
                usual = next(iter(choices))
                choices = {text: choices.get(text or usual, text)} | {
                    value: words for value, words in choices.items() if value != (text or usual)
                }
                control = select(control_id, choices, text)
            else:
                control = dcc.Input(
                    text,
                    id=control_id,
                    placeholder=placeholder,
                    spellCheck=False,
                    list=f"{self.page}-rule-names" if column in ("when", "among") else None,
                    autoFocus=is_new and column == ("window" if row["when"] else "max"),
                )
            return labeled(label, control, hint=_HINTS.get(column, ""), name=column)

        words = [
            *(entry(column, word, example) for column, (word, example, _) in _SENTENCE.items()),
            html.Span("cars", className="unit"),
        ]
        folded = dict(_MORE)
        if row.get("among"):  # it changes what the sentence means, so it must not be out of sight
            del folded["among"]
            words.append(entry("among", "on", "every line"))
        more = html.Div([entry(column, *texts) for column, texts in folded.items()])
        is_special = any(map(row.get, TIMES)) or bool(hardness(row.get("hard") or "no"))
        label = attributes(aria_label=f"Remove rule {place + 1}")
        parts = [
            *words,
            entry("name", "Name", "a name, if you like"),
            html.Details([html.Summary("More"), more], open=is_special),
            action("×", "remove-constraint", str(place), "quiet", title="Remove", **label),
            html.Div(id=self.id("rule-status", place), className="status"),
        ]
        return html.Div(parts, className="rule")
