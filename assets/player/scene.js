// Reads the scene at one position out of a chunk (twin/dashboard/player/playback.py).

import { PAINT_PLACES } from "./floor_plan.js";

const ARRIVALS_SHOWN = 8;
const LOOP_SPACING = 0.1;

export function sceneAt(overview, chunk, position) {
  const step = position - chunk.start;
  const { lanes, entries, swap } = lanesAfter(overview.eventNames, chunk, step);
  // An entry is told on the clock as it is set now, or was at the exit, so that stays are true across daylight saving.
  const entry = ({ enteredAt, clockSet }, now) => (enteredAt == null ? null : enteredAt + now - clockSet);
  const car = (row, order, more, clockSet = chunk.clockSet[step]) => ({ ...chunk.rows[row], enteredAt: entry(chunk.rows[row], clockSet), order: chunk.rows[order].order, ...more });
  const filled = (some) => some.map(({ locked, cars }) => ({ locked, cars: cars.map(([row, order, blocked]) => car(row, order, { blocked })) }));
  const past = (exits, count) =>
    exits
      .filter((exit) => exit.place < count)
      .map((exit) => (exit.view ??= { ...exit, car: car(exit.car, exit.order, { leftAt: exit.time, broken: exit.broken }, exit.clockSet) }))
      .reverse();
  const kpis = (sides, index) => sides.map((side) => Object.fromEntries(Object.entries(side).map(([key, values]) => [key, values[index]])));
  const [beat, time] = [chunk.beats[step], chunk.times[step]];
  const left = Math.min(beat, chunk.cars);
  const gone = past(chunk.exits, left);
  const sealed = Math.max(0, overview.sealerPlaces - (beat - left));
  const [entering, leaving] = kpis(chunk.kpis, left - chunk.left);
  const { sequence } = chunk;
  const [doneBefore, done] = [beat - 1, beat].map((each) => sequence.done[Math.max(0, each - chunk.beats[0])]);
  const after = lanesAfter(overview.eventNames, sequence, done - sequence.done[0]);
  return {
    position,
    time,
    lanes: filled(lanes),
    swap,
    movedNow: chunk.events[step - 1]?.[1],
    stops: overview.stops.filter(({ times }) => times[0] <= time && time < times[1]),
    arriving: chunk.arrivals.slice(entries, entries + ARRIVALS_SHOWN).map((row, place) => car(row, row, { announced: place < overview.announced })),
    outside: [...Array(overview.sealerPlaces - sealed).fill(null), ...gone.slice(0, sealed).map((exit) => exit.car)],
    shop: shopAt(overview.plant.paintShop, gone.slice(sealed), chunk.turns[beat - chunk.beats[0]]),
    recent: gone.slice(0, overview.colorWindow).map((exit) => exit.car),
    colors: gone.slice(0, overview.colorWindow).map((exit) => exit.car.order.color),
    lastColors: [...new Set([...gone.slice(0, left - chunk.left).map((exit) => exit.car.order.color), ...chunk.lastColors])].slice(0, overview.k),
    windows: chunk.windows[step] ?? chunk.windows.at(-1),
    kpis: [{ ...entering, cars: chunk.entered + entries }, { ...leaving, cars: left }],
    sequence: {
      lanes: filled(after.lanes),
      assembly: past(sequence.exits, sequence.left + after.exits).slice(0, overview.assemblyPlaces).map((exit) => exit.car),
      windows: sequence.windows[after.exits],
      kpis: kpis(sequence.kpis, after.exits),
      done,
      movedNow: sequence.events.slice(doneBefore - sequence.done[0], done - sequence.done[0]).map(([, row]) => row),
    },
  };
}

/** The keyframe's lanes after some of the chunk's events. A car is [row, order, blocked]. */
function lanesAfter(eventNames, chunk, steps) {
  const lanes = chunk.lanes.map(({ locked, cars }) => ({ locked, cars: cars.map((car) => [...car]) }));
  const byRow = new Map(lanes.flatMap(({ cars }) => cars.map((car) => [car[0], car])));
  const byOrder = new Map([...byRow.values()].map((car) => [car[1], car]));
  const laneOf = new Map(lanes.flatMap((lane) => lane.cars.map((car) => [car, lane])));
  const putIn = (car, lane) => {
    lanes[lane].cars.push(car);
    laneOf.set(car, lanes[lane]);
  };
  const takeOut = (car) => {
    const { cars } = laneOf.get(car);
    cars.splice(cars.indexOf(car), 1);
  };
  let [entries, exits, swap] = [0, 0, null];
  for (const [kind, row, lane, order] of chunk.events.slice(0, steps)) {
    const [name, car] = [eventNames[kind], byRow.get(row)];
    swap = null;
    if (name === "enter") {
      const entering = [row, order, false];
      putIn(entering, lane);
      byRow.set(row, entering);
      byOrder.set(order, entering);
      entries += 1;
    } else if (name === "lock" || name === "unlock") {
      lanes[lane].locked = name === "lock";
    } else if (name === "block" || name === "unblock") {
      car[2] = name === "block";
    } else if (name === "move") {
      takeOut(car);
      putIn(car, lane);
    } else {
      const holder = byOrder.get(order);
      if (name === "leave" && holder !== car) swap = { holder: holder[0], car: row };
      [holder[1], car[1]] = [car[1], order];
      byOrder.set(holder[1], holder).set(order, car);
      if (name !== "swap") takeOut(car);
      if (name === "leave") exits += 1;
    }
  }
  return { lanes, entries, exits, swap };
}

/** Where the cars past the primer are at the start of `turn`. A pass is [turn, lane, sent back]. */
export function shopAt(settings, exits, turn) {
  const shop = { primer: Array.from({ length: settings.primer_lanes || 1 }, () => []), paint: Array.from({ length: settings.paint_lanes }, () => []), loop: [], rework: [] };
  const [painted, inBooth] = [[], settings.paint_lanes * PAINT_PLACES];
  for (const { car, passes, primerLane } of exits) {
    const pass = passes.findLast(([when]) => when < turn);
    if (pass) painted.push([...pass, car]);
    else shop.primer[primerLane].unshift(car);
  }
  for (const [when, lane, sentBack, car] of painted.sort(([one], [other]) => other - one)) {
    const age = turn - when;
    if (sentBack && age > settings.rework_turns) shop.rework.unshift(car);
    else if (age <= inBooth && shop.paint[lane].length < PAINT_PLACES) shop.paint[lane].push(car);
    else if (sentBack) {
      const share = (age - inBooth) / Math.max(1, settings.rework_turns - inBooth);
      shop.loop.push({ car, share: Math.min(1, Math.max(share, (shop.loop.at(-1)?.share ?? -1) + LOOP_SPACING, 0)) });
    }
  }
  return shop;
}
