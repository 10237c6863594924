"""What the functions of the public API return."""

from dataclasses import replace
from typing import Any

import pandas as pd

from twin.analysis.fit import words as fit_words
from twin.analysis.fit.fitting import PaintShopFit
from twin.analysis.kpis import KPIS, PLACES
from twin.analysis.pilot import outputs as pilot_outputs
from twin.analysis.pilot.account import PilotAccount
from twin.analysis.result import Measured
from twin.analysis.trends import SIDES, Trends
from twin.base.errors import InputError
from twin.plant.scenario import Scenario
from twin.studies.recommend import outputs
from twin.studies.recommend.finding import Finding

# Programs may count on the places of the first columns of `daily`, so these stand after them.
_LATER_COLUMNS = list(KPIS)[list(KPIS).index("in_sequence") :]


class Result:
    """A run with its measurements, as `run` returns it. Each frame is the caller's own copy.

    Attributes:
        kpis: The KPIs of the cars that enter and leave the Body Buffer.
        places: The KPIs at all four places of the line.
        daily: The KPIs of each production day.
        line: What stops cost.
        sequence: The cars as they leave the Body Buffer.
        painted: The passes through the paint lanes.
        assembly: The cars as they reach Final Assembly.
        stopped: Why the run ended early, or None.

    Example:
        >>> result = twin.run(twin.load_scenario("demo"))
        >>> result.places.columns.tolist()
        ['entering', 'leaving', 'painted', 'assembly']
    """

    def __init__(self, measured: Measured) -> None:
        self._measured = measured

    @property
    def kpis(self) -> pd.DataFrame:
        """One row per KPI, with the columns `entering` and `leaving`."""
        return pd.DataFrame({side: self._measured.at(side) for side in SIDES})

    @property
    def places(self) -> pd.DataFrame:
        """The frame `kpis` with the columns `painted` and `assembly` too, which lack paint KPIs."""
        return pd.DataFrame({place: self._measured.at(place) for place in PLACES}).loc[list(KPIS)]

    @property
    def line(self) -> pd.Series:
        """What stops cost: `starved_minutes`, `held_minutes` and `lost_cars`."""
        return pd.Series(self._measured.line_kpis())

    @property
    def painted(self) -> pd.DataFrame:
        """One row per pass of the first seed, as in painted.csv."""
        return self._measured.painted_frame()

    @property
    def assembly(self) -> pd.DataFrame:
        """One row per car of the first seed, as in assembly.csv."""
        return self._measured.assembly_frame()

    @property
    def sequence(self) -> pd.DataFrame:
        """One row per leaving car, as in sequence.csv."""
        return self._measured.sequence_frame()

    @property
    def daily(self) -> pd.DataFrame:
        """One row per production `day` and `side`, with one column per KPI."""
        frames = Trends(self._measured).frames("day")
        frame = pd.concat([frames[side] for side in SIDES], keys=SIDES, names=["side", None])
        frame = frame.reset_index("side").drop(columns="shift").reset_index(drop=True)
        frame = frame[[*frame.columns.drop(_LATER_COLUMNS), *_LATER_COLUMNS]]
        return frame.assign(day=pd.to_datetime(frame["day"], unit="D"))

    @property
    def stopped(self) -> str | None:
        """Why the run ended early, if it did."""
        return self._measured.run.stopped


