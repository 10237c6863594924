"""A comparison in words. No page, file or command words one for itself."""

from collections.abc import Collection, Iterable, Sequence

from twin.analysis.comparing.judging import FEWEST_CARS
from twin.analysis.comparing.record import Comparison, KpiChange
from twin.analysis.kpis import ALL_KPIS, PLACES, Group
from twin.analysis.savings import Savings
from twin.base.wording import listed, percent, roughly, sentence_case

MOST_WORDS = 25
"""The length of a headline."""
VERDICTS = {"better": "better", "worse": "worse", "same": "the same", "unclear": "unclear"}
"""The four verdicts as a reader sees them."""

_LARGEST_SHARE = 2  # beyond +200%, a percentage says more about its small base than the change
_HOW_MANY = ((2, 2), (1, 2), (2, 1), (1, 1))  # gains and catches in a headline, by preference


def headline(comparison: Comparison, savings: Savings | None = None, lead: str = "") -> str:
    """The verdict in at most MOST_WORDS words: the gain, and the main catch.

    With `savings`, a gain in paint is given as what it saves, as in "Saves about 9,000 color
    changes a year, with as many cars in sequence." A `lead` of a few words stands before a colon.
    """
    for most_gains, most_catches in _HOW_MANY:
        verdict = _verdict(comparison, savings, most_gains, most_catches)
        sentence = f"{lead}: {verdict}" if lead else sentence_case(verdict)
        if len(sentence.split()) <= MOST_WORDS:
            break
    return sentence


def subject(comparison: Comparison, baseline_is_today: bool = False) -> str:
    """What was compared, as in "last-k against today (fifo), over all 24,000 cars"."""
    baseline = comparison.before.label
    if baseline_is_today:
        baseline = f"today ({baseline})"
    return f"{comparison.after.label} against {baseline}, over {comparison.scope.words}"


def worth(comparison: Comparison, savings: Savings | None) -> str | None:
    """What the difference in paint is worth. None if there is none, or if it cannot be judged."""
    paint = [comparison.changes.get(key) for key in ("changeovers", "changeover_cost")]
    verdicts = {change.verdict for change in paint if change}
    if savings is None or not comparison.is_possible or verdicts <= {"same"}:
        return None
    opening = "It brings" if verdicts & {"better", "worse"} else "Unless it is chance, it brings"
    return f"{opening} {savings.in_words()}"


def describe(comparison: Comparison) -> str:
    """All gains and catches with their figures, to follow a verb such as "brings".

    An example is "longer paint batches (5.00 against 4.00), but more rule breaks (7 against 0)".
    """
    return _gains_and_catches(comparison, comparison.changes) or "no clear change"


def credit(alone: Comparison, rest: Comparison, whole: Comparison | None = None) -> str:
    """Which buffer earns the credit, where the strategies of both change.

    `alone` changes only the Sequence Buffer's strategy, and `rest` goes on from there. With the
    `whole` comparison, only the KPIs that clearly change in it are traced to a buffer.
    """
    keys = list(rest.changes)
    if whole:
        keys = [change.kpi.key for change in whole.main if change.is_clear]
    first, second = (
        _gains_and_catches(each, keys) or "no clear part of that" for each in (alone, rest)
    )
    return (
        f"The Sequence Buffer alone ({alone.after.label}) brings {first}. "
        f"The Body Buffer adds {second}."
    )


def phrase(change: KpiChange) -> str:
    """One KPI's verdict, as in "longer paint batches" or "no clear change in rule breaks"."""
    words = change.kpi.words
    if change.verdict == "same":
        return f"about the same {words.noun}"
    if change.verdict == "unclear":
        return f"no clear change in {words.noun}"
    has_risen = (change.after or 0) > (change.before or 0)
    return f"{words.rose if has_risen else words.fell} {words.noun}"


def in_figures(change: KpiChange) -> str:
    """The phrase with both values, as in "longer paint batches (5.00 against 4.00)"."""
    before, after = values(change)
    sign = "%" if change.kpi.is_share else ""
    return f"{phrase(change)} ({after}{sign} against {before}{sign})"


def values(change: KpiChange) -> tuple[str, str]:
    """The numbers before and after. If they clearly differ, they have the digits to show it."""
    if change.is_clear:
        return change.kpi.format_apart(change.before or 0, change.after or 0)
    return change.kpi.format(change.before), change.kpi.format(change.after)


def size(change: KpiChange) -> str:
    """How large a change is: "+25%", "+3.1 points" for a share, or "+80" from a small base.

    It is empty if the figures look alike, or if they cannot carry a size.
    """
    kpi, share = change.kpi, change.share
    if change.before is None or change.after is None or change.doubt not in (None, "within chance"):
        return ""
    amount = kpi.rounded(change.after) - kpi.rounded(change.before)
    if amount == 0:
        return ""
    sign = "+" if amount > 0 else "−"
    if kpi.is_share:
        return f"{sign}{kpi.format(abs(amount))} points"
    if share is None or share >= _LARGEST_SHARE:
        return f"{sign}{kpi.format(abs(amount))}"
    return f"{sign}{percent(share)}"


