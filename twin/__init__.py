"""A twin of the Body Buffer before a car plant's Paint Shop.

The names in `__all__` are the public API. Everything in the subpackages is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = [
    "InputError",
    "Order",
    "Recommendation",
    "Result",
    "Scenario",
    "Situation",
    "compare",
    "load_scenario",
    "recommend",
    "register_strategy",
    "run",
]
_HOMES = {"Order": "twin.plant.orders", "Situation": "twin.control.custom"}

if TYPE_CHECKING:
    from twin.api import (
        Recommendation,
        Result,
        compare,
        load_scenario,
        recommend,
        register_strategy,
        run,
    )
    from twin.base.errors import InputError
    from twin.control.custom import Situation
    from twin.plant.orders import Order
    from twin.plant.scenario import Scenario
else:

    def __getattr__(name: str) -> Any:
        # On demand, so that the command line starts without pandas and numba.
        if name not in __all__:
            raise AttributeError(f"module 'twin' has no attribute {name!r}")
        return getattr(import_module(_HOMES.get(name, "twin.api")), name)
