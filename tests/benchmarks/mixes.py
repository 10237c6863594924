"""The scenarios that the strategies are measured on. All but Renault's days are synthetic."""

import os
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from tests.builders import DAY, changed
from twin.files.read.scenario import read_scenario
from twin.plant.orders import Labels, Order, Orders
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.plant.scenario import Scenario
from twin.plant.settings.changeovers import Changeover
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.disorder import disorder

TUNING_PLANTS = ("022", "024", "039", "048")
DISORDER_SEEDS = (1, 2, 3)
DEMO_SEEDS = range(2, 7)
DEMO_MIXES = {
    "short color blocks": {"block_length": 3},
    "long color blocks": {"block_length": 20},
    "short delays": {"mean_delay": 60},
    "many delays": {"delayed_share": 0.3, "jitter": 20},
    "1,150 cars a day": {"cars_per_day": 1150},
    "200 cars a day": {"cars_per_day": 200, "days": 60},
    "8 colors, 4 bodies": {"colors": 8, "bodies": 4},
    "40 colors, 30 bodies": {"colors": 40, "bodies": 30},
}
TRIM_MIXES = {
    "plain": {},
    "tight rules": {"load": 0.95, "options": 12},
    "no color blocks": {"block": 1},
    "vans, mostly white": {"colors": 7, "fade": 0.45, "bodies": 16},
}


def renault_days():
    """By label: the disordered days, with their batch limits. BUFFER_TWIN_ROADEF names them."""
    folder = os.environ.get("BUFFER_TWIN_ROADEF")
    if not folder:
        print("The Renault days are skipped: set BUFFER_TWIN_ROADEF to a folder of them.")
        return {}
    groups = {"Renault, tuning plants": [], "Renault, held-out plants": []}
    for day in sorted(path.parent for path in Path(folder).glob("*/vehicles.txt")):
        kind = "tuning" if day.name.startswith(TUNING_PLANTS) else "held-out"
        scenario = read_scenario(day)
        groups[f"Renault, {kind} plants"] += [disorder(scenario, seed) for seed in DISORDER_SEEDS]
    return {label: days for label, days in groups.items() if days}


def without_limits(days):
    return [changed(day, paint_shop={"batch_limit": None}) for day in days]


def demo_months():
    """By label. No seed used here was tuned on."""
    groups = {
        "The demo": [generate()],
        "Other seeds": [generate(DemoSettings(seed=seed)) for seed in DEMO_SEEDS],
    }
    for label, mix in DEMO_MIXES.items():
        groups[f"Mix: {label}"] = [generate(DemoSettings(seed=n, **mix)) for n in DEMO_SEEDS[:2]]
    return groups


def trim_weeks():
    """By label. Nothing was tuned on this generator."""
    return {
        f"Held-out generator: {label}": [trim_week(seed, **mix) for seed in (1, 2)]
        for label, mix in TRIM_MIXES.items()
    }


def trim_week(seed, colors=14, fade=0.8, block=5, bodies=6, options=8, load=0.85, cars=5_000):
    """Unlike the demo: options come in trims that go with body and color, constraints are as tight
    as `load`, and the Body Shop has two lines of drifting speed and holds whole groups back.
    """
    rng = np.random.default_rng(seed)
    shares = fade ** np.arange(colors)
    color = np.repeat(
        rng.choice(colors, cars, p=shares / shares.sum()), rng.integers(1, 2 * block, cars)
    )
    color = color[:cars]
    body = rng.choice(bodies, cars, p=rng.dirichlet(np.full(bodies, 2)))
    trim = np.where(rng.random(cars) < 0.4, (body + color) % 4, rng.integers(0, 4, cars))
    has = rng.random((cars, options)) < rng.beta(0.8, 2.5, (4, options))[trim]
    constraints = []
    for option, share in enumerate(has.mean(0)):
        most = 1 + int(share * 4)
        window = min(max(int(most * load / share), most + 1), 40)
        name, weight = f"option{option}", 10 if option < options // 3 else 1
        constraints.append(Constraint(name, Formula(name), most, cars=window, weight=weight))
    place = np.arange(cars)
    drift = (body % 2) * 25 * (1 + np.sin(place / 150 + rng.uniform(0, 6)))
    held = np.repeat((rng.random(cars) < 0.06) * rng.uniform(40, 300, cars), 4)[:cars]
    orders = [
        Order(
            f"O{row}",
            row + 1,
            DAY + timedelta(row // 1_000),
            f"body {body[row]}",
            f"color {color[row]}",
            tuple(f"option{option}" for option in np.flatnonzero(has[row])),
            f"C{row}",
        )
        for row in np.argsort(place + drift + held, kind="stable").tolist()
    ]
    return Scenario("trims", Orders.of(orders), tuple(constraints), synthetic=True)


def even_colors(seed, block, constrained=False, **mix):
    """The demo's generator with 15 equally likely colors, in a plant that cannot swap."""
    scenario = generate(DemoSettings(seed=seed, **mix))
    rng, orders = np.random.default_rng(seed), scenario.orders
    blocks = (rng.random(len(orders)) < 1 / block).cumsum()
    codes = rng.integers(0, 15, len(orders) + 1, np.int32)[blocks][orders.sequence - 1]
    orders = replace(orders, color=Labels(codes, orders.color.names[:15]))
    scenario = replace(scenario, orders=orders, constraints=scenario.constraints * constrained)
    return changed(scenario, body_buffer={"swaps": False})


def with_costs(scenario, seed, kind="dark to light"):
    """With an uneven table of changeover costs. Chance gives each color its lightness."""
    rng, names = np.random.default_rng(seed), scenario.orders.color.names
    light = rng.random(len(names))
    costs = {
        "dark to light": 1 + 6 * np.maximum(light[None, :] - light[:, None], 0),
        "three dear colors": 1 + 5 * np.tile(light >= np.sort(light)[-3:][0], (len(names), 1)),
        "two families": 1 + 4 * ((light[None, :] > 0.5) != (light[:, None] > 0.5)),
    }[kind]
    table = tuple(
        Changeover(before, after, float(costs[row, column]))
        for row, before in enumerate(names)
        for column, after in enumerate(names)
    )
    return with_table(scenario, table)


def with_table(scenario, table):
    return replace(scenario, plant=scenario.plant.model_copy(update={"changeovers": table}))
