// One car in the picture: its look, and its glide from place to place.

import { show, svg } from "./dom.js";
import { inkOn } from "./looks.js";
import { svgFill } from "./stripes.js";

const BODY = "M-14-9H9Q17.5-8.5 17.5 0T9 9H-14Q-17.5 9-17.5 5V-5Q-17.5-9-14-9Z";
const bodyAt = ({ x, y, scale }) =>
  BODY.replace(/([MHQTV])([^A-Z]+)/g, (_, command, numbers) => {
    const moved = numbers.match(/-?[\d.]+/g).map((number, at) => (number * scale + (command === "V" || at % 2 ? y : x)).toFixed(1));
    return command + moved.join(" ");
  });
const GLASS = "M7-6.5 10.5-7Q13.5 0 10.5 7L7 6.5Q8.5 0 7-6.5ZM-12-6-14.5-6.5Q-16 0-14.5 6.5L-12 6Q-13 0-12-6Z";

const FLAGS = { blocked: "M10.5-8.5l5 5m0-5l-5 5", broken: "M13-9.5v4m0 1.2v1.7", overdue: "M13-9.8v3.8h3.2", announced: "M11.4-6a1.6 1.6 0 1 0 3.2 0a1.6 1.6 0 1 0-3.2 0" };
const ROOF = { x: -17, y: -7, width: 29.6, height: 14 };
const roofAt = ({ x, y, scale }) => ({ x: x + ROOF.x * scale, y: y + ROOF.y * scale, width: ROOF.width * scale, height: ROOF.height * scale });
const TAG_WIDTH = 9.6;
const SHARPNESS = 3;
const roofs = new Map();

/** A roof's text as an image. As SVG text it would be laid out again in every frame. */
function roof(text, ink, underlined, tag, large) {
  const key = [ink, underlined, tag, large, text].join();
  if (!roofs.has(key)) {
    const canvas = Object.assign(document.createElement("canvas"), { width: ROOF.width * SHARPNESS, height: ROOF.height * SHARPNESS });
    const pen = canvas.getContext("2d", { willReadFrequently: true });
    pen.scale(SHARPNESS, SHARPNESS);
    Object.assign(pen, { font: `700 ${text.length > 2 ? 7.5 : 9.5}px system-ui, sans-serif`, fillStyle: ink, textAlign: "center" });
    const [left, width] = large ? [1.6, 28] : tag ? [TAG_WIDTH + 0.8, 14] : [5.3, 19];
    if (large) pen.font = "700 16px system-ui, sans-serif";
    pen.fillText(text, left + width / 2, large ? 12.8 : text.length > 2 ? 9.7 : 10.4, width);
    if (underlined && !large) pen.fillRect(left + 2, 12, width - 4, 1.2);
    if (tag && !large) {
      Object.assign(pen, { font: "700 8.5px system-ui, sans-serif", fillStyle: "#d9e0e8", strokeStyle: "#10151b99", lineWidth: 0.6 });
      pen.roundRect(0.4, 0.6, TAG_WIDTH - 0.4, 12.8, 2);
      pen.fill();
      pen.stroke();
      pen.fillStyle = "#10151b";
      pen.fillText(tag, TAG_WIDTH / 2 + 0.2, 10.1, TAG_WIDTH - 1.5);
    }
    roofs.set(key, canvas.toDataURL());
  }
  return roofs.get(key);
}

export class Sprite {
  constructor() {
    this.body = svg("path", { class: "paint", d: BODY });
    this.text = svg("image", ROOF);
    this.glass = svg("path", { class: "glass", d: GLASS });
    this.element = svg("g", { class: "car" });
  }

  /** For another car, which is simply there. */
  reset() {
    this.element.classList.remove("ringed");
    return Object.assign(this, { at: null, route: null, place: this.place && { angle: this.place.angle } });
  }

  /** `lettering` is as from Looks. A `small` car has no windows. */
  dress(car, { fill, text, marked, tag }, area, lettering, small) {
    this.car = car;
    if (area !== this.area) this.element.dataset.area = area;
    const marks = [car.carId, car.order.id, Boolean(car.blocked), Boolean(car.overdue), Boolean(car.announced), Boolean(car.broken?.length), fill, text, tag, lettering, small];
    if (this.marks?.every((mark, at) => mark === marks[at])) return;
    this.marks = marks;
    this.body.setAttribute("fill", svgFill(fill));
    const parts = [this.body, !small && lettering !== "large" && this.glass, lettering !== "none" && this.text];
    if (this.parts !== (this.parts = parts.map(Boolean).join())) show(this.element, parts);
    this.element.classList.toggle("small", small);
    const image = lettering === "none" ? this.image : roof(text, inkOn(fill), Boolean(marked), tag, lettering === "large");
    if (image !== this.image) this.text.setAttribute("href", (this.image = image));
    Object.assign(this.element.dataset, { car: car.carId, order: car.order.id });
    const sign = car.blocked ? FLAGS.blocked : car.overdue ? FLAGS.overdue : car.broken?.length ? FLAGS.broken : car.announced ? FLAGS.announced : null;
    this.sign?.remove();
    if (sign) this.element.append((this.sign = svg("g", { class: "flag" }, svg("circle", { cx: 13, cy: -6, r: 6 }), svg("path", { d: sign }))));
    this.element.classList.toggle("blocked", Boolean(car.blocked));
    this.element.classList.toggle("overdue", Boolean(car.overdue));
    this.element.classList.toggle("announced", Boolean(car.announced));
    if (this.bare !== (this.bare = small && lettering !== "full" && !sign) && this.at) this.#put(this.at);
  }

  /** Returns whether the car is on its way. */
  head(place, area, duration, now) {
    const via = area === this.area ? [] : (place.via ?? []);
    const arrived = this.place?.x === place.x && this.place?.y === place.y;
    this.area = area;
    if (arrived) return Boolean(this.route);
    const start = this.at;
    if (place.angle !== this.place?.angle) this.text.setAttribute("transform", `rotate(${-(place.angle ?? 0)} -2.2 0)`);
    this.place = place;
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
    if (time === 1) this.route = null;
    this.#put({ x, y, angle: mix(this.start.angle ?? 0, this.place.angle ?? 0, share), scale: mix(this.start.scale, this.place.scale, share) });
    return time < 1;
  }

  #put(at) {
    this.at = at;
    // Each transform costs time in every frame, so a rack's hundreds of small cars stand without one.
    const parked = Boolean(this.bare && this.place.inRack && !this.route);
    if (parked || this.parked) {
      this.body.setAttribute("d", parked ? bodyAt(at) : BODY);
      for (const [name, value] of Object.entries(parked ? roofAt(at) : ROOF)) this.text.setAttribute(name, value);
      this.element.classList.toggle("parked", (this.parked = parked));
      if (parked) return this.element.removeAttribute("transform");
    }
    this.element.setAttribute("transform", `translate(${at.x.toFixed(1)} ${at.y.toFixed(1)}) rotate(${at.angle ?? 0}) scale(${at.scale})`);
  }
}
