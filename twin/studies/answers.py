"""The answers to the ready-made questions, each computed from a study's results."""

from typing import Any

from twin.analysis.kpis import Group, Role, with_role
from twin.analysis.trade import catch_in_numbers, clear_changes, trade
from twin.base.wording import listed, percent
from twin.studies.results import Result, kpi_of

_WEIGHT, _IN_SEQUENCE = "assembly_violation_weight", "assembly_in_sequence"
_MORE_BREAKS, _FEWER_IN_SEQUENCE = 0.1, 0.01  # that a smaller Sequence Buffer may cost

Results = dict[Any, Result]
"""Of one strategy, by the varied value or values; without gaps."""


def _change(result: Result, today: Result, column: str, noun: str, up: str, down: str) -> str:
    new, old = result.mean(column), today.mean(column)
    if not result.differs(today, column):
        return f"no clear change in {noun}"
    kpi, size = kpi_of(column), f"{percent(new / old - 1)} " if old and new < 3 * old else ""
    return f"{size}{up if new > old else down} {noun} ({kpi.format(new)} against {kpi.format(old)})"


def _batches(result: Result, today: Result) -> str:
    return _change(result, today, "aabs", "paint batches", "longer", "shorter")


def _breaks(result: Result, today: Result) -> str:
    return _change(result, today, _WEIGHT, "rule breaks", "more", "fewer")


def _lost(result: Result, today: Result) -> str:
    return _change(result, today, "lost_cars", "cars lost to stops", "more", "fewer")


def another_lane(results: Results, lanes: int) -> str:
    if lanes + 1 not in results:
        return f"A buffer of {lanes + 1} lanes is beyond the twin's limits."
    more, today = results[lanes + 1], results[lanes]
    effects = [_batches(more, today), _breaks(more, today)]
    effects += [_lost(more, today)] if today.mean("lost_cars") else []
    before, after = today.figures, more.figures
    of_the_plan = [
        k.key for k in with_role(Role.LIMIT) if k.group in (Group.SEQUENCE, Group.DUE_DATES)
    ]
    sure = (key for key in of_the_plan if more.differs(today, Result.column_of(key)))
    _, worse = clear_changes(before, after, sure)
    catch = f" The catch: {catch_in_numbers(before, after, worse)}." * bool(worse)
    return f"{lanes + 1} lanes in place of {lanes} bring {listed(effects)}.{catch}"


def fewest_lost(results: Results, _: int) -> int:
    return min(results, key=lambda n: (results[n].mean("lost_cars"), -results[n].mean("aabs")))


def best_fill(results: Results, fill: int) -> str:
    best = fewest_lost(results, fill)
    its, today = results[best], results[fill]
    if not any(each.mean("lost_cars") for each in results.values()):
        gain = (
            "as it is today" if best == fill else f"with {_batches(its, today)} than today's {fill}"
        )
        return f"No stop costs a car at any fill, so paint decides: {best} is best, {gain}."
    if not its.differs(today, "lost_cars"):
        return (
            f"Keep today's fill of {fill}: it loses {today.mean('lost_cars'):,.0f} cars to stops, "
            "and no other that was tried loses clearly fewer."
        )
    return (
        f"A fill of {best} loses the fewest cars: against today's {fill} it brings "
        f"{_lost(its, today)}, {_batches(its, today)} and {_breaks(its, today)}."
    )


def smallest_sequence_buffer(results: Results, lanes: int) -> str:
    today, smallest = results[lanes], lanes
    for count in sorted((n for n in results if n < lanes), reverse=True):
        its = results[count]
        breaks_more = its.mean(_WEIGHT) > (1 + _MORE_BREAKS) * today.mean(_WEIGHT)
        if breaks_more or its.mean(_IN_SEQUENCE) < today.mean(_IN_SEQUENCE) - _FEWER_IN_SEQUENCE:
            bound = f"{count} lanes bring {_breaks(its, today)}"
            if not breaks_more:
                share = kpi_of(_IN_SEQUENCE).format(its.mean(_IN_SEQUENCE))
                bound = f"with {count} lanes, {share}% of the cars are in sequence"
            opening = (
                f"Its {lanes} lanes are needed"
                if smallest == lanes
                else f"{smallest} lanes would do in place of {lanes}"
            )
            return (
                f"{opening}, if rule breaks may rise by 10% and cars in sequence fall by a point: "
                f"{bound}."
            )
        smallest = count
    return f"Even {smallest} lanes in place of {lanes} add under 10% of rule breaks."


def longest_batches(results: Results, usual: int) -> int:
    return max(results, key=lambda k: (results[k].mean("aabs"), k == usual))


def best_k(results: Results, usual: int) -> str:
    best = longest_batches(results, usual)
    batches = f"{results[best].mean('aabs'):.2f} cars"
    if len({each.mean("aabs") for each in results.values()}) == 1:
        return "This strategy has no k, so all give the same: ask it of last-k."
    if best == usual:
        return f"The paper's k = {usual} suits these colors best, with {batches} a paint batch."
    its, papers = results[best], results[usual]
    against = f"{_batches(its, papers)} and {_breaks(its, papers)}"
    return (
        f"k = {best} suits these colors best, with {batches} a batch: against the paper's k = "
        f"{usual}, {against}."
    )


def _brings(result: Result, today: Result) -> str:
    keys = ["aabs", *(kpi.key for kpi in with_role(Role.LIMIT) if kpi.group is not Group.PAINT)]
    clear = [key for key in keys if result.differs(today, result.column_of(key))]
    return trade(today.figures, result.figures, clear)


def dial_turned(results: Results, usual: float) -> str:
    others = [each for each in dict.fromkeys((max(results), min(results))) if each != usual]
    return " ".join(
        f"Turned from {usual} to {end}, it brings {_brings(results[end], results[usual])}."
        for end in others
    )


def with_the_other_kind(today: tuple[str, ...], place: int) -> tuple[str, ...]:
    other = {"lanes": "store", "store": "lanes"}.get(today[place], "")
    return (*today[:place], other, *today[place + 1 :])


def lanes_or_a_rack(results: Results, today: tuple[str, ...]) -> str:
    sentences = []
    for place, where in enumerate(("Before paint", "After paint")):
        if other := results.get(with_the_other_kind(today, place)):
            change = "a rack of the same size brings" if today[place] == "lanes" else "lanes bring"
            sentences.append(f"{where}, {change} {_brings(other, results[today])}.")
    return " ".join(sentences) or "No other kind of buffer could be tried."
