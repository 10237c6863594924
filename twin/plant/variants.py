"""A plant with some of its settings changed, as a study or a link names them."""

import difflib
from collections.abc import Mapping
from typing import Any

from twin.plant.errors import InputError
from twin.plant.limits import MAX_LANES
from twin.plant.settings import SECTIONS, LaneSettings, PaintShopSettings, Plant, section_of

_BUFFERS = ("body_buffer", "sequence_buffer")
AVAILABILITY = "stops.availability"
"""Of both shops at once."""


def full_name(name: str) -> str:
    """`section.key`. A bare name such as `lanes`, `slots` or `fill` is the Body Buffer's."""
    known = [f"{part}.{key}" for part, kind in SECTIONS.items() for key in kind.model_fields]
    known += [*(f"{buffer}.slots" for buffer in _BUFFERS), AVAILABILITY]
    section = section_of(name) or {"slots": _BUFFERS[0], "availability": "stops"}.get(name)
    full = f"{section}.{name}" if section else name
    if full not in known:
        close = difflib.get_close_matches(name, [*known, *(k.partition(".")[2] for k in known)], 1)
        hint = f"Did you mean {close[0]}?" if close else "Try lanes, slots or fill."
        raise InputError(f"there is no setting {name!r}. {hint}")
    return full


def variant(plant: Plant, changes: Mapping[str, Any]) -> Plant:
    """`lanes` is their number or their capacities, and `slots` the capacity of each.

    A buffer of another size keeps its share of fill, unless that is given too.
    """
    sections: dict[str, dict[str, Any]] = {}
    for name, value in changes.items():
        section, _, key = full_name(name).partition(".")
        sections.setdefault(section, {})[key] = value
    try:
        for buffer in sections.keys() & _BUFFERS:
            sections[buffer] = _resized(getattr(plant, buffer), sections[buffer])
        if "paint_shop" in sections:
            sections["paint_shop"] = _primer_resized(plant.paint_shop, sections["paint_shop"])
        if (share := sections.get("stops", {}).pop("availability", None)) is not None:
            sections["stops"] |= {f"{shop}_shop_availability": share for shop in ("body", "paint")}
        return plant.changed(**sections)
    except InputError as error:
        name, cause = error.problems[0].column or "", error.problems[0].cause
        setting = name.rpartition(".")[2].replace("_", " ").capitalize()
        raise InputError(f"{setting}: {cause}." if name else cause) from None


def _resized(usual: LaneSettings, changes: dict[str, Any]) -> dict[str, Any]:
    lanes, slots = changes.get("lanes", usual.lanes), changes.pop("slots", None)
    if not isinstance(lanes, list | tuple):
        if lanes not in range(1, MAX_LANES + 1):
            raise InputError(f"The number of lanes must be a whole one from 1 to {MAX_LANES}.")
        lanes = (*usual.lanes, *[usual.lanes[-1]] * MAX_LANES)[: int(lanes)]
    lanes = list(lanes) if slots is None else [slots] * len(lanes)
    if not all(isinstance(each, int) for each in lanes):
        raise InputError("The slots of a lane must be a whole number.")
    fill = usual.fill and max(1, round(usual.fill * sum(lanes) / usual.slots))
    return {"fill": fill, **changes, "lanes": lanes}


def _primer_resized(usual: PaintShopSettings, changes: dict[str, Any]) -> dict[str, Any]:
    share = 1.0
    for key in ("primer_lanes", "primer_lane_slots"):
        if isinstance(changes.get(key), int):
            share *= changes[key] / getattr(usual, key)
    return {"primer_fill": max(1, round(usual.primer_fill * share)), **changes}
