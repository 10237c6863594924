"""All the rules that a journal has seen, as one set in which each holds in its own time."""

from collections import Counter
from dataclasses import replace

from twin.base import clock
from twin.base.limits import MAX_CONSTRAINTS
from twin.base.wording import counted
from twin.live.journal.revisions import RevisionReader
from twin.live.protocol.places import SEQUENCE
from twin.plant.rules.constraints import ALWAYS, PAINT, Constraint
from twin.plant.settings.plant import Plant

_Span = tuple[Constraint, int, int]


def rules_over_time(
    journal: RevisionReader, last_event: int, settings: Plant
) -> tuple[tuple[Constraint, ...], list[str]] | None:
    """The rules up to an event, each with its period, and notes on what was left out.

    Returns None if the journal knows no rules.
    """
    revisions = journal.revisions(last_event=last_event)
    if not revisions:
        return None
    began: dict[tuple[Constraint, int], int] = {}
    spans: list[_Span] = []
    time = -ALWAYS
    for revision in revisions:
        if revision is not revisions[0]:
            changed_at = journal.time_between_steps(revision.event, revision.time, last_event)
            time = max(time, changed_at or -ALWAYS)
        rules = dict.fromkeys(_numbered(revision.book.in_force))
        spans += [(key[0], since, time) for key, since in began.items() if key not in rules]
        began = {key: began.get(key, time) for key in rules}
    spans += [(key[0], since, ALWAYS) for key, since in began.items()]
    if settings.sequence_buffer.exists and settings.body_buffer.exists:
        reported = journal.unreported_until(SEQUENCE, last_event)
        spans = [part for span in spans for part in _as_bound(*span, reported)]
    found = [rule for span in spans if (rule := _within(*span))]
    if len(found) > MAX_CONSTRAINTS:
        found.sort(key=lambda rule: rule.period[1])
    notes = []
    if (excess := len(found) - MAX_CONSTRAINTS) > 0:
        end = max(rule.period[1] for rule in found[:excess])
        notes.append(
            f"A scenario can have {MAX_CONSTRAINTS} rules, so {counted(excess, 'rule')} that "
            f"ended by {_minute(end)} are left out, with their breaks."
        )
    return _named_apart(found[-MAX_CONSTRAINTS:]), notes


def _numbered(rules: tuple[Constraint, ...]) -> list[tuple[Constraint, int]]:
    """Each rule with the number of its copy, since a file may hold one unnamed rule twice."""
    return [(rule, copy) for rule, copies in Counter(rules).items() for copy in range(copies)]


def _as_bound(rule: Constraint, since: int, until: int, reported: int) -> list[_Span]:
    """A rule's span, split where it passed from the Body Buffer to the Sequence Buffer.

    Until the Sequence Buffer was `reported`, the Body Buffer kept its hard rules.
    """
    if not rule.hard or rule.at == PAINT:
        return [(rule, since, until)]
    in_body = replace(rule, at=PAINT), since, min(until, reported)
    return [in_body, (rule, max(since, reported), until)]


def _within(rule: Constraint, since: int, until: int) -> Constraint | None:
    if (since, until) == (-ALWAYS, ALWAYS):
        return rule
    since, until = max(since, rule.period[0]), min(until, rule.period[1])
    if since >= until:
        return None
    return replace(
        rule, since=None if since == -ALWAYS else since, until=None if until == ALWAYS else until
    )


def _named_apart(rules: list[Constraint]) -> tuple[Constraint, ...]:
    """The rules with distinct names. The latest version of a rule keeps its name."""
    named: dict[str, Constraint] = {}
    for rule in reversed(rules):
        name = rule.name
        if name in named and rule.until is not None:
            name = f"{name} (until {_minute(rule.until)})"
        key = name if name not in named else f"{name} ({len(named)})"
        named[key] = replace(rule, name=name if rule.until is None else key)
    return tuple(reversed(named.values()))


def _minute(time: int) -> str:
    return f"{clock.to_datetime(time):%Y-%m-%d %H:%M}"
