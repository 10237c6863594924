"""Operators who do not always follow the advice: some moves are made otherwise, by chance."""

from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import blake2b
from typing import TypeVar

_Choice = TypeVar("_Choice")


@dataclass(frozen=True)
class Overrides:
    """Which moves are made otherwise, and how. Both depend on a move's number and the seed alone.

    So a run and a feed can share them, and a feed that resumes overrides the same moves.
    """

    share: float = 0.1
    seed: int = 0
    first_move: int = 0
    """All earlier moves follow the advice."""

    def applies_to(self, move: int) -> bool:
        return move >= self.first_move and self._draw("whether", move) < self.share

    def other_choice(self, move: int, possible: Sequence[_Choice], advised: _Choice) -> _Choice:
        """Any of the lanes or cars that are `possible` but the advised one, if there is another."""
        others = [each for each in possible if each != advised]
        if not others:
            return advised
        return others[int(self._draw("which", move) * len(others))]

    def _draw(self, purpose: str, move: int) -> float:
        """A number from 0 up to 1 that looks random, and is the same each time."""
        digest = blake2b(f"{self.seed} {purpose} {move}".encode(), digest_size=4).digest()
        return int.from_bytes(digest) / 2**32
