// Reads the scene at one position out of a chunk (twin/dashboard/player/playback.py).

import { PAINT_PLACES } from "./floor_plan.js";

const ARRIVALS_SHOWN = 8;
const LOOP_SPACING = 0.1;

export function sceneAt(overview, chunk, position) {
  const step = position - chunk.start;
  const { lanes, entries, exits } = lanesAfter(overview.eventNames, chunk, step);
  const car = (row, order, more) => {
    const { carId, enteredAt } = chunk.rows[row];
    return { key: row, carId, enteredAt, order: chunk.rows[order].order, ...more };
  };
  const left = chunk.left + exits;
  const gone = chunk.exits
    .filter((exit) => exit.place < left)
    .map((exit) => (exit.view ??= { ...exit, car: car(exit.car, exit.order, { leftAt: exit.time, broken: exit.broken }) }))
    .reverse();
  const kpis = (side) => Object.fromEntries(Object.entries(chunk.kpis[side]).map(([key, values]) => [key, values[exits]]));
  return {
    position,
    time: chunk.times[step],
    lanes: lanes.map(({ locked, cars }) => ({ locked, cars: cars.map(([row, order, blocked]) => car(row, order, { blocked })) })),
    arriving: chunk.arrivals.slice(entries, entries + ARRIVALS_SHOWN).map((row) => car(row, row)),
    outside: gone.slice(0, overview.sealerPlaces).map((exit) => exit.car),
    shop: shopAt(overview.plant.paintShop, gone.slice(overview.sealerPlaces), chunk.turns[exits]),
    colors: gone.slice(0, overview.colorWindow).map((exit) => exit.car.order.color),
    lastColors: [...new Set([...gone.slice(0, exits).map((exit) => exit.car.order.color), ...chunk.lastColors])].slice(0, overview.k),
    windows: chunk.windows[step],
    kpis: [{ ...kpis("entering"), cars: chunk.entered + entries }, { ...kpis("leaving"), cars: left }],
  };
}

/** The keyframe's lanes after some of the chunk's events. A car is [row, order, blocked]. */
function lanesAfter(eventNames, chunk, steps) {
  const lanes = chunk.lanes.map(({ locked, cars }) => ({ locked, cars: cars.map((car) => [...car]) }));
  const byRow = new Map(lanes.flatMap(({ cars }) => cars.map((car) => [car[0], car])));
  const byOrder = new Map([...byRow.values()].map((car) => [car[1], car]));
  const takeOut = (car) => {
    const { cars } = lanes.find((lane) => lane.cars.includes(car));
    cars.splice(cars.indexOf(car), 1);
  };
  let [entries, exits] = [0, 0];
  for (const [kind, row, lane, order] of chunk.events.slice(0, steps)) {
    const [name, car] = [eventNames[kind], byRow.get(row)];
    if (name === "enter") {
      const entering = [row, order, false];
      lanes[lane].cars.push(entering);
      byRow.set(row, entering);
      byOrder.set(order, entering);
      entries += 1;
    } else if (name === "lock" || name === "unlock") {
      lanes[lane].locked = name === "lock";
    } else if (name === "block" || name === "unblock") {
      car[2] = name === "block";
    } else if (name === "move") {
      takeOut(car);
      lanes[lane].cars.push(car);
    } else {
      const holder = byOrder.get(order);
      [holder[1], car[1]] = [car[1], order];
      byOrder.set(holder[1], holder).set(order, car);
      if (name !== "swap") takeOut(car);
      if (name === "leave") exits += 1;
    }
  }
  return { lanes, entries, exits };
}

/** Where the cars past the primer are at the start of `turn`. A pass is [turn, lane, sent back]. */
export function shopAt(settings, exits, turn) {
  const shop = { primer: Array.from({ length: settings.primer_lanes }, () => []), paint: [[], []], loop: [], rework: [] };
  const painted = [];
  for (const { car, passes, primerLane } of exits) {
    const pass = passes.findLast(([when]) => when < turn);
    if (pass) painted.push([...pass, car]);
    else shop.primer[primerLane].unshift(car);
  }
  for (const [when, lane, sentBack, car] of painted.sort(([one], [other]) => other - one)) {
    const age = turn - when;
    if (sentBack && age > settings.rework_turns) shop.rework.unshift(car);
    else if (age <= 2 * PAINT_PLACES && shop.paint[lane].length < PAINT_PLACES) shop.paint[lane].push(car);
    else if (sentBack) {
      const share = (age - 2 * PAINT_PLACES) / Math.max(1, settings.rework_turns - 2 * PAINT_PLACES);
      shop.loop.push({ car, share: Math.min(1, Math.max(share, (shop.loop.at(-1)?.share ?? -1) + LOOP_SPACING, 0)) });
    }
  }
  return shop;
}
