// One run on the screen: the picture and its panels.

import { has } from "./buffers.js";
import { html, setText } from "./dom.js";
import { ChanceNote } from "./chance_note.js";
import { Headline } from "./headline.js";
import { Journey } from "./journey.js";
import { ColorWindow, ConstraintWindows, HitList, RunningKpis } from "./panels.js";
import { Picture } from "./picture.js";
import { lastAtMost } from "./source.js";
import { Why } from "./why.js";

const placesOf = (plant) => ({ leaving: has(plant, "body") ? "at the buffer's exit" : "before paint", assembly: "at Final Assembly" });

const fold = (panels) => html("details", { class: "folded" }, html("summary", {}, "Reasons, and all figures so far"), html("div", { class: "panels" }, panels));

export class Twin {
  #explained = null;
  #asking = false;

  /** `settings` are the player's; `jump` takes the player to a position of this run. */
  constructor(source, settings, jump) {
    const { plant, hits, kpis, colorWindow, stopped } = source.overview;
    [this.source, this.byOrder] = [source, Boolean(settings.byOrder)];
    this.places = placesOf(plant);
    this.picture = new Picture(plant, settings);
    this.colors = new ColorWindow(this.picture.looks, colorWindow);
    this.constraints = new ConstraintWindows(plant.constraints, true);
    this.kpis = new RunningKpis(kpis, "So far", "The cars that have come this far, beside the same number of cars as they entered.");
    this.why = new Why(this.picture.looks, "", !settings.plain && settings.onDetails);
    this.headline = new Headline(kpis, settings.runs.length > 1);
    this.chance = new ChanceNote(source, [this.kpis.note, this.headline.note]);
    this.hitLists = Object.fromEntries(Object.entries(this.places).map(([place, where]) => [place, new HitList(hits[place], plant.constraints, jump, where)]));
    const visit = (position, view) => {
      settings.onView?.(view);
      jump(position);
    };
    this.journey = new Journey(source, visit, () => this.picture.select(null));
    const elements = (name) => (name === "hits" ? Object.values(this.hitLists) : [this[name]]).map((each) => each.element);
    const panels = (settings.panels ?? ["colors", "constraints", "kpis", "why", "hits"]).flatMap(elements);
    const heading = settings.runs.length > 1 && html("h2", { class: "run-name" }, source.label);
    const strip = [this.colors.element, this.constraints.element];
    const stop = stopped && html("p", { class: "notice warning" }, stopped);
    this.element = html("div", { class: "twin", "data-many-rules": plant.constraints.length > 8 }, html("section", { class: "panel flow" }, heading, heading && this.headline.element, stop, this.picture.element), settings.folded ? [strip, fold(panels.filter((each) => !strip.includes(each)))] : panels, settings.brief && this.headline.element, settings.onView && this.journey.element);
    this.setView(settings.view, settings.place);
  }

  /** `place` is where the panels judge the rules. */
  setView(view, place) {
    const { plant, rulesBeforePaint, sequenceStrategy } = this.source.overview;
    const buffer = (view === "sequence" ? ["sequence", "body"] : ["body", "sequence"]).find((each) => has(plant, each));
    Object.assign(this, { view, place, buffer, latestHit: Infinity });
    this.constraints.showOnly(place === "leaving" ? rulesBeforePaint : null);
    if (this.picture.line) this.picture.setView(view);
    for (const [place, list] of Object.entries(this.hitLists)) list.element.hidden = place !== this.place;
    setText(this.constraints.element.firstChild, `Rules ${this.places[this.place]}`);
    setText(this.kpis.column, this.place === "assembly" ? "Assembly" : "Out");
    setText(this.why.element.firstChild, buffer === "sequence" ? "Why, in the Sequence Buffer" : "Why this decision");
    this.why.element.firstChild.title = buffer === "sequence" ? sequenceStrategy : "The reasons come from the code that decides.";
    setText(this.headline.title, `So far, ${this.places[place]}`);
    if (this.scene) this.drawPicture(this.scene, 0);
  }

