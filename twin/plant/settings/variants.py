"""A plant with some of its settings changed, as a study or a link names them."""

import difflib
import math
from collections.abc import Mapping
from typing import Any

from twin.base.errors import InputError
from twin.base.limits import MAX_LANES
from twin.plant.settings.buffers import LaneSettings
from twin.plant.settings.plant import (
    SECTIONS,
    STEERING_SECTIONS,
    PaintShopSettings,
    Plant,
    section_of,
)

_BUFFERS = ("body_buffer", "sequence_buffer")
_PRIMER = ("primer_lanes", "primer_lane_slots")
AVAILABILITY = "stops.availability"
"""The name that sets the availability of both shops at once."""


def full_name(name: str) -> str:
    """A setting's name as `section.key`. A bare `lanes`, `slots` or `fill` is the Body Buffer's."""
    sections = {part: kind for part, kind in SECTIONS.items() if part not in STEERING_SECTIONS}
    known = [f"{part}.{key}" for part, kind in sections.items() for key in kind.model_fields]
    known += [*(f"{buffer}.slots" for buffer in _BUFFERS), AVAILABILITY]
    section = section_of(name) or {"slots": _BUFFERS[0], "availability": "stops"}.get(name)
    full = f"{section}.{name}" if section else name
    if full not in known:
        close = difflib.get_close_matches(name, [*known, *(k.partition(".")[2] for k in known)], 1)
        hint = f"Did you mean {close[0]}?" if close else "Try lanes, slots or fill."
        raise InputError(f"there is no setting {name!r}. {hint}")
    return full


def variant(plant: Plant, changes: Mapping[str, Any]) -> Plant:
    """The plant with some settings changed.

    `lanes` is their number or their capacities, and `slots` the capacity of each. A buffer of
    another size keeps its share of fill, unless that is given too. Where `kind` is not given,
    `places` make it a rack, and `lanes` or `slots` give it lanes.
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
    if changes.keys() & {"lanes", "slots"}:
        lanes = _lanes(usual, changes.get("lanes", usual.lanes), changes.pop("slots", None))
        changes = {"kind": "store" if "places" in changes else "lanes", **changes, "lanes": lanes}
    elif "places" in changes:
        changes = {"kind": "store", **changes}
    if not usual.fill or "fill" in changes:
        return changes
    size = {key: changes.get(key, getattr(usual, key)) for key in ("kind", "lanes", "places")}
    slots = Plant.parse({"body_buffer": size}).body_buffer.slots
    fill = max(1, round(usual.fill * slots / usual.slots)) if usual.exists else None
    return {"fill": fill, **changes}


def _lanes(usual: LaneSettings, lanes: Any, slots: Any) -> list[int]:
    if not isinstance(lanes, list | tuple):
        if lanes not in range(1, MAX_LANES + 1):
            raise InputError(
                f"The number of lanes must be a whole one from 1 to {MAX_LANES}. For a rack vary "
                "places, and for no buffer kind=none."
            )
        lanes = (*usual.lanes, *[usual.lanes[-1]] * MAX_LANES)[: int(lanes)]
    lanes = list(lanes) if slots is None else [slots] * len(lanes)
    if not all(isinstance(each, int) for each in lanes):
        raise InputError("The slots of a lane must be a whole number.")
    return lanes


def _primer_resized(usual: PaintShopSettings, changes: dict[str, Any]) -> dict[str, Any]:
    sizes = [changes[key] for key in _PRIMER if key in changes]
    if not (sizes and all(isinstance(size, int) and size > 0 for size in sizes)):
        return changes
    like = usual if usual.has_primer_buffer else PaintShopSettings()
    share = math.prod(changes.get(key, getattr(usual, key)) / getattr(like, key) for key in _PRIMER)
    return {"primer_fill": max(1, round(like.primer_fill * share)), **changes}
