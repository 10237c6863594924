// A Paint Shop of which only the cars are known, and not where they stand. They wind through it in their order.

import { box, CAR_PITCH, CAR_ROW, label } from "./shapes.js";

const COLUMNS = [7, 10, 14, 20, 22];
const MARGIN = { side: 10, top: 26, bottom: 6 };

export class PaintHall {
  #columns = 0;

  constructor(x, y, width, height) {
    Object.assign(this, { x, y, width, height });
  }

  /** The oldest is at the top right. Cars only ever get smaller, so that the rows do not flicker. */
  at(index, count) {
    const [width, height] = [this.width - 2 * MARGIN.side, this.height - MARGIN.top - MARGIN.bottom];
    const rowOf = (columns) => (width / columns / CAR_PITCH) * CAR_ROW;
    const fits = (columns) => columns * Math.floor(height / rowOf(columns)) >= count;
    const columns = Math.max(this.#columns, COLUMNS.find(fits) ?? COLUMNS.at(-1));
    const [pitch, row] = [width / columns, Math.floor(index / columns)];
    const column = row % 2 ? index % columns : columns - 1 - (index % columns);
    this.#columns = columns;
    return {
      x: this.x + MARGIN.side + (column + 0.5) * pitch,
      y: this.y + MARGIN.top + (row + 0.5) * rowOf(columns),
      scale: pitch / CAR_PITCH,
    };
  }

  draw() {
    return [
      box(this.x, this.y, this.width, this.height, "hall"),
      label(this.x, 17, "Paint Shop", "heading"),
      label(this.x + MARGIN.side, this.y + 17, "The cars in paint, the oldest at the top right", "label of-hall"),
    ];
  }
}