class Recommendation:
    """A recommended control, as `recommend` returns it. It prints in words.

    Its figures are those of the held-out cars, which the search did not see.

    Attributes:
        control: The recommended control.
        kept: Whether it kept the limits on the held-out cars.
        kpis: Its KPIs beside today's.
        saved_a_year: What it saves against today.
        alternatives: Other controls that bring more, at a risk.
        scenario: The scenario with the control kept in its plant.
        scenario_with: A method that gives the scenario with an alternative kept instead.
        tried: Every control that the search tried.

    Example:
        >>> scenario = twin.load_scenario("demo")
        >>> found = twin.recommend(scenario, keep="in_sequence>=0.5")
        >>> twin.run(scenario, **found.control).stopped is None
        True
    """

    def __init__(self, finding: Finding) -> None:
        self._finding = finding

    def __str__(self) -> str:
        return outputs.summary(self._finding)

    @property
    def kept(self) -> bool:
        """Whether the limits held."""
        return self._finding.kept

    @property
    def control(self) -> dict[str, Any]:
        """The keys of [control], which `run` takes as arguments too."""
        return self._finding.recommended.control.model_dump(exclude_none=True)

    @property
    def scenario(self) -> Scenario:
        """The scenario with the control kept in its plant."""
        return replace(self._finding.scenario, plant=self._finding.plant)

    @property
    def kpis(self) -> pd.DataFrame:
        """One row per KPI, with the columns `today`, `sequence_buffer_alone` and `recommended`."""
        figures = outputs.as_json(self._finding)
        names = ("today", "sequence_buffer_alone", "recommended")
        return pd.DataFrame({name: figures[name] for name in names})

    @property
    def saved_a_year(self) -> dict[str, Any]:
        """The saving, `low`, `expected` and `high`: each in `changeovers`, `money`, `liters`."""
        return outputs.option_as_json(self._finding, self._finding.options[0])["saved_a_year"]

    @property
    def alternatives(self) -> list[dict[str, Any]]:
        """Up to three controls that are clearly better at the goal, as in recommendation.json.

        Each has `kind`, `control`, `kpis`, `saved_a_year`, `saved_a_year_with_overrides`,
        `in_force`, and in `misses` the limits that it did not keep on the held-out cars.
        """
        return [outputs.option_as_json(self._finding, each) for each in self._finding.options[1:]]

    def scenario_with(self, control: dict[str, Any]) -> Scenario:
        """The scenario with one of the options kept in its plant, with [today] and [promise].

        Args:
            control: The `control` of one of the `alternatives`.

        Returns:
            A new scenario. The one that was searched stays as it is.

        Raises:
            InputError: If the control is none of this recommendation's.
        """
        for option in self._finding.options:
            if option.steering.control.model_dump(exclude_none=True) == control:
                return replace(self._finding.scenario, plant=self._finding.plant_with(option))
        raise InputError(f"{control!r} is neither the recommended control nor an alternative")

    @property
    def tried(self) -> pd.DataFrame:
        """One row per control of the search, on the searched cars."""
        return self._finding.tried_frame()


class Fit:
    """A Paint Shop that was fitted to a paint log, as `fit` returns it. It prints its verdict.

    Attributes:
        grade: How far the fit can be trusted.
        scenario: The scenario with the fitted settings.
        settings: Each setting before and after the fit.
        days: The real and the modeled paint batches of each day.

    Example:
        >>> fitted = twin.fit(twin.load_scenario("demo-paint-log"))
        >>> fitted.grade in ("good", "fair", "poor")
        True
    """

    def __init__(self, fitted: PaintShopFit) -> None:
        self._fitted = fitted

    def __str__(self) -> str:
        return fit_words.verdict(self._fitted)

    @property
    def grade(self) -> str:
        """How far the fit can be trusted: good, fair or poor."""
        return self._fitted.grade

    @property
    def scenario(self) -> Scenario:
        """The scenario with the fitted Paint Shop in its plant."""
        return replace(self._fitted.scenario, plant=self._fitted.plant)

    @property
    def settings(self) -> pd.DataFrame:
        """One row per setting: before, fitted, and how it was found."""
        return fit_words.settings_frame(self._fitted)

    @property
    def days(self) -> pd.DataFrame:
        """One row per day, as in fit.csv."""
        return self._fitted.days.copy()


class Pilot:
    """The account of a pilot, as `pilot` returns it. It prints in words.

    Each saving has `low`, `expected` and `high`, and each of those `changeovers`, `money` and
    `liters`. What cannot be known is None.

    Attributes:
        since: When the plant went live, in ISO form. None while it only listens.
        before: The KPIs of the time before.
        after: The KPIs of the time since.
        measured: Whether the paint KPIs are those that the plant reported.
        saved_a_year: The fall in color changes a car, for a year's cars.
        promised_a_year: The same, from [promise].
        followed: The share of the Body Buffer's movements since then that did as advised.
        overrides_cost_a_year: What following every advice would have saved besides.
        days_needed: How many more days it takes to say what is saved, or 0.
        days: One row for each day, as in pilot.csv.

    Example:
        >>> account = twin.pilot(twin.load_scenario("demo-pilot"))
        >>> account.after["cpc"] < account.before["cpc"]
        True
    """

    since: str | None
    before: dict[str, float | None] | None
    after: dict[str, float | None] | None
    measured: bool
    saved_a_year: dict[str, Any] | None
    promised_a_year: dict[str, Any] | None
    followed: float | None
    overrides_cost_a_year: dict[str, Any] | None
    days_needed: int

    def __init__(self, account: PilotAccount) -> None:
        self._account = account
        figures = pilot_outputs.as_json(account)
        self.since = figures["since"]
        self.before = figures["before"]
        self.after = figures["after"]
        self.measured = figures["measured"]
        self.saved_a_year = figures["saved_a_year"]
        self.promised_a_year = figures["promised_a_year"]
        self.followed = figures["followed"]
        self.overrides_cost_a_year = figures["overrides_cost_a_year"]
        self.days_needed = figures["days_needed"]

    def __str__(self) -> str:
        return pilot_outputs.summary(self._account)

    @property
    def days(self) -> pd.DataFrame:
        """One row for each day, as in pilot.csv."""
        return pilot_outputs.daily_frame(self._account).reset_index(drop=True)
