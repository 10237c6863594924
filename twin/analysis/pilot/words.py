"""A pilot's account in words, for the page, the sheet and the terminal alike."""

from typing import NamedTuple

import numpy as np

from twin.analysis.comparing import words as compared
from twin.analysis.periods import day_name, production_days
from twin.analysis.pilot.account import DAYS_ON_EACH_SIDE, PilotAccount, a_year
from twin.analysis.pilot.phases import shift_starts
from twin.analysis.pilot.reckoning import WHOLE_DAY
from twin.analysis.savings import SavingsRange
from twin.base import clock
from twin.base.wording import counted, listed, percent, roughly, two_digits

MOST_REFUSED, MOST_IN_DOUBT = 0.005, 0.02
"""The shares of the events and of the time up to which a twin is fit to go live."""

_DAYS_NAMED = 3


class Check(NamedTuple):
    """One thing that says whether the twin is fit to go live."""

    name: str
    figure: str
    passed: bool | None
    """None if there is nothing to check it with."""


def moment_name(time: int) -> str:
    return f"{day_name(time // clock.DAY)}, {clock.to_datetime(time):%H:%M}"


def headline(account: PilotAccount) -> str:
    """The verdict in at most 25 words."""
    if account.lacks_baseline:
        days = counted(DAYS_ON_EACH_SIDE, "day")
        return f"The saving cannot be measured: the log has less than {days} before going live."
    if needed := account.days_needed:
        doing = "of listening" if account.is_listening else "live"
        return f"Too early to say: it takes {_more_days(needed)} {doing}."
    if account.comparison is None or account.savings is None:
        return "The plant only listens, and what following would save cannot be worked out."
    lead = "If the advice is followed" if account.is_listening else "Since going live"
    return compared.headline(account.comparison, account.savings.expected, lead)


def _more_days(days: int) -> str:
    return "1 more day" if days == 1 else f"{days} more days"


def subject(account: PilotAccount) -> str:
    """What was compared, and whether paint is measured."""
    paint = "Paint is measured" if account.is_measured else "Paint is modeled"
    if account.phases.since is None:
        if account.is_measured:
            paint = "The gain is modeled, from measured paint"
        return f"Listening for {counted(len(account.before.positions), 'car')}. {paint}."
    days = f"{counted(len(account.after.days), 'day')} against {len(account.before.days)}"
    return f"Live since {moment_name(account.phases.since)}: {days}. {paint}."


def fact(account: PilotAccount) -> str:
    """The saving so far, and that of a year beside the promise. It is empty if it is too early."""
    savings = account.overrides_cost if account.is_listening else account.savings
    if savings is None or account.days_needed or account.lacks_baseline:
        return ""
    saved = savings.expected.saved
    so_far = f"{roughly(abs(saved))} {'fewer' if saved >= 0 else 'more'} color changes so far"
    if account.is_listening:
        so_far = f"Following would have meant {so_far}"
    sentence = f"{so_far}. Changes saved in a year: {with_range(savings)}"
    if (promised := account.scenario.plant.promise.changeovers_a_year) is not None:
        sentence += f", against {roughly(promised)} promised"
    return f"{sentence}."


def with_range(savings: SavingsRange) -> str:
    """A year's color changes, as in "9,000 (8,200 to 9,800)"."""
    low, expected, high = (roughly(a_year(each).saved) for each in savings)
    return expected if low == high else f"{expected} ({low} to {high})"


def gap_rows(account: PilotAccount) -> list[tuple[str, str]]:
    """The way from the promise to the saving, in color changes a year, as far as it is known.

    The figures are rounded, and the rest takes up the rounding, so that the rows add up.
    """
    if account.is_listening:
        return []
    rows, promised = [], account.scenario.plant.promise.changeovers_a_year
    if promised is not None:
        rows.append(("Promised", two_digits(promised)))
    if account.overrides_cost:
        rows.append(("Overrides", -two_digits(a_year(account.overrides_cost.expected).saved)))
    if account.savings and not (account.days_needed or account.lacks_baseline):
        saved = two_digits(a_year(account.savings.expected).saved)
        if account.gap and account.gap.model is not None:
            rows.append(("The model was off", -two_digits(account.gap.model)))
        if account.gap:
            rows.append(("The rest", saved - sum(amount for _, amount in rows)))
        rows.append(("Saved", saved))
    return [(name, f"{amount:,}".replace("-", "−")) for name, amount in rows]


def gap_method(account: PilotAccount) -> str:
    if account.is_listening:
        return (
            "The gain comes from a replay of the same arrivals and exit times, in which every "
            "advice is followed."
        )
    sentences = []
    if account.overrides_cost:
        sentences.append(
            f"Overrides cost {with_range(account.overrides_cost)} color changes a year, going by "
            "a replay in which every advice is followed."
        )
    if account.gap is None:
        if account.scenario.plant.promise.changeovers_a_year is None:
            sentences.append("There is no promise: keeping a recommendation writes one.")
        return " ".join(sentences)
    if account.gap.model is not None:
        sentences.append("The model was off by what it gains on these cars beyond the real shop.")
    sentences.append(
        "The rest comes from other cars, another control or baseline than was promised, or "
        "another number of cars a year."
    )
    return " ".join(sentences)


