"""The look of a paint: a real swatch where its name is known."""

import colorsys
import itertools
import re
from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np

from twin.base.compiled import Array
from twin.base.limits import MAX_COLORS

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
    "white": "weiss blanc bianco", "black": "schwarz noir negro nero",
    "grey": "grau gris grigio", "silver": "silber argent plata", "blue": "blau bleu azul blu",
    "red": "rot rouge rojo rosso", "green": "grün gruen vert verde",
    "yellow": "gelb jaune amarillo giallo", "brown": "braun marron",
    "graphite": "graphit anthrazit anthracite", "turquoise": "türkis", "copper": "kupfer",
}  # fmt: skip
_BY_WORD = {
    word: swatch
    for english, swatch in _SWATCHES.items()
    for word in (english, *_TRANSLATIONS.get(english, "").split())
}
_FINISH = re.compile("metallic|metallise|perleffekt|pearl|matt|uni$|met$")
_GOLDEN_TURN = 0.381966
_LEAST_DISTANCE = 0.085  # in Oklab, of a stand-in from every real swatch
_LEAST_LIGHTNESS, _CHROMA = 0.72, (0.06, 0.16)  # dark, gray and strong colors are usual paints


def swatches(names: Sequence[str]) -> list[str]:
    """A CSS color per name.

    A second taker of a swatch gets a shade of it. An unknown name gets a pale stand-in, which is
    none of the swatches.
    """
    taken: list[str] = []
    unknown = 0
    for number, name in enumerate(names):
        known = known_swatch(name)
        if known is None:
            taken.append(_stand_ins()[unknown % MAX_COLORS])
            unknown += 1
        else:
            taken.append(_shade(known, number) if known in taken else known)
    return taken


def backgrounds(names: Sequence[str]) -> dict[str, str]:
    """A CSS background by name. A stand-in is striped, so that nobody takes it for the paint."""
    colors = zip(names, swatches(names), strict=True)
    return {name: each if known_swatch(name) else f"{each} var(--stripes)" for name, each in colors}


def distinct_color(number: int) -> str:
    lightness = (0.48, 0.68, 0.33)[number % 3]
    return _css(colorsys.hls_to_rgb((0.58 + number * _GOLDEN_TURN) % 1, lightness, 0.62))


@lru_cache(4 * MAX_COLORS)
def known_swatch(name: str) -> str | None:
    """The swatch of the color word in a name, or None if it has none."""
    if re.fullmatch(r"#[0-9a-fA-F]{6}", name):
        return name
    words = re.findall(r"[^\W\d_]+", name.casefold())
    for word, swatch in _BY_WORD.items():
        if word in words:
            return swatch
    return next(filter(None, map(_swatch_within, reversed(words))), None)


def _swatch_within(compound: str) -> str | None:
    """The swatch of the last color word within a longer word: "Blaugrau" is gray.

    A short word turns up by chance, as "rot" does in "Proton", so it counts only at the end.
    """
    compound = _FINISH.sub("", compound)
    ends = {
        word: compound.rindex(word) + len(word)
        for word in _BY_WORD
        if compound.endswith(word)
        or (len(word) == 4 and compound.startswith(word))
        or (len(word) > 4 and word in compound)
    }
    return _BY_WORD[max(ends, key=ends.__getitem__)] if ends else None


@cache
def _stand_ins() -> list[str]:
    """Colors for unknown paints. Each is as far as can be from those before it."""
    colors = np.array(list(itertools.product(np.linspace(0.2, 1, 21), repeat=3)))
    places = _oklab(colors)
    real = _oklab(np.array([_channels(swatch) for swatch in _SWATCHES.values()]))
    room = np.linalg.norm(places[:, None] - real, axis=2).min(axis=1)
    lightness, chroma = places[:, 0], np.hypot(places[:, 1], places[:, 2])
    is_pale = (lightness >= _LEAST_LIGHTNESS) & (_CHROMA[0] <= chroma) & (chroma <= _CHROMA[1])
    is_fit = is_pale & (room >= _LEAST_DISTANCE)
    colors, places = colors[is_fit], places[is_fit]
    best, apart, chosen = room[is_fit].argmax(), np.full(len(colors), np.inf), []
    for _ in range(MAX_COLORS):
        chosen.append(_css(tuple(colors[best])))
        apart = np.minimum(apart, np.linalg.norm(places - places[best], axis=1))
        best = apart.argmax()
    return chosen


def _oklab(colors: Array) -> Array:
    """sRGB colors in Oklab, where distances are about as the eye sees them."""
    linear = np.where(colors <= 0.04045, colors / 12.92, ((colors + 0.055) / 1.055) ** 2.4)
    to_cones = [[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.6300]]
    to_lab = [[0.2105, 0.7936, -0.0041], [1.9780, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]]
    return np.cbrt(linear @ np.transpose(to_cones)) @ np.transpose(to_lab)


def _shade(swatch: str, number: int) -> str:
    hue, lightness, saturation = colorsys.rgb_to_hls(*_channels(swatch))
    step = 0.1 + 0.2 * (number * _GOLDEN_TURN % 1)
    lightness += step if lightness < 0.55 else -step
    return _css(colorsys.hls_to_rgb(hue, lightness, saturation))


def _channels(swatch: str) -> list[float]:
    return [channel / 255 for channel in bytes.fromhex(swatch[1:])]


def _css(channels: Sequence[float]) -> str:
    return "#" + bytes(round(channel * 255) for channel in channels).hex()
