"""The timing of the picture past the Body Buffer, where the model has an order but no times.

Each car moves on by a *beat* with each exit from the Body Buffer. After the log's last event the
beats go on by themselves, one a position, until the last car has reached Final Assembly. A Sequence
Buffer with a log of its own catches up at each beat with all that has happened by then.
"""

import numpy as np

from twin.analysis.result import Measured
from twin.base.compiled import Array
from twin.plant.logs.events import LEAVE
from twin.plant.paint_shop import Painting

SEALER_AND_PRIMER = 8  # places in the picture; in the model they only keep the order
PAINT_PLACES = 4  # in each paint lane
ASSEMBLY_PLACES = 24


def turn_after(painting: Painting, exits: int) -> int:
    """After so many exits, the turn in which the last car reached the Primer Buffer."""
    primed = exits - SEALER_AND_PRIMER
    return int(painting.entries["turn"][primed - 1]) if primed > 0 else 0


class Downstream:
    def __init__(self, measured: Measured) -> None:
        self._run = run = measured.run
        sequence = measured.sequence_run
        self.assembly_numbers = sequence.counted(LEAVE)
        """The numbers of the exits in the Sequence Buffer's log."""
        self._exit_numbers = run.counted(LEAVE)
        plant, cars = run.scenario.plant, len(measured.leaving)
        self.painting = painting = measured.leaving.paintings[0]
        self.turns_in_sight = plant.paint_shop.paint_lanes * PAINT_PLACES
        finished = painting.passes["turn"][~painting.passes["sent_back"]] + self.turns_in_sight
        turns = np.append(np.zeros(SEALER_AND_PRIMER + 1, int), painting.entries["turn"])
        turns = np.append(turns, np.arange(turns[-1], finished.max(initial=-1) + 1) + 1)
        self._logged_times = np.maximum.accumulate(sequence.log["time"])
        if run.paints_as_logged:
            beat_times = np.maximum.accumulate(measured.leaving.times)
            events = np.append(0, self._logged_times.searchsorted(beat_times, side="right"))
        else:
            arriving = finished[np.isin(painting.finished, sequence.painted)]
            entered = np.searchsorted(arriving, turns)
            events = entered + np.maximum(entered - plant.sequence_buffer.fill_level + 1, 0)
        events = np.append(events, np.arange(events[-1], len(sequence.log)) + 1)
        beats = max(len(turns), len(events))
        self.turns = np.pad(turns, (0, beats - len(turns)), "edge")
        """Per beat, the Paint Shop's turn."""
        self.sequence_events = np.pad(events, (0, beats - len(events)), "edge")
        """Per beat, how many events of the Sequence Buffer have happened."""
        self.end = len(run.log) + len(self.turns) - 1 - cars
        """The last position."""

    def beats(self, positions: Array) -> Array:
        beyond = np.maximum(positions - len(self._run.log), 0)
        return np.searchsorted(self._exit_numbers, positions) + beyond

    def positions(self, beats: Array) -> Array:
        """The first position of each beat."""
        cars = len(self._exit_numbers)
        within = np.append(0, self._exit_numbers + 1)[np.minimum(beats, cars)]
        return np.where(beats <= cars, within, len(self._run.log) + beats - cars)

    def times(self, positions: Array) -> Array:
        log, takt = self._run.log, self._run.scenario.takt
        beyond = np.maximum(positions - len(log), 0)
        times = log["time"][np.clip(positions - 1, 0, len(log) - 1)]
        if not self._run.paints_as_logged:
            later = self._run.scenario.plant.working_time.after(times, beyond * takt)
            return np.where(beyond, later, times)
        done = self.sequence_events[self.beats(positions)]
        return np.where(beyond, np.maximum(times, self._logged_times[done - 1]), times)

    def after_turns(self, turns: Array) -> Array:
        """The first position at which each turn is over."""
        return self.positions(np.searchsorted(self.turns, turns, side="right"))

    def at_assembly(self, places: Array) -> Array:
        """The position at which the car in each place of the sequence reaches Final Assembly."""
        return self.after_sequence_events(self.assembly_numbers[places])

    def after_sequence_events(self, numbers: Array) -> Array:
        return self.positions(np.searchsorted(self.sequence_events, numbers, side="right"))
