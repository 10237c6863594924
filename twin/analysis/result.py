"""A run with its measurements along the line, as plain values and pandas frames."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from twin.analysis.kpis import LINE_KPIS, PLACES, Kpi, Kpis, Place, mean_kpis, measure, measure_line
from twin.analysis.kpis.measures import Waits
from twin.analysis.stream import Stream
from twin.base import clock
from twin.base.compiled import Array
from twin.control.strategies import RECORDED
from twin.plant.logs.events import ENTER, LEAVE
from twin.plant.paint_shop import Painting
from twin.plant.scenario import Scenario
from twin.plant.settings.buffers import SequenceStrategy
from twin.simulation.run import Run
from twin.simulation.sequence_replay import SequenceReplay
from twin.simulation.sequence_run import SequenceRun, sequence_strategy_of


class Measured:
    """A run with its KPIs at each place. Everything is computed on first use, and kept."""

    def __init__(self, run: Run, sequence_strategy: SequenceStrategy | None = None) -> None:
        self.run = run
        self.sequence_strategy = sequence_strategy_of(run, sequence_strategy)
        self.entering = Stream.entering(run)
        self.leaving = Stream.leaving(run)
        self.exits = run.log[run.counted(LEAVE)]
        """The events in which the cars of `leaving` left."""
        self._kpis: dict[Place, Kpis] = {}
        self._first_seed: SequenceRun | None = None

    def with_sequence_strategy(self, name: SequenceStrategy | None) -> "Measured":
        """The same run with another Sequence Buffer strategy. Its cars are not painted again."""
        other = Measured(self.run, name)
        other.leaving = self.leaving
        return other

    @property
    def kpis(self) -> dict[str, Kpis]:
        """The content of kpis.json."""
        return {**{place: self.at(place) for place in PLACES}, "line": self.line_kpis()}

    @property
    def source_note(self) -> str | None:
        """Says whether the figures after paint are measured. None without a Sequence Buffer log."""
        scenario = self.run.scenario
        if not (scenario.sequence_log and scenario.plant.sequence_buffer.exists):
            return None
        if self.sequence_strategy == RECORDED:
            return "Under recorded, the figures after paint are measured: they are the log's."
        if self.run.paints_as_logged:
            return "A strategy in the Sequence Buffer sorts the cars that the plant really painted."
        return "Where other cars go into paint than in the log, the figures after it are modeled."

    def at(self, place: Place) -> Kpis:
        if place not in self._kpis:
            (self._kpis[place],) = self.parts_at(place, [slice(None)])
        return self._kpis[place]

    def value(self, kpi: Kpi, judged_at: Place) -> float | None:
        kpis = self.line_kpis() if kpi.key in LINE_KPIS else self.at(kpi.place(judged_at))
        return kpis[kpi.key]

    def parts_at(
        self, place: Place, parts: Sequence[Array | slice], keys: Sequence[str] | None = None
    ) -> list[Kpis]:
        """The KPIs, or those with `keys`, of each part: the cars at some positions of a place.

        After the Paint Shop they are means over its seeds.
        """
        streams = self.streams(place)
        by_seed = [[measure(stream, part, keys) for part in parts] for stream in streams]
        return [mean_kpis(each) for each in zip(*by_seed, strict=True)]

    def streams(self, place: Place) -> Iterator[Stream]:
        """The cars that pass a place: one stream or, after paint, one for each distinct seed.

        The streams after paint are not kept, to save memory.
        """
        if place in ("entering", "leaving"):
            yield self.entering if place == "entering" else self.leaving
        elif self.run.paints_as_logged:
            yield self._passing(ENTER) if place == "painted" else self.assembly
        elif place == "painted":
            rows = self.leaving.rows
            yield from (self._after_paint(rows[self._finished(p)]) for p in self._paintings)
        else:
            yield from map(self._after_paint, self._assembly_rows)

    def times(self, place: Place) -> Array:
        """The times at which the cars pass a place. They are the same for every seed."""
        if place in ("entering", "leaving") or self.run.paints_as_logged:
            return next(self.streams(place)).times
        return self.leaving.times[: len(self._finished(self._paintings[0]))]

    def reaching_assembly(self, part: slice) -> Array | slice:
        """The positions at Final Assembly that stand for some positions at `leaving`.

        In the model they are the same numbers. In a log they are those of the very same cars.
        """
        if not self.run.paints_as_logged:
            return part
        places = self.places_at_assembly
        return np.flatnonzero((part.start <= places) & (places < part.stop))

    @property
    def places_at_assembly(self) -> Array:
        """For each car of `assembly`, its position in `leaving`, or NONE."""
        return self.sequence_run.painted[self.sequence_run.exits["car"]]

    def line_kpis(self, events: Array | slice = slice(None)) -> Kpis:
        """What stops cost, in all or on the way to some events of the log."""
        paces, starved, held = self.run.paces, 0, 0
        if paces is not None:
            starved, held = (
                int(np.diff(paces[key], prepend=0)[events].sum()) for key in ("starved", "held")
            )
        takt = self.run.scenario.takt / clock.MINUTE
        return measure_line(Waits(starved, held, takt))

    @property
    def sequence_run(self) -> SequenceRun:
        """The Sequence Buffer's run for the first seed, which the player and the files show."""
        if self._first_seed is None:
            if self.run.paints_as_logged:
                scenario = self.run.scenario
                self._first_seed = SequenceReplay(scenario, self.exits, self.sequence_strategy)
            else:
                self._first_seed = self._resequence(self._paintings[0])
        return self._first_seed

    @cached_property
    def assembly(self) -> Stream:
        """The cars that reach Final Assembly, for the first seed."""
        return self._passing(LEAVE)

    def as_scenario(self) -> Scenario:
        """A scenario whose `recorded` replay is this run, along the whole line."""
        scenario = self.run.as_scenario()
        usual = scenario.plant.sequence_buffer
        if scenario.sequence_log:
            log = self.sequence_run.as_log() if usual.exists else None
            scenario = replace(scenario, sequence_log=log)
        if self.sequence_strategy in (usual.strategy, RECORDED) or not usual.exists:
            return scenario
        plant = scenario.plant.changed(sequence_buffer={"strategy": self.sequence_strategy})
        return replace(scenario, plant=plant)

    def sequence_frame(self) -> pd.DataFrame:
        """The content of sequence.csv: one row per leaving car."""
        return _exit_frame(self.leaving, self.exits["car"], self.exits["lane"])

    def assembly_frame(self) -> pd.DataFrame:
        """The content of assembly.csv."""
        exits = self.sequence_run.exits
        return _exit_frame(self.assembly, self.sequence_run.cars[exits["car"]], exits["lane"])

    def painted_frame(self) -> pd.DataFrame:
        """The content of painted.csv: one row a pass."""
        passes, orders = self._paintings[0].passes, self.run.scenario.orders
        exits = self.exits[passes["car"]]
        return pd.DataFrame(
            {
                "paint_lane": passes["lane"] + 1,
                "car_id": orders.car_id[exits["car"]],
                "order_id": orders.order_id[exits["order"]],
                "color": orders.color.texts()[exits["order"]],
                "starts_run": passes["starts_run"].astype(int),
                "sent_back": passes["sent_back"].astype(int),
            }
        )

    @property
    def _paintings(self) -> list[Painting]:
        return list(dict.fromkeys(self.leaving.paintings))

    @cached_property
    def _assembly_rows(self) -> list[Array]:
        first, *others = self._paintings

        def rows(painting: Painting) -> Array:
            resequenced = self.sequence_run if painting is first else self._resequence(painting)
            return resequenced.orders[resequenced.exits["order"]]

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            return list(pool.map(rows, [first, *others]))

    def _resequence(self, painting: Painting) -> SequenceRun:
        scenario = self.run.scenario
        return SequenceRun(scenario, self.exits, self._finished(painting), self.sequence_strategy)

    def _finished(self, painting: Painting) -> Array:
        """The positions in `leaving` of the cars that come out of paint, in that order.

        A car that the plant scrapped between the buffers is lost under every strategy.
        """
        places, scrapped = painting.finished, self.run.scenario.scrapped
        if scrapped is None:
            return places
        return places[~np.isin(self.exits["car"], scrapped["car"])[places]]

    def _passing(self, kind: int) -> Stream:
        """The cars that enter, or that leave, the Sequence Buffer of `sequence_run`."""
        sequence_run = self.sequence_run
        events = sequence_run.log[sequence_run.counted(kind)]
        rows = sequence_run.orders[events["order"]].astype(np.int64)
        return Stream(self.run.scenario, rows, np.array(events["time"]), True)

    def _after_paint(self, rows: Array) -> Stream:
        times = self.leaving.times[: len(rows)]
        return Stream(self.run.scenario, rows.astype(np.int64), times, True)


def _exit_frame(stream: Stream, cars: Array, lanes: Array) -> pd.DataFrame:
    orders = stream.scenario.orders
    hits = np.flatnonzero(stream.broken.any(axis=1))
    _, firsts, kinds = np.unique(stream.broken[hits], True, True, axis=0)
    names = ["|".join(stream.broken_names(position)) for position in hits[firsts].tolist()]
    violated = np.full(len(stream), "", object)
    violated[hits] = np.array(names, object)[kinds.ravel()]
    return pd.DataFrame(
        {
            "position": np.arange(1, len(stream) + 1),
            "time": stream.times.astype("datetime64[ms]"),
            "car_id": orders.car_id[cars],
            "lane": lanes + 1,
            "order_id": orders.order_id[stream.rows],
            "sequence": stream.sequence,
            "due_date": stream.due.astype("datetime64[D]"),
            "body": orders.body.texts()[stream.rows],
            "color": orders.color.texts()[stream.rows],
            "violation_weight": stream.weights,
            "violated": violated,
        }
    )
