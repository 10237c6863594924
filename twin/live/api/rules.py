"""What the API says of the rules, holds and control, and of their history."""

from collections.abc import Callable
from typing import Any, NamedTuple

from pydantic import BaseModel, Field

from twin.base import clock
from twin.live.plant import LivePlant
from twin.live.rules.rows import RuleRow
from twin.plant.settings.plant import Control

_EDITS_LISTED = 100


class HoldOnOrders(BaseModel):
    number: int
    name: str = Field(description="As in reasons and `hard_breaks`.")
    when: str
    at: str
    since: str
    until: str | None
    operator: str | None
    reason: str | None


class PastEdit(BaseModel):
    revision: int
    time: str
    events: int = Field(description="It holds after so many events.")
    source: str = Field(description="plant, synthetic, operator or start.")
    operator: str | None
    reason: str | None
    summary: str


class ReadRoute(NamedTuple):
    """A route that is read with GET: the type of its answer, its reader and its summary."""

    answer: Any
    read: Callable[[LivePlant], Any]
    summary: str


def _holds(plant: LivePlant) -> list[HoldOnOrders]:
    return [
        HoldOnOrders(
            number=number,
            name=rule.name,
            when=rule.when.text,
            at=rule.at,
            since=_iso(time),
            until=None if rule.until is None else _iso(rule.until),
            operator=operator,
            reason=reason,
        )
        for number, rule, time, operator, reason in plant.rulebook().standing(plant.view().time)
    ]


def _edits(plant: LivePlant) -> list[PastEdit]:
    with plant.logbook() as journal:
        revisions = journal.revisions(_EDITS_LISTED)
    return [
        PastEdit(
            revision=revision.book.number,
            time=_iso(revision.time),
            events=revision.event,
            source=revision.source,
            operator=revision.operator,
            reason=revision.reason,
            summary=revision.summary,
        )
        for revision in reversed(revisions)
    ]


def _iso(time: int) -> str:
    return clock.to_datetime(time).isoformat(timespec="seconds")


READINGS = {
    "rules": ReadRoute(
        list[RuleRow],
        lambda plant: [RuleRow.of(each) for each in plant.rulebook().constraints],
        "The plant's rules, without the operators' holds.",
    ),
    "control": ReadRoute(Control, lambda plant: plant.rulebook().control, "The strategies."),
    "holds": ReadRoute(list[HoldOnOrders], _holds, "The holds on orders that stand."),
    "revisions": ReadRoute(
        list[PastEdit], _edits, f"The last {_EDITS_LISTED} changes of those three, newest first."
    ),
}
