"""A run with its measurements, as plain values and pandas frames."""

from functools import cached_property

import numpy as np
import pandas as pd

from twin.analysis.kpis import Kpis, measure
from twin.analysis.stream import Stream
from twin.simulation.run import Run


class Measured:
    """Everything is computed on first use and kept."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.entering = Stream.entering(run)
        self.leaving = Stream.leaving(run)

    @cached_property
    def kpis(self) -> dict[str, Kpis]:
        """The content of kpis.json."""
        return {"entering": measure(self.entering), "leaving": measure(self.leaving)}

    def sequence_frame(self) -> pd.DataFrame:
        """The content of sequence.csv: one row per leaving car."""
        orders, exits, leaving = self.run.scenario.orders, self.run.exits, self.leaving
        violated = np.full(len(exits), "", object)
        for position in np.flatnonzero(leaving.broken.any(axis=1)).tolist():
            violated[position] = "|".join(leaving.broken_names(position))
        return pd.DataFrame(
            {
                "position": np.arange(1, len(exits) + 1),
                "time": leaving.times.astype("datetime64[ms]"),
                "car_id": orders.car_id[exits["car"]],
                "lane": exits["lane"] + 1,
                "order_id": orders.order_id[leaving.rows],
                "sequence": leaving.sequence,
                "due_date": leaving.due.astype("datetime64[D]"),
                "body": orders.body.texts()[leaving.rows],
                "color": orders.color.texts()[leaving.rows],
                "violation_weight": leaving.weights,
                "violated": violated,
            }
        )
