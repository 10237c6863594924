"""A finding in the plant's words. What is better or worse is worded by `comparing.words`."""

from collections.abc import Iterator

import pandas as pd

from twin.analysis.comparing import words as compared
from twin.analysis.kpis import ALL_KPIS, Group
from twin.analysis.savings import Savings
from twin.analysis.steady import cars_inside
from twin.base.wording import counted, listed, roughly, sentence_case
from twin.control.plain_names import plain_name, plain_sequence_name
from twin.control.steering import Steering
from twin.studies.recommend.finding import Finding, Option
from twin.studies.recommend.limits import Limit

_TRUSTED_FROM = 2_000  # cars in the search


def verdict(finding: Finding) -> str:
    """The headline: the best saving, and what it hangs on."""
    sure, best = finding.options[0], finding.boldest
    if best is sure:
        return _verdict_of_one(finding)
    if not _is_about_paint(finding):
        opening = f"Could bring {compared.in_figures(best.comparison[finding.wish.goal])}"
    elif finding.kept and sure.comparison[finding.wish.goal].verdict == "better":
        more = _amount(best.savings.expected)[0]
        opening = f"Saves about {saving(sure.savings.expected)} within your limits, or {more}"
    else:
        opening = f"Could save about {saving(best.savings.expected)}"
    if not finding.kept:
        opening = f"Not all limits were kept. {opening}"
    if best.kind == "likely":
        return f"{opening}. Worth a trial: {_why_unsure(finding, best)}."
    limits = _limits_in_the_way(finding, best)
    if len(limits) > 1:
        return f"{opening} if {len(limits)} limits give way."
    return f"{opening} if the limit on {_nouns(limits)} gives way."


def _verdict_of_one(finding: Finding) -> str:
    """The headline where no alternative beats the recommended control."""
    sure = finding.options[0]
    if finding.recommended != finding.today:
        if finding.kept:
            return compared.headline(sure.comparison, sure.savings.expected)
        return f"Not all limits were kept. The nearest control misses {_count(sure.missed)}."
    if not finding.kept:
        return "Not all limits were kept, and nothing comes nearer than what you have."
    if len(finding.choice.tried) == 1:
        return "Keep what you have. There is nothing else to try."
    if finding.alternatives:
        return "Keep what you have. What looked better on the earlier cars was not so on the later."
    tried = len(finding.choice.tried)
    return f"Keep what you have. Of the {tried} controls that were tried, none is clearly better."


def _is_about_paint(finding: Finding) -> bool:
    return ALL_KPIS[finding.wish.goal].group is Group.PAINT


def _why_unsure(finding: Finding, option: Option) -> str:
    if len(finding.searched) < _TRUSTED_FROM:
        return "too few cars to be sure"
    return "it missed a limit later" if option.missed else "it has no margin"


def _limits_in_the_way(finding: Finding, option: Option) -> list[Limit]:
    """The limits that an option missed, on the held-out cars or on the searched ones."""
    return list(dict.fromkeys([*option.missed, *finding.choice.missed(option.steering)]))


def _nouns(limits: list[Limit]) -> str:
    return listed([ALL_KPIS[limit.key].words.noun for limit in limits])


def _count(limits: list[Limit]) -> str:
    return f"that on {_nouns(limits)}" if len(limits) == 1 else f"{len(limits)} of them"


def title(finding: Finding, option: Option) -> str:
    """What kind of option it is, as in "Likely to hold"."""
    if option.kind == "likely":
        return "Worth a trial" if option.missed else "Likely to hold"
    if option.kind == "more-limits":
        return "Pays most"
    if option.kind == "one-limit":
        count = len(_limits_in_the_way(finding, option))
        return "If one limit gives way" if count == 1 else f"If {count} limits give way"
    if option.steering == finding.today:
        return "As today"
    if option.missed:
        return "Nearest to your limits"
    return "Sure" if finding.choice.is_safe(option.steering) else "Within your limits"


