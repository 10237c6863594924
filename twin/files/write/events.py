"""A scenario's logs as the one table of events."""

import numpy as np
import pandas as pd

from twin.base.compiled import Array
from twin.files.read.columns.ids import CAR_USE, ORDER_USE, Ids
from twin.files.read.orders.table import INFERRED, INFERRED_WORDS
from twin.plant.logs.events import ENTER, EVENT_NAMES, NONE
from twin.plant.logs.sequence_log import SequenceLog
from twin.plant.orders import Orders
from twin.plant.scenario import Scenario


def inferred_texts(flags: Array) -> Array:
    texts = [
        "|".join(words for flag, words in INFERRED_WORDS.items() if each & flag)
        for each in range(sum(INFERRED_WORDS) + 1)
    ]
    return np.array(texts, object)[flags]


def event_frame(scenario: Scenario) -> pd.DataFrame:
    """The rows of events.csv. The logs are merged by time, and each keeps its own order."""
    after = scenario.sequence_log
    assert scenario.events is not None
    logs = {"body": scenario.events[:0] if after and after.is_alone else scenario.events}
    if scenario.scrapped is not None:
        logs["paint"] = scenario.scrapped
    if after:
        logs["sequence"] = _by_rows(after)
    frame = _frame(scenario.orders, np.concatenate(list(logs.values())))
    if len(logs) == 1:
        return frame
    frame.insert(1, "buffer", np.repeat(list(logs), list(map(len, logs.values()))))
    if after and after.inferred.any():
        flags = np.zeros(len(frame), np.int8)
        flags[-len(after.events) :][after.events["kind"] == ENTER] = after.inferred
        frame[INFERRED] = inferred_texts(flags)
    times = np.concatenate([np.maximum.accumulate(log["time"]) for log in logs.values()])
    return frame.iloc[times.argsort(kind="stable")].reset_index(drop=True)


def _by_rows(log: SequenceLog) -> Array:
    events = log.events.copy()
    for field, rows in (("car", log.cars), ("order", log.orders)):
        events[field] = np.append(rows, NONE)[events[field]]
    events["order"][events["kind"] == ENTER] = log.orders
    return events


def _frame(orders: Orders, log: Array) -> pd.DataFrame:
    columns = {
        "time": log["time"].astype("datetime64[ms]"),
        "event": np.array(EVENT_NAMES, object)[log["kind"]],
        "car_id": np.append(orders.car_id, "")[log["car"]],
        "lane": pd.arrays.IntegerArray(log["lane"] + 1, log["lane"] == NONE),
        "order_id": np.append(orders.order_id, ["(unknown)", ""])[log["order"]],
    }
    for name, ids, rows in (
        (CAR_USE, orders.car_id, log["car"]),
        (ORDER_USE, orders.order_id, log["order"]),
    ):
        uses = Ids(ids).uses(len(ids))
        if (uses > 1).any():
            columns[name] = pd.arrays.IntegerArray(uses[rows], rows <= NONE)
    return pd.DataFrame(columns)
