"""Small things that many sentences need."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: Sequence[str]) -> str:
    """The words as a list in a sentence: "a, b and c"."""
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} and {words[-1]}"


def sentence_case(words: str) -> str:
    """The words with a capital first letter. Unlike `str.capitalize`, it keeps the others."""
    return words[:1].upper() + words[1:]


def percent(share: float) -> str:
    """A share in percent, without its sign. Only none and all are shown as 0% and 100%."""
    size = abs(100 * share)
    digits = next((n for n in (0, 1, 2) if round(size, n) not in (0, 100)), 0)
    if size < 10:
        digits = max(digits, 1)
    return f"{size:,.{digits}f}%"


def two_digits(amount: float) -> int:
    """A whole number with two significant digits, such as 9,200 for 9,237."""
    return round(float(f"{amount:.2g}"))


def roughly(amount: float) -> str:
    """An estimate to the two digits that it can bear: "1.1 million", "9,200" or "47"."""
    rounded = two_digits(abs(amount))
    sign = "−" if amount < 0 and rounded else ""
    for size, name in ((1e9, "billion"), (1e6, "million")):
        if rounded >= size:
            return f"{sign}{rounded / size:,g} {name}"
    return f"{sign}{rounded:,.0f}"
