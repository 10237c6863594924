// How full one rule's window is. A short window of all cars has a cell for each; any other is a bar.

import { html } from "./dom.js";

const MOST_CELLS = 20;

export class RuleMeter {
  /** `rule` is from facts.py, and `number` its place among the rules. Cells need the `recent` cars in `draw`. */
  constructor(rule, number, withCells) {
    Object.assign(this, { rule, number });
    // The next car out completes the window, so one car fewer than its length counts against that car.
    const count = withCells && rule.seesAll && rule.max > 0 && rule.cars ? rule.cars - 1 : 0;
    this.cells = count <= MOST_CELLS ? Array.from({ length: count }, () => html("b")) : [];
    this.bar = html("i");
    this.element = this.cells.length
      ? html("span", { class: "meter cells" }, this.cells)
      : html("span", { class: "meter" }, this.bar);
  }

  /** `matches` is the count in the window, or -1 outside the rule's period. `recent` cars left last, newest first. */
  draw(matches, recent) {
    const share = matches >= this.rule.max ? 1 : Math.max(0, matches / this.rule.max);
    this.bar.style.width = `${100 * share}%`;
    for (const [age, cell] of this.cells.entries()) cell.className = this.#stateOf(recent[age]);
  }

  #stateOf(car) {
    if (car?.broken.includes(this.number)) return "broke";
    return car?.order.constraints.includes(this.number) ? "matches" : "";
  }
}
