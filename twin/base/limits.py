"""The largest inputs. The compiled records are sized by them."""

from twin.base.errors import InputError

MAX_ORDERS = 1_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_LANES = 64
MAX_SLOTS = 1_000
MAX_ANNOUNCED = 100
MAX_CONSTRAINTS = 256
MAX_COLORS = 256
MAX_BODIES = 1_024
MAX_FORMULA_DEPTH = 50
MAX_WEIGHT = 1_000_000_000  # a run's total stays inside 64 bits


def check_limit(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} are more than the limit of {limit:,} {what}")
