"""How both buffers are steered: as somebody names it, or as the plant's [control] says."""

from dataclasses import dataclass, replace
from typing import Any, Self, get_args

from twin.base.errors import InputError, Problem
from twin.control.strategies import RECORDED, Strategy
from twin.plant.rules.hard_rules import where_hard_rules_bind
from twin.plant.scenario import Scenario
from twin.plant.settings.buffers import SequenceStrategy
from twin.plant.settings.plant import Control, Plant

DIALS = ("k", "lean", "patience", "discipline")


def dials_of(strategy: Strategy) -> list[str]:
    return [dial for dial in DIALS if getattr(strategy.kind, f"uses_{dial}")]


def usual_second_half(strategy: Strategy, scenario: Scenario) -> SequenceStrategy:
    """The Sequence Buffer's strategy where none is named."""
    if strategy.is_recorded and scenario.sequence_log:
        return "recorded"
    return strategy.kind.sequence_strategy or scenario.plant.sequence_buffer.strategy


@dataclass(frozen=True)
class Steering:
    strategy: Strategy
    sequence_strategy: SequenceStrategy | None = None
    """Without one: the strategy's own second half, or else the plant's."""

    @classmethod
    def of(
        cls,
        plant: Plant,
        name: str | None = None,
        sequence_strategy: SequenceStrategy | None = None,
        **dials: Any,
    ) -> Self:
        """None is what was not given. A named strategy starts from its own defaults."""
        given = {dial: value for dial, value in dials.items() if value is not None}
        if name is not None:
            return cls(Strategy(name, **given), sequence_strategy)
        control = plant.control
        try:
            named = Strategy() if control.strategy is None else Strategy(control.strategy)
        except InputError as error:
            raise InputError(Problem(str(error), "plant.toml", column="control.strategy")) from None
        own = control.model_dump(include=set(DIALS), exclude_none=True)
        return cls(replace(named, **own | given), sequence_strategy or control.sequence_strategy)

    @classmethod
    def today(cls, scenario: Scenario) -> Self:
        """What the plant is known to do, or else what a sensible one does without a controller."""
        plant, after_paint = scenario.plant, scenario.plant.sequence_buffer
        if scenario.events is not None:
            return cls(Strategy(RECORDED)).in_scenario(scenario)
        if plant.control != Control():
            return cls.of(plant).within(plant)
        second_half = after_paint.strategy if after_paint.is_told("strategy") else "plan"
        return cls(Strategy("fifo"), second_half).within(plant)

    @classmethod
    def parse(cls, key: str) -> Self:
        """The reverse of `key`."""
        first, _, second = key.partition("/")
        for known in (None, *get_args(SequenceStrategy)):
            if second == (known or ""):
                return cls(Strategy.parse(first), known)
        raise InputError(f"{key!r} is not a control of both buffers, such as fifo/plan")

    def within(self, plant: Plant) -> Self:
        """With the second half spelled out, and without what the line lacks."""
        usual = self.strategy.kind.sequence_strategy or plant.sequence_buffer.strategy
        acts = plant.body_buffer.exists or self.strategy.is_recorded
        return replace(
            self,
            strategy=self.strategy if acts else Strategy("fifo"),
            sequence_strategy=(
                self.sequence_strategy or usual if plant.sequence_buffer.exists else None
            ),
        )

    def in_scenario(self, scenario: Scenario) -> Self:
        """As `within`, where a log may have recorded the second half."""
        second_half = self.sequence_strategy or usual_second_half(self.strategy, scenario)
        return replace(self, sequence_strategy=second_half).within(scenario.plant)

    def hard_rules(self, scenario: Scenario) -> tuple[list[str], list[str]]:
        """Notes on the hard rules that bind under it, and warnings of the others."""
        its = self.in_scenario(scenario)
        names = its.strategy.name, its.sequence_strategy or "fifo"
        return where_hard_rules_bind(scenario.constraints, scenario.plant, *names)

    @property
    def key(self) -> str:
        """The short form for links, such as `fifo/plan`."""
        return "/".join(filter(None, (self.strategy.key, self.sequence_strategy)))

    @property
    def label(self) -> str:
        if self.strategy.is_recorded and self.sequence_strategy == RECORDED:
            return RECORDED
        return " + ".join(filter(None, (self.strategy.label, self.sequence_strategy)))

    def label_in(self, plant: Plant) -> str:
        """Without a Body Buffer, its strategy is not named."""
        if plant.body_buffer.exists:
            return self.label
        return self.within(plant).sequence_strategy or "the line as it is"

    @property
    def control(self) -> Control:
        """As it is kept with a plant."""
        dials = {dial: getattr(self.strategy, dial) for dial in dials_of(self.strategy)}
        second_half = None if self.sequence_strategy == "recorded" else self.sequence_strategy
        return Control(strategy=self.strategy.name, sequence_strategy=second_half, **dials)
