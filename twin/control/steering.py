"""How both buffers are steered: as somebody names it, or as the plant's [control] says."""

from dataclasses import dataclass, replace
from typing import Any, Self, get_args

from twin.base.errors import InputError, Problem
from twin.control.strategies import DEFAULT_STRATEGY, RECORDED, Strategy
from twin.plant.rules.hard_rules import where_hard_rules_bind
from twin.plant.scenario import Scenario
from twin.plant.settings.buffers import SequenceStrategy
from twin.plant.settings.plant import Control, Plant


def usual_sequence_strategy(strategy: Strategy, scenario: Scenario) -> SequenceStrategy:
    """The Sequence Buffer's strategy where none is named."""
    if strategy.is_recorded and scenario.sequence_log:
        return "recorded"
    return strategy.kind.sequence_strategy or scenario.plant.sequence_buffer.strategy


@dataclass(frozen=True)
class Steering:
    """A strategy for the Body Buffer, and one for the Sequence Buffer."""

    strategy: Strategy
    sequence_strategy: SequenceStrategy | None = None
    """None stands for the one that the strategy brings along, or else the plant's."""

    @classmethod
    def of(
        cls,
        plant: Plant,
        name: str | None = None,
        sequence_strategy: SequenceStrategy | None = None,
        **dials: Any,
    ) -> Self:
        """The steering that a command or a call asks for. None stands for what it leaves out.

        Without a name, the plant's [control] steers. A named strategy starts from its own defaults.
        """
        given = {dial: value for dial, value in dials.items() if value is not None}
        if name is not None:
            return cls(Strategy(name, **given), sequence_strategy)
        kept = cls.of_section(plant.control, "control")
        return cls(kept.strategy.turned(**given), sequence_strategy or kept.sequence_strategy)

    @classmethod
    def of_section(cls, control: Control, section: str) -> Self:
        """What a section of plant.toml says. An error names the section and the key."""
        key = "strategy"
        try:
            strategy = Strategy(control.strategy or DEFAULT_STRATEGY)
            for key, value in control.dials.items():
                strategy = strategy.turned(**{key: value})
        except InputError as error:
            raise InputError(Problem(str(error), "plant.toml", column=f"{section}.{key}")) from None
        return cls(strategy, control.sequence_strategy)

    @classmethod
    def today(cls, scenario: Scenario) -> Self:
        """The steering that every page, report and command measures against.

        It is what the log recorded; else [today]; else [control]; else `fifo`, with the Sequence
        Buffer's strategy that the user told, or `plan`.
        """
        plant, told = scenario.plant, scenario.plant.today
        if scenario.events is not None:
            after_paint = None if scenario.sequence_log else told.sequence_strategy
            return cls(Strategy(RECORDED), after_paint).in_scenario(scenario)
        # Without its log, a [today] of `recorded` says nothing about the Body Buffer.
        if told.strategy not in (None, RECORDED):
            return cls.of_section(told, "today").within(plant)
        if told == Control() and plant.control != Control():
            return cls.of(plant).within(plant)
        buffer = plant.sequence_buffer
        sensible = buffer.strategy if buffer.is_told("strategy") else "plan"
        return cls(Strategy("fifo"), told.sequence_strategy or sensible).within(plant)

    @classmethod
    def parse(cls, key: str) -> Self:
        """The steering that a link names: the reverse of `key`."""
        first, _, second = key.partition("/")
        for known in (None, *get_args(SequenceStrategy)):
            if second == (known or ""):
                return cls(Strategy.parse(first), known)
        raise InputError(f"{key!r} is not a control of both buffers, such as fifo/plan")

    def within(self, plant: Plant) -> Self:
        """The steering as it acts on this line: both strategies named, if their buffers exist."""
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
        """The same as `within`, but `recorded` also follows a log of the Sequence Buffer."""
        sequence_strategy = self.sequence_strategy or usual_sequence_strategy(
            self.strategy, scenario
        )
        return replace(self, sequence_strategy=sequence_strategy).within(scenario.plant)

    def hard_rules(self, scenario: Scenario) -> tuple[list[str], list[str]]:
        """Notes on the hard rules that bind under it, and warnings of the others."""
        acting = self.in_scenario(scenario)
        names = acting.strategy.name, acting.sequence_strategy or "fifo"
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
        """The label for this line: without a Body Buffer, no strategy is named for one."""
        if plant.body_buffer.exists:
            return self.label
        return self.within(plant).sequence_strategy or "the line as it is"

    @property
    def control(self) -> Control:
        """The steering as a section of plant.toml."""
        dials = dict(self.strategy.values)
        sequence_strategy = None if self.sequence_strategy == "recorded" else self.sequence_strategy
        names = {"strategy": self.strategy.name, "sequence_strategy": sequence_strategy}
        return Control.model_validate(names | dials)
