// One run on the screen: the picture and its panels.

import { html } from "./dom.js";
import { ColorWindow, ConstraintWindows, HitList, RunningKpis } from "./panels.js";
import { Picture } from "./picture.js";
import { lastAtMost } from "./source.js";
import { Why } from "./why.js";

export class Twin {
  #explained = null;
  #asking = false;

  /** `settings` are the player's; `jump` takes the player to a position of this run. */
  constructor(source, settings, jump) {
    const { plant, hits, kpis, colorWindow, stopped } = source.overview;
    this.source = source;
    this.picture = new Picture(plant, settings);
    this.colors = new ColorWindow(this.picture.looks, colorWindow);
    this.constraints = new ConstraintWindows(plant.constraints);
    this.kpis = new RunningKpis(kpis, "KPIs so far", "The cars that have left, beside the same number of cars as they entered.");
    this.why = new Why(this.picture.looks);
    this.hits = new HitList(hits, plant.constraints, jump);
    const panels = (settings.panels ?? ["colors", "constraints", "kpis", "why", "hits"]).map((name) => this[name].element);
    const heading = settings.runs.length > 1 && html("h2", { class: "run-name" }, source.label);
    const stop = stopped && html("p", { class: "notice warning" }, stopped);
    this.element = html("div", { class: "twin" }, html("section", { class: "panel flow" }, heading, stop, this.picture.element), panels);
  }

  drawPicture(scene, glide) {
    const { positions, kinds, constraints } = this.source.overview.hits;
    const before = this.latestHit;
    this.scene = scene;
    this.latestHit = lastAtMost(positions, scene.position);
    const broken = constraints[kinds[this.latestHit]];
    this.broken = positions[this.latestHit] === scene.position ? broken : [];
    if (this.latestHit > before && (glide || this.broken.length)) this.constraints.flash(broken);
    this.picture.draw(scene, glide);
  }

  drawPanels(explain) {
    const { colors, lastColors, windows, kpis } = this.scene;
    this.colors.draw(colors, lastColors);
    this.constraints.draw(windows, this.broken);
    this.kpis.draw(...kpis);
    this.hits.draw(this.latestHit);
    this.wanted = explain ? this.scene.position : -1;
    if (this.why.element.isConnected) this.#explain();
  }

  /** One request at a time; the latest wish is served when it ends. */
  async #explain() {
    if (this.#asking) return;
    this.#asking = true;
    while (this.#explained !== this.wanted) {
      const position = (this.#explained = this.wanted);
      if (position === -1) this.why.say("Pause, or play slower, to see the reasons.");
      else if (position === 0) this.why.say("Nothing has happened yet. Step forward to the first decision.");
      else {
        await this.source.ask("why", { number: position - 1 }).then(
          (why) => this.why.draw(why),
          (error) => this.why.say(`The reasons could not be loaded. ${error.message}`),
        );
      }
      this.why.element.dataset.position = position;
    }
    this.#asking = false;
  }
}
