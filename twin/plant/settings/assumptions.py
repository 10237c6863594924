"""The parts of a line that nobody told us, and that a gain or a saving rests on."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from twin.base.wording import counted
from twin.plant.scenario import Scenario
from twin.plant.schedule import scheduled_cars_a_day
from twin.plant.settings.buffers import LaneSettings
from twin.plant.settings.plant import PaintShopSettings, Plant

Part = Literal["before_paint", "paint_shop", "after_paint", "swaps", "cars_a_day"]
"""The parts of a line. Each has its question in the set-up."""


class Assumption(NamedTuple):
    part: Part
    words: str
    """What is assumed, as in "a Primer Buffer of 36 slots"."""
    setting: str
    """The dotted key in plant.toml that tells it."""


def assumptions(plant: Plant, replay: bool = False) -> list[Assumption]:
    """What is assumed about a plant, in the order of the line.

    In a replay the log says how full the Body Buffer is.
    """
    body = plant.body_buffer
    assumed = [
        *_of_buffer(body, "before_paint", "body_buffer", fill_counts=not replay),
        *_of_paint_shop(plant.paint_shop),
        *_of_buffer(plant.sequence_buffer, "after_paint", "sequence_buffer"),
    ]
    if body.exists and not body.is_told("swaps"):
        assumed.append(Assumption("swaps", "that orders can be swapped", "body_buffer.swaps"))
    return assumed


def assumptions_in(scenario: Scenario) -> list[Assumption]:
    """What is assumed about a scenario's plant, and about the takt if that times its cars."""
    plant = scenario.plant
    assumed = assumptions(plant, replay=scenario.events is not None)
    is_pace_told = plant.body_buffer.is_told("takt_seconds") or plant.rates.is_told("cars_a_day")
    if scenario.is_scheduled and not is_pace_told:
        takt, cars = plant.body_buffer.takt_seconds, scheduled_cars_a_day(plant)
        words = f"a takt of {takt:g} s, which makes {cars:,.0f} cars a day"
        assumed.append(Assumption("cars_a_day", words, "body_buffer.takt_seconds"))
    return assumed


def assumed_sentence(assumed: Sequence[Assumption]) -> str:
    """One sentence that lists what is assumed, or an empty text if nothing is."""
    if not assumed:
        return ""
    return f"Assumed, not told: {'; '.join(each.words for each in assumed)}."


def assumed_note(scenario: Scenario) -> str:
    """What is assumed, and the keys that set it in plant.toml; an empty text if nothing is."""
    assumed = assumptions_in(scenario)
    if not assumed:
        return ""
    keys = ", ".join(each.setting for each in assumed)
    return f"{assumed_sentence(assumed)} Set them in plant.toml: {keys}."


def _of_buffer(
    buffer: LaneSettings, part: Part, section: str, fill_counts: bool = True
) -> Iterator[Assumption]:
    size = "places" if buffer.is_store else "lanes"
    if not buffer.exists:
        return
    if not buffer.is_told("lanes", size):
        yield Assumption(part, buffer.description, f"{section}.{size}")
    elif fill_counts and not buffer.is_told("fill"):
        words = f"that the {buffer.title} runs with {counted(buffer.fill_level, 'car')} in it"
        yield Assumption(part, words, f"{section}.fill")


def _of_paint_shop(shop: PaintShopSettings) -> Iterator[Assumption]:
    if shop.fit_error is not None:
        return
    slots = counted(shop.primer_lanes * shop.primer_lane_slots, "slot")
    words = {
        "paint_lanes": counted(shop.paint_lanes, "paint lane"),
        "primer_lanes": f"a Primer Buffer of {slots}",
        "repaint_rate": f"{shop.repaint_rate:.0%} of the cars repainted",
    }
    for key in words:
        if not shop.is_told(key):
            yield Assumption("paint_shop", words[key], f"paint_shop.{key}")
