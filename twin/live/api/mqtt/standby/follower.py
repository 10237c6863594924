"""The standby's side: it does on this twin what people have done on the adviser."""

import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from pydantic import BaseModel, ValidationError

from twin.base.moment import Moment
from twin.live.api.mqtt.standby.gaps import Gaps
from twin.live.api.mqtt.standby.instructions import (
    Instruction,
    Instructions,
    fingerprint,
    standing_on,
)
from twin.live.journal.records import OPERATOR, Applied
from twin.live.plant import LivePlant
from twin.live.protocol.actions import Action
from twin.live.protocol.places import BUFFERS
from twin.live.rules.edits import Edit
from twin.live.rules.rows import RuleRow

_FOLLOWED = "mqtt_followed"  # the journal's fact
_log = logging.getLogger(__name__)


class _Followed(BaseModel):
    """The adviser's last instructions, and what of them could not be done here."""

    instructions: Instructions
    undone: list[Instruction] = []
    refused: dict[str, str] = {}
    """For `rules` or `control`, why this twin could not take them."""


class Follower:
    """Follows the changes from one message of an adviser to the next.

    So it lifts only what that adviser had and has lifted. What was set on this twin alone stays.
    What this twin refuses, always by a ValueError, is tried again with the next message.
    `follow` and `catch_up` are for the session's thread, and raise JournalError on a full disk.
    """

    def __init__(self, plant: LivePlant, gaps: Gaps, is_below: Callable[[int], bool]) -> None:
        self._plant, self._gaps, self._is_below = plant, gaps, is_below
        self.name = self.instance = ""
        self.lacking: list[str] = []
        """What the adviser has and this twin could not take, in words."""
        self.only_here: list[str] = []
        self._followed: _Followed | None = None
        with suppress(ValidationError):
            self._followed = _Followed.model_validate_json(plant.fact(_FOLLOWED) or "")
        self._has_clock = plant.latest.heard is not None
        self._should_retry, self._should_compare = False, True

    def follow(self, body: bytes) -> None:
        try:
            new = Instructions.model_validate_json(body)
        except ValidationError as error:
            return _log.warning("the adviser's instructions cannot be read: %s", error)
        before = self._followed
        if new.twin == self.name or (before and _place_of(new) <= _place_of(before.instructions)):
            return None
        if before and (new.twin, new.term) != (before.instructions.twin, before.instructions.term):
            before = None
        # An adviser takes nothing but the last changes of the twin that it has replaced.
        if self._is_below(new.term) or before:
            self._take(new, before)
            self._check_cars(new)
        return None

    def note_events(self, applied: Sequence[Applied]) -> None:
        """A snapshot may bring the cars that blocks wait for, and a first event sets the clock."""
        has_clock = self._plant.latest.heard is not None
        effects = [effect for event in applied for effect in event.effects.values()]
        if has_clock != self._has_clock or any(effect.settles_doubt for effect in effects):
            self._has_clock, self._should_retry = has_clock, True
        if self.only_here or any(event.source == OPERATOR for event in applied):
            self._should_compare = True

    def catch_up(self) -> None:
        """Does what the events since the last call have made possible."""
        followed = self._followed
        if followed is None:
            return
        if self._should_retry and followed.undone:
            self._take(followed.instructions, followed, is_retry=True)
        self._should_retry = False
        if self._should_compare:
            self._compare()

    def _take(self, new: Instructions, before: _Followed | None, is_retry: bool = False) -> None:
        done = set(before.instructions.given) - set(before.undone) if before else set()
        standing = {each.instruction.meaning for each in standing_on(self._plant.view())}
        undone = []
        for instruction in new.given:
            if instruction not in done and instruction.meaning not in standing:
                try:
                    self._carry_out(instruction)
                except ValueError:
                    if self._may_succeed_later(instruction, is_retry):
                        undone.append(instruction)
        # Only now, so that no car is free for a moment between two blocks.
        lifted = {each.meaning for each in done} - {each.meaning for each in new.given}
        for instruction, number, _ in standing_on(self._plant.view()) if lifted else ():
            if instruction.meaning in lifted:
                with suppress(ValueError):  # someone has lifted it here just now
                    self._lift(instruction, number, new.twin)
        refused = self._take_rules_and_control(new, before)
        self._followed = _Followed(instructions=new, undone=undone, refused=refused)
        self._plant.set_fact(_FOLLOWED, self._followed.model_dump_json())
        self._compare()

    def _carry_out(self, given: Instruction) -> None:
        who = {"operator": given.who, "reason": given.reason}
        if given.kind == "hold":
            until = given.until.isoformat() if given.until else None
            hold = {"when": given.subject, "at": given.place, "until": until}
            self._plant.edit(Edit.of(who | {"hold": hold}))
        else:
            self._act(given.kind, given, who)

    def _lift(self, given: Instruction, number: int, adviser: str) -> None:
        if given.kind == "hold":
            self._plant.edit(Edit.of(_on_behalf_of(adviser) | {"lift": number}))
        else:
            self._act(f"un{given.kind}", given, _on_behalf_of(adviser) | {"hold": number})

    def _act(self, action: str, given: Instruction, details: dict[str, Any]) -> None:
        subject = (
            {"lane": int(given.subject)} if given.kind == "lock" else {"car_id": given.subject}
        )
        fields = {"action": action, "buffer": given.place} | subject | details
        self._plant.act(Action.model_validate(fields))

    def _may_succeed_later(self, given: Instruction, is_retry: bool) -> bool:
        """Whether to try again. Car ids recur, so nothing waits for a car that has gone."""
        if given.kind != "block" or given.place not in BUFFERS:
            return given.kind != "remove"
        has_gone = given.subject in self._plant.latest.stations[given.place].saved.memory.departed
        is_complete = is_retry and not self._plant.doubts([given.place])
        return not (has_gone or is_complete)

    def _take_rules_and_control(
        self, new: Instructions, before: _Followed | None
    ) -> dict[str, str]:
        """Takes the rules, control or Paint Shop that the adviser has changed. Returns refusals."""
        book, refused = self._plant.rulebook(), {}
        own: dict[str, object] = {
            "rules": [RuleRow.of(rule) for rule in book.constraints],
            "control": book.control,
        }
        own["paint_shop"] = book.paint_shop
        for part in own:
            key, wanted = "constraints" if part == "rules" else part, getattr(new, part)
            if wanted is None:  # the adviser goes by its plant.toml, as this twin does by its own
                continue
            is_known = before is not None and getattr(before.instructions, part) == wanted
            if wanted == own[part] or (before and is_known and part not in before.refused):
                continue
            try:
                self._plant.edit(Edit.model_validate(_on_behalf_of(new.twin) | {key: wanted}))
            except ValueError as error:
                refused[part] = str(error)
        return refused

    def _check_cars(self, new: Instructions) -> None:
        if self.instance in new.checks_for:
            view = self._plant.view()
            same = [name for name in BUFFERS if new.cars.get(name) == fingerprint(view.of(name))]
            self._gaps.note_checked(same)

    def _compare(self) -> None:
        assert self._followed
        self._should_compare = False
        followed, view = self._followed, self._plant.present()
        timezone = self._plant.settings.timezone

        def stands(given: Instruction) -> bool:
            return not given.until or Moment.of(given.until, timezone).since(view.moment, None) > 0

        theirs = {each.meaning for each in followed.instructions.given}
        own = [each.instruction for each in standing_on(view) if each.by_operator]
        self.only_here = [str(each) for each in own if each.meaning not in theirs and stands(each)]
        self.lacking = [str(each) for each in followed.undone if stands(each)] + [
            f"the {part} ({cause})" for part, cause in followed.refused.items()
        ]


def _place_of(instructions: Instructions) -> tuple[int, int]:
    return instructions.term, instructions.serial


def _on_behalf_of(adviser: str) -> dict[str, Any]:
    return {"operator": f"twin {adviser}", "reason": "As on the twin that advises."}
