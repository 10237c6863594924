"""The best that any controller could do on a small simulation, by dynamic programming.

The solver knows every car in advance and obeys the same physics: the lanes, the fill level,
and orders that fit cars of their body. It takes window constraints only.
"""

from functools import cache


def least_violation_weight(scenario):
    if any(constraint.cars is None for constraint in scenario.constraints):
        raise ValueError("the exact solver takes window constraints only")
    rules = scenario.constraints
    matches = [tuple(rule.when.holds(order) for rule in rules) for order in _orders(scenario)]

    @cache
    def leave(windows, matching):
        """Per rule, a window holds the ages of the latest matches that still count."""
        weight, after = 0, []
        for rule, ages, match in zip(rules, windows, matching, strict=True):
            weight += rule.weight * (match and len(ages) >= rule.max)
            older = [1] * match + [age + 1 for age in ages]
            after.append(tuple(age for age in older if age < rule.cars)[: rule.max])
        return weight, tuple(after)

    return _least_cost(scenario, matches, leave, ((),) * len(rules))


def fewest_color_changes(scenario):
    def leave(last, color):
        return last is not None and color != last, color

    return _least_cost(scenario, [order.color for order in _orders(scenario)], leave, None)


def _orders(scenario):
    return [scenario.orders[row] for row in range(len(scenario.orders))]


def _least_cost(scenario, kinds, leave, start):
    """`leave(memory, kind)` gives the cost of an exit, and the memory after it.

    Cars of one body are interchangeable, as are orders of one body and kind, and lanes with the
    same capacity and content. So a state is (sorted lanes, sorted pool, memory).
    """
    settings = scenario.plant.body_buffer
    states = {(tuple(sorted((capacity, ()) for capacity in settings.lanes)), (), start): 0}
    inside = 0
    for order, kind in zip(_orders(scenario), kinds, strict=True):
        states = _cheapest(_entries(states, order.body, kind))
        inside += 1
        if inside == settings.fill_level:
            states, inside = _cheapest(_exits(states, leave)), inside - 1
    for _ in range(inside):
        states = _cheapest(_exits(states, leave))
    return min(states.values())


def _entries(states, body, kind):
    for (lanes, pool, memory), cost in states.items():
        fuller = tuple(sorted((*pool, (body, kind))))
        for number, (capacity, cars) in enumerate(lanes):
            if len(cars) < capacity:
                yield (_with_lane(lanes, number, (*cars, body)), fuller, memory), cost


def _exits(states, leave):
    for (lanes, pool, memory), cost in states.items():
        for number, (_, cars) in enumerate(lanes):
            shorter = _with_lane(lanes, number, cars[1:])
            for place, (body, kind) in enumerate(pool):
                if cars and body == cars[0]:
                    price, after = leave(memory, kind)
                    yield (shorter, pool[:place] + pool[place + 1 :], after), cost + price


def _with_lane(lanes, number, cars):
    return tuple(sorted((*lanes[:number], (lanes[number][0], cars), *lanes[number + 1 :])))


def _cheapest(reached):
    states = {}
    for state, cost in reached:
        states[state] = min(cost, states.get(state, cost))
    return states
