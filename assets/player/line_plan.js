// The floor past the paint lanes: the Sequence Buffer, if there is one, and Final Assembly. It continues a FloorPlan.

import { svg } from "./dom.js";
import { LARGE_RACK, Rack } from "./rack.js";
import { box, CAR_PITCH, CAR_ROW, label, padlock, track } from "./shapes.js";

const [TOP, BOTTOM] = [30, 394];
const RAIL_X = 1020;
const ROOM = { usual: 400, largeRack: 650 };
const HALL = { width: 270, top: 70, row: 92, perRow: 6, rows: 4, pitch: 40 };

export class LinePlan {
  /** `gateY` is where painted cars come out. */
  constructor(capacities, kind, gateY) {
    Object.assign(this, { capacities, kind, gateY });
    const room = kind === "store" && capacities.length > LARGE_RACK ? ROOM.largeRack : ROOM.usual;
    this.end = RAIL_X + room;
    this.exitX = kind === "none" ? RAIL_X : this.end + 14;
    this.hallX = this.exitX + 22;
    this.right = this.hallX + HALL.width + 4;
    this.centers = { sequence: (RAIL_X + this.exitX) / 2, assembly: this.hallX + HALL.width / 2 };
    if (kind === "store") {
      const signs = capacities.map((_, place) => `${place + 1}`);
      this.rack = new Rack(signs, { x: RAIL_X + 12, y: TOP, width: room - 10, height: BOTTOM - TOP });
    }
    this.row = Math.min((BOTTOM - TOP) / capacities.length, 56);
    this.pitch = Math.min((room - 34) / Math.max(...capacities), (this.row * CAR_PITCH) / CAR_ROW + 2, 70);
    this.scale = Math.min(this.pitch / CAR_PITCH, this.row / CAR_ROW);
    this.top = TOP + (BOTTOM - TOP - this.row * capacities.length) / 2;
    this.level = svg("text", { class: "label level", x: this.end, y: 17 });
    this.hall = box(this.hallX, TOP, HALL.width, BOTTOM - TOP, "hall");
  }

  #laneY(lane) {
    return this.kind === "none" ? this.gateY : (this.rack?.middle ?? this.top + (lane + 0.5) * this.row);
  }

  inLane(lane, slot) {
    const y = this.#laneY(lane);
    const via = [this.gateY, y].map((height) => [RAIL_X, height]);
    if (this.kind === "none") return { x: RAIL_X, y, angle: -90, scale: 1 };
    if (this.rack) return { ...this.rack.at(lane), via };
    return { x: this.end - (slot + 0.5) * this.pitch, y, scale: this.scale, via };
  }

  /** The line winds through the hall, the newest car first. */
  inAssembly(index, lane) {
    const [row, column] = [Math.floor(index / HALL.perRow), index % HALL.perRow];
    const back = row % 2 === 1;
    const x = this.hallX + 35 + (back ? HALL.perRow - 1 - column : column) * HALL.pitch;
    const fromBuffer = lane != null || this.kind === "none";
    const via = fromBuffer ? [this.#laneY(lane), HALL.top].map((height) => [this.exitX, height]) : [];
    return { x, y: HALL.top + row * HALL.row, angle: back ? 180 : 0, scale: 1, via };
  }

  flash() {
    this.hall.animate([{ fill: "color-mix(in srgb, red 45%, transparent)", offset: 0 }], 1200);
  }

  draw() {
    const [first, last] = [this.#laneY(0), this.#laneY(this.capacities.length - 1)];
    const sides = [this.hallX + HALL.width - 10, this.hallX + 10];
    const winding = Array.from({ length: HALL.rows }, (_, row) => `V${HALL.top + row * HALL.row}H${sides[row % 2]}`);
    const rack = this.rack?.draw();
    const lanes =
      this.kind === "lanes"
        ? this.capacities.map((capacity, lane) =>
            svg("g", { class: "lane", "data-lane": lane + 1 }, this.#drawLane(capacity, lane)),
          )
        : [];
    this.lanes = rack?.places ?? lanes;
    return svg(
      "g",
      { class: "line-plan" },
      this.hall,
      this.kind !== "none" && [label(RAIL_X + 8, 17, "Sequence Buffer", "heading"), this.level],
      label(this.hallX, 17, "Final Assembly", "heading"),
      track(`M998 ${this.gateY}H${RAIL_X}V${first}V${last}`),
      track(`M${this.exitX} ${first}V${last}${winding.join("")}`),
      this.rack && [track(`M${RAIL_X} ${first}H${this.exitX}`), rack.still],
      lanes,
    );
  }

  #drawLane(capacity, lane) {
    const [y, length, height] = [this.#laneY(lane), capacity * this.pitch, this.row * 0.88];
    return [
      track(`M${RAIL_X} ${y}H${this.exitX}`),
      svg("rect", { class: "bed", x: this.end - length, y: y - height / 2, width: length, height, rx: 4 }),
      svg("rect", { class: "sign", x: RAIL_X + 7, y: y - height / 2, width: 22, height, rx: 4 }),
      svg("text", { class: "number", x: RAIL_X + 18, y, "font-size": Math.min(11, this.row * 0.7) }, `${lane + 1}`),
      padlock(RAIL_X - 2, y),
    ];
  }
}
