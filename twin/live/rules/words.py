"""A rulebook and its changes, in words."""

from collections.abc import Collection

from twin.base.moment import Moment
from twin.live.protocol.places import BODY, SEQUENCE
from twin.live.rules.rulebook import Rulebook
from twin.plant.rules.constraints import PAINT, Constraint
from twin.plant.rules.hard_rules import where_hard_rules_bind
from twin.plant.settings.dials import dial_for
from twin.plant.settings.plant import Control, PaintShopSettings, Plant

_CHANGES_NAMED = 6


def reported_line(settings: Plant, heard_of: Collection[str]) -> Plant:
    """The settings without a Sequence Buffer that was never reported: that keeps no hard rule."""
    return settings if SEQUENCE in heard_of else settings.changed(sequence_buffer={"kind": "none"})


def where_they_bind(
    rules: Collection[Constraint], book: Rulebook, settings: Plant, heard_of: Collection[str]
) -> tuple[list[str], list[str]]:
    """Notes on the hard rules that bind under the book's control, and warnings of the others."""
    line = reported_line(settings, heard_of)
    if SEQUENCE in heard_of and BODY not in heard_of:
        line = line.changed(body_buffer={"kind": "none"})
    steering = book.steering.within(line)
    sequence_strategy = steering.sequence_strategy or "fifo"
    return where_hard_rules_bind([*rules], line, steering.strategy.name, sequence_strategy)


def control_words(control: Control) -> str:
    """A control as in "last-k (k 3) + plan". Its strategy need not be installed."""
    dials = []
    for name, value in control.dials.items():
        dial = dial_for(name, control.strategy)
        is_off = value == dial.default == 0
        if not is_off:
            dials.append(f"{name} {dial.text(value)}")
    first = f"{control.strategy} ({', '.join(dials)})" if dials else control.strategy
    return " + ".join(filter(None, (first, control.sequence_strategy)))


def changes_between(old: Rulebook, new: Rulebook, now: Moment) -> str:
    """What differs between two rulebooks, in sentences. A hold that ran out is no change."""
    was, are = ({rule.name: rule for rule in book.constraints} for book in (old, new))
    rules = [f'removed "{name}"' for name in was if name not in are]
    rules += [
        f'{"changed" if name in was else "added"} "{name}" ({_in_full(rule)})'
        for name, rule in are.items()
        if rule != was.get(name)
    ]
    if len(rules) > _CHANGES_NAMED:
        rules[_CHANGES_NAMED:] = [f"and {len(rules) - _CHANGES_NAMED} more"]
    parts = [f"Rules: {'; '.join(rules)}."] if rules else []
    if old.control != new.control:
        parts.append(f"Control: {control_words(new.control)}, was {control_words(old.control)}.")
    if old.paint_shop != new.paint_shop:
        parts.append(f"Paint Shop: {_shop_words(new.paint_shop)}.")
    for verb, one, other in (
        ("Set", new.holds, old.holds),
        ("Lifted", old.standing(now), new.holds),
    ):
        if names := [hold.rule.name for hold in one if hold not in other]:
            parts.append(f"{verb} the {', the '.join(names)}.")
    return " ".join(parts)


def _shop_words(shop: PaintShopSettings | None) -> str:
    if shop is None:
        return "as in plant.toml"
    told = shop.model_dump(exclude_unset=True, exclude_none=True)
    return ", ".join(f"{name} {value}" for name, value in told.items()) or "the defaults"


def implied_change(old: Rulebook, new: Rulebook, settings: Plant) -> str:
    """A sentence if the new strategy brings along another one for the Sequence Buffer."""
    was, now = (book.steering.within(settings).sequence_strategy for book in (old, new))
    if was == now or new.control.sequence_strategy:
        return ""
    return f" With that the Sequence Buffer goes from {was} to {now}."


def _in_full(rule: Constraint) -> str:
    parts = [f"{rule.when.text}: {rule.in_words}"]
    if rule.weight != 1:
        parts.append(f"weight {rule.weight}")
    if rule.at == PAINT:
        parts.append("for paint")
    return ", ".join(parts)
