// The words for a plant's buffers. `buffer` is "body" or "sequence", and its kind "lanes", "store" or "none".

import * as format from "./format.js";

export const has = (plant, buffer) => plant.kinds[buffer] !== "none";

export const laneWord = (plant, buffer) => (plant.kinds[buffer] === "lanes" ? "lane" : "place");

export const laneNames = (plant, buffer) =>
  buffer === "body" ? plant.laneNames : plant.sequenceLanes.map((_, lane) => `${lane + 1}`);

/** As in "108 of 148 slots". `lanes` are a scene's. */
export function level(plant, buffer, lanes) {
  const slots = (buffer === "body" ? plant.lanes : plant.sequenceLanes).reduce((total, each) => total + each);
  const room = format.count(slots, plant.kinds[buffer] === "lanes" ? "slot" : "place");
  return has(plant, buffer) ? `${format.number(carsIn(lanes))} of ${room}` : "";
}

export const carsIn = (lanes) => lanes.reduce((total, lane) => total + lane.cars.length, 0);

const AREAS = {
  arriving: "arriving",
  outside: "on its way to paint",
  paint: "paint lane",
  inPaint: "in paint",
  loop: "sent back",
  rework: "rework lane",
  assembly: "Final Assembly",
};

/** Where a car is that the picture has in `area`. */
export function whereabouts(plant, area) {
  const [part, lane] = area.split("-");
  if (part === "primer") return plant.paintShop.primer_lanes ? "Primer Buffer" : "before the paint lanes";
  if (part === "lane") {
    return has(plant, "body") ? `${laneWord(plant, "body")} ${plant.laneNames[lane - 1]}` : "before the Paint Shop";
  }
  if (part === "sequence") {
    return has(plant, part) ? `Sequence Buffer, ${laneWord(plant, part)} ${lane}` : "before Final Assembly";
  }
  return AREAS[part];
}
