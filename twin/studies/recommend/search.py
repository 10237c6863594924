"""Searches on the earlier cars, and measures what it found on the later ones."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from twin.analysis.kpis import cared_for, conditions_of, paint_key
from twin.analysis.result import Measured
from twin.analysis.steady import logged_part, steady_part
from twin.base.errors import InputError
from twin.control.steering import Steering
from twin.control.strategies import RECORDED, Strategy
from twin.control.today import other_possible_today
from twin.plant.logs.events import LEAVE
from twin.plant.rules.constraints import PAINT
from twin.plant.scenario import Scenario
from twin.plant.settings.buffers import SEQUENCE_STRATEGIES, SequenceStrategy
from twin.plant.settings.plant import STEERING_SECTIONS, Plant
from twin.simulation.engine import Progress, run_scenario
from twin.simulation.overrides import Overrides
from twin.studies.outcomes import Runner
from twin.studies.recommend.choice import Choice, breaks_more_hard_rules
from twin.studies.recommend.dials import first_strategies, neighbors
from twin.studies.recommend.finding import Finding
from twin.studies.recommend.limits import Wish
from twin.studies.recommend.trials import Figures, Outcomes, Trial, as_far_as, run_trials
from twin.studies.workers import run_here

MOST_CARS = 50_000
"""Of a longer scenario only the first so many are judged, which bounds time and memory."""
_FEWEST_CARS = 12
_MOST_SEARCHED = 10_000
_ENOUGH_LOGGED = 2_000
_SEARCH_SEEDS = 3
_FAMILIES_REFINED = 2
_SHARES = (0, 0.5, 0.61, 0.71, 0.8, 1)  # done after the first round, each finer one, and the last


def find_control(
    scenario: Scenario, wish: Wish, runner: Runner = run_here, progress: Progress | None = None
) -> Finding:
    """The best control for a wish, and its alternatives, each with its held-out figures."""
    cars = _cars(scenario)
    steady, plain = _judged(scenario, cars)
    today = Steering.today(replace(plain, plant=scenario.plant))
    searched = steady[: min(len(steady) // 2, _MOST_SEARCHED)]
    held_out = steady[len(searched) :]

    def stage(number: int) -> Progress:
        start, end = _SHARES[number : number + 2]
        return lambda share: progress(start + share * (end - start)) if progress else None

    choice = _search(plain, today, wish, Trial(today.strategy, (), searched, cars), runner, stage)
    best = choice.best(list(choice.tried))
    alternatives = choice.alternatives_to(best)
    alone = Steering(today.strategy, _steered_alone(today, best, scenario))
    other_today = other_possible_today(scenario)
    options = [best, *alternatives.values()]
    baselines = [today, alone, other_today] if other_today else [today, alone]
    # Overridden moves are slow, so they start two buffers' worth of cars before the held-out ones.
    first_move = 2 * (held_out.start - 2 * scenario.plant.body_buffer.slots)
    like = Trial(today.strategy, (), held_out, cars, True, Overrides(first_move=first_move))
    finals = _final_trials(options, baselines, like)
    outcomes = _like_against_like(plain, finals, runner, stage(len(_SHARES) - 2))
    for needed in (best, today, alone):
        _finished(needed, outcomes[needed])
    # A run that gets stuck among the later cars is no alternative, and no today.
    held = {key: figures for key, figures in outcomes.items() if isinstance(figures, Figures)}
    alternatives = {kind: steering for kind, steering in alternatives.items() if steering in held}
    other_today = other_today if other_today in held else None
    return Finding(
        scenario, choice, best, alone, held, searched, held_out, alternatives, other_today
    )


def without_what_moves_no_car(scenario: Scenario) -> Scenario:
    """The scenario without rates, alarms and steering, so that known runs outlast their changes."""
    plant, left_out = scenario.plant, ("rates", "alarms", *STEERING_SECTIONS)
    settings = {key: value for key, value in plant.told.items() if key not in left_out}
    if plant.rates.cars_a_day and scenario.orders.arrival is None:  # then the cars come by it
        settings["rates"] = {"cars_a_day": plant.rates.cars_a_day}
    return replace(scenario, plant=Plant.parse(settings))


def _judged(scenario: Scenario, cars: int) -> tuple[range, Scenario]:
    """The positions that count, and the scenario that is run.

    That leaves out a log of the Sequence Buffer if it has too few of those cars.
    """
    steady = steady_part(scenario.plant, cars)
    plain = without_what_moves_no_car(scenario)
    if steady.stop > MOST_CARS:
        steady, plain = range(steady.start, MOST_CARS), as_far_as(plain, MOST_CARS, 2 * MOST_CARS)
    if not (scenario.sequence_log and scenario.plant.sequence_buffer.exists):
        return steady, plain
    logged = logged_part(Measured(run_scenario(plain, Strategy(RECORDED))), steady)
    if len(logged) < max(min(len(steady) // 2, _ENOUGH_LOGGED), _FEWEST_CARS // 2):
        return steady, replace(plain, sequence_log=None)
    return logged, plain


def _search(
    scenario: Scenario,
    today: Steering,
    wish: Wish,
    like: Trial,
    runner: Runner,
    stage: Callable[[int], Progress],
) -> Choice:
    """Tries the strategies in rounds, each around the best of the round before.

    The first round is the same for every wish, so another wish finds it in the cache.
    """
    plant, outcomes = scenario.plant, Outcomes()
    fewer_seeds = plant.paint_shop.model_copy(update={"seeds": _SEARCH_SEEDS})
    earlier = as_far_as(scenario, like.part.stop)
    earlier = replace(earlier, plant=plant.model_copy(update={"paint_shop": fewer_seeds}))
    after_paint = SEQUENCE_STRATEGIES if plant.sequence_buffer.exists else (None,)
    paint, cared, line = paint_key(scenario), cared_for(scenario), conditions_of(scenario)
    is_alone = scenario.sequence_log is not None and scenario.sequence_log.is_alone
    wanted = [today.strategy, *(() if is_alone else first_strategies(plant))]

    def trial_of(strategy: Strategy) -> Trial:
        names: list[SequenceStrategy | None] = [*after_paint]
        if strategy == today.strategy and today.sequence_strategy not in names:
            names.append(today.sequence_strategy)
        return like._replace(strategy=strategy, sequence_strategies=tuple(names))

    for number in range(len(_SHARES) - 2):
        outcomes |= _like_against_like(earlier, list(map(trial_of, wanted)), runner, stage(number))
        baseline = _finished(today, outcomes[today])
        tried = {
            steering: figures
            for steering, figures in outcomes.items()
            if isinstance(figures, Figures)
            and _binds_hard_rules(steering, today, scenario)
            and not breaks_more_hard_rules(figures, baseline)
        }
        choice = Choice(tried, today, wish, paint, cared, (line,))
        done = {steering.strategy for steering in outcomes}
        wanted = [each for leader in _leaders(choice) for each in neighbors(leader, done)]
    return choice


def _final_trials(
    options: Sequence[Steering], baselines: Sequence[Steering], like: Trial
) -> list[Trial]:
    """One trial for each strategy of the Body Buffer. The first baseline is today."""
    behind: dict[Strategy, dict[SequenceStrategy | None, None]] = {}
    for steering in (*options, *baselines):
        behind.setdefault(steering.strategy, {})[steering.sequence_strategy] = None
    advised = {option.strategy for option in options} - {baselines[0].strategy}
    return [
        like._replace(
            strategy=strategy,
            sequence_strategies=tuple(names),
            overrides=like.overrides if strategy in advised else None,
        )
        for strategy, names in behind.items()
    ]


def _like_against_like(
    scenario: Scenario, trials: Sequence[Trial], runner: Runner, progress: Progress
) -> Outcomes:
    """The trials' outcomes, in figures that can be held against today's.

    With a log of the Sequence Buffer today is measured, while another Body Buffer strategy can
    only be modeled. Its difference is then taken to the recorded cars in the same model.
    """
    outcomes = run_trials(scenario, trials, runner, progress)
    modeled = {
        steering: figures
        for steering, figures in outcomes.items()
        if isinstance(figures, Figures) and figures.is_modeled
    }
    if not (modeled and scenario.sequence_log and scenario.plant.sequence_buffer.exists):
        return outcomes
    part, cars = trials[0].part, trials[0].cars
    as_recorded = Trial(Strategy(RECORDED), SEQUENCE_STRATEGIES, part, cars)
    in_plant = run_trials(scenario, [as_recorded], runner, lambda _: None)
    without_log = replace(scenario, sequence_log=None)
    in_model = run_trials(without_log, [as_recorded], runner, lambda _: None)
    for steering, figures in modeled.items():
        anchor = replace(steering, strategy=as_recorded.strategy)
        outcomes[steering] = figures.without_model_error(
            _finished(anchor, in_model[anchor]), _finished(anchor, in_plant[anchor])
        )
    return outcomes


def _binds_hard_rules(steering: Steering, today: Steering, scenario: Scenario) -> bool:
    """Whether every hard rule that binds today still does. One may judge only later cars."""
    binding, binding_today = (set(each.hard_rules(scenario)[0]) for each in (steering, today))
    return binding >= binding_today


def _leaders(choice: Choice) -> Iterable[Strategy]:
    """The best setting of each of the best strategies that have a dial."""
    among = [each for each in choice.tried if each.strategy.dials]
    for _ in range(_FAMILIES_REFINED):
        if among:
            yield (leader := choice.best(among).strategy)
            among = [each for each in among if each.strategy.name != leader.name]


def _steered_alone(today: Steering, best: Steering, scenario: Scenario) -> SequenceStrategy | None:
    """The Sequence Buffer's strategy with which to show what that buffer brings alone.

    It is the recommended one. Where that is today's, it is one that heeds the rules or the plan.
    """
    old, new = today.sequence_strategy, best.sequence_strategy
    if old != new or old in (None, "rules", "spacing"):
        return new
    return "rules" if any(rule.at != PAINT for rule in scenario.constraints) else "plan"


def _finished(steering: Steering, outcome: Figures | str) -> Figures:
    if isinstance(outcome, str):
        raise InputError(f"{steering.label} cannot be judged. {outcome}")
    return outcome


def _cars(scenario: Scenario) -> int:
    cars = len(scenario.orders)
    if scenario.events is not None:
        cars = len(run_scenario(scenario, Strategy(RECORDED)).counted(LEAVE))
    if cars < _FEWEST_CARS:
        raise InputError(
            f"a recommendation needs at least {_FEWEST_CARS} cars that leave the Body Buffer, and "
            f"some thousands to be trusted: {scenario.label} has {cars}"
        )
    return cars