def what_it_does(finding: Finding, steering: Steering) -> str:
    """A control by its plain names. A buffer that stays as it is today is left out."""
    today, parts = finding.today, []
    if steering == today:
        return "Keep what you have"
    if steering.strategy != today.strategy:
        parts.append(plain_name(steering.strategy.name))
    if steering.sequence_strategy and steering.sequence_strategy != today.sequence_strategy:
        parts.append(f"after paint: {plain_sequence_name(steering.sequence_strategy).lower()}")
    return sentence_case("; ".join(parts))


def _amount(savings: Savings) -> tuple[str, str]:
    """What is saved as a number and its unit: in money if there is a price."""
    known, period = savings.for_a_year_if_known()
    if known.money is None:
        return roughly(known.saved), f"color changes {period}"
    unit = known.rates.currency or ("cost units" if known.rates.money is None else "in money")
    return roughly(known.money), f"{unit} {period}"


def saving(savings: Savings) -> str:
    """What is saved, as in "9,000 color changes a year"."""
    return " ".join(_amount(savings))


def changes_paint(finding: Finding, option: Option) -> bool:
    return option.steering.strategy != finding.today.strategy


def gain(finding: Finding, option: Option) -> tuple[str, str]:
    """What an option brings at the goal: a figure, and the words that follow it."""
    if _is_about_paint(finding):
        return (
            _amount(option.savings.expected) if changes_paint(finding, option) else ("0", "saved")
        )
    change = option.comparison[finding.wish.goal]
    before, after = (change.kpi.figure(value) for value in (change.before, change.after))
    return after, f"{change.kpi.label.lower()}, against {before}"


def saving_range(finding: Finding, option: Option) -> str | None:
    """The ends of the saving's range, as in "4,000 to 11,000". None if paint stays as it is."""
    if not changes_paint(finding, option):
        return None
    (low, unit), (high, _) = _amount(option.savings.low), _amount(option.savings.high)
    span = " to ".join(dict.fromkeys((low, high)))
    return f"Range: {span}" if _is_about_paint(finding) else f"Saves {span} {unit}"


def catch(finding: Finding, option: Option) -> str:
    """An option's catch in one line."""
    if option.missed:
        first, *others = option.missed
        more = f"; {counted(len(others), 'more limit')} missed" if others else ""
        value, bound = _against_limit(finding, option, first)
        return f"{ALL_KPIS[first.key].label}: {value}, limit {bound.split()[-1]}{more}."
    if earlier := finding.choice.missed(option.steering):
        return f"Missed the limit on {_nouns(earlier)} on the earlier cars."
    if worse := option.comparison.worse:
        return f"{sentence_case(compared.in_figures(worse[0]))}."
    if option.steering == finding.today:
        return "Nothing changes."
    if not finding.choice.is_safe(option.steering):
        return "Keeps your limits, but without a margin."
    return "Nothing gets clearly worse."


def _against_limit(finding: Finding, option: Option, limit: Limit) -> tuple[str, str]:
    """An option's figure and its limit, as in "91.0%" and "at least 97.0%"."""
    kpi, threshold = ALL_KPIS[limit.key], limit.threshold(finding.kpis(finding.today))
    value, bound = kpi.format(option.kpis[limit.key]), kpi.format(threshold)
    if limit in option.missed:
        value, bound = kpi.format_apart(option.kpis[limit.key] or 0, threshold)
    sign = "%" if kpi.is_share else ""
    return value + sign, f"{'at least' if limit.at_least else 'at most'} {bound}{sign}"


def cost_of_overriding(option: Option) -> str | None:
    """What is left of the saving if one move in ten is made otherwise."""
    if option.overridden is None:
        return None
    followed, overridden = (
        each.saved if each.money is None else each.money
        for each in (option.savings.expected, option.overridden)
    )
    lost = f", which is {1 - overridden / followed:.0%} less" if 0 < overridden < followed else ""
    return f"With one move in ten made otherwise, it saves about {saving(option.overridden)}{lost}."


def details(finding: Finding, option: Option) -> Iterator[str]:
    """The sentences that stand one click behind an option."""
    if option.steering != finding.today:
        yield f"Against today it brings {compared.describe(option.comparison)}."
    if changes_paint(finding, option):
        yield f"That makes {option.savings.expected.in_words()}"
    yield from filter(None, [cost_of_overriding(option)])
    label = option.steering.label_in(finding.scenario.plant)
    yield f"Its setting is {label}. {dials_explained(option.steering)}".strip()


