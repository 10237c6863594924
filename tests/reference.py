"""The whole line in plain Python, read literally from docs/model.md."""

from collections import Counter
from dataclasses import replace
from itertools import groupby


def lds(numbers):
    lengths = []
    for position, number in enumerate(numbers):
        longer = [lengths[j] for j in range(position) if numbers[j] > number]
        lengths.append(1 + max(longer, default=0))
    return lengths


def batches(colors):
    return sum(1 for i, color in enumerate(colors) if i == 0 or color != colors[i - 1])


def size_of(settings):
    """A buffer's capacities and its fill."""
    if settings.kind == "none":
        return [1], 1
    places = settings.places or sum(settings.lanes)
    capacities = [1] * places if settings.kind == "store" else settings.lanes
    return capacities, settings.fill or max(1, round(sum(capacities) * settings.usual_share))


def sees(rule, order):
    return rule.among is None or rule.among.holds(order)


class Reference:
    """Cars and orders go by their rows; a car's row is also its place in the order of entry."""

    def __init__(self, scenario, name, k):
        self.scenario, self.k = scenario, k
        self.name = "none" if (name, k) == ("last-k", 0) else name
        self.orders = [scenario.orders[row] for row in range(len(scenario.orders))]
        self.matches = [[c.when.holds(o) for c in scenario.constraints] for o in self.orders]
        self.seen = [[sees(c, o) for c in scenario.constraints] for o in self.orders]
        self.settings = scenario.plant.body_buffer
        self.capacities, self.fill = size_of(self.settings)
        self.lanes = [[] for _ in self.capacities]
        self.holds = {}
        self.left = []
        self.popularity = Counter()
        self.locked, self.blocked = set(), set()

    def broken(self, order, left, now):
        for number, rule in enumerate(self.scenario.constraints):
            if not (self.seen[order][number] and self.matches[order][number]):
                continue
            if now < (rule.since or now) or now >= (rule.until or now + 1):
                continue
            seen = [each for each in left if self.seen[each[0]][number]] if rule.among else left
            if rule.cars:
                window = seen[max(0, len(seen) - rule.cars + 1) :]
            else:
                current = (now - rule.start) // rule.duration
                window = [e for e in seen if (e[1] - rule.start) // rule.duration == current]
            if sum(self.matches[other][number] for other, _ in window) >= rule.max:
                yield rule

    def weight(self, order, left, now):
        return sum(rule.weight for rule in self.broken(order, left, now))

    def hard_breaks(self, order, left, now):
        """Of the rules that bind in the Body Buffer."""
        is_last = self.scenario.plant.sequence_buffer.kind == "none"
        broken = self.broken(order, left, now)
        return sum(rule.hard and (rule.at == "paint" or is_last) for rule in broken)

    def last_colors(self, left):
        colors = []
        for order, _ in reversed(left):
            if len(colors) == self.k:
                break
            if self.orders[order].color not in colors:
                colors.append(self.orders[order].color)
        return colors

    def color_rank(self, color, last):
        age = last.index(color) if color in last else len(last)
        if self.name == "last-k":
            return color not in last
        if self.name == "recency":
            return age
        if self.name == "recency-popularity":
            return age, -self.popularity[color]
        return -self.popularity[color] if self.name == "popularity" else 0

    def fitting(self, car, holds):
        if self.name in ("none", "fifo") or not self.settings.swaps:
            return [holds[car]]
        return [o for o in holds.values() if self.orders[o].body == self.orders[car].body]

    def dequeue(self, heads, holds, left, now):
        last = self.last_colors(left)

        def rank(row):
            order = self.orders[row]
            color = self.color_rank(order.color, last)
            hard = self.hard_breaks(row, left, now)
            return hard, self.weight(row, left, now), order.due_date, color, order.sequence

        heads = [min(heads)] if self.name == "fifo" else heads
        fitting = {car: self.fitting(car, holds) for car in heads}
        ranks = {row: rank(row) for row in set().union(*fitting.values())}
        best = {car: min(rows, key=ranks.get) for car, rows in fitting.items()}
        order = min(best.values(), key=ranks.get)
        return min(car for car in heads if best[car] == order), order

    @staticmethod
    def take(car, order, lanes, holds, left, now):
        holder = next(other for other, held in holds.items() if held == order)
        holds[holder] = holds[car]
        del holds[car]
        lane = next(number for number, cars in enumerate(lanes) if cars and cars[0] == car)
        lanes[lane].pop(0)
        left.append((order, now))
        return lane

    def forecast(self, car, lane, now):
        lanes, holds, left = [list(c) for c in self.lanes], {**self.holds, car: car}, [*self.left]
        lanes[lane].append(car)
        weight, drained = 0, []
        while holds:
            time = now + len(drained) * self.settings.takt
            leaver, order = self.dequeue([cars[0] for cars in lanes if cars], holds, left, time)
            weight += self.weight(order, left, time)
            self.take(leaver, order, lanes, holds, left, time)
            drained.append(self.orders[order])
        colors = [order.color for order in drained]
        return weight, max(lds([order.sequence for order in drained])) * batches(colors)

    def open_lanes(self):
        return [
            lane
            for lane, capacity in enumerate(self.capacities)
            if len(self.lanes[lane]) < capacity and lane not in self.locked
        ]

    def heads(self):
        return [cars[0] for cars in self.lanes if cars and cars[0] not in self.blocked]

    def enter(self, car, now, lane=None):
        self.popularity[self.orders[car].color] += 1

        def rank(lane):
            forecast = () if self.name == "fifo" else self.forecast(car, lane, now)
            return forecast, len(self.lanes[lane]), lane

        lane = min(self.open_lanes(), key=rank) if lane is None else lane
        self.lanes[lane].append(car)
        self.holds[car] = car
        return lane

    def leave(self, now, choice=None):
        car, order = choice or self.dequeue(self.heads(), self.holds, self.left, now)
        return now, car, self.take(car, order, self.lanes, self.holds, self.left, now), order

    def simulate(self):
        """The exits, as (time, car, lane, order)."""
        exits = []
        for car, now in enumerate(self.scenario.arrivals.tolist()):
            self.enter(car, now)
            if len(self.holds) == self.fill:
                exits.append(self.leave(now))
        while self.holds:
            now += self.settings.takt
            exits.append(self.leave(now))
        return exits


class ColorLanes(Reference):
    def __init__(self, scenario, patience):
        super().__init__(scenario, "none", 1)
        self.patience = patience

    def enter(self, car, now, lane=None):
        roomy, color = self.open_lanes(), self.orders[car].color
        ends = {n: self.orders[cars[-1]].color for n, cars in enumerate(self.lanes) if cars}
        alike = [n for n in roomy if ends.get(n) == color]
        lane = alike[0] if alike else min(roomy, key=lambda n: len(self.lanes[n]))
        return super().enter(car, now, lane)

    def dequeue(self, heads, holds, left, now):
        fewest = min(self.hard_breaks(car, left, now) for car in heads)
        heads = [car for car in heads if self.hard_breaks(car, left, now) == fewest]
        if len(left) - min(heads) >= self.patience:
            return min(heads), min(heads)
        in_runs = Counter()
        for cars in filter(None, self.lanes):
            color, run = next(groupby(self.orders[car].color for car in cars))
            in_runs[color] += len(list(run))

        def rank(car):
            color = self.orders[car].color
            return color not in self.last_colors(left), -in_runs[color], car

        return min(heads, key=rank), min(heads, key=rank)


def paint(colors, settings, sent_back):
    """The passes, as (car, paint lane, starts a run). `sent_back` says of each if it failed."""
    if settings.primer_lanes == 0:
        single = {"primer_lanes": 1, "primer_lane_slots": 1, "primer_fill": 1}
        settings = settings.model_copy(update=single)
    lanes, rework, returning = [[] for _ in range(settings.primer_lanes)], [], {}
    waiting, passes, turn = list(range(len(colors))), [], 0
    runs = [[] for _ in range(settings.paint_lanes)]
    while waiting or rework or returning or any(lanes):
        while waiting and sum(map(len, lanes)) < settings.primer_fill:
            car = waiting.pop(0)
            roomy = [lane for lane in lanes if len(lane) < settings.primer_lane_slots]
            alike = [lane for lane in roomy if lane and colors[lane[-1]] == colors[car]]
            matches = alike and settings.primer_entry == "match"
            (alike[0] if matches else min(roomy, key=len)).append(car)
        if turn in returning:
            rework.append(returning.pop(turn))
        run = runs[turn % len(runs)]
        own, others = run[:1], [each[0] for each in runs if each and each is not run]
        queues = [queue for queue in [*lanes, rework] if queue]
        at_heads = Counter()
        for queue in queues:
            first = colors[queue[0]]
            at_heads[first] += next(
                (i for i, c in enumerate(queue) if colors[c] != first), len(queue)
            )
        oldest = settings.primer_pick == "oldest"
        ranks = [
            (c not in own, c in others, queue[0] if oldest else -at_heads[c], i)
            for i, queue in enumerate(queues)
            for c in [colors[queue[0]]]
        ]
        picked = queues[min(ranks)[-1]] if queues else None
        if len(rework) >= settings.rework_limit:
            picked = rework
        elif picked and not waiting and min(ranks)[:2] == (True, True):
            picked = None
        if picked:
            car = picked.pop(0)
            if colors[car] not in own:
                run.clear()
            run.append(colors[car])
            if sent_back[len(passes)]:
                returning[turn + settings.rework_turns] = car
            passes.append((car, turn % len(runs), len(run) == 1))
            if len(run) == settings.batch_limit:
                run.clear()
        turn += 1
    return passes


def sequence_buffer(scenario, exits, painted, name):
    """The cars into Final Assembly, as (car, lane, order), by the rows they were painted for.

    `exits` are the Body Buffer's (order, time), and `painted` those orders as they were finished.
    """
    settings = scenario.plant.sequence_buffer
    rules = tuple(rule for rule in scenario.constraints if rule.at == "assembly")
    judge = Reference(replace(scenario, constraints=rules), "fifo", 0)
    orders, left_body = judge.orders, [order for order, _ in exits]
    capacities, fill = size_of(settings)
    lanes, holds, left, result = [[] for _ in capacities], {}, [], []

    def rank(row):
        if name in ("fifo", "restore"):
            return (painted if name == "fifo" else left_body).index(row)
        return orders[row].due_date, orders[row].sequence

    def fits(car, row):
        if settings.swaps and name != "fifo":
            return (orders[car].body, orders[car].color) == (orders[row].body, orders[row].color)
        return car == row

    def leave():
        now, heads = exits[len(left)][1], [lane[0] for lane in lanes if lane]
        fitting = [row for row in holds.values() if any(fits(car, row) for car in heads)]

        def preference(row):
            hard = name != "fifo" and sum(rule.hard for rule in judge.broken(row, left, now))
            return hard, name == "rules" and judge.weight(row, left, now), rank(row)

        order = min(fitting, key=preference)
        car = min((car for car in heads if fits(car, order)), key=rank)
        result.append((car, judge.take(car, order, lanes, holds, left, now), order))

    for car in painted:
        roomy = [lane for lane, size in zip(lanes, capacities, strict=True) if len(lane) < size]
        before = [lane for lane in roomy if lane and rank(lane[-1]) < rank(car) and name != "fifo"]
        (max(before, key=lambda lane: rank(lane[-1])) if before else min(roomy, key=len)).append(
            car
        )
        holds[car] = car
        if len(holds) == fill:
            leave()
    while holds:
        leave()
    return result


def window_excess(orders, constraints):
    return sum(
        rule.weight * max(0, sum(map(rule.when.holds, seen[at : at + rule.cars])) - rule.max)
        for rule in constraints
        if rule.cars
        for seen in [[order for order in orders if sees(rule, order)]]
        for at in range(len(seen))
    )


def on_day(orders):
    due_by = [sum(other.due_date <= order.due_date for other in orders) for order in orders]
    return sum(position <= most for position, most in enumerate(due_by, 1)) / len(orders)
