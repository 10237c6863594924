// A rack. Its places run like text, in bays of five, and each shelf names its first.

import { svg } from "./dom.js";

/** From this many places on, a rack gets more of the floor than lanes do. */
export const LARGE_RACK = 300;
const CELL = { width: 38, height: 22 };
const BAY = 5;
const AISLE = 3;
const RIM = 4;
const LARGEST_CAR = 1.6;
const SIGN_HEIGHT = 11;

export class Rack {
  /** `signs` name the places. The rack stands in the middle of `room`, with cars as large as fit. */
  constructor(signs, room) {
    const margin = RIM + 4 + 6 * Math.max(...signs.map((sign) => sign.length));
    const layouts = Array.from({ length: 12 }, (_, bays) => {
      const columns = Math.min(signs.length, (bays + 1) * BAY);
      const [rows, aisles] = [Math.ceil(signs.length / columns), AISLE * (Math.ceil(columns / BAY) - 1)];
      const pitch = Math.min((room.width - margin - RIM - aisles) / columns, LARGEST_CAR * CELL.width);
      const row = Math.min((room.height - 2 * RIM) / rows, (1.2 * pitch * CELL.height) / CELL.width);
      return { columns, rows, aisles, pitch, row, scale: Math.min(pitch / CELL.width, row / CELL.height) };
    });
    const best = layouts.reduce((one, other) => (other.scale > one.scale ? other : one));
    const width = margin + best.columns * best.pitch + best.aisles + RIM;
    const height = best.rows * best.row + 2 * RIM;
    this.frame = { x: room.x + (room.width - width) / 2, y: room.y + (room.height - height) / 2, width, height };
    Object.assign(this, best, { signs, margin, middle: room.y + room.height / 2 });
  }

  at(place) {
    const column = place % this.columns;
    return {
      x: this.frame.x + this.margin + (column + 0.5) * this.pitch + Math.floor(column / BAY) * AISLE,
      y: this.frame.y + RIM + (Math.floor(place / this.columns) + 0.5) * this.row,
      scale: this.scale,
      inRack: true,
    };
  }

  /** The still drawing, and the group of each place within it, which shows a lock. */
  draw() {
    const [width, height] = [this.pitch * 0.94, this.row * 0.88];
    const corners = this.signs.map((_, place) => this.at(place)).map(({ x, y }) => [x - width / 2, y - height / 2]);
    // One path for all, because the browser paints each element anew whenever a car moves.
    const beds = corners.map(([x, y]) => `M${x} ${y}h${width}v${height}h${-width}z`).join("");
    const places = corners.map(([x, y], place) =>
      svg("g", { class: "place", "data-lane": place + 1 }, svg("rect", { class: "cell", x, y, width, height })),
    );
    const every = this.columns * Math.ceil(SIGN_HEIGHT / this.row);
    const x = this.frame.x + this.margin - 3;
    const signs = this.signs.map(
      (sign, place) => place % every === 0 && svg("text", { class: "number", x, y: this.at(place).y }, sign),
    );
    const frame = svg("rect", { class: "frame", ...this.frame, rx: 6 });
    return { still: svg("g", { class: "rack" }, frame, svg("path", { class: "bed", d: beds }), signs, places), places };
  }
}
