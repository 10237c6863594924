"""A changed setting as it is written in a study or a link."""

from contextlib import suppress
from typing import Any

from twin.base.errors import InputError
from twin.files.setting_text import setting_value


def variant_value(name: str, text: str) -> Any:
    """A number where it is one. For lanes, `10` is their number, and `5x12 8x11` their slots."""
    if name.endswith("lanes") and not text.strip().isdecimal():
        lanes = setting_value("lanes", text.replace("+", " "))
        if len(lanes) == 0 or not all(each.isdecimal() and len(each) < 9 for each in lanes):
            raise InputError(f"{name} must be a number, or such as 5x12 8x11, not {text!r}")
        return [int(each) for each in lanes]
    value = setting_value("", text.strip())
    for kind in (int, float):
        with suppress(ValueError):
            return kind(value) if isinstance(value, str) else value
    return value
