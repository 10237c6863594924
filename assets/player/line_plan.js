// The floor past the paint lanes: the Sequence Buffer and Final Assembly. It continues a FloorPlan.

import { svg } from "./dom.js";
import { box, CAR_PITCH, CAR_ROW, label, track } from "./floor_plan.js";

export const LINE_WIDTH = 1730;
const [TOP, BOTTOM] = [30, 394];
const [RAIL_X, LANES_END, EXIT_X, LANE_ROOM] = [1020, 1420, 1434, 366];
const HALL = { left: 1456, width: 270, top: 70, row: 92, perRow: 6, rows: 4, pitch: 40 };

export class LinePlan {
  /** `gateY` is where painted cars come out. */
  constructor(capacities, gateY) {
    Object.assign(this, { capacities, gateY });
    this.row = Math.min((BOTTOM - TOP) / capacities.length, 56);
    this.pitch = Math.min(LANE_ROOM / Math.max(...capacities), (this.row * CAR_PITCH) / CAR_ROW + 2, 70);
    this.scale = Math.min(this.pitch / CAR_PITCH, this.row / CAR_ROW);
    this.top = TOP + (BOTTOM - TOP - this.row * capacities.length) / 2;
    this.level = svg("text", { class: "label level", x: LANES_END, y: 17 });
    this.hall = box(HALL.left, TOP, HALL.width, BOTTOM - TOP, "hall");
  }

  #laneY(lane) {
    return this.top + (lane + 0.5) * this.row;
  }

  inLane(lane, slot) {
    const y = this.#laneY(lane);
    const via = [this.gateY, y].map((height) => [RAIL_X, height]);
    return { x: LANES_END - (slot + 0.5) * this.pitch, y, scale: this.scale, via };
  }

  /** The line winds through the hall, the newest car first. */
  inAssembly(index, lane) {
    const [row, column] = [Math.floor(index / HALL.perRow), index % HALL.perRow];
    const back = row % 2 === 1;
    const x = HALL.left + 35 + (back ? HALL.perRow - 1 - column : column) * HALL.pitch;
    const via = lane == null ? [] : [this.#laneY(lane), HALL.top].map((height) => [EXIT_X, height]);
    return { x, y: HALL.top + row * HALL.row, angle: back ? 180 : 0, scale: 1, via };
  }

  flash() {
    this.hall.animate([{ fill: "color-mix(in srgb, red 45%, transparent)", offset: 0 }], 1200);
  }

  draw() {
    const [first, last] = [this.#laneY(0), this.#laneY(this.capacities.length - 1)];
    const sides = [HALL.left + HALL.width - 10, HALL.left + 10];
    const winding = Array.from({ length: HALL.rows }, (_, row) => `V${HALL.top + row * HALL.row}H${sides[row % 2]}`);
    return svg(
      "g",
      { class: "line-plan" },
      this.hall,
      label(RAIL_X + 8, 17, "Sequence Buffer", "heading"),
      label(HALL.left, 17, "Final Assembly", "heading"),
      this.level,
      track(`M998 ${this.gateY}H${RAIL_X}V${first}V${last}`),
      track(`M${EXIT_X} ${first}V${last}${winding.join("")}`),
      this.capacities.map((capacity, lane) => this.#drawLane(capacity, lane)),
    );
  }

  #drawLane(capacity, lane) {
    const [y, length, height] = [this.#laneY(lane), capacity * this.pitch, this.row * 0.88];
    return [
      track(`M${RAIL_X} ${y}H${EXIT_X}`),
      svg("rect", { class: "bed", x: LANES_END - length, y: y - height / 2, width: length, height, rx: 4 }),
      svg("rect", { class: "sign", x: RAIL_X + 7, y: y - height / 2, width: 22, height, rx: 4 }),
      svg("text", { class: "number", x: RAIL_X + 18, y, "font-size": Math.min(11, this.row * 0.7) }, `${lane + 1}`),
    ];
  }
}