def dials_explained(steering: Steering) -> str:
    """The meaning of each dial that a steering's label names."""
    return " ".join(dial.meaning for dial in steering.strategy.named_dials)


def in_force(finding: Finding) -> str:
    """Says which option the plant's [control] is already. Empty if it is none of them."""
    for option in finding.options:
        if finding.is_in_force(option):
            return f"“{title(finding, option)}” is in force already."
    return ""


def today_is(finding: Finding) -> str:
    """What the options are measured against."""
    today, plant = finding.today, finding.scenario.plant
    if finding.today_is_measured:
        words = (
            "Today is measured, not modeled: the log has the cars as they reached Final Assembly. "
            "Only its color changes are the model's."
        )
        if any(figures.is_modeled for figures in finding.choice.tried.values()):
            words += (
                " A control that paints other cars can only be modeled. So its difference is taken "
                "to the recorded cars in the same model, and added to what they really gave."
            )
        return words
    parts = []
    if plant.body_buffer.exists:
        parts.append(f"“{plain_name(today.strategy.name)}” before paint")
    if today.sequence_strategy:
        parts.append(f"“{plain_sequence_name(today.sequence_strategy)}” after paint")
    if not parts:
        return "The line has no buffer to steer."
    words = f"Today is {'taken to be ' if finding.today_is_assumed else ''}{listed(parts)}."
    if if_by_hand(finding):
        words += f" {if_by_hand(finding)} The ranges cover both."
    return words


def if_by_hand(finding: Finding) -> str | None:
    """What the best option saves if the plant picks colors by hand, while that is unknown."""
    best = finding.boldest
    if finding.other_today is None or not changes_paint(finding, best):
        return None
    savings = finding.savings(finding.other_today, best.kpis)
    if (savings.saved if savings.money is None else savings.money) <= 0:
        return "If you pick colors by hand already, it may save no paint."
    return f"If you pick colors by hand already, it saves about {_amount(savings)[0]}."


def range_basis(finding: Finding) -> str | None:
    """What the ranges cover. None if no option changes paint."""
    options = [option for option in finding.options if changes_paint(finding, option)]
    if not options:
        return None
    shops = (finding.held[finding.today].shops or {})["changeovers"]
    covered = ["the chance in the orders"]
    if len(shops) > 1:
        covered.append(f"{len(shops)} Paint Shops that yours might be")
    if finding.other_today:
        covered.append(f"a today of “{plain_name(finding.other_today.strategy.name)}”")
    words = f"A range covers {listed(covered)}."
    if any(each.savings.low.saved < 0 <= each.savings.expected.saved for each in options):
        words += " A low end below zero is a loss."
    most_saved = max(option.savings.high.saved for option in options)
    if most_saved > options[0].savings.expected.baseline_changeovers:
        words += (
            f" One of those shops has {max(shops):,.0f} color changes today, where the modeled one "
            f"has {shops[0]:,.0f}."
        )
    return words


def credit_due(finding: Finding) -> str | None:
    """Which buffer earns the recommended control's credit. None unless both buffers change."""
    today, alone, ours = finding.today, finding.alone, finding.recommended
    if ours.strategy == today.strategy or ours.sequence_strategy == today.sequence_strategy:
        return None
    by_itself, rest = finding.comparison(today, alone), finding.comparison(alone, ours)
    return compared.credit(by_itself, rest, finding.options[0].comparison)


