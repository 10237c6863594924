"""Numbers for colors and bodies, which a live plant does not name beforehand."""

from twin.base.limits import check_limit
from twin.plant.orders import name_key


class Codes:
    """Names numbered as they first appear, up to the size of the compiled tables."""

    def __init__(self, limit: int, what: str) -> None:
        self.names: list[str] = []
        self._codes: dict[str, int] = {}
        self._limit, self._what = limit, what

    def code(self, name: str) -> int:
        key = name_key(name)
        if key not in self._codes:
            check_limit(len(self.names) + 1, self._limit, self._what)
            self._codes[key] = len(self.names)
            self.names.append(name)
        return self._codes[key]

    def reset(self, names: list[str]) -> None:
        if names != self.names:
            self.names[:] = names
            self._codes = {name_key(name): code for code, name in enumerate(names)}
