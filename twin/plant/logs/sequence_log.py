"""What a real Sequence Buffer did."""

from dataclasses import dataclass

import numpy as np

from twin.base.compiled import Array
from twin.plant.logs.events import ENTER, LEAVE, NONE, EventRecord

ALONE = (
    "The log has no car of the Body Buffer: the cars pass straight on, in the order of the orders' "
    "rows, and no strategy acts there."
)


@dataclass(frozen=True, eq=False)
class SequenceLog:
    """A Sequence Buffer's recorded events.

    In them a car, and the order that it was painted for, go by the number of the car's entry.
    """

    events: Array
    cars: Array
    """For each entry, the car's row of the orders."""
    orders: Array
    """For each entry, the row of the order that the car was painted for."""
    inferred: Array
    """For each entry, what the log did not record, as in `Scenario.inferred`."""
    is_alone: bool = False
    """Whether nothing was recorded of the Body Buffer. The scenario's events are then `passing`."""
    event_rows: Array | None = None
    event_files: Array | None = None

    @property
    def arrays(self) -> list[Array]:
        fields = EventRecord.dtype.names or ()
        return [*(self.events[each] for each in fields), self.cars, self.orders, self.inferred]

    def passing(self) -> Array:
        """A stand-in for the Body Buffer's log, in which the cars pass straight through.

        They come in the order of their rows. Travel is not modeled, so the i-th of them has the
        time of the i-th entry here.
        """
        rows, firsts = np.unique(self.orders, return_index=True)
        log = np.zeros(2 * len(rows), EventRecord.dtype)
        log["time"] = self.events["time"][self.events["kind"] == ENTER][np.sort(firsts)].repeat(2)
        log["kind"], log["car"], log["order"] = [ENTER, LEAVE] * len(rows), rows.repeat(2), NONE
        return log
