"""The orders that pass one place of the line, with the facts per car that KPIs are summed from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from twin.base.compiled import Array
from twin.plant.buffer.order_record import MATCH_WORDS
from twin.plant.logs.events import ENTER, LEAVE
from twin.plant.paint_shop import Painting, paint_all_seeds
from twin.plant.rules.history import constraint_numbers, judge_sequence, new_history
from twin.plant.scenario import Scenario
from twin.plant.settings.changeovers import cost_matrix, forbidden_matrix, has_forbidden
from twin.simulation.run import Run

COLOR_WINDOW = 50


@dataclass(frozen=True, eq=False)
class Stream:
    scenario: Scenario
    rows: Array
    times: Array
    after_paint: bool = False
    """Whether the place is behind the Paint Shop, where the rules for paint no longer count."""

    @classmethod
    def of(cls, scenario: Scenario, events: Array) -> Self:
        return cls(scenario, np.array(events["order"], np.int64), np.array(events["time"]))

    @classmethod
    def entering(cls, run: Run) -> Self:
        return cls.of(run.scenario, run.log[run.counted(ENTER)])

    @classmethod
    def leaving(cls, run: Run) -> Self:
        return cls.of(run.scenario, run.log[run.counted(LEAVE)])

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def colors(self) -> Array:
        return self.scenario.orders.color.codes[self.rows]

    @cached_property
    def sequence(self) -> Array:
        return self.scenario.orders.sequence[self.rows]

    @cached_property
    def due(self) -> Array:
        return self.scenario.orders.due[self.rows]

    @cached_property
    def lateness(self) -> Array:
        """Per car, its position minus its rank by sequence number."""
        rank = np.empty(len(self), np.int64)
        rank[np.argsort(self.sequence, kind="stable")] = np.arange(len(self))
        return np.arange(len(self)) - rank

    @cached_property
    def on_day(self) -> Array:
        """Per car, whether it comes within the number of cars due on its day or earlier."""
        return np.arange(len(self)) < np.sort(self.due).searchsorted(self.due, side="right")

    @cached_property
    def index_widths(self) -> tuple[Array, Array]:
        """The due dates, and for each the population standard deviation of its positions."""
        dates, groups, sizes = np.unique(self.due, return_inverse=True, return_counts=True)
        positions = np.arange(len(self))
        deviations = positions - (np.bincount(groups, positions) / sizes)[groups]
        return dates, np.sqrt(np.bincount(groups, deviations**2) / sizes)

    @property
    def broken(self) -> Array:
        """Per car, a bit set of the rules that it broke."""
        return self._judgement[0]

    @property
    def weights(self) -> Array:
        """Per car, the weight of the rules that it broke."""
        return self._judgement[1]

    def broken_names(self, position: int) -> list[str]:
        rules = self.scenario.constraints
        return [rules[number].name for number in constraint_numbers(self.broken[position])]

    def broke(self, rule: int) -> Array:
        """Per car, whether it broke the rule of that number."""
        return (self.broken[:, rule // 64] >> (rule % 64) & 1).astype(bool)

    def seen_by(self, rule: int) -> Array:
        """Per car, whether the rule of that number sees it."""
        return self._records["unseen"][:, rule // 64][self.rows] >> (rule % 64) & 1 == 0

    @cached_property
    def window_excess(self) -> Array:
        """Per car, the weighted matches above the limit in the windows that start with it."""
        excess = np.zeros(len(self), np.int64)
        for word in range(0, len(self.scenario.constraints), 64):
            matches = self._records["matches"][:, word // 64][self.rows]
            for bit, rule in enumerate(self.scenario.constraints[word : word + 64]):
                if rule.cars:
                    seen = self.seen_by(word + bit) if rule.among else slice(None)
                    matching = matches[seen] >> bit & 1
                    above = np.maximum(_in_windows(matching, rule.cars) - rule.max, 0)
                    if rule.since is not None or rule.until is not None:
                        judged = matching & rule.judges(self.times[seen])
                        above = np.minimum(above, _in_windows(judged, rule.cars))
                    excess[seen] += above * rule.weight
        return excess

    @cached_property
    def paintings(self) -> list[Painting]:
        return paint_all_seeds(self.colors, self.scenario.plant.paint_shop)

    @cached_property
    def paint_passes(self) -> Array:
        """Per seed and car, how often it was painted."""
        return self._per_car([each.passes["car"] for each in self.paintings])

    @cached_property
    def paint_runs(self) -> Array:
        """Per seed and car, how many runs of one color it started in a paint lane."""
        return self._per_car(
            [each.passes["car"][each.passes["starts_run"]] for each in self.paintings]
        )

    @cached_property
    def paint_costs(self) -> Array:
        """Per seed and car, what the runs that it started cost."""
        table = self.scenario.plant.changeovers
        if not table:
            return self.paint_runs
        matrix = cost_matrix(table, self.scenario.orders.color.names)
        starts = (each.changeover_costs(self.colors, matrix) for each in self.paintings)
        return np.array([np.bincount(cars, costs, len(self)) for cars, costs in starts])

    @cached_property
    def forbidden_changes(self) -> Array:
        """Per car, how many forbidden changes of color it started, as a mean over the seeds."""
        table, counts = self.scenario.plant.changeovers, np.zeros(len(self))
        if not has_forbidden(table):
            return counts
        # A lane's first run costs 1 whatever the matrix, so a forbidden change is marked by 2.
        marks = 2.0 * forbidden_matrix(table, self.scenario.orders.color.names)
        for painting in self.paintings:
            cars, costs = painting.changeover_costs(self.colors, marks)
            counts += np.bincount(cars[costs == 2], minlength=len(self))
        return counts / len(self.paintings)

    def paint_kpis(self, part: Array | slice = slice(None)) -> dict[str, Array]:
        """Per seed, the KPIs that depend on the Paint Shop, for some cars or all."""
        runs = self.paint_runs[:, part].sum(axis=1)
        return {
            "aabs": self.paint_passes[:, part].sum(axis=1) / np.maximum(runs, 1),
            "changeovers": runs,
            "cpc": runs / len(self.rows[part]),
            "changeover_cost": self.paint_costs[:, part].sum(axis=1),
        }

    def _per_car(self, cars: list[Array]) -> Array:
        return np.array([np.bincount(each, minlength=len(self)) for each in cars], np.int16)

    @property
    def _records(self) -> Array:
        return self.scenario.assembly_records if self.after_paint else self.scenario.records

    @cached_property
    def _judgement(self) -> tuple[Array, Array]:
        broken = np.zeros((len(self), MATCH_WORDS), np.int64)
        weights = np.zeros(len(self), np.int64)
        history = new_history(self.scenario.constraints)
        judge_sequence(history, self._records, self.rows, self.times, broken, weights)
        return broken, weights


def _in_windows(marks: Array, cars: int) -> Array:
    """The sum over the window that starts at each car."""
    from_here = marks[::-1].cumsum()[::-1]
    from_here[:-cars] -= from_here[cars:].copy()
    return from_here


def batch_starts(colors: Array) -> Array:
    """Per car, whether it starts a run of one color."""
    return np.diff(colors, prepend=-1) != 0


def batch_lengths(colors: Array) -> Array:
    return np.diff(np.flatnonzero(batch_starts(colors)), append=len(colors))


def colors_so_far(colors: Array) -> Array:
    """Per car, the distinct colors in the window that ends with it."""
    positions = np.arange(len(colors))
    by_color = np.argsort(colors.astype(np.int16), kind="stable")
    repeats = colors[by_color[1:]] == colors[by_color[:-1]]
    next_alike = np.full(len(colors), len(colors))
    next_alike[by_color[:-1][repeats]] = by_color[1:][repeats]
    # A car stands for its color until the next of that color comes or it drops out of the window.
    relieved = np.bincount(np.minimum(next_alike, positions + COLOR_WINDOW), minlength=len(colors))
    return positions + 1 - relieved[: len(colors)].cumsum()


def colors_per_window(colors: Array) -> Array:
    """The distinct colors in each full window, or in the one window of a shorter sequence."""
    return colors_so_far(colors)[min(COLOR_WINDOW, len(colors)) - 1 :]
