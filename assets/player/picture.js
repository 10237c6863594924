// The picture of the flow. It draws a scene, and lets each car glide to its new place.
//
// scene: { time, lanes: [{locked, cars}], arriving, outside, shop? }, all lists of cars, head or newest first
// shop:  { primer: [cars], paint: [cars, cars], loop: [{car, share}], rework: cars }
// car:   { key, carId, order, enteredAt, leftAt?, blocked?, broken? }, `order` as in facts.py

import { CarCard } from "./car_card.js";
import { html, setText, show, svg, swatch } from "./dom.js";
import { FloorPlan } from "./floor_plan.js";
import { Looks, inkOn } from "./looks.js";

const BODY = "M-14-9H9Q17.5-8.5 17.5 0T9 9H-14Q-17.5 9-17.5 5V-5Q-17.5-9-14-9Z";
const GLASS = "M7-6.5 10.5-7Q13.5 0 10.5 7L7 6.5Q8.5 0 7-6.5ZM-12-6-14.5-6.5Q-16 0-14.5 6.5L-12 6Q-13 0-12-6Z";
const calm = matchMedia("(prefers-reduced-motion: reduce)");

class Sprite {
  constructor() {
    this.body = svg("path", { class: "paint", d: BODY });
    this.text = svg("text", { x: -2.2 });
    this.element = svg("g", { class: "car" }, this.body, svg("path", { class: "glass", d: GLASS }), this.text);
  }

  dress(car, { fill, text, marked }, area) {
    this.car = car;
    const marks = `${area} ${car.order.id} ${car.blocked} ${car.broken?.length} ${fill} ${text}`;
    if (marks === this.marks) return;
    this.marks = marks;
    this.body.setAttribute("fill", fill);
    this.text.setAttribute("fill", inkOn(fill));
    this.text.setAttribute("font-size", text.length > 2 ? 7.5 : 9.5);
    this.text.setAttribute("text-decoration", marked ? "underline" : "none");
    setText(this.text, text);
    Object.assign(this.element.dataset, { car: car.carId, order: car.order.id, area });
    const sign = car.blocked ? "✕" : car.broken?.length ? "!" : null;
    this.sign?.remove();
    if (sign) this.element.append((this.sign = svg("g", { class: "flag" }, svg("circle", { cx: 13, cy: -6, r: 6 }), svg("text", { x: 13, y: -6 }, sign))));
    this.element.classList.toggle("blocked", Boolean(car.blocked));
  }

  /** Returns whether the car is on its way. */
  head(place, area, duration, now) {
    const via = area === this.area ? [] : (place.via ?? []);
    const arrived = this.place?.x === place.x && this.place?.y === place.y;
    this.area = area;
    if (arrived) return Boolean(this.route);
    const start = this.at;
    this.place = place;
    this.text.setAttribute("transform", place.angle ? `rotate(${-place.angle} -2.2 0)` : "");
    this.route = start && duration ? [[start.x, start.y], ...via, [place.x, place.y]] : null;
    Object.assign(this, { start, began: now, duration });
    if (!this.route) this.#put(place);
    return Boolean(this.route);
  }

  /** Returns whether the car is still on its way. */
  glide(now) {
    if (!this.route) return false;
    const time = Math.min(1, Math.max(0, (now - this.began) / this.duration));
    const share = time * time * (3 - 2 * time);
    const legs = this.route.slice(1).map(([x, y], leg) => Math.hypot(x - this.route[leg][0], y - this.route[leg][1]));
    let distance = share * legs.reduce((sum, length) => sum + length, 0);
    let leg = 0;
    while (leg < legs.length - 1 && distance > legs[leg]) distance -= legs[leg++];
    const mix = (from, to, part) => from + (to - from) * part;
    const [x, y] = [0, 1].map((axis) => mix(this.route[leg][axis], this.route[leg + 1][axis], distance / (legs[leg] || 1)));
    this.#put({ x, y, angle: mix(this.start.angle ?? 0, this.place.angle ?? 0, share), scale: mix(this.start.scale, this.place.scale, share) });
    if (time === 1) this.route = null;
    return time < 1;
  }

  #put(at) {
    this.at = at;
    this.element.setAttribute("transform", `translate(${at.x.toFixed(1)} ${at.y.toFixed(1)}) rotate(${at.angle ?? 0}) scale(${at.scale})`);
  }
}

export class Picture {
  #sprites = new Map();
  #moving = new Set();
  #frame = 0;
  #selected = null;
  #hovered = null;

