"""A scenario as it is listed, without its content."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ScenarioChoice:
    key: str
    name: str
    synthetic: bool
    replay: bool
    reports_paint: bool = False
    """Whether it is a journal that has `paint` events."""

    @property
    def label(self) -> str:
        return f"{self.name} (synthetic)" if self.synthetic else self.name
