"""What would have left the Body Buffer, had the plant followed every advice."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from twin.analysis.stream import Stream
from twin.base.compiled import Array
from twin.control.steering import Steering
from twin.plant.logs.advice_log import ControlInForce
from twin.plant.logs.events import ENTER, LEAVE, MOVE, REMOVE, SWAP
from twin.simulation.engine import steer_from
from twin.simulation.run import Run

_LARGE_CORRECTION = 10  # cars that are put in, taken out or moved in one instant


class Stretch(NamedTuple):
    """A run that is the plant's own up to event `start`, and is steered from there."""

    run: Run
    start: int
    steering: Steering

    @property
    def exits(self) -> Array:
        numbers = self.run.counted(LEAVE)
        return self.run.log[numbers[numbers >= self.start]]


def steered_stretches(
    recorded: Run, since: int | None, controls: Sequence[ControlInForce]
) -> list[Stretch]:
    """The log from `since` on, steered by the control of each time.

    Each stretch starts from the cars as they really stood: at a change of control, and after a
    snapshot that has closed a gap.
    """
    times = np.maximum.accumulate(recorded.log["time"])
    first = 0 if since is None else int(times.searchsorted(since))
    changes = times.searchsorted([each.since for each in controls[1:]])
    is_correction = corrections(recorded.log)
    edges = np.flatnonzero(np.diff(is_correction)) + 1
    cuts = np.unique([first, *changes, *edges, len(times)])
    stretches = []
    for start, stop in pairwise(cuts[cuts >= first].tolist()):
        if is_correction[start]:
            continue
        control = controls[changes.searchsorted(start, side="right")].control
        steering = Steering.of_section(control, "control")
        run = steer_from(recorded, start, stop, steering.strategy)
        stretches.append(Stretch(run, start, steering))
    return stretches


def leaving_in(stretches: Sequence[Stretch]) -> Stream:
    """The stretches' exits, after the plant's earlier ones, which have filled the Paint Shop."""
    first, *later = stretches
    up_to_first = first.run.log[first.run.counted(LEAVE)]
    exits = np.concatenate([up_to_first, *(stretch.exits for stretch in later)])
    return Stream.of(first.run.scenario, exits)


def corrections(log: Array) -> Array:
    """For each event, whether it is one of many that rearrange the buffer in one instant."""
    rearranges = np.isin(log["kind"], (ENTER, REMOVE, MOVE, SWAP))
    instants = np.cumsum(np.diff(log["time"], prepend=log["time"][:1]) != 0)
    is_large = np.bincount(instants, rearranges) >= _LARGE_CORRECTION
    has_exits = np.bincount(instants, log["kind"] == LEAVE) >= _LARGE_CORRECTION / 2
    return (is_large & ~has_exits)[instants]
