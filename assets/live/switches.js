// How an operator closes a lane or a rack's place, and opens it again.

import { laneNames } from "../player/buffers.js";
import { html, setText, svg } from "../player/dom.js";

function aboutPaint({ reports }) {
  if (reports.includes("sequence")) return "";
  return reports.includes("paint")
    ? "In the Paint Shop, cars stand where the model has them."
    : "The Paint Shop is modeled, not reported.";
}

export class Switches {
  #signs = [];

  /** `buffer` is "body" or "sequence". */
  constructor(buffer, picture, plant, watcher) {
    Object.assign(this, { buffer, watcher, names: laneNames(plant, buffer) });
    const { lanes } = buffer === "body" ? picture : picture.line;
    const [title, next] = buffer === "body" ? ["Body Buffer", "paint"] : ["Sequence Buffer", "Final Assembly"];
    this.whose = plant.reports.includes("sequence") ? ` of the ${title}` : "";
    let how = [`This line has no ${title}: cars go to ${next} as they come. ${aboutPaint(plant)}`];
    if (plant.kinds[buffer] === "lanes") {
      this.#signs = lanes.map((lane, number) => this.#onSign(lane, number));
      how = [`Click a lane's number to close it to entry, or a car to block or remove it. ${aboutPaint(plant)}`];
    } else if (plant.kinds[buffer] === "store") {
      lanes.forEach((place, number) => {
        place.append(svg("title", {}, `Place ${this.names[number]}`));
        place.addEventListener("click", () => this.#toggle(number));
      });
      // Hundreds of places cannot each be a stop of the Tab key.
      const onclick = () => watcher.act("lock", { buffer, places: lanes.length });
      const close = html("button", { name: "close-place", class: "quiet", onclick }, "Close a place…");
      how = [`Click a car to block or remove it, or a free place to close it. ${aboutPaint(plant)} `, close];
    }
    this.help = html("p", {}, how);
  }

  draw(lanes) {
    this.lanes = lanes;
    this.#signs.forEach((sign, number) => {
      const name = this.names[number] + this.whose;
      const words = lanes[number].locked ? `Lane ${name} is closed to entry. Open it` : `Close lane ${name} to entry`;
      setText(sign.firstChild, words);
    });
  }

  #toggle(number) {
    this.watcher.act(this.lanes[number].locked ? "unlock" : "lock", { buffer: this.buffer, lane: number + 1 });
  }

  /** Only the lane's sign is a switch: a click that misses a car must not lock its lane. */
  #onSign(lane, number) {
    const sign = lane.querySelector(".sign");
    const box = Object.fromEntries(["x", "y", "width", "height", "rx"].map((name) => [name, sign.getAttribute(name)]));
    const onclick = () => this.#toggle(number);
    const onkeydown = (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      onclick();
    };
    const button = { class: "switch", role: "button", tabindex: 0, onclick, onkeydown };
    return lane.appendChild(svg("rect", { ...box, ...button }, svg("title")));
  }
}