  drawPicture(scene, glide) {
    const { positions, kinds, constraints } = this.source.overview.hits[this.place];
    const before = this.latestHit;
    this.scene = scene;
    this.latestHit = lastAtMost(positions, scene.position);
    const broken = constraints[kinds[this.latestHit]];
    this.broken = positions[this.latestHit] === scene.position ? broken : [];
    if (this.latestHit > before && (glide || this.broken.length)) {
      this.constraints.flash(broken);
      if (this.place === "assembly") this.picture.line.flash();
    }
    this.picture.draw(scene, glide);
    // Among hundreds of cars, the one that has just moved needs a ring to be found.
    const moved = this.buffer === "body" ? [scene.movedNow] : scene.sequence.movedNow;
    this.picture.highlight(this.explains && this.picture.plan.plant.kinds[this.buffer] === "store" ? moved : []);
    const swap = this.explains && scene.swap;
    if (swap || this.swapShown) this.picture.showSwap(swap?.holder, swap?.car, scene.colors[0]);
    this.swapShown = swap;
  }

  /** The running KPIs at the place where the panels judge. */
  get figures() {
    return (this.place === "assembly" ? this.scene.sequence : this.scene).kpis[1];
  }

  /** `rival` is the other twin, if there are two. */
  drawPanels(explain, rival) {
    const { colors, lastColors, position, sequence } = this.scene;
    const { windows, kpis } = this.place === "assembly" ? sequence : this.scene;
    if (this.explains !== (this.explains = explain)) this.drawPicture(this.scene, 0);
    this.colors.draw(colors, has(this.picture.plan.plant, "body") ? lastColors : []);
    this.constraints.draw(windows, this.broken, this.place === "assembly" ? sequence.assembly : this.scene.recent);
    this.constraints.drawBreaks(this.hitLists[this.place].totals(this.latestHit));
    this.kpis.draw(...kpis);
    this.headline.draw(...kpis, rival?.figures);
    this.chance.draw(this.place, position);
    this.hitLists[this.place].draw(this.latestHit);
    this.journey.draw(position);
    this.wanted = JSON.stringify(explain || !this.buffer ? this.#decisions() : "Pause, or play slower, to see the reasons.");
    if (this.why.element.isConnected) this.#explain();
  }

  /** The route and the numbers of the events to explain, or else what to say. */
  #decisions() {
    const { position, sequence } = this.scene;
    const { done, movedNow } = sequence;
    if (!this.buffer) return "This line has no Body Buffer and no Sequence Buffer, so no strategy decides anything.";
    if (this.buffer === "body") {
      if (position > this.source.overview.events) return "The Body Buffer's log has ended. The last cars go on to Final Assembly.";
      return position ? ["why", [position - 1]] : "Nothing has happened yet. Step forward to the first decision.";
    }
    const followed = movedNow.flatMap((row, at) => (row === this.picture.selected?.key ? [done - movedNow.length + at] : []));
    return done ? ["why-sequence", followed.length ? followed : [done - 1, done - 2].slice(0, done)] : "No car has reached the Sequence Buffer yet.";
  }

  /** One request at a time; the latest wish is served when it ends. */
  async #explain() {
    if (this.#asking) return;
    this.#asking = true;
    while (this.#explained !== this.wanted) {
      const wish = JSON.parse((this.#explained = this.wanted));
      if (typeof wish === "string") this.why.say(wish);
      else {
        await Promise.all(wish[1].map((number) => this.source.ask(wish[0], { number, byOrder: this.byOrder }))).then(
          (decisions) => this.why.draw(...decisions),
          (error) => this.why.say(`The reasons could not be loaded. ${error.message}`),
        );
      }
    }
    this.why.element.dataset.position = this.scene.position;
    this.#asking = false;
  }
}
