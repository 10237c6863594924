"""A run cut into chunks: each is a keyframe, its events, and all that is drawn during them."""

import numpy as np

from twin.analysis.kpis import KPIS
from twin.analysis.periods import production_days
from twin.analysis.result import Measured
from twin.analysis.running import running_kpis
from twin.analysis.stream import COLOR_WINDOW
from twin.analysis.timeline import steady_times
from twin.dashboard.player.facts import Json, plant_facts, run_car_facts
from twin.plant import clock
from twin.plant.events import ENTER, EVENT_NAMES, LEAVE
from twin.plant.history import constraint_numbers
from twin.plant.paint_shop import Painting

CHUNK = 400
_ARRIVALS_SHOWN = 8
SEALER_AND_PRIMER = 8  # places in the picture; in the model they only keep the order
TURNS_IN_SIGHT = 12  # how long a painted car can stay in the picture


def turn_after(painting: Painting, exits: int) -> int:
    """After so many exits, the turn in which the last car reached the Primer Buffer."""
    primed = exits - SEALER_AND_PRIMER
    return int(painting.entries["turn"][primed - 1]) if primed > 0 else 0


class Playback:
    def __init__(self, measured: Measured) -> None:
        self._measured = measured
        self._run = run = measured.run
        run.buffer_before(len(run.log))  # sets its milestones now, not at the first jump
        self._entry_numbers = np.flatnonzero(run.log["kind"] == ENTER)
        self._exit_numbers = np.flatnonzero(run.log["kind"] == LEAVE)
        self._running = {
            "entering": running_kpis(measured.entering),
            "leaving": running_kpis(measured.leaving),
        }
        self._painting = painting = measured.leaving.paintings[0]
        self._last_turn = np.zeros(len(run.exits), np.int64)
        np.maximum.at(self._last_turn, painting.passes["car"], painting.passes["turn"])

    def overview(self) -> Json:
        run, scenario = self._run, self._run.scenario
        orders = scenario.orders
        days = production_days(steady_times(run), scenario.plant)
        dates, firsts = np.unique(days, return_index=True)
        warmed_up = scenario.plant.body_buffer.fill_level + 4 * COLOR_WINDOW
        return {
            "plant": plant_facts(
                scenario.plant, scenario.constraints, orders.color.names, orders.body.names
            ),
            "events": len(run.log),
            "eventNames": EVENT_NAMES,
            "chunk": CHUNK,
            "sealerPlaces": SEALER_AND_PRIMER,
            "colorWindow": COLOR_WINDOW,
            "opening": warmed_up if len(run.log) > 3 * warmed_up else 0,
            "k": run.strategy.k,
            "stopped": run.stopped,
            "days": [
                {"date": clock.to_date(day).isoformat(), "position": first + 1}
                for day, first in zip(dates.tolist(), firsts.tolist(), strict=True)
            ],
            "hits": self._hits(),
            "kpis": [vars(KPIS[key]) for key in self._running["leaving"]],
        }

    def chunk(self, number: int) -> Json:
        run = self._run
        start = number * CHUNK
        events = run.log[start : start + CHUNK]
        bounds = (start, start + len(events))
        entered, entered_by_end = np.searchsorted(self._entry_numbers, bounds).tolist()
        left, left_by_end = np.searchsorted(self._exit_numbers, bounds).tolist()
        buffer = run.buffer_before(start)
        last_colors = buffer.last_colors(run.strategy.k)
        lanes: list[Json] = [
            {"locked": lane.locked, "cars": [(c.row, c.order, c.blocked) for c in lane.cars]}
            for lane in buffer.lanes()
        ]
        times = run.log["time"][np.maximum(np.arange(start, bounds[1] + 1) - 1, 0)].tolist()
        windows = [buffer.window_counts(times[0])]
        for event in events.tolist():
            buffer.apply(event, run.scenario.records[event[2]] if event[1] == ENTER else None)
            windows.append(buffer.window_counts(event[0]))
        arrivals = run.entries["car"][entered : entered_by_end + _ARRIVALS_SHOWN].tolist()
        turns = [turn_after(self._painting, count) for count in range(left, left_by_end + 1)]
        exits = self._exits(left, left_by_end, turns[0])
        rows = {row for lane in lanes for car in lane["cars"] for row in car[:2]}
        rows.update(arrivals, *((each["car"], each["order"]) for each in exits))
        return {
            "start": start,
            "entered": entered,
            "left": left,
            "lanes": lanes,
            "events": events[["kind", "car", "lane", "order"]].tolist(),
            "times": times,
            "windows": windows,
            "lastColors": last_colors,
            "arrivals": arrivals,
            "exits": exits,
            "turns": turns,
            "rows": {row: run_car_facts(run, row, row) for row in rows},
            # Both over as many cars as have left, or the entering side would be a buffer ahead.
            "kpis": {side: self._kpis(side, left, left_by_end) for side in self._running},
        }

    def _hits(self) -> Json:
        leaving = self._measured.leaving
        places = np.flatnonzero(leaving.broken.any(axis=1))
        sets, kinds = np.unique(leaving.broken[places], axis=0, return_inverse=True)
        return {
            "positions": (self._exit_numbers[places] + 1).tolist(),
            "times": leaving.times[places].tolist(),
            "kinds": kinds.ravel().tolist(),
            "constraints": [constraint_numbers(words) for words in sets],
        }

    def _exits(self, left: int, left_by_end: int, turn: int) -> list[Json]:
        """The cars that are in the color window or the Paint Shop at some time in the chunk."""
        shown = self._last_turn[:left_by_end] >= turn - TURNS_IN_SIGHT
        shown[max(left - COLOR_WINDOW, 0) :] = True
        places = np.flatnonzero(shown)
        all_passes = self._painting.passes
        passes: dict[int, list[list[int]]] = {place: [] for place in places.tolist()}
        wanted = np.append(shown, False)[np.minimum(all_passes["car"], left_by_end)]
        for place, *painted in all_passes[wanted][["car", "turn", "lane", "sent_back"]].tolist():
            passes[place].append(painted)
        exits = self._run.exits[places][["time", "car", "order"]].tolist()
        return [
            {
                "place": place,
                "time": time,
                "car": car,
                "order": order,
                "broken": constraint_numbers(self._measured.leaving.broken[place]),
                "primerLane": int(self._painting.entries["lane"][place]),
                "passes": passes[place],
            }
            for place, (time, car, order) in zip(passes, exits, strict=True)
        ]

    def _kpis(self, side: str, first: int, last: int) -> Json:
        """The values after `first` to `last` cars; there are none before the first car."""
        before = [] if first else [None]
        return {
            key: before
            + [
                None if value != value else value
                for value in values[max(first - 1, 0) : last].round(4).tolist()
            ]
            for key, values in self._running[side].items()
        }
