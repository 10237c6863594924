"""The look of a paint: a real swatch where its name is known."""

import colorsys
import re
from collections.abc import Sequence

# The more specific words come first: "Sky Blue" is sky, and "Midnight Navy" is navy.
_SWATCHES = {
    "sky": "#74b9f0", "navy": "#1d2f6b", "graphite": "#4a4e55", "burgundy": "#7b1e3a",
    "lime": "#a4d62c", "teal": "#149a9a", "turquoise": "#2cc6c0", "copper": "#b8693a",
    "bronze": "#9c7a3c", "gold": "#cfae5a", "beige": "#dcc9a3", "silver": "#c0c6cd",
    "white": "#fafaf7", "black": "#17181b", "grey": "#808790", "gray": "#808790",
    "blue": "#2166d1", "red": "#d8262e", "green": "#23803f", "yellow": "#f6d21e",
    "orange": "#f47c20", "brown": "#6e4a2f", "purple": "#7440ab", "violet": "#8d5bd0",
    "pink": "#ee86b7",
}  # fmt: skip
_TRANSLATIONS = {
    "white": ("weiss", "blanc"), "black": ("schwarz", "noir"), "grey": ("grau", "gris"),
    "silver": ("silber", "argent"), "blue": ("blau", "bleu"), "red": ("rot", "rouge"),
    "green": ("grün", "vert"), "yellow": ("gelb", "jaune"), "brown": ("braun", "marron"),
}  # fmt: skip
_GOLDEN_TURN = 0.381966


def swatches(names: Sequence[str]) -> list[str]:
    """A CSS color per name. Unknown names, and second takers of a swatch, get distinct ones."""
    taken: list[str] = []
    for number, name in enumerate(names):
        known = _known_swatch(name)
        if known is None:
            taken.append(distinct_color(number))
        else:
            taken.append(_shade(known, number) if known in taken else known)
    return taken


def distinct_color(number: int) -> str:
    lightness = (0.48, 0.68, 0.33)[number % 3]
    return _css(colorsys.hls_to_rgb((0.58 + number * _GOLDEN_TURN) % 1, lightness, 0.62))


def _known_swatch(name: str) -> str | None:
    if re.fullmatch(r"#[0-9a-fA-F]{6}", name):
        return name
    words = set(re.findall(r"[^\W\d_]+", name.casefold()))
    for word, swatch in _SWATCHES.items():
        if words & {word, *_TRANSLATIONS.get(word, ())}:
            return swatch
    return None


def _shade(swatch: str, number: int) -> str:
    red, green, blue = (channel / 255 for channel in bytes.fromhex(swatch[1:]))
    hue, lightness, saturation = colorsys.rgb_to_hls(red, green, blue)
    step = 0.1 + 0.2 * (number * _GOLDEN_TURN % 1)
    lightness += step if lightness < 0.55 else -step
    return _css(colorsys.hls_to_rgb(hue, lightness, saturation))


def _css(channels: tuple[float, float, float]) -> str:
    return "#" + bytes(round(channel * 255) for channel in channels).hex()
