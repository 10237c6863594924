"""The alarms that stand, and their history in the journal."""

import threading
import time
from collections.abc import Mapping

from twin.base.errors import InputError
from twin.base.moment import Moment
from twin.live.alarms.alarm import Alarm
from twin.live.journal.records import RaisedAlarm
from twin.live.journal.writer import Journal
from twin.live.protocol.actions import Action
from twin.live.protocol.places import BODY, split_key
from twin.plant.settings.plant import Plant

_SOON_TAKTS = 5


class AlarmLog:
    """Raises, acknowledges and clears alarms, even while the journal cannot be written.

    Safe to share between threads.
    """

    def __init__(self, journal: Journal, settings: Plant) -> None:
        self._journal, self._timezone = journal, settings.timezone
        self._soon = _SOON_TAKTS * settings.takt
        self._paused: dict[str, tuple[RaisedAlarm, Moment]] = {}
        """The last cleared alarm of each key that flickers, with the time of its end."""
        self.seen = journal.acknowledged_news()
        """For each key, the latest news that was acknowledged."""
        self._last_number, raised = journal.standing_alarms()
        self._raised = {alarm.key: alarm for alarm in raised}
        self._found: list[Alarm] = []
        self._lock = threading.Lock()

    def standing(self) -> list[tuple[RaisedAlarm, tuple[int, ...]]]:
        """The alarms that stand, as they read now, each with its cars. Unseen ones come first."""
        with self._lock:
            current = [(_as_now(self._raised[each.key], each), each.cars) for each in self._found]
        return sorted(current, key=lambda pair: pair[0].acknowledged is not None)

    def raised_keys(self) -> set[str]:
        with self._lock:
            return set(self._raised)

    def update(self, found: list[Alarm], now: Moment, steps: Mapping[str, int]) -> None:
        """Raises the new alarms and clears the ended. `steps` has each buffer's last step."""
        with self._lock:
            flickering = {alarm.key for alarm in self._found if alarm.flickers}
            for key in self._raised.keys() - {alarm.key for alarm in found}:
                if key in flickering:
                    self._paused[key] = self._raised[key], now
                self._clear(key, now)
            for alarm in found:
                self._resume(alarm, now)
                raised = self._raised.get(alarm.key)
                if raised is None or _is_new(alarm, raised):
                    self._clear(alarm.key, now)
                    self._last_number += 1
                    said = alarm.key, alarm.level, alarm.title, alarm.detail, alarm.news
                    step = steps.get(split_key(alarm.key)[0], steps[BODY])
                    when = now.time, alarm.step or step, time.time()
                    self._keep(RaisedAlarm(self._last_number, *said, *when, offset=now.offset))
                elif alarm.news > raised.news:
                    self._raised[alarm.key] = raised._replace(news=alarm.news)
            self._found = found

    def acknowledge(self, action: Action, now: Moment) -> None:
        with self._lock:
            named = (each for each in self._raised.values() if each.number == action.alarm)
            alarm = next(named, None)
            if alarm is None:
                raise InputError("That alarm has ended, or a newer one has taken its place.")
            if alarm.acknowledged is None:
                seen = alarm._replace(acknowledged=time.time(), operator=action.operator)
                self._keep(seen._replace(seen_after=alarm.age(now, self._timezone, time.time())))
                self.seen[alarm.key] = alarm.news
                self._journal.note_deed(action.deed(now))

    def _resume(self, alarm: Alarm, now: Moment) -> None:
        """Lets an alarm that is soon back go on as it was, with its acknowledgement."""
        if alarm.key in self._paused:
            was, ended = self._paused.pop(alarm.key)
            if was.detail == alarm.detail and 0 <= now.since(ended, self._timezone) <= self._soon:
                self._keep(was)

    def _keep(self, alarm: RaisedAlarm) -> None:
        self._raised[alarm.key] = alarm
        self._journal.note_alarm(alarm)

    def _clear(self, key: str, now: Moment) -> None:
        if alarm := self._raised.pop(key, None):
            lasted = alarm.age(now, self._timezone, time.time())
            self._journal.note_alarm(alarm._replace(cleared=time.time(), lasted=lasted))


def _is_new(alarm: Alarm, raised: RaisedAlarm) -> bool:
    """Whether the alarm must be raised afresh.

    An acknowledgement covers what the operator saw, and nothing worse. Getting better is no news.
    """
    is_worse = (raised.level, alarm.level) == ("warning", "critical")
    own_line = raised.acknowledged is not None or alarm.step is not None
    return is_worse or (alarm.news > raised.news and own_line)


def _as_now(raised: RaisedAlarm, alarm: Alarm) -> RaisedAlarm:
    """A raised alarm as it reads now. The journal keeps how it began, and its worst level."""
    return raised._replace(level=alarm.level, title=alarm.title, detail=alarm.detail)