def reason(change: KpiChange) -> str:
    """Why a KPI has its verdict, in one sentence, with the interval if there is one."""
    kpi = change.kpi
    if change.doubt == "stopped early":
        return "A run stopped before all its cars had left."
    if change.doubt == "no figure":
        return "One side has no figure."
    if change.doubt == "too few cars":
        return f"There are too few cars to rule out chance: it takes {FEWEST_CARS} on each side."
    if change.verdict == "same":
        return "The difference is too small to matter."
    cause = "The difference may be chance" if change.doubt else "It is more than chance"
    if change.is_mirrored and kpi.mirrors:
        return f"{cause}, going by the {ALL_KPIS[kpi.mirrors].words.noun}."
    if change.difference is None:
        return f"{cause}." if change.doubt else "This count is exact, so every difference matters."
    low, high = (
        f"{round(bound * kpi.scale, kpi.digits) + 0:+,.{kpi.digits}f}".replace("-", "−")
        for bound in (change.difference.low, change.difference.high)
    )
    unit = "points" if kpi.is_share else kpi.unit
    return f"{cause}. Its 95% interval is from {low} to {high} {unit}."


def method(comparison: Comparison) -> str:
    """How the verdicts were reached, in a paragraph."""
    before, after, scope = comparison.before, comparison.after, comparison.scope
    place = PLACES[scope.judged_at]
    sentences = [
        f"The figures are taken over {scope.words}.",
        f"Rules and sequence are judged {place[0].lower()}{place[1:]}.",
    ]
    if round(before.kpis["cars"] or 0) != round(after.kpis["cars"] or 0):
        sentences.append("The baseline's counts are scaled to the same number of cars.")
    sentences.append(
        "A KPI is better or worse only if the difference is large enough to matter, and is more "
        "than chance. Otherwise it is the same (too small to matter) or unclear."
    )
    parts = "days" if scope.part == "day" else "stretches of cars"
    if scope.cars < FEWEST_CARS:
        sentences.append(f"It takes {FEWEST_CARS} cars on each side to rule out chance.")
    elif comparison.paired_parts:
        sentences.append(f"Chance is judged from {comparison.paired_parts} {parts}, in pairs.")
    else:
        sentences.append(
            f"Chance is judged from {len(after.parts)} {parts} against {len(before.parts)}."
        )
    if len(after.replications) > 1:
        sentences.append(
            f"A difference must also hold over {len(after.replications)} replications."
        )
    if any(change.kpi.is_exact for change in comparison.changes.values()):
        sentences.append("Hard rule breaks and lost cars are exact.")
    return " ".join(sentences)


def _gains_and_catches(comparison: Comparison, keys: Collection[str]) -> str:
    """The clear changes of some KPIs with their figures. It is empty if there are none."""

    def in_words(changes: list[KpiChange]) -> str:
        chosen = [change for change in changes if change.kpi.key in keys]
        return listed([in_figures(change) for change in _without_echoes(chosen)])

    gains, catches = in_words(comparison.better), in_words(comparison.worse)
    return f"{gains}, but {catches}" if gains and catches else gains or catches


def _phrases(changes: Iterable[KpiChange]) -> list[str]:
    return [phrase(change) for change in changes]


def _one_of_each_group(changes: Sequence[KpiChange]) -> list[KpiChange]:
    firsts: dict[Group, KpiChange] = {}
    for change in changes:
        firsts.setdefault(change.kpi.group, change)
    return list(firsts.values())


def _without_echoes(changes: Sequence[KpiChange]) -> list[KpiChange]:
    """The changes without those that another one mirrors, since they would say the same twice."""
    mirrored = {change.kpi.mirrors for change in changes}
    return [change for change in changes if change.kpi.key not in mirrored]


def _verdict(
    comparison: Comparison, savings: Savings | None, most_gains: int, most_catches: int
) -> str:
    """A headline that names at most so many gains and catches. It starts in lower case."""
    if not comparison.is_possible:
        return "a run stopped before all its cars had left, so the figures cannot be compared."
    gains, catches = _one_of_each_group(comparison.better), _one_of_each_group(comparison.worse)
    catch = listed(_phrases(catches[:most_catches]))
    if not gains:
        return f"{catch}, with no clear gain." if catches else _nothing_clear(comparison)
    gain = _gain(comparison, gains[:most_gains], savings)
    if not catches:
        return gain + _no_catch(comparison, gain)
    return f"{gain}. {'The main catch' if len(catches) > most_catches else 'The catch'}: {catch}."


def _nothing_clear(comparison: Comparison) -> str:
    """The headline where nothing is better or worse. It gives the size of what might be."""
    for change in comparison.main:
        if change.doubt == "within chance":
            label = change.kpi.label.lower()
            return f"no clear difference. The {size(change)} in {label} may be chance."
    if any(change.doubt for change in comparison.main):
        return "too few cars to show a difference."
    return "nothing changes by enough to matter."


def _gain(comparison: Comparison, gains: list[KpiChange], savings: Savings | None) -> str:
    saving = _saving(comparison, savings) if gains[0].kpi.group is Group.PAINT else None
    if saving is None:
        return listed(_phrases(gains))
    if len(gains) == 1:
        return saving
    return f"{saving}, with {listed(_phrases(gains[1:]))}"


def _saving(comparison: Comparison, savings: Savings | None) -> str | None:
    """What is saved, in money if it can be priced. None unless that very amount is a clear gain."""
    if savings is None:
        return None
    better = {change.kpi.key for change in comparison.better}
    saved, period = savings.for_a_year_if_known()
    priced = "changeovers" if saved.cost_units is None else "changeover_cost"
    if priced in better and saved.money and saved.rates.currency:
        return f"saves about {roughly(saved.money)} {saved.rates.currency} {period}"
    if "changeovers" in better:
        return f"saves about {roughly(saved.saved)} color changes {period}"
    return None


def _no_catch(comparison: Comparison, gain: str) -> str:
    """The end of a headline in which nothing is clearly worse."""
    in_sequence = comparison.changes.get("in_sequence")
    if in_sequence and in_sequence.verdict == "same":
        return f"{' and' if ', with ' in gain else ', with'} as many cars in sequence."
    return ". Nothing gets clearly worse."
