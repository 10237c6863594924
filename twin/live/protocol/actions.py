"""What an operator can do to a live plant."""

import json
import uuid
from typing import Literal, Self

from pydantic import BaseModel, Field, model_validator

from twin.base.moment import Moment
from twin.live.journal.records import Deed
from twin.live.protocol.events import Event, parse_events
from twin.live.protocol.fields import LaneNumber, Name, Text
from twin.live.protocol.places import BODY, PAINT

ACKNOWLEDGE, NOTE = "acknowledge", "note"
_SUBJECTS = {"lock": "lane", "unlock": "lane", ACKNOWLEDGE: "alarm", NOTE: "shift"}


class Action(BaseModel):
    action: Literal["lock", "unlock", "block", "unblock", "remove", "acknowledge", "note"]
    buffer: Literal["body", "sequence", "paint"] = BODY
    operator: Name | None = None
    reason: Text | None = Field(None, description="Or the text of a note.")
    lane: LaneNumber | None = None
    car_id: Name | None = None
    alarm: int | None = None
    hold: int | None = Field(None, description="The one of several blocks or locks to lift.")
    shift: Name | None = Field(None, description="The start of the shift that a note is about.")

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        needs = [self._subject]
        if self.action == NOTE:
            needs.append("reason")
        for key in needs:
            if getattr(self, key) is None:
                raise ValueError(f"the action {self.action!r} needs {key}")
        if self.buffer == PAINT and self.action not in ("remove", ACKNOWLEDGE, NOTE):
            raise ValueError("between the buffers a car can only be removed")
        return self

    def deed(self, now: Moment) -> Deed:
        subject = str(getattr(self, self._subject))
        return Deed(now.time, self.action, subject, self.operator, self.reason, place=self.buffer)

    def events(self, now: Moment) -> list[Event]:
        if self.action in (ACKNOWLEDGE, NOTE):
            return []
        event = {
            "id": f"operator-{uuid.uuid4()}",
            "time": now.to_datetime().isoformat(),
            "event": self.action,
            "buffer": self.buffer,
            self._subject: getattr(self, self._subject),
        }
        return parse_events(json.dumps(event).encode())

    @property
    def _subject(self) -> str:
        return _SUBJECTS.get(self.action, "car_id")
