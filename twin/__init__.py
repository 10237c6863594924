"""A twin of the Body Buffer before a car plant's Paint Shop.

The names in `__all__` are the public API. Everything in the subpackages is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = [
    "Fit",
    "InputError",
    "Order",
    "Pilot",
    "Recommendation",
    "Result",
    "Scenario",
    "Situation",
    "compare",
    "fit",
    "load_scenario",
    "pilot",
    "recommend",
    "register_strategy",
    "run",
    "study",
]
_HOMES = {"Order": "twin.plant.orders", "Situation": "twin.control.custom"}

if TYPE_CHECKING:
    from twin.api import (
        compare,
        fit,
        load_scenario,
        pilot,
        recommend,
        register_strategy,
        run,
        study,
    )
    from twin.base.errors import InputError
    from twin.control.custom import Situation
    from twin.plant.orders import Order
    from twin.plant.scenario import Scenario
    from twin.results import Fit, Pilot, Recommendation, Result
else:

    def __getattr__(name: str) -> Any:
        # On demand, so that the command line starts without pandas and numba.
        if name not in __all__:
            raise AttributeError(f"module 'twin' has no attribute {name!r}")
        return getattr(import_module(_HOMES.get(name, "twin.api")), name)
