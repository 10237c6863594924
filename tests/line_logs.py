"""A plant's own log of both buffers, written from a run of the twin's line."""

import random
from dataclasses import replace

import numpy as np
import pandas as pd

from tests.builders import START, random_scenario
from tests.files.helpers import read_files
from twin.analysis.result import Measured
from twin.base import clock
from twin.control.strategies import Strategy
from twin.files.write.export import scenario_files
from twin.plant.logs.events import EVENT_NAMES
from twin.simulation.engine import run_scenario

TRAVEL = 2 * clock.HOUR


def line(seed=0, cars=120, sequence_strategy="plan", body="last-k", **sequence_buffer):
    rng, scenario = random.Random(seed), random_scenario(seed, cars, colors=3)
    lanes = [rng.randint(2, 5) for _ in range(rng.randint(2, 5))]
    buffer = {"lanes": lanes, "fill": rng.randint(2, sum(lanes))} | sequence_buffer
    shop = {"repaint_rate": 0.2, "primer_fill": 6, "rework_turns": 5, "first_seed": 77}
    scenario = replace(
        scenario,
        orders=replace(scenario.orders, arrival=START + np.arange(cars) * 90 * clock.SECOND),
        constraints=tuple(rule for rule in scenario.constraints if rule.cars),
        plant=scenario.plant.changed(sequence_buffer=buffer, paint_shop=shop),
    )
    return Measured(run_scenario(scenario, Strategy(body)), sequence_strategy)


def events_of(measured):
    orders, after_paint = measured.run.scenario.orders, measured.sequence_run
    rows = [
        (time, "body", EVENT_NAMES[kind], orders.car_id[car], lane + 1, orders.order_id[order])
        for time, kind, car, lane, order in measured.run.log.tolist()
    ]
    times = np.maximum.accumulate(after_paint.log["time"]) + TRAVEL
    cars, ids = orders.car_id[after_paint.cars], orders.order_id[after_paint.orders]
    rows += [
        (time, "sequence", EVENT_NAMES[kind], cars[car], lane + 1, ids[order])
        for time, (_, kind, car, lane, order) in zip(times, after_paint.log.tolist(), strict=True)
    ]
    frame = pd.DataFrame(rows, columns=["time", "buffer", "event", "car_id", "lane", "order_id"])
    frame["time"] = frame["time"].astype("datetime64[ms]")
    return frame.sort_values("time", kind="stable").reset_index(drop=True)


def files_of(measured, events=None):
    """Its Paint Shop draws other repaints than those in the log."""
    scenario = measured.run.scenario
    files = scenario_files(
        replace(scenario, plant=scenario.plant.changed(paint_shop={"first_seed": 0}))
    )
    del files["scenario.toml"]
    events = events_of(measured) if events is None else events
    return files | {"events.csv": events.to_csv(index=False).encode()}


def logged(measured, events=None, **options):
    return read_files(files_of(measured, events), **options)


def replayed(scenario, sequence_strategy=None, body="recorded", steer=False):
    return Measured(run_scenario(scenario, Strategy(body), steer=steer), sequence_strategy)


def into_assembly(measured):
    return measured.assembly_frame()[["car_id", "lane", "order_id"]].to_numpy().tolist()