def following(account: PilotAccount) -> str | None:
    """The share that did as advised in each buffer, or None if the log does not say."""
    shares = [
        f"{percent(moves['followed'].mean())} in the {buffer}"
        for buffer, moves in account.counted_moves.items()
        if len(moves)
    ]
    if not shares:
        return None
    opening = "Moves that agree with the advice" if account.is_listening else "Advice followed"
    return f"{opening}: {listed(shares)}."


def entering_verdict(account: PilotAccount) -> str | None:
    """Whether the cars that came were easier or harder to paint, in a few words."""
    if account.entering is None:
        return None
    change = account.entering["cpc"]
    if not change.is_clear:
        return "Entering cars: no clear change"
    easier = "easier" if change.verdict == "better" else "harder"
    return f"Entering cars: {percent(change.share or 0)} {easier}"


def entering_cars(account: PilotAccount) -> str | None:
    if account.entering is None:
        return None
    change = account.entering["cpc"]
    before, after = compared.values(change)
    meaning = {
        "better": "So some of the saving would have come without the twin.",
        "worse": "So the twin has earned more than the saving shows.",
    }.get(change.verdict, "So the cars do not explain the result.")
    return (
        f"Painted as they came, the cars would need {after} color changes each in the model, "
        f"against {before} before. {compared.reason(change)} {meaning}"
    )


def model_figures(account: PilotAccount) -> str | None:
    """What the model makes of the measured cars, or why paint is not measured."""
    if not account.is_measured:
        if account.scenario.paint_log:
            return "Paint is modeled on both sides, as one of them has too few reported passes."
        return "Paint is modeled, as the plant reports no paint passes."
    if account.in_model is None:
        return None
    before, after = compared.values(account.in_model["aabs"])
    sentence = f"The model has {after} cars a paint batch, against {before}."
    if account.is_listening:
        return f"{sentence} Both are scaled so that the plant's figure is the measured one."
    return sentence


def after_paint(account: PilotAccount) -> str:
    if account.before.measured.run.paints_as_logged and not account.is_listening:
        return "Rules and sequence at Final Assembly are measured."
    return "Rules and sequence at Final Assembly are modeled from the Body Buffer's exits."


def checks(account: PilotAccount) -> list[Check]:
    """Whether the twin keeps in step with the plant, and whether its model paints as that does."""
    found = []
    if account.advice:
        health = account.advice.health
        refused = health.refused / max(health.events + health.refused, 1)
        in_doubt = health.ticks_in_doubt / max(health.ticks, 1)
        found += [
            Check("Events refused", f"{health.refused:,}", refused <= MOST_REFUSED),
            Check(
                "Time in doubt", percent(in_doubt) if in_doubt else "0%", in_doubt <= MOST_IN_DOUBT
            ),
        ]
    if check := account.model_check:
        return [*found, Check("The model's miss", percent(check.error), not check.has_drifted)]
    return [*found, Check("The model's miss", "no paint reported", None)]


def readiness(account: PilotAccount) -> str:
    """Whether the twin is fit to go live, in a few words."""
    if any(check.passed is False for check in checks(account)):
        return "Not yet fit to go live"
    if account.advice is None or account.days_needed:
        return "Fit to go live? Not known yet"
    return "Fit to go live"


def cautions(account: PilotAccount) -> list[str]:
    """What is unusual about the log, and what the account does about it."""
    found = [account.obstacle, _no_questions(account), _pauses(account), _gaps(account)]
    return [each for each in found if each]


def _no_questions(account: PilotAccount) -> str | None:
    if account.advice is None and account.is_listening:
        return "This log has no questions. If the plant has gone live, tell when (--since)."
    return None


def _pauses(account: PilotAccount) -> str | None:
    pauses = account.phases.pauses
    if not len(pauses):
        return None
    last_time = account.before.measured.run.log["time"].max(keepdims=True)
    is_current = shift_starts(last_time, account.scenario.plant)[0] in pauses
    return (
        f"The plant {'is' if is_current else 'went'} back to listening. Left out: "
        f"{counted(len(pauses), 'shift')}, the first on {moment_name(pauses[0])}."
    )


def _gaps(account: PilotAccount) -> str | None:
    """A sentence on the days within the log that have far fewer cars than usual."""
    plant = account.scenario.plant
    days = production_days(account.before.measured.entering.times, plant)
    worked, cars = np.unique(days, return_counts=True)
    if len(worked) < 2:
        return None
    short = worked[cars < WHOLE_DAY * account.day.cars]
    # A day without any car counts on a weekend only if the plant has worked on such a day.
    empty = np.setdiff1d(np.arange(worked[0], worked[-1]), worked)
    first_shifts = empty * clock.DAY + plant.day_start
    is_working = plant.working_time.between(first_shifts, first_shifts + clock.DAY) > 0
    is_usual = np.is_busday(empty.astype("datetime64[D]")) | np.isin(empty % 7, worked % 7)
    empty = empty[is_usual & is_working]
    gaps = np.setdiff1d(np.union1d(short, empty), worked[[0, -1]]).tolist()
    if not gaps:
        return None
    names = [day_name(day) for day in gaps[:_DAYS_NAMED]]
    if len(gaps) > _DAYS_NAMED:
        names.append(counted(len(gaps) - _DAYS_NAMED, "other day"))
    return f"Few or no cars were reported on {listed(names)}. The figures go by the reported cars."
