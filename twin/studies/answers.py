"""The answers to the ready-made questions, each computed from a study's results."""

from itertools import pairwise
from typing import Any

from twin.analysis.comparing import words
from twin.studies.results import StudyResult, compare_results

Results = dict[Any, StudyResult]
"""One strategy's results by the varied value or values. Combinations with a gap are left out."""

Answer = list[str]
"""A headline, and then any further sentences."""


def another_lane(results: Results, lanes: int) -> Answer:
    if lanes + 1 not in results:
        return [f"A buffer of {lanes + 1} lanes is beyond the twin's limits."]
    comparison = compare_results(results[lanes], results[lanes + 1])
    return [words.headline(comparison, lead=f"{lanes + 1} lanes in place of {lanes}")]


def where_more_stops_paying(results: Results, _: int) -> int:
    """The number of lanes that the last step with a clear gain reaches; the fewest if none has."""
    counts = sorted(results)
    paying = [
        more
        for fewer, more in pairwise(counts)
        if compare_results(results[fewer], results[more]).better
    ]
    return max(paying, default=counts[0])


def enough_lanes(results: Results, lanes: int) -> Answer:
    counts, enough = sorted(results), where_more_stops_paying(results, lanes)
    if len(counts) == 1:
        return ["No other number of lanes could be tried."]
    place, most = counts.index(enough), counts[-1]
    facts = []
    if place:
        fewer = counts[place - 1]
        gain = words.describe(compare_results(results[fewer], results[enough]))
        facts.append(f"The last step that pays, from {fewer} to {enough} lanes, brings {gain}.")
    if enough == most:
        return [
            f"More lanes still pay at {most}, the most that was tried. You have {lanes}.",
            *facts,
        ]
    in_all = compare_results(results[enough], results[most])
    caveat = ""
    if in_all.better:
        caveat = ", though many add up"
        facts.append(
            f"Against {enough} lanes, the {most} that were tried bring {words.describe(in_all)}."
        )
    step = counts[place + 1] - enough
    further = "one more lane brings" if step == 1 else f"{step} more lanes bring"
    subject = "1 lane is" if enough == 1 else f"{enough} lanes are"
    return [
        f"{subject} enough: from there on, {further} no clear gain{caveat}. You have {lanes}.",
        *facts,
    ]


def enough_announced(results: Results, today: int) -> int:
    """The fewest cars known ahead, from today's on, beyond which no more gain clearly on paint."""
    counts = sorted(count for count in results if count >= today)

    def gains_from_more(count: int) -> bool:
        more = (results[each] for each in counts if each > count)
        return any(
            compare_results(results[count], each)["aabs"].verdict == "better" for each in more
        )

    return next(count for count in counts if not gains_from_more(count))


def known_earlier(results: Results, today: int) -> Answer:
    enough, most = enough_announced(results, today), max(results)
    if len({result.mean("aabs") for result in results.values()}) == 1:
        return ["Knowing the cars earlier changes nothing here. Only foresight plans with them."]
    if enough == today:
        return [
            f"Knowing more than today's {today} cars ahead brings no clearly longer batches.",
            "It pays most without a Primer Buffer, since that sorts the cars too.",
        ]
    comparison = compare_results(results[today], results[enough])
    headline = words.headline(comparison, lead=f"{enough} cars known ahead in place of {today}")
    if enough == most:
        return [headline]
    return [headline, f"Knowing more than {enough}, up to {most}, brings no clear further gain."]


def fewest_lost(results: Results, _: int) -> int:
    return min(results, key=lambda n: (results[n].mean("lost_cars"), -results[n].mean("aabs")))


def best_fill(results: Results, fill: int) -> Answer:
    best = fewest_lost(results, fill)
    comparison = compare_results(results[fill], results[best], also_main=["lost_cars"])
    if not any(result.mean("lost_cars") for result in results.values()):
        cause = "No stop costs a car at any fill, so paint decides."
        if comparison["aabs"].verdict != "better":
            return [f"Keep today's fill of {fill}: no other has clearly longer batches.", cause]
        return [words.headline(comparison, lead=f"A fill of {best} is best"), cause]
    if comparison["lost_cars"].verdict != "better":
        return [
            f"Keep today's fill of {fill}: it loses {results[fill].mean('lost_cars'):,.0f} cars to "
            "stops, and no other that was tried loses clearly fewer."
        ]
    return [words.headline(comparison, lead=f"A fill of {best} is best")]


def smallest_sequence_buffer(results: Results, lanes: int) -> Answer:
    smallest = lanes
    for count in sorted((n for n in results if n < lanes), reverse=True):
        comparison = compare_results(results[lanes], results[count])
        if comparison.worse:
            if smallest == lanes:
                enough = f"Its {lanes} lanes are needed"
            else:
                enough = f"{smallest} lanes would do in place of {lanes}"
            return [
                f"{enough}: {count} lanes bring {words.phrase(comparison.worse[0])}.",
                f"Against {lanes} lanes, {count} bring {words.describe(comparison)}.",
            ]
        smallest = count
    return [f"Even with {smallest} lanes in place of {lanes}, nothing gets clearly worse."]


def longest_batches(results: Results, usual: int) -> int:
    return max(results, key=lambda k: (results[k].mean("aabs"), k == usual))


def best_k(results: Results, usual: int) -> Answer:
    if len({result.mean("aabs") for result in results.values()}) == 1:
        return ["This strategy has no k, so all give the same: ask it of last-k."]
    best = longest_batches(results, usual)
    comparison = compare_results(results[usual], results[best])
    if comparison["aabs"].verdict != "better":
        return [f"The paper's k = {usual} suits these colors: no other has clearly longer batches."]
    return [words.headline(comparison, lead=f"k = {best} suits these colors best")]


def dial_turned(results: Results, usual: float) -> Answer:
    ends = [end for end in dict.fromkeys((max(results), min(results))) if end != usual]
    return [
        words.headline(
            compare_results(results[usual], results[end]), lead=f"Turned from {usual} to {end}"
        )
        for end in ends
    ] or ["No other setting of the dial could be tried."]


def with_the_other_kind(today: tuple[str, ...], place: int) -> tuple[str, ...]:
    """The buffers' kinds, with lanes and a rack exchanged in the buffer at one place."""
    other = {"lanes": "store", "store": "lanes"}.get(today[place], "")
    return (*today[:place], other, *today[place + 1 :])


def lanes_or_a_rack(results: Results, today: tuple[str, ...]) -> Answer:
    sentences = []
    for place, where in enumerate(("before paint", "after paint")):
        if other := results.get(with_the_other_kind(today, place)):
            kind = "A rack of the same size" if today[place] == "lanes" else "Lanes"
            comparison = compare_results(results[today], other)
            sentences.append(words.headline(comparison, lead=f"{kind} {where}"))
    return sentences or ["No other kind of buffer could be tried."]
