"""The plant's clock, which the twin knows only from the times of its events."""

from datetime import datetime
from typing import NamedTuple

from twin.base import clock
from twin.base.moment import Moment

LONGEST_PAUSE = 5 * clock.DAY
"""A log that is played faster than life, or a broker's backlog, may skip a long weekend."""
_LARGEST_SLIP = 90 * clock.MINUTE
"""How far a clock that keeps pace with ours may leap. The hour of summer time is less."""
_FARTHEST_ZONE = 14 * clock.HOUR


class Heard(NamedTuple):
    """The last event from the plant: the plant's clock then, and ours.

    One event with a wrong date must end no hold. So a jump forward is believed only once the next
    event agrees with it. A jump back ends nothing, and is believed at once.
    """

    moment: Moment
    received: float
    beyond_jump: Moment | None = None
    """If the last event was a jump: the time on its other side, which the next event may keep."""

    def running(self, now: float, timezone: str | None) -> Moment:
        """The plant's clock at our time `now`, if it has run on since the event."""
        elapsed = max(0.0, now - self.received)
        return self.moment.after(round(elapsed * clock.SECOND), timezone)

    def jump_to(self, moment: Moment, received: float) -> int:
        """The ticks by which a message's time jumps, back if negative. An ordinary step is 0."""
        jump = _jump(self.moment, self.received, moment, received)
        if self.beyond_jump and not _jump(self.beyond_jump, self.received, moment, received):
            return 0
        return jump

    def after(self, moment: Moment, received: float) -> "Heard":
        """What is known once another event has come."""
        jump = self.jump_to(moment, received)
        if jump > 0:
            return Heard(self.running(received, None), received, moment)
        if jump < 0:
            return Heard(moment, received, self.running(received, None))
        return Heard(moment, received)


def hear(before: Heard | None, moment: Moment, received: float) -> Heard:
    """What is known of the plant's clock after an event, which may be its first."""
    return before.after(moment, received) if before else Heard(moment, received)


def our_clock(seconds: float, timezone: str | None = None) -> Moment:
    """A time of this computer, in seconds since 1970, as a Moment."""
    return Moment.of(datetime.fromtimestamp(seconds).astimezone(), timezone)


def _jump(before: Moment, received_before: float, moment: Moment, received: float) -> int:
    step = moment.since(before, None)
    if step < -LONGEST_PAUSE:
        return step
    ahead = step - round(max(0.0, received - received_before) * clock.SECOND)
    if ahead <= _LARGEST_SLIP:
        return 0
    kept_pace = abs(before.since(our_clock(received_before), None)) <= _FARTHEST_ZONE
    is_in_our_future = moment.since(our_clock(received), None) > _LARGEST_SLIP
    return ahead if ahead > LONGEST_PAUSE or (kept_pace and is_in_our_future) else 0
