"""The editor's controls, read back as edits."""

from dataclasses import replace
from typing import Any

from twin.dashboard.components.rule_editor import RuleEditor
from twin.dashboard.pages.data.account import CHOICES, with_choices
from twin.files.draft import Draft, Edits
from twin.files.read.columns.schema import SCHEMAS
from twin.files.read.options import ReadOptions

FORM_KINDS = ("column", "option", "word", "lane", "role", "plant", "answer", "rule")
Values = dict[str, dict[Any, Any]]
"""By a control's kind, then by its key."""


def edits_of(values: Values, draft: Draft | None) -> Edits:
    given = values["option"]
    options = ReadOptions(
        values["column"],
        tuple(given.get("features") or ()),
        tuple(given.get("body_from") or ()),
        given.get("date_order") or None,
        given.get("encoding") or None,
        {word: event for word, event in values["word"].items() if event},
        {name: text.strip() for name, text in values["lane"].items() if (text or "").strip()},
        given.get("log_order") or None,
        given.get("mend") == "mend",
    )
    options = with_choices(options, given.get(CHOICES))
    return Edits(
        _without_defaults(options, draft) if draft else options,
        given.get("disorder") or "",
        {key: text or "" for key, text in values["plant"].items()} or None,
        RuleEditor.as_typed(values["rules"][""], values["rule"]) if values["rules"] else None,
        {key: text or "" for key, text in values["answer"].items()},
    )


def _without_defaults(options: ReadOptions, draft: Draft) -> ReadOptions:
    """Only what differs from the reader's own choice is a mapping; the rest keeps its checks."""
    columns = dict(options.columns)
    for name, table in draft.tables(replace(options, columns={})).items():
        found = SCHEMAS[name].match(table.headers, {})
        siblings = list(SCHEMAS[name].chosen(options.columns).values())
        for field in SCHEMAS[name].fields:
            own = table.headers[found[field.name][0]] if field.name in found else ""
            chosen = columns.get(key := f"{name}.{field.name}")
            if chosen == own and (not own or siblings.count(own) == 1):
                del columns[key]
    return replace(options, columns=columns)
