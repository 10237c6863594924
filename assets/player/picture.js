// The picture of the flow. It draws a scene, and lets each car glide to its new place.
//
// scene: { time, lanes: [{locked, cars}], arriving, outside, shop?, inPaint?, sequence?, stops? }, all lists of cars, head or newest first
// shop:  { primer: [cars], paint: [cars], loop: [{car, share}], rework: cars }
// sequence: { lanes: [{cars}], assembly: cars }
// car:   { key, carId, order, enteredAt, leftAt?, blocked?, broken?, overdue?, announced? }, `order` as in facts.py

import { has, level } from "./buffers.js";
import { CarCard } from "./car_card.js";
import { keepCardClear } from "./card_place.js";
import { html, setText, show, svg, swatch } from "./dom.js";
import { FloorPlan } from "./floor_plan.js";
import { LinePlan } from "./line_plan.js";
import { Looks } from "./looks.js";
import { StopSigns, SwapArrow } from "./overlays.js";
import { Sprite } from "./sprite.js";
import { svgFill } from "./stripes.js";
import { boxOf, ShopSummaries, ViewTabs, viewFor, viewOf } from "./views.js";

const calm = matchMedia("(prefers-reduced-motion: reduce)");
const SMALL = 0.62; // the zoom, or in a rack the scale, below which windows are only specks
const NARROW = 520; // pixels

export class Picture {
  #sprites = new Map();
  #moving = new Set();
  #frame = 0;
  #selected = null;
  #hovered = null;
  #zoom = 1;
  #beside = 0; // how much a wide window shows on each side of the view
  #ringed = [];
  #locked = [];

