"""Searches on the earlier cars, and measures what it found on the later ones."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from twin.analysis.result import Measured
from twin.analysis.steady import logged_part, steady_part
from twin.analysis.trade import HARD, cared_for, paint_key, steered_alone
from twin.base.errors import InputError
from twin.control.steering import Steering
from twin.control.strategies import RECORDED, Strategy
from twin.plant.logs.events import LEAVE
from twin.plant.scenario import Scenario
from twin.plant.settings.buffers import SEQUENCE_STRATEGIES, SequenceStrategy
from twin.plant.settings.plant import STEERING_SECTIONS, Plant
from twin.simulation.engine import Progress, run_scenario
from twin.studies.outcomes import Runner
from twin.studies.recommend.choice import Choice
from twin.studies.recommend.dials import first_strategies, neighbors
from twin.studies.recommend.finding import Finding
from twin.studies.recommend.limits import Wish
from twin.studies.recommend.trials import Figures, Trial, as_far_as, run_trials
from twin.studies.workers import run_here

_FEWEST_CARS = 12
_MOST_SEARCHED = 10_000
_ENOUGH_LOGGED = 2_000
_SEARCH_SEEDS = 3
_FAMILIES_REFINED = 2
_SHARES = (0, 0.55, 0.68, 0.79, 0.88, 1)  # done after the first round, each finer one, and the last


def find_control(
    scenario: Scenario, wish: Wish, runner: Runner = run_here, progress: Progress | None = None
) -> Finding:
    cars = _cars(scenario)
    steady, plain = _judged(scenario, cars)
    today = Steering.today(replace(plain, plant=scenario.plant))
    searched = steady[: min(len(steady) // 2, _MOST_SEARCHED)]
    held_out = steady[len(searched) :]

    def stage(number: int) -> Progress:
        start, end = _SHARES[number : number + 2]
        return lambda share: progress(start + share * (end - start)) if progress else None

    choice = _search(
        plain, today, wish, Trial(today.strategy, (), searched, cars, False), runner, stage
    )
    best = choice.best(list(choice.tried))
    alone = Steering(
        today.strategy, steered_alone(today.sequence_strategy, best.sequence_strategy, scenario)
    )
    halves = tuple(dict.fromkeys((today.sequence_strategy, alone.sequence_strategy)))
    finals = {best.strategy: (best.sequence_strategy,), today.strategy: halves}
    trials = (Trial(first, seconds, held_out, cars, True) for first, seconds in finals.items())
    measured = run_trials(plain, trials, runner, stage(len(_SHARES) - 2))
    held = {steering: _finished(steering, its) for steering, its in measured.items()}
    return Finding(scenario, choice, best, alone, held, searched, held_out)


def _judged(scenario: Scenario, cars: int) -> tuple[range, Scenario]:
    """The cars that count, and what is run: a Sequence Buffer's log of too few is left out."""
    steady = steady_part(scenario.plant, cars)
    plain = replace(scenario, plant=_without_what_moves_no_car(scenario.plant))
    if not (scenario.sequence_log and scenario.plant.sequence_buffer.exists):
        return steady, plain
    logged = logged_part(Measured(run_scenario(scenario, Strategy(RECORDED))), steady)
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
    """The first round is the same for every wish, so another wish finds it in the cache."""
    plant, outcomes = scenario.plant, dict[Steering, Figures | str]()
    fewer_seeds = plant.paint_shop.model_copy(update={"seeds": _SEARCH_SEEDS})
    earlier = as_far_as(scenario, like.part.stop)
    earlier = replace(earlier, plant=plant.model_copy(update={"paint_shop": fewer_seeds}))
    halves = SEQUENCE_STRATEGIES if plant.sequence_buffer.exists else (None,)
    paint, cared = paint_key(scenario), cared_for(scenario)
    is_alone = scenario.sequence_log is not None and scenario.sequence_log.is_alone
    wanted = [today.strategy, *(() if is_alone else first_strategies(plant))]

    def halves_of(strategy: Strategy) -> tuple[SequenceStrategy | None, ...]:
        own = [today.sequence_strategy] * (strategy == today.strategy)
        return tuple(dict.fromkeys((*halves, *own)))

    for number in range(len(_SHARES) - 2):
        trials = (
            like._replace(strategy=each, sequence_strategies=halves_of(each)) for each in wanted
        )
        outcomes |= run_trials(earlier, trials, runner, stage(number))
        _finished(today, outcomes[today])
        tried = {steering: its for steering, its in outcomes.items() if isinstance(its, Figures)}
        tried = {s: its for s, its in tried.items() if _heeds_hard_rules(s, tried, today, scenario)}
        choice, done = Choice(tried, today, wish, paint, cared), {s.strategy for s in outcomes}
        wanted = [each for leader in _leaders(choice) for each in neighbors(leader, done)]
    return choice


def _heeds_hard_rules(
    steering: Steering, tried: dict[Steering, Figures], today: Steering, scenario: Scenario
) -> bool:
    """No gain is bought with them. They must also bind, as one may judge later cars only."""
    binding, binding_today = (set(each.hard_rules(scenario)[0]) for each in (steering, today))
    breaks_more = any(tried[steering].value(key) > tried[today].value(key) for key in HARD)
    return binding >= binding_today and not breaks_more


def _leaders(choice: Choice) -> Iterable[Strategy]:
    """The best of each of the best strategies that have a dial."""
    among = [each for each in choice.tried if each.strategy.dials]
    for _ in range(_FAMILIES_REFINED):
        if among:
            yield (leader := choice.best(among).strategy)
            among = [each for each in among if each.strategy.name != leader.name]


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


def _without_what_moves_no_car(plant: Plant) -> Plant:
    """So that the runs are still known after a rate or the control has changed."""
    told = plant.told
    return Plant.parse(
        {key: told[key] for key in told if key not in ("rates", "alarms", *STEERING_SECTIONS)}
    )
