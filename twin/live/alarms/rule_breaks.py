"""The alarm for an unusual run of soft rule breaks. Single breaks are only counted."""

from collections import Counter
from collections.abc import Collection, Iterator
from math import comb

from twin.live.alarms.alarm import Alarm
from twin.live.plant_view import PlantView
from twin.live.protocol.places import BODY, SEQUENCE, key_in
from twin.plant.rules.constraints import ASSEMBLY

_KEY = "hit"
_RUN = 20  # exits
_USUAL_FROM = 1_000  # exits before the run
_FEWEST_BREAKS = 5
_CHANCE_TO_RAISE, _CHANCE_TO_CLEAR = 1e-4, 0.05
_ASSUMED_BREAKS, _ASSUMED_EXITS = 5, 25  # stand in for the usual share, until that is known
_STANDS_FOR_TAKTS = _RUN


def unusual_run(view: PlantView, standing: Collection[str]) -> Iterator[Alarm]:
    """An alarm if far more of the last cars broke a rule than is usual at this buffer's exit."""
    hit, settings = view.station.hit, view.plant.settings
    recent = _STANDS_FOR_TAKTS * settings.takt
    if hit is None or view.moment.since(hit.moment, settings.timezone) > recent:
        return
    names = _soft_rules_here(view)
    with view.logbook() as journal:
        exits = journal.last_breaks(_RUN + _USUAL_FROM, view.station.steps)
    broken = [[name for name in rules if name in names] for rules in exits]
    run, earlier = broken[:_RUN], broken[_RUN:]
    breaks, earlier_breaks = sum(map(bool, run)), sum(map(bool, earlier))
    usual = (earlier_breaks + _ASSUMED_BREAKS) / (len(earlier) + _ASSUMED_EXITS)
    chance = _chance_of_at_least(breaks, len(run), usual)
    if key_in(view.name, _KEY) in standing:
        is_due = chance < _CHANCE_TO_CLEAR
    else:
        is_due = breaks >= _FEWEST_BREAKS and chance < _CHANCE_TO_RAISE
    if is_due:
        rule, _ = Counter(name for rules in run for name in rules).most_common(1)[0]
        detail = f"{breaks} of the last {len(run)} cars broke a rule, most often {rule}."
        if earlier:
            detail += f" Before that, {earlier_breaks:,} of {len(earlier):,} did."
        yield Alarm(_KEY, "warning", "Unusual run of rule breaks", detail, step=hit.step)


def _soft_rules_here(view: PlantView) -> set[str]:
    """The rules that count at this buffer's exit. Those that bind have an alarm of their own."""
    after_paint = SEQUENCE in view.committed.buffers and view.plant.settings.sequence_buffer.exists
    leaves_assembly = view.name == BODY and (after_paint or view.strategy.kind.sequence_strategy)
    names = {rule.name for rule in view.constraints if rule.at != ASSEMBLY or not leaves_assembly}
    return names - view.buffer.binding_names


def _chance_of_at_least(breaks: int, cars: int, share: float) -> float:
    counts = range(breaks, cars + 1)
    return sum(comb(cars, n) * share**n * (1 - share) ** (cars - n) for n in counts)