def doubts(finding: Finding, as_typed: bool = True) -> Iterator[str]:
    """The limits that the recommended control missed, and whatever else calls for care."""
    choice, sure = finding.choice, finding.options[0]

    def name(limit: Limit) -> str:
        words = f"{ALL_KPIS[limit.key].label.lower()} {_against_limit(finding, sure, limit)[1]}"
        return f"{words} ({limit})" if as_typed else words

    for limit in sure.missed:
        reached = _against_limit(finding, sure, limit)[0]
        yield f"Not kept: {name(limit)}, where it has {reached}. {_why_missed(finding, limit)}"
    for limit in finding.wish.limits:
        if limit not in sure.missed and choice.safe_slack(sure.steering, limit) < 0:
            yield f"Kept without a margin, so it may not hold next month: {name(limit)}."
    yield from sure.steering.hard_rules(finding.scenario)[1]
    if finding.drift:
        fit = " Fit it first, with buffer-twin fit." if as_typed else ""
        yield finding.drift.words + fit
    if finding.scenario.sequence_log and not finding.today_is_measured:
        yield "The Sequence Buffer's log has too few of the cars, or gaps: today is modeled there."
    if len(finding.searched) < _TRUSTED_FROM:
        is_filling = finding.searched.start < cars_inside(finding.scenario.plant)
        filling = ", and the buffers were still filling" if is_filling else ""
        yield (
            f"Only {len(finding.searched):,} cars were there to search on{filling}. "
            "Give it some weeks of orders."
        )


def _why_missed(finding: Finding, limit: Limit) -> str:
    choice = finding.choice
    nearest = max(choice.tried, key=lambda each: choice.slack(each, limit))
    if choice.slack(nearest, limit) < 0:
        best = ALL_KPIS[limit.key].figure(choice.tried[nearest].kpis[limit.key])
        return (
            f"None of the {len(choice.tried)} controls that were tried meets it: in the search the "
            f"nearest had {best}."
        )
    if choice.slack(finding.recommended, limit) < 0:
        return f"It can be met, by {nearest.label}, but not together with the other limits."
    return "It held on the searched cars, but not on the held-out ones."


def method(finding: Finding) -> str:
    """Which cars were searched on, and which gave the figures."""
    cars, edge = round(finding.kpis(finding.today)["cars"] or 0), finding.searched.start
    sentences = [
        f"The search tried {counted(len(finding.choice.tried), 'control')} on "
        f"{len(finding.searched):,} cars. The figures are from the {len(finding.held_out):,} later "
        f"cars, which it never saw, with counts scaled to all {cars:,}."
    ]
    if finding.held_out.stop < cars - edge:
        sentences.append(
            f"Only the cars from number {edge + 1:,} to {finding.held_out.stop:,} are judged."
        )
    else:
        sentences.append(
            f"The first and last {edge:,}, which fill and drain the buffers, are left out."
        )
    return " ".join([*sentences, *finding.recommended.hard_rules(finding.scenario)[0]])


def shown_keys(finding: Finding) -> list[str]:
    """The keys of the KPIs in the table of figures."""
    choice, wish = finding.choice, finding.wish
    limited = (limit.key for limit in wish.limits)
    return list(dict.fromkeys(["aabs", choice.paint, wish.goal, *choice.cared, *limited]))


def figures_frame(finding: Finding) -> pd.DataFrame:
    """The table of figures: a row for each KPI, and a column for today and each option."""
    today, options = finding.kpis(finding.today), finding.options

    def row(key: str) -> dict[str, str]:
        limits = [limit for limit in finding.wish.limits if limit.key == key]
        cells = {"KPI": ALL_KPIS[key].label, "Today": ALL_KPIS[key].figure(today[key])}
        bounds = {limit: limit.words(today) for limit in limits}
        for name, option in columns(finding).items():
            cells[name] = ALL_KPIS[key].figure(option.kpis[key])
            for limit in limits:
                if limit in option.missed:
                    value, bound = _against_limit(finding, option, limit)
                    cells[name], bounds[limit] = f"✗ {value}", max(bounds[limit], bound, key=len)
        if finding.recommended == finding.today and set(limits) & set(options[0].missed):
            cells["Today"] = f"✗ {cells['Today']}"
        goal = ["the goal"] if key == finding.wish.goal else []
        return cells | {"Limit": ", ".join([*goal, *bounds.values()])}

    return pd.DataFrame(map(row, shown_keys(finding)))


def columns(finding: Finding) -> dict[str, Option]:
    """The options that differ from today, by their titles."""
    changes = (option for option in finding.options if option.steering != finding.today)
    return {title(finding, option): option for option in changes}
