// The picture and the panels of one live plant. It draws what twin/dashboard/pages/live/board/scene.py describes.

import { has } from "../player/buffers.js";
import { html, show } from "../player/dom.js";
import { ColorWindow } from "../player/panels.js";
import { shopAt } from "../player/scene.js";
import { viewsOf } from "../player/views.js";
import { InSequence } from "./assembly.js";
import { BufferPanels } from "./buffer_panels.js";
import { Batches, CarsInPaint } from "./paint.js";
import { LivePicture } from "./picture.js";
import { Switches } from "./switches.js";

const GLIDE = 700;
const BUFFER_ALONE = { paintShop: false, carsOut: 0 };
const phone = matchMedia("(max-width: 600px)");

export class Board {
  constructor({ plant }, watcher) {
    this.watcher = watcher;
    const names = ["body", "sequence"].filter((name) => plant.reports.includes(name));
    this.views = names.length > 1 ? viewsOf(plant) : { [names[0]]: "" };
    this.picture = this.#newPicture(plant, names);
    this.picture.drawing.setAttribute("role", "group");
    this.picture.drawing.addEventListener("keydown", (event) => this.#press(event));
    const each = (build) => Object.fromEntries(names.map((name) => [name, build(name)]));
    this.buffers = each((name) => new BufferPanels(name, plant, this.picture, (key) => this.showCar(key)));
    this.switches = each((name) => new Switches(name, this.picture, plant, watcher));
    this.colors = new ColorWindow(this.picture.looks);
    this.inPaint = new CarsInPaint(this.picture.looks, watcher);
    this.batches = new Batches();
    this.inSequence = new InSequence(has(plant, "sequence"));
    this.tabs = Object.entries(this.views).map(([view, name]) => html("button", { name: `view-${view}`, value: view, onclick: () => this.choose(view) }, name));
    const tabs = names.length > 1 && html("div", { class: "tabs small", role: "group", "aria-label": "Part of the line" }, this.tabs);
    if (tabs) this.picture.legend.before(tabs);
    this.help = html("div", { class: "note how" });
    this.flow = html("section", { class: "panel flow" }, this.picture.element, this.help);
    [this.side, this.below] = ["side", "below"].map((part) => html("div", { class: part }));
    this.element = html("div", { class: "board", "data-reports": plant.reports.join(" ") }, this.flow, this.side, this.below);
    this.#arrange(new URLSearchParams(location.search).get("view"));
  }

  #newPicture(plant, names) {
    const carActions = (car, area) => this.#carButtons(car, area);
    if (names.length > 1) return new LivePicture(plant, { carActions, toAssembly: true, plainHall: true });
    if (names[0] === "sequence") return new LivePicture({ ...plant, kinds: { ...plant.kinds, body: "none" } }, { carActions, toAssembly: true, close: true });
    const narrow = phone.matches && has(plant, "body");
    const picture = new LivePicture(plant, { ...(narrow && BUFFER_ALONE), carActions });
    const { top, end, height } = picture.plan;
    if (narrow) picture.drawing.setAttribute("viewBox", [36, top - 18, end - 30, height - top + 18].join(" "));
    return picture;
  }

  /** The address holds the view, so that a wall screen stays on it. */
  choose(view) {
    this.#arrange(view);
    dash_clientside.shell.remember({ view: this.view === Object.keys(this.views)[0] ? null : this.view });
    if (this.scene) this.#markNext();
  }

  /** Opens its card, in a view that has it. Null closes the card. */
  showCar(key) {
    const view = this.picture.line && this.picture.viewOfCar(key, this.picture.scene);
    if (view && view !== this.view && (this.view !== "line" || phone.matches)) this.choose(view);
    this.picture.select(key);
  }

  #arrange(wanted) {
    this.view = this.element.dataset.view = Object.hasOwn(this.views, wanted) ? wanted : Object.keys(this.views)[0];
    for (const tab of this.tabs) tab.setAttribute("aria-pressed", tab.value === this.view);
    const [side, below] = this.#panels();
    show(this.side, side);
    show(this.below, below);
    show(this.help, this.switches[this.view]?.help);
    if (this.picture.line) this.picture.setView(this.view);
  }

  /** Those beside the picture, and those below it. */
  #panels() {
    const { body, sequence } = this.buffers;
    const [inPaint, colors, inSequence] = [this.inPaint, this.colors, this.inSequence].map((each) => each.element);
    const batches = this.picture.plan.plant.reports.includes("paint") && this.batches.element;
    const column = (...panels) => html("div", { class: "column" }, panels);
    const rules = (buffer) => [buffer.constraints.element, buffer.hits];
    // A buffer that is reported alone has no other view for its paint.
    const beside = (buffer) => column(buffer.ahead, !(body && sequence) && batches);
    switch (this.view) {
      case "line":
        return [null, [body.ahead, column(inPaint, batches), sequence.ahead, column(inSequence, sequence.hits)]];
      case "paint":
        return [inPaint, [colors, ...rules(body), batches]];
      case "body":
        return [beside(body), [colors, ...rules(body), sequence && batches, body.kpis.element, body.listening]];
      default:
        return [beside(sequence), [inSequence, ...rules(sequence), sequence.kpis.element, sequence.listening]];
    }
  }

  draw(scene) {
    const { time, lanes = [], arriving, gone = [], sealerPlaces, paint, sequence } = scene;
    const outside = gone.slice(0, sealerPlaces).map((exit) => exit.car);
    const shop = shopAt(scene.plant.paintShop, gone.slice(sealerPlaces), scene.turn);
    this.picture.draw({ time, lanes, arriving, outside, shop, inPaint: paint?.cars, sequence }, this.scene ? GLIDE : 0);
    this.scene = scene;
    if (this.buffers.body) {
      this.buffers.body.draw(scene, outside[0]);
      this.switches.body.draw(lanes);
      this.colors.draw(scene.colors, scene.lastColors);
    }
    if (sequence) {
      this.buffers.sequence.draw(sequence, sequence.assembly[0]);
      this.switches.sequence.draw(sequence.lanes);
      this.inSequence.draw(sequence.shift);
    }
    if (paint) {
      this.inPaint.draw(paint);
      this.batches.draw(paint);
    }
    this.#markNext();
  }

  #markNext() {
    const buffers = [this.buffers.body && this.scene, this.scene.sequence].filter(Boolean);
    this.picture.highlight(buffers.map(({ next }) => next.key));
    const { lanes, next } = this.view === "sequence" ? buffers.at(-1) : buffers[0];
    const holder = lanes.flatMap(({ cars }) => cars).find((each) => each.order.id === next.order && each.key !== next.key);
    this.picture.showSwap(holder?.key, next.key, next.color);
  }

  #carButtons({ carId, blocked }, area) {
    const buffer = { lane: "body", sequence: "sequence", inPaint: "paint" }[area.split("-")[0]];
    const act = (action) => () => {
      this.picture.drawing.focus();
      this.watcher.act(action, { buffer, car_id: carId });
    };
    if (!buffer) return null;
    if (buffer === "paint") return html("button", { name: "remove", onclick: act("remove") }, "Scrap this car");
    const block = html("button", { name: "block", class: "primary", onclick: act(blocked ? "unblock" : "block") }, blocked ? "Release this car" : "Block this car", html("kbd", {}, "B"));
    return html("div", { class: "row" }, block, html("button", { name: "remove", onclick: act("remove") }, "It is not there"));
  }

  #press(event) {
    if (event.key.toLowerCase() !== "b" || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    this.picture.element.querySelector(".car-card:not([hidden]) [name=block]")?.click();
  }
}
