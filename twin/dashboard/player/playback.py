"""A run cut into chunks: each is a keyframe, its events, and all that is drawn during them."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from twin.analysis.kpis import KPIS, Place
from twin.analysis.periods import production_days
from twin.analysis.result import Measured
from twin.analysis.running import running_kpis
from twin.analysis.stream import COLOR_WINDOW
from twin.analysis.timeline import steady_times
from twin.base import clock
from twin.base.compiled import Array
from twin.control.plain_names import plain_sequence_label
from twin.dashboard.player.downstream import ASSEMBLY_PLACES, SEALER_AND_PRIMER, Downstream
from twin.dashboard.player.facts import ARRIVALS_SHOWN, Json, kpi_facts, plant_facts, run_car_facts
from twin.plant.buffer.lane_buffer import LaneBuffer
from twin.plant.logs.events import ENTER, EVENT_NAMES, LEAVE, NONE, REMOVE
from twin.plant.logs.stops import SHOPS
from twin.plant.rules.constraints import PAINT
from twin.plant.rules.history import constraint_numbers, trace_windows
from twin.simulation.stops import stop_edges

CHUNK = 400


class Playback:
    def __init__(self, measured: Measured) -> None:
        self._measured = measured
        self._run = run = measured.run
        self._sequence = sequence = measured.sequence_run
        for each in (run, sequence):
            each.buffer_before(len(each.log))  # sets its milestones now, not at the first jump
        self.downstream = Downstream(measured)
        self._clock_set_at_exits = run.clock_set[run.counted(LEAVE)]
        self._entry_numbers = np.flatnonzero(run.log["kind"] == ENTER)
        self._assembly_numbers = self.downstream.assembly_numbers
        leaving = running_kpis(measured.leaving)
        of_paint = [key for key in leaving if KPIS[key].place("assembly") == "leaving"]
        self._running: dict[Place, dict[str, Array]] = {
            "entering": running_kpis(measured.entering),
            "leaving": leaving,
            "assembly": running_kpis(measured.assembly) | {key: leaving[key] for key in of_paint},
        }
        plant = run.scenario.plant
        leaves_rules = run.strategy_at(0).kind.sequence_strategy and plant.sequence_buffer.exists
        self._judged_later = bool(leaves_rules or not plant.body_buffer.exists)
        """Whether nobody tries to keep Final Assembly's rules before paint."""
        self._rules_before_paint = [
            number
            for number, rule in enumerate(run.scenario.constraints)
            if rule.at == PAINT or not self._judged_later
        ]
        self._broken_before_paint = _only(measured.leaving.broken, self._rules_before_paint)
        if not plant.body_buffer.exists:  # then the colors are painted as they came
            for key in of_paint:
                del self._running["entering"][key]
        passes = self.downstream.painting.passes
        self._last_turn = np.zeros(len(measured.leaving), np.int64)
        np.maximum.at(self._last_turn, passes["car"], passes["turn"])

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
            "end": self.downstream.end,
            "eventNames": EVENT_NAMES,
            "chunk": CHUNK,
            "sealerPlaces": SEALER_AND_PRIMER,
            "assemblyPlaces": ASSEMBLY_PLACES,
            "sequenceStrategy": plain_sequence_label(self._measured.sequence_strategy),
            "paintSeeds": 1 if run.paints_as_logged else len(set(self._measured.leaving.paintings)),
            "judgedLater": self._judged_later,
            "rulesBeforePaint": self._rules_before_paint,
            "stops": self._stops(),
            "announced": run.cars_in_sight,
            "colorWindow": COLOR_WINDOW,
            "opening": warmed_up if len(run.log) > 3 * warmed_up else 0,
            "k": run.strategy.k,
            "stopped": run.stopped,
            "days": [
                {"date": clock.to_date(day).isoformat(), "position": first + 1}
                for day, first in zip(dates.tolist(), firsts.tolist(), strict=True)
            ],
            "hits": {
                "leaving": self._hits(self._broken_before_paint, run.counted(LEAVE) + 1),
                "assembly": self._hits(
                    self._measured.assembly.broken,
                    self.downstream.after_sequence_events(self._assembly_numbers),
                ),
            },
            "kpis": [kpi_facts(key) for key in self._running["leaving"]],
        }

    def chunk(self, number: int) -> Json:
        """One chunk of the run.

        Its `times`, `windows` and `beats` have a value for each position.
        """
        run, downstream = self._run, self.downstream
        start = number * CHUNK
        positions = np.arange(start, min(start + CHUNK, downstream.end) + 1)
        events, times = run.log[start : start + CHUNK], downstream.times(positions).tolist()
        entered, entered_by_end = np.searchsorted(self._entry_numbers, positions[[0, -1]]).tolist()
        beats = downstream.beats(positions)
        left, left_by_end = np.minimum(beats[[0, -1]], len(self._measured.leaving)).tolist()
        buffer = run.buffer_before(start)
        last_colors = buffer.last_colors(run.strategy.k)
        lanes: list[Json] = [
            {"locked": lane.locked, "cars": [(c.row, c.order, c.blocked) for c in lane.cars]}
            for lane in buffer.lanes()
        ]
        leaving = np.where(events["kind"] == LEAVE, events["order"], NONE)
        windows = _windows(
            buffer, run.scenario.records, leaving, [times[0], *events["time"].tolist()]
        )
        arrivals = run.entries["car"][entered : entered_by_end + ARRIVALS_SHOWN].tolist()
        own_beats = slice(beats[0], beats[-1] + 1)
        turns = downstream.turns[own_beats].tolist()
        exits = self._exits(left, left_by_end, turns[0])
        sequence = self._sequence_chunk(downstream.sequence_events[own_beats])
        rows = {*arrivals, *_rows_in(lanes, exits), *_rows_in(sequence["lanes"], sequence["exits"])}
        rows.update(row for each in sequence["events"] if each[0] == ENTER for row in each[1::2])
        return {
            "start": start,
            "entered": entered,
            "left": left,
            "cars": len(self._measured.leaving),
            "lanes": lanes,
            "events": events[["kind", "car", "lane", "order"]].tolist(),
            "times": times,
            "clockSet": run.clock_set[np.clip(positions - 1, 0, len(run.log) - 1)].tolist(),
            "windows": windows,
            "beats": beats.tolist(),
            "lastColors": last_colors,
            "arrivals": arrivals,
            "exits": exits,
            "turns": turns,
            "sequence": sequence,
            "rows": {row: run_car_facts(run, row, row) for row in rows},
            "kpis": self._kpis("leaving", left, left_by_end),
        }

    def _sequence_chunk(self, done: Array) -> Json:
        """The Sequence Buffer, in the rows of the whole line. `done` counts its events by beat."""
        sequence, stream = self._sequence, self._measured.assembly
        cars, orders = sequence.cars, sequence.orders
        events, buffer = sequence.log[done[0] : done[-1]], sequence.buffer_before(int(done[0]))
        lanes = [
            {
                "locked": lane.locked,
                "cars": [(int(cars[c.row]), int(orders[c.order]), c.blocked) for c in lane.cars],
            }
            for lane in buffer.lanes()
        ]
        left, left_by_end = np.searchsorted(self._assembly_numbers, done[[0, -1]]).tolist()
        times = (
            stream.times[np.maximum(np.arange(left, left_by_end + 1) - 1, 0)]
            if len(stream)
            else [0]
        )
        leaving = sequence.log["order"][self._assembly_numbers[left:left_by_end]]
        first = max(left - ASSEMBLY_PLACES, 0)
        exits = sequence.log[self._assembly_numbers[first:left_by_end]]
        # An exit that counts in no KPI has no place at Final Assembly.
        kinds = np.where(events["kind"] == LEAVE, REMOVE, events["kind"])
        kinds[self._assembly_numbers[left:left_by_end] - done[0]] = LEAVE
        columns = (kinds, cars[events["car"]], events["lane"], orders[events["order"]])
        return {
            "done": done.tolist(),
            "left": left,
            "lanes": lanes,
            "events": np.column_stack(columns).tolist(),
            "windows": _windows(buffer, sequence.records, leaving, times),
            "exits": [
                {
                    "place": place,
                    "car": int(cars[car]),
                    "order": int(orders[order]),
                    "broken": constraint_numbers(stream.broken[place]),
                }
                for place, (car, order) in enumerate(exits[["car", "order"]].tolist(), first)
            ],
            "kpis": self._kpis("assembly", left, left_by_end),
        }

    def _stops(self) -> list[Json]:
        """The shops' stops, with the positions between which each lasts, for the scrubber."""
        times = steady_times(self._run)
        return [
            {"shop": shop, "times": edges.tolist(), "positions": times.searchsorted(edges).tolist()}
            for shop in SHOPS
            for edges in stop_edges(self._run.stops, shop).reshape(-1, 2)
            if len(times) and edges[0] <= times[-1]
        ]

    def _hits(self, broken: Array, positions: Array) -> Json:
        places = np.flatnonzero(broken.any(axis=1))
        sets, kinds = np.unique(broken[places], axis=0, return_inverse=True)
        return {
            "positions": positions[places].tolist(),
            "times": self.downstream.times(positions[places]).tolist(),
            "kinds": kinds.ravel().tolist(),
            "constraints": [constraint_numbers(words) for words in sets],
        }

    def _exits(self, left: int, left_by_end: int, turn: int) -> list[Json]:
        """The cars that are in the color window or the Paint Shop at some time in the chunk."""
        shown = self._last_turn[:left_by_end] >= turn - self.downstream.turns_in_sight
        shown[max(left - COLOR_WINDOW, 0) :] = True
        places = np.flatnonzero(shown)
        painting = self.downstream.painting
        all_passes = painting.passes
        passes: dict[int, list[list[int]]] = {place: [] for place in places.tolist()}
        wanted = np.append(shown, False)[np.minimum(all_passes["car"], left_by_end)]
        for place, *painted in all_passes[wanted][["car", "turn", "lane", "sent_back"]].tolist():
            passes[place].append(painted)
        exits = self._measured.exits[places][["time", "car", "order"]].tolist()
        return [
            {
                "place": place,
                "time": time,
                "clockSet": int(self._clock_set_at_exits[place]),
                "car": car,
                "order": order,
                "broken": constraint_numbers(self._broken_before_paint[place]),
                "primerLane": int(painting.entries["lane"][place]),
                "passes": passes[place],
            }
            for place, (time, car, order) in zip(passes, exits, strict=True)
        ]

    def _kpis(self, place: Place, first: int, last: int) -> list[Json]:
        """The values after `first` to `last` cars, as they entered and at a place.

        Both are over the same number of cars, or the entering side would be a buffer ahead.
        """

        def part(values: Array) -> list[float | None]:
            # In a log, cars reach Final Assembly that were never seen before paint.
            places = np.minimum(np.arange(first, last + 1), len(values)) - 1
            some = np.where(places < 0, np.nan, values[places] if len(values) else np.nan)
            return [None if math.isnan(value) else value for value in some.round(4).tolist()]

        sides = (self._running["entering"], self._running[place])
        return [{key: part(values) for key, values in side.items()} for side in sides]


def _windows(
    buffer: LaneBuffer, orders: Array, leaving: Array, times: ArrayLike
) -> list[list[int]]:
    """The counts in the rules' windows at the first time, and after each further step.

    Outside a rule's period its count is -1.
    """
    rows = np.append(NONE, leaving).astype(np.int64)
    counts = np.zeros((len(rows), len(buffer.constraints)), np.int64)
    trace_windows(buffer.history, orders, rows, np.array(times, np.int64), counts)
    for number, rule in enumerate(buffer.constraints):
        counts[~rule.judges(np.asarray(times)), number] = -1
    return counts.tolist()


def _only(broken: Array, numbers: list[int]) -> Array:
    """The bit sets of rules, without those that are not among `numbers`."""
    kept = np.isin(np.arange(64 * broken.shape[1]), numbers)
    return broken & np.packbits(kept, bitorder="little").view(broken.dtype)


def _rows_in(lanes: list[Json], exits: list[Json]) -> Iterator[int]:
    yield from (row for lane in lanes for car in lane["cars"] for row in car[:2])
    yield from (each[key] for each in exits for key in ("car", "order"))