  /**
   * Options: `paintShop` and `carsOut` (see FloorPlan), `look`, `onCar(car)` and `onLane(number)` for clicks,
   * and `carActions(car)`, which gives elements for the foot of a car's card.
   */
  constructor(plant, options = {}) {
    this.options = options;
    this.looks = new Looks(plant, options.look);
    this.plan = new FloorPlan(plant, options);
    const { still, lanes } = this.plan.draw();
    this.lanes = lanes;
    this.level = svg("text", { class: "label level", x: this.plan.end, y: this.plan.paintShop ? 17 : this.plan.top - 2 });
    this.cars = svg("g");
    const viewBox = `0 0 ${this.plan.width} ${this.plan.height}`;
    const description = "The buffer. The up and down keys go from car to car.";
    this.drawing = svg("svg", { viewBox, tabindex: 0, role: "img", "aria-label": description }, still, this.level, this.cars);
    this.card = new CarCard(plant, this.looks, options.carActions);
    this.legend = html("div", { class: "legend note" });
    this.element = html("div", { class: "picture" }, this.drawing, this.legend, this.card.element);
    this.drawing.addEventListener("pointermove", ({ target }) => this.#hover(this.#keyAt(target)));
    this.drawing.addEventListener("pointerleave", () => this.#hover(null));
    this.drawing.addEventListener("click", ({ target }) => this.#click(target));
    this.drawing.addEventListener("keydown", (event) => this.#press(event));
    this.setLook(this.looks.mode);
  }

  setLook(mode) {
    this.looks.mode = mode;
    const [caption, entries] = this.looks.legend();
    const flag = (sign, text) => html("span", {}, html("b", { class: "flag" }, sign), text);
    show(this.legend, html("span", {}, caption), entries.map(([name, fill]) => html("span", {}, swatch(fill), name)), flag("!", "broke a constraint"), this.plan.paintShop && flag("✕", "blocked"));
    if (this.scene) this.draw(this.scene, 0);
  }

  /** Cars glide for `duration` milliseconds; with 0 they are simply there. */
  draw(scene, duration = 400) {
    this.scene = scene;
    const now = performance.now();
    const gone = new Set(this.#sprites.keys());
    for (const [car, area, place, slot] of this.#places(scene)) {
      if (place.x > this.plan.width - this.plan.pitch / 2 && !this.plan.paintShop) continue;
      if (!gone.delete(car.key)) this.cars.append(this.#sprites.set(car.key, new Sprite()).get(car.key).element);
      const sprite = this.#sprites.get(car.key);
      sprite.dress(car, this.looks.of(car, scene.time), area);
      if (sprite.slot !== slot) sprite.element.dataset.slot = sprite.slot = slot;
      if (sprite.head(place, area, calm.matches ? 0 : duration, now)) this.#moving.add(sprite);
    }
    for (const key of gone) {
      this.#sprites.get(key).element.remove();
      this.#sprites.delete(key);
    }
    scene.lanes.forEach((lane, number) => this.lanes[number].classList.toggle("locked", lane.locked));
    const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);
    setText(this.level, `${sum(scene.lanes.map((lane) => lane.cars.length))} of ${sum(this.plan.plant.lanes)} slots`);
    this.#showCard();
    this.#frame ||= requestAnimationFrame((time) => this.#animate(time));
  }

  /** Keeps a car's card open, by its key; null closes it. */
  select(key) {
    this.#selected = key;
    this.#showCard();
  }

  get selected() {
    return this.#sprites.get(this.#selected)?.car;
  }

  /** Rings the cars with these keys. */
  highlight(keys) {
    for (const [key, sprite] of this.#sprites) sprite.element.classList.toggle("ringed", keys.includes(key));
  }

  *#places({ lanes, arriving = [], outside = [], shop }) {
    const plan = this.plan;
    for (const [lane, { cars }] of lanes.entries()) {
      for (const [slot, car] of cars.entries()) yield [car, `lane-${lane + 1}`, plan.inLane(lane, slot), slot];
    }
    for (const [slot, car] of arriving.entries()) yield [car, "arriving", plan.arriving(slot), slot];
    for (const [slot, car] of outside.entries()) {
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
    const lane = target.closest(".lane");
    this.select(key === this.#selected ? null : key);
    if (key !== null) this.options.onCar?.(this.#sprites.get(key).car);
    else if (lane) this.options.onLane?.(Number(lane.dataset.lane));
  }

  #press(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") this.select(null);
    if (!step || !this.scene) return;
    event.preventDefault();
    const keys = [...this.#places(this.scene)].map(([car]) => car.key).filter((key) => this.#sprites.has(key));
    this.select(keys.at((keys.indexOf(this.#selected) + step) % keys.length));
  }

  #showCard() {
    const chosen = this.#sprites.get(this.#selected);
    if (chosen !== this.marked) {
      this.marked?.element.classList.remove("selected");
      (this.marked = chosen)?.element.classList.add("selected");
    }
    const sprite = chosen ?? this.#sprites.get(this.#hovered);
    this.card.draw(sprite?.car, sprite?.area, this.scene?.time, sprite?.place.x > this.plan.width * 0.58, sprite === chosen);
  }
}