  /**
   * Options: `paintShop`, `carsOut` and `plainHall` (see FloorPlan), `look`, `close` (a view shows its shop alone), `onSelect(key)`,
   * `carActions(car)`, which gives elements for the foot of a car's card,
   * `toAssembly`, with which the picture goes on to Final Assembly, and `onView(view)`, which adds tabs and summaries to that.
   */
  constructor(plant, options = {}) {
    this.looks = new Looks(plant, options.look);
    this.plan = new FloorPlan(plant, options);
    const { still, lanes } = this.plan.draw();
    this.lanes = lanes;
    this.level = svg("text", { class: "label level", x: this.plan.end, y: this.plan.paintShop ? 17 : this.plan.top - 2 });
    this.cars = svg("g");
    [this.swap, this.stops, this.onSelect, this.close] = [new SwapArrow(), new StopSigns(this.plan), options.onSelect, options.close];
    this.box = [this.plan.left, 0, this.plan.width - this.plan.left, this.plan.height];
    const viewBox = this.box.join(" ");
    const description = "The line. The up and down keys go from car to car.";
    this.drawing = svg("svg", { viewBox, tabindex: 0, role: "img", "aria-label": description }, still, this.level, this.cars, this.swap.element, this.stops.element);
    this.card = new CarCard(plant, this.looks, options.carActions, () => this.#closeCard());
    this.legend = html("div", { class: "legend note" });
    // Not a flex item itself, or each moving car would have the whole page laid out again.
    this.element = html("div", { class: "picture" }, html("div", { class: "floor" }, this.drawing), html("div", { class: "picture-foot" }, this.legend), this.card.element);
    if (options.onView || options.toAssembly) {
      this.line = new LinePlan(plant.sequenceLanes, plant.kinds.sequence, this.plan.paintY(plant.paintShop.paint_lanes - 1));
      still.append(this.line.draw());
    }
    if (options.onView) {
      [this.tabs, this.summaries] = [new ViewTabs(plant, options.onView), new ShopSummaries(this.plan, this.line, options.onView)];
      still.append(this.summaries.element);
      this.legend.before(this.tabs.element);
    }
    this.drawing.addEventListener("pointermove", ({ target }) => this.#hover(this.#keyAt(target)));
    this.drawing.addEventListener("pointerleave", () => this.#hover(null));
    this.drawing.addEventListener("click", ({ target }) => this.#click(target));
    this.drawing.addEventListener("keydown", (event) => this.#press(event));
    this.setLook(this.looks.mode);
    // In the next frame, because a new viewBox or legend may resize the drawing again.
    new ResizeObserver(() => requestAnimationFrame(() => this.#fit())).observe(this.drawing.parentNode);
  }

  setLook(mode) {
    this.looks.mode = this.element.dataset.look = mode;
    if (this.scene) this.draw(this.scene, 0);
  }

  setView(view) {
    this.element.dataset.view = viewFor(this.plan.plant, view);
    this.tabs?.draw(this.element.dataset.view);
    this.#fit();
  }

  /** Frames the view, and finds out how large the cars are on the screen. */
  #fit() {
    const [{ view }, width] = [this.element.dataset, this.element.clientWidth];
    if (view) {
      this.box = boxOf(view, this.plan, this.line, this.close || (width > 0 && width < NARROW), Boolean(this.summaries));
      this.drawing.setAttribute("viewBox", this.box.join(" "));
    }
    if (width) {
      this.#zoom = this.drawing.getScreenCTM().a || 1;
      this.#beside = Math.max(0, width / this.#zoom - this.box[2]) / 2 + 20;
    }
    if (this.scene) this.draw(this.scene, 0);
  }

  #drawLegend(letterings) {
    const [caption, entries] = this.looks.legend(letterings);
    const announces = (this.announces ||= Boolean(this.scene.arriving?.some((car) => car.announced)));
    if (this.caption === (this.caption = `${caption} ${announces}`)) return;
    const flag = (sign, text) => html("span", {}, html("b", { class: "flag" }, sign), text);
    const blocks = this.plan.paintShop && (has(this.plan.plant, "body") || Boolean(this.card.actions && this.line));
    show(this.legend, html("span", {}, caption), entries.map(([name, fill]) => html("span", {}, swatch(fill), name)), flag("!", "broke a rule"), blocks && flag("✕", "blocked"), this.plan.hall && flag("└", "overdue"), announces && html("span", { class: "announced" }, html("b", { class: "flag" }, "•"), "announced"));
  }

  /** The view that shows a car of the scene best, if it is there. */
  viewOfCar(key, scene) {
    const place = [...this.#places(scene)].findLast(([car]) => car.key === key);
    return place && viewOf(this.plan.plant, place[1]);
  }

  /** An order's paint goes from the car that held it to the one that takes it; both by key. */
  showSwap(holder, taker, color) {
    this.swap.draw(...[holder, taker].map((key) => this.#sprites.get(key)?.place), svgFill(this.looks.paint(color)));
  }

  /** Cars glide for `duration` milliseconds; with 0 they are simply there. */
  draw(scene, duration = 400) {
    this.scene = scene;
    const now = performance.now();
    const { view } = this.element.dataset;
    const [left, right] = [this.box[0] - this.#beside, this.plan.paintShop ? this.box[0] + this.box[2] + (view === "body" ? 0 : this.#beside) : this.plan.width - this.plan.pitch / 2];
    // A log may have a car in the Sequence Buffer that the modeled Paint Shop still holds. The later place wins.
    const places = new Map(Array.from(this.#places(scene), (each) => [each[0].key, each]));
    const shown = [...places.values()].filter(([, , { x }]) => left <= x && x <= right);
    const staying = new Set(shown.map(([car]) => car.key));
    // A sprite that is free is used again: that is much cheaper than a new one.
    const gone = [...this.#sprites.keys()].filter((key) => !staying.has(key));
    const letterings = new Set();
    for (const [car, area, place, slot] of shown) {
      if (!this.#sprites.has(car.key)) {
        const free = gone.pop();
        this.#sprites.set(car.key, this.#sprites.get(free)?.reset() ?? new Sprite());
        if (!this.#sprites.delete(free)) this.cars.append(this.#sprites.get(car.key).element);
      }
      const sprite = this.#sprites.get(car.key);
      const zoom = this.#zoom * place.scale;
      const lettering = this.looks.lettering(zoom);
      letterings.add(lettering);
      const across = lettering === "large" && place.angle % 180; // large letters would stick out
      sprite.dress(car, this.looks.of(car, scene.time), area, across ? "full" : lettering, zoom < SMALL || (place.inRack === true && place.scale < SMALL));
      if (sprite.slot !== slot) sprite.element.dataset.slot = sprite.slot = slot;
      if (sprite.head(place, area, calm.matches ? 0 : duration, now)) this.#moving.add(sprite);
    }
    for (const key of gone) {
      this.#sprites.get(key).element.remove();
      this.#sprites.delete(key);
    }
    this.#drawLegend(letterings);
    const locked = this.lanes.filter((_, number) => scene.lanes[number].locked);
    for (const lane of [...this.#locked, ...locked]) lane.classList.toggle("locked", locked.includes(lane));
    this.#locked = locked;
    const [{ plant }, effect] = [this.plan, this.stops.draw(scene.stops ?? [])];
    if (has(plant, "body")) setText(this.level, `${effect} ${level(plant, "body", scene.lanes)}`.trim());
    if (this.line) {
      this.line.lanes.forEach((lane, number) => lane.classList.toggle("locked", Boolean(scene.sequence.lanes[number].locked)));
      setText(this.line.level, level(plant, "sequence", scene.sequence.lanes));
      if (view === "line") this.summaries?.draw(scene);
    }
    this.#showCard();
    this.#frame ||= requestAnimationFrame((time) => this.#animate(time));
  }

  /** Keeps a car's card open, by its key; null closes it. */
  select(key) {
    this.#selected = key;
    this.onSelect?.(key);
    this.#showCard();
  }

  get selected() {
    return this.#sprites.get(this.#selected)?.car;
  }

  /** Rings the cars with these keys. */
  highlight(keys) {
    for (const sprite of this.#ringed) sprite?.element.classList.remove("ringed");
    this.#ringed = keys.map((key) => this.#sprites.get(key));
    for (const sprite of this.#ringed) sprite?.element.classList.add("ringed");
  }

  *#places({ lanes, arriving = [], outside = [], shop, inPaint = [], sequence }) {
    const plan = this.plan;
    for (const [lane, { cars }] of lanes.entries()) {
      for (const [slot, car] of cars.entries()) yield [car, `lane-${lane + 1}`, plan.inLane(lane, slot), slot];
    }
    for (const [slot, car] of arriving.entries()) yield [car, "arriving", plan.arriving(slot), slot];
    for (const [slot, car] of outside.entries()) {
      if (!car) continue;
      const lane = this.#sprites.get(car.key)?.area?.match(/^lane-(\d+)/);
      yield [car, "outside", plan.outside(slot, lane ? lane[1] - 1 : null), slot];
    }
    if (!shop || !plan.paintShop) return;
    for (const [lane, cars] of shop.primer.entries()) {
      for (const [slot, car] of cars.entries()) yield [car, "primer", plan.inPrimerBuffer(lane, slot), slot];
    }
    for (const [lane, cars] of shop.paint.entries()) {
      for (const [slot, car] of cars.entries()) yield [car, "paint", plan.inPaintLane(lane, slot), slot];
    }
    for (const [slot, { car, share }] of shop.loop.entries()) yield [car, "loop", plan.inLoop(share), slot];
    for (const [slot, car] of shop.rework.entries()) yield [car, "rework", plan.inRework(slot, shop.rework.length), slot];
    if (plan.hall) for (const [slot, car] of inPaint.entries()) yield [car, "inPaint", plan.hall.at(slot, inPaint.length), slot];
    if (!this.line) return;
    for (const [lane, { cars }] of sequence.lanes.entries()) {
      for (const [slot, car] of cars.entries()) yield [car, `sequence-${lane + 1}`, this.line.inLane(lane, slot), slot];
    }
    for (const [slot, car] of sequence.assembly.entries()) {
      const lane = this.#sprites.get(car.key)?.area?.match(/^sequence-(\d+)/);
      yield [car, "assembly", this.line.inAssembly(slot, lane ? lane[1] - 1 : null), slot];
    }
  }

  #animate(now) {
    for (const sprite of this.#moving) if (!sprite.glide(now)) this.#moving.delete(sprite);
    this.#frame = this.#moving.size ? requestAnimationFrame((time) => this.#animate(time)) : 0;
  }

  #keyAt(target) {
    const element = target.closest(".car");
    return [...this.#sprites].find(([, sprite]) => sprite.element === element)?.[0] ?? null;
  }

  #hover(key) {
    if (key === this.#hovered) return;
    this.#hovered = key;
    this.#showCard();
  }

  #click(target) {
    const key = this.#keyAt(target);
    this.select(key === this.#selected ? null : key);
  }

  #press(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") this.select(null);
    if (!step || !this.scene) return;
    event.preventDefault();
    const keys = [...this.#places(this.scene)].map(([car]) => car.key).filter((key) => this.#sprites.has(key));
    this.select(keys.at((keys.indexOf(this.#selected) + step) % keys.length));
  }

  #closeCard() {
    this.#hovered = null;
    this.select(null);
    this.drawing.focus({ preventScroll: true });
  }

  #showCard() {
    const chosen = this.#sprites.get(this.#selected);
    if (chosen !== this.marked) {
      this.marked?.element.classList.remove("selected");
      (this.marked = chosen)?.element.classList.add("selected");
    }
    const sprite = chosen ?? this.#sprites.get(this.#hovered);
    const drawn = this.card.state;
    this.card.draw(sprite?.car, sprite?.area, this.scene?.time, sprite?.place.x > this.box[0] + this.box[2] * 0.58, sprite === chosen);
    if (sprite && this.card.state !== drawn) keepCardClear(this.card.element, this.drawing, sprite.element);
  }
}
