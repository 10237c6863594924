// The picture and the panels of one live plant. It draws what twin/dashboard/pages/live/scene.py describes.

import { has, laneWord } from "../player/buffers.js";
import { html, setText, show, swatch } from "../player/dom.js";
import * as format from "../player/format.js";
import { ColorWindow, ConstraintWindows, panel } from "../player/panels.js";
import { Picture } from "../player/picture.js";
import { shopAt } from "../player/scene.js";
import { Why } from "../player/why.js";
import { Outlook } from "./outlook.js";
import { ShiftKpis } from "./shift.js";
import { Switches } from "./switches.js";

const GLIDE = 700;
const BUFFER_ALONE = { paintShop: false, carsOut: 0 };
const minute = (time) => html("time", {}, format.clock(time).slice(0, 5));

export class Board {
  constructor({ plant }, watcher) {
    this.watcher = watcher;
    this.word = laneWord(plant, "body");
    const narrow = matchMedia("(max-width: 600px)").matches && has(plant, "body");
    this.picture = new Picture(plant, { ...(narrow && BUFFER_ALONE), carActions: (car, area) => area.startsWith("lane") && this.#carButtons(car) });
    const { top, end, height } = this.picture.plan;
    if (narrow) this.picture.drawing.setAttribute("viewBox", [36, top - 18, end - 30, height - top + 18].join(" "));
    this.picture.drawing.setAttribute("role", "group");
    this.picture.drawing.addEventListener("keydown", (event) => this.#press(event));
    this.switches = new Switches(this.picture, plant, watcher);
    this.colors = new ColorWindow(this.picture.looks);
    this.constraints = new ConstraintWindows(plant.constraints);
    if (!has(plant, "body")) setText(this.constraints.element.firstChild, "Rules on the way to paint");
    this.kpis = new ShiftKpis(has(plant, "body"));
    this.outlook = new Outlook(this.picture, this.word);
    this.why = new Why(this.picture.looks, "Next car out");
    this.next = html("div", { class: "next" });
    this.summary = html("p");
    this.reasons = html("details", {}, html("summary", {}, "Step by step"), this.why.body);
    this.why.element.append(this.next, this.summary, this.reasons);
    this.hits = html("ol", { class: "scroll lines", tabindex: 0 });
    this.shares = html("p");
    this.byKind = html("p", { class: "note" });
    this.movements = html("ol", { class: "scroll lines", tabindex: 0 });
    this.element = html(
      "div",
      { class: "board", "data-kind": plant.kinds.body },
      html("section", { class: "panel flow" }, this.picture.element, this.switches.help),
      html("div", { class: "ahead" }, this.why.element, this.outlook.element),
      this.colors.element,
      this.constraints.element,
      panel("shift-hits", "", "The cars of this shift that broke a constraint, newest first.", this.hits),
      this.kpis.element,
      panel("listening", "Listening", "For each movement of the plant: would the controller have done the same? After ✗ stands its own choice. The shares cover the whole journal.", this.shares, this.byKind, this.movements),
    );
  }

  draw(scene) {
    const { time, lanes, gone, sealerPlaces, shift } = scene;
    const outside = gone.slice(0, sealerPlaces).map((exit) => exit.car);
    const shop = shopAt(scene.plant.paintShop, gone.slice(sealerPlaces), scene.turn);
    const broken = outside[0]?.broken ?? [];
    if (this.scene && outside[0]?.key !== this.scene.gone[0]?.car.key) this.constraints.flash(broken);
    this.picture.draw({ time, lanes, outside, shop }, this.scene ? GLIDE : 0);
    this.scene = scene;
    this.switches.draw(lanes);
    this.colors.draw(scene.colors, scene.lastColors);
    this.constraints.draw(scene.windows, broken);
    this.kpis.draw(shift);
    this.outlook.draw(scene.outlook);
    this.#drawNext(scene.next);
    this.#drawHits(shift);
    this.#drawListening(scene.listening);
  }

  #drawNext({ none, key, car, lane, order, color, why }) {
    const holder = this.scene.lanes.flatMap(({ cars }) => cars).find((each) => each.order.id === order && each.key !== key);
    this.picture.highlight([key]);
    this.picture.showSwap(holder?.key, key, color);
    this.next.hidden = this.reasons.hidden = Boolean(none);
    setText(this.summary, none ?? why.summary);
    if (none) return;
    const paint = html("span", {}, swatch(this.picture.looks.paint(color)), ` ${color}`);
    show(this.next, html("b", { class: "lane-number" }, html("small", {}, this.word), `${lane}`), html("div", {}, html("b", { title: car }, car), paint, html("span", { class: "note" }, `with order ${order}`)));
    this.why.draw({ ...why, summary: null, table: null });
  }

  #drawHits({ hits, hitCount }) {
    setText(this.hits.previousSibling, `Rule breaks: ${format.count(hitCount, "car")}`);
    const line = ({ time, car, broken }) => html("li", { title: `${car}: ${broken.join(", ")}` }, minute(time), html("span", {}, broken.join(", ")));
    show(this.hits, hits.length ? hits.map(line) : html("li", { class: "note" }, "None in this shift."));
  }

  #drawListening({ entries, exits, movements }) {
    // Rounded down, so that 100% means every single one.
    const share = ({ agreed, judged }) => (judged ? `${Math.floor((100 * agreed) / judged)}%` : "–");
    const all = { agreed: entries.agreed + exits.agreed, judged: entries.judged + exits.judged };
    const parts = ` of ${format.count(all.judged, "movement")} agree`;
    show(this.shares, html("b", { class: "share" }, share(all)), html("span", { class: "note" }, parts));
    setText(this.byKind, this.word === "lane" ? `entries ${share(entries)} · exits ${share(exits)}` : "Exits only: any free place will do.");
    const line = ({ time, did, instead, inFull }) => {
      const verdict = instead ? `✗ ${instead}` : "✓ same";
      return html("li", { title: inFull }, minute(time), html("span", {}, did), html("span", { class: instead ? "differs" : "fine" }, verdict));
    };
    show(this.movements, movements.map(line));
  }

  #carButtons({ carId, blocked }) {
    const act = (action) => () => {
      this.picture.drawing.focus();
      this.watcher.act(action, { car_id: carId });
    };
    const block = html("button", { name: "block", class: "primary", onclick: act(blocked ? "unblock" : "block") }, blocked ? "Release this car" : "Block this car", html("kbd", {}, "B"));
    return html("div", { class: "row" }, block, html("button", { name: "remove", onclick: act("remove") }, "It is not there"));
  }

  #press(event) {
    if (event.key.toLowerCase() !== "b" || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    this.picture.element.querySelector(".car-card:not([hidden]) [name=block]")?.click();
  }
}
