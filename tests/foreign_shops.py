"""Paint Shops whose rules are outside the twin's family. Each gives its passes as (car, lane)."""

import random
from collections import Counter, deque


def free_store(colors, seed, size=14):
    """No lanes: two booths take any waiting car, and start the color of which most wait."""
    rng, store, current, passes, entered = random.Random(seed), [], [None, None], [], 0
    while store or entered < len(colors):
        while len(store) < size and entered < len(colors):
            store.append(entered)
            entered += 1
        lane, waiting = len(passes) % 2, Counter(colors[car] for car in store)
        if not waiting[current[lane]]:
            current[lane] = max(waiting, key=lambda c: (c != current[1 - lane], waiting[c]))
        car = next(car for car in store if colors[car] == current[lane])
        passes.append((car, lane))
        if rng.random() >= 0.05:
            store.remove(car)
    return passes


def booths_by_color(colors, seed):
    """Each of three booths owns a third of the colors, and nothing is re-sorted."""
    return [(car, color % 3) for car, color in enumerate(colors)]


def sorted_blocks(colors, seed, block=30):
    """Each block of cars is sorted by color, and its runs go to two booths in turn."""
    passes, lane = [], 0
    for first in range(0, len(colors), block):
        for car in sorted(range(first, min(first + block, len(colors))), key=colors.__getitem__):
            lane = (lane + (not passes or colors[passes[-1][0]] != colors[car])) % 2
            passes.append((car, lane))
    return passes


def random_lanes(colors, seed, lanes=5, fill=20):
    """Cars enter a lane by chance, and a booth that must change takes the longest lane's head."""
    rng, queues, current, passes = random.Random(seed), [deque() for _ in range(lanes)], {}, []
    waiting = deque(range(len(colors)))
    while waiting or any(queues):
        while waiting and sum(map(len, queues)) < fill:
            rng.choice(queues).append(waiting.popleft())
        lane = len(passes) % 2
        queue = max(filter(None, queues), key=lambda q: (colors[q[0]] == current.get(lane), len(q)))
        current[lane] = colors[queue[0]]
        passes.append((queue.popleft(), lane))
    return passes


FOREIGN_SHOPS = (free_store, booths_by_color, sorted_blocks, random_lanes)


def aabs_of(passes, colors):
    current, runs = {}, 0
    for car, lane in passes:
        runs += current.get(lane) != colors[car]
        current[lane] = colors[car]
    return len(passes) / runs
