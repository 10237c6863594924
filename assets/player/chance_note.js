// Says why the figures after paint are not Compare's: the player has one Paint Shop seed, and reports the mean of all.

import { setText } from "./dom.js";
import * as format from "./format.js";

export class ChanceNote {
  #mean = null;
  #asked = false;

  /** It is written into each of `elements`. */
  constructor(source, elements) {
    Object.assign(this, { source, elements });
    const why =
      "Which cars are repainted is chance, and it changes their order after paint. The picture plays the first of " +
      `${source.overview.paintSeeds} runs with random repaints. Compare and Trends give the mean of all.`;
    for (const element of elements) element.title = why;
  }

  draw(place, position) {
    Object.assign(this, { place, position });
    const { paintSeeds, end } = this.source.overview;
    const applies = place === "assembly" && paintSeeds > 1;
    if (applies && position === end) this.#askForMean();
    const points =
      position === end && this.#mean ? `: ${format.count(Math.round(this.#mean.violation_weight), "point")}` : "";
    for (const element of this.elements) {
      element.hidden = !applies;
      setText(element, `Repaints are random. Compare has the mean of ${paintSeeds}${points}.`);
    }
  }

  async #askForMean() {
    if (this.#asked) return;
    this.#asked = true;
    // Without an answer the note still holds, only without its figure.
    this.#mean = await this.source.ask("mean", {}).catch(() => null);
    this.draw(this.place, this.position);
  }
}
