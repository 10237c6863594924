"""A pilot's account as plain values, as a table by day, and as text for a terminal."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from twin.analysis.comparing import words as compared
from twin.analysis.comparing.record import KpiChange
from twin.analysis.comparing.runs import side_of_times
from twin.analysis.kpis import Kpis
from twin.analysis.measured_paint import ReportedPaint
from twin.analysis.periods import group_positions, production_days
from twin.analysis.pilot import words
from twin.analysis.pilot.account import PilotAccount, a_year
from twin.analysis.pilot.following import followed_by
from twin.analysis.pilot.sides import Phase
from twin.analysis.savings import Savings, SavingsRange
from twin.base import clock

_DAILY_AT_ASSEMBLY = ("violation_weight", "in_sequence")


def as_json(account: PilotAccount) -> dict[str, Any]:
    """The content of pilot.json."""
    since, comparison = account.phases.since, account.comparison
    before, after = _kpis_of_phases(account)
    savings = None if account.is_listening else account.savings
    return {
        "verdict": words.headline(account),
        "since": None if since is None else clock.to_datetime(since).isoformat(),
        "measured": account.is_measured,
        "before": before,
        "after": after,
        "days_before": len(account.before.days),
        "days_after": len(account.after.days),
        "days_needed": account.days_needed,
        "verdicts": {each.kpi.key: each.verdict for each in comparison.main} if comparison else {},
        "saved_so_far": _amounts(savings.expected) if savings else None,
        "saved_a_year": _for_a_year(savings),
        "promised_a_year": _promised(account),
        "followed": account.followed,
        "overrides_cost_a_year": _for_a_year(account.overrides_cost),
        "gap_to_promise": account.gap._asdict() if account.gap else None,
        "entering": _entering(account.entering["cpc"]) if account.entering else None,
        "cars_a_day": account.day.cars,
        "checks": [check._asdict() for check in words.checks(account)],
        "cautions": words.cautions(account),
        "synthetic": account.scenario.synthetic,
    }


def _kpis_of_phases(account: PilotAccount) -> tuple[Kpis | None, Kpis | None]:
    def alone(phase: Phase) -> Kpis | None:
        if not len(phase.positions):
            return None
        return _plain(side_of_times("", phase.measured, phase.holds, np.zeros(0, int)).kpis)

    if account.is_listening or account.comparison is None:
        return alone(account.before), alone(account.after)
    return _plain(account.comparison.before.kpis), _plain(account.comparison.after.kpis)


def _plain(kpis: Kpis) -> Kpis:
    """The figures without NaN, which JSON does not have."""
    return {key: None if math.isnan(value or 0) else value for key, value in kpis.items()}


def _amounts(savings: Savings) -> dict[str, float | None]:
    return {"changeovers": savings.saved, "money": savings.money, "liters": savings.liters}


def _for_a_year(savings: SavingsRange | None) -> dict[str, Any] | None:
    if savings is None:
        return None
    return {name: _amounts(a_year(each)) for name, each in savings._asdict().items()}


def _promised(account: PilotAccount) -> dict[str, Any] | None:
    """The promise in the form of the saving. With a table of costs, its money is unknown."""
    promise, rates = account.scenario.plant.promise, account.rates
    if (expected := promise.changeovers_a_year) is None:
        return None
    money = None if account.scenario.plant.changeovers else rates.money
    ends = promise.changeovers_a_year_low, expected, promise.changeovers_a_year_high
    saved = (expected if end is None else end for end in ends)
    return {
        name: {
            "changeovers": changes,
            "money": None if money is None else changes * money,
            "liters": None if rates.solvent_liters is None else changes * rates.solvent_liters,
        }
        for name, changes in zip(SavingsRange._fields, saved, strict=True)
    }


def _entering(change: KpiChange) -> dict[str, Any]:
    verdict = {"better": "easier", "worse": "harder"}.get(change.verdict, change.verdict)
    return {"cpc_before": change.before, "cpc_after": change.after, "verdict": verdict}


def daily_frame(account: PilotAccount) -> pd.DataFrame:
    """The content of pilot.csv: a row for each production day on which a car left."""
    measured, plant = account.before.measured, account.scenario.plant
    leaving, paint = measured.leaving, ReportedPaint.of(measured)
    days = group_positions(production_days(leaving.times, plant))
    entering, assembly = (
        group_positions(production_days(measured.times(place), plant))
        for place in ("entering", "assembly")
    )
    no_cars = np.zeros(0, np.int64)
    came = measured.parts_at("entering", [entering.get(day, no_cars) for day in days], ["cpc"])
    built = measured.parts_at(
        "assembly", [assembly.get(day, no_cars) for day in days], _DAILY_AT_ASSEMBLY
    )
    rows = []
    for (day, cars), as_they_came, at_assembly in zip(days.items(), came, built, strict=True):
        model = {key: values.mean() for key, values in leaving.paint_kpis(cars).items()}
        is_measured = paint is not None and paint.covers(cars)
        figures = paint.kpis(cars) if paint and is_measured else model
        rows.append(
            {
                "day": clock.to_date(day).isoformat(),
                "phase": _phase_name(account, leaving.times[cars]),
                "cars": len(cars),
                "measured": is_measured,
                **{key: figures[key] for key in ("changeovers", "cpc", "aabs")},
                "modeled_cpc": model["cpc"],
                "entering_cpc": as_they_came["cpc"],
                **at_assembly,
            }
        )
    frame = pd.DataFrame(rows, index=list(days))
    if account.advice:
        both = {"followed": account.advice.body, "sequence_followed": account.advice.sequence}
        for column, moves in both.items():
            frame[column] = followed_by(production_days(moves["time"], plant), moves)
    return frame


def _phase_name(account: PilotAccount, times: np.ndarray) -> str:
    """The phase in which most of a day's cars left."""
    before, live = account.phases.is_before(times), account.phases.is_live(times)
    cars = {"before": before.sum(), "live": live.sum(), "listening": (~before & ~live).sum()}
    return max(cars, key=cars.__getitem__)


def summary(account: PilotAccount) -> str:
    """The account as text for a terminal."""
    opening = [words.headline(account), words.fact(account), words.subject(account)]
    blocks: list[Sequence[str | None]] = [opening]
    if account.comparison and not (account.days_needed or account.lacks_baseline):
        changes = account.comparison.main
        blocks.append([f"  {compared.in_figures(change)}" for change in changes])
    blocks.append([f"  {name:<18}{saved:>12}" for name, saved in words.gap_rows(account)])
    if account.is_listening:
        checks = [f"  {check.name}: {check.figure}" for check in words.checks(account)]
        blocks.append([words.readiness(account), *checks])
    notes = [
        words.following(account),
        words.gap_method(account),
        words.entering_cars(account),
        words.model_figures(account),
        words.after_paint(account),
        *words.cautions(account),
    ]
    blocks.append(notes)
    texts = ("\n".join(filter(None, lines)) for lines in blocks)
    return "\n\n".join(filter(None, texts))
