"""The alarms that stand, and their history in the journal."""

import threading
import time

from twin.live.alarms import Alarm
from twin.live.journal.records import Deed, RaisedAlarm
from twin.live.journal.writer import Journal
from twin.plant.errors import InputError


class AlarmLog:
    """Safe to share between threads. It works on while the journal cannot be written."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._last_number, raised = journal.standing_alarms()
        self._raised = {alarm.key: alarm for alarm in raised}
        self._found: list[Alarm] = []
        self._lock = threading.Lock()

    def standing(self) -> list[tuple[RaisedAlarm, tuple[int, ...]]]:
        """In their words of now, each with its cars. Those that nobody has seen come first."""
        with self._lock:
            current = [
                (self._raised[each.key]._replace(title=each.title, detail=each.detail), each.cars)
                for each in self._found
            ]
        return sorted(current, key=lambda pair: pair[0].acknowledged is not None)

    def update(self, found: list[Alarm], plant_time: int, step: int) -> None:
        with self._lock:
            for key in self._raised.keys() - {alarm.key for alarm in found}:
                self._clear(key)
            for alarm in found:
                raised = self._raised.get(alarm.key)
                if raised is None or _is_new(alarm, raised):
                    self._clear(alarm.key)
                    self._last_number += 1
                    said = alarm.key, alarm.level, alarm.title, alarm.detail, alarm.news
                    when = plant_time, alarm.step or step, time.time()
                    self._keep(RaisedAlarm(self._last_number, *said, *when))
                elif alarm.news > raised.news:
                    self._raised[alarm.key] = raised._replace(news=alarm.news)
            self._found = found

    def acknowledge(self, number: int | None, deed: Deed) -> None:
        with self._lock:
            alarm = next((each for each in self._raised.values() if each.number == number), None)
            if alarm is None:
                raise InputError("That alarm has ended, or a newer one has taken its place.")
            if alarm.acknowledged is None:
                self._keep(alarm._replace(acknowledged=time.time(), operator=deed.operator))
                self._journal.note_deed(deed)

    def _keep(self, alarm: RaisedAlarm) -> None:
        self._raised[alarm.key] = alarm
        self._journal.note_alarm(alarm)

    def _clear(self, key: str) -> None:
        if alarm := self._raised.pop(key, None):
            self._journal.note_alarm(alarm._replace(cleared=time.time()))


def _is_new(alarm: Alarm, raised: RaisedAlarm) -> bool:
    """An acknowledgement covers what the operator saw, and nothing that came after it."""
    own_line = raised.acknowledged is not None or alarm.step is not None
    return alarm.level != raised.level or (alarm.news > raised.news and own_line)
