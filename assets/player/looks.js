// The one place that maps a car to its look: a fill, and a short text so that color is never alone.

import { striped } from "./stripes.js";

const DAY = 86400000;
const DUE = [["overdue", "#bd2020"], ["due today", "#7d93ab"], ["due later", "#dbe5ef"]];
const DWELL = [["short", "#dbe5ef"], ["usual", "#7d93ab"], ["long", "#e0a030"], ["over twice the usual", "#bd2020"]];

export const LOOKS = { paint: "Paint", letters: "Paint, in letters", body: "Body type", due: "Due date", dwell: "Dwell time" };

// From what zoom, in pixels per unit of a car, it has its `full` roof, or one `large` text that fills it.
const LETTERING = { paint: { full: 1.5, large: Infinity }, sequence: { full: 0.7, large: 0.42 }, other: { full: 0.95, large: 0.42 } };

/** The looks that tell something about this plant. */
export const looksOf = (plant) => Object.keys(LOOKS).filter((look) => look !== "dwell" || plant.kinds.body !== "none");

/** Short names that tell all of `names` apart, such as RR for Racing Red. */
function initials(names) {
  const taken = new Map();
  const used = new Set();
  for (const [index, name] of names.entries()) {
    const words = name.split(/[\s_-]+/).filter(Boolean);
    const first = name.slice(0, 1).toUpperCase();
    const choices = [
      name.length <= 3 && name,
      words.length > 1 && words.slice(0, 3).map((word) => word[0].toUpperCase()).join(""),
      ...[...name.slice(1).replace(/\s/g, "")].map((letter) => first + letter),
      `#${index + 1}`,
    ];
    const short = choices.find((choice) => choice && !used.has(choice));
    used.add(short);
    taken.set(name, short);
  }
  return taken;
}

/** Short names stand as they are; else they are A, B, C and so on. */
function tags(names) {
  const short = names.every((name) => name.length < 3);
  return new Map(names.map((name, at) => [name, short ? name : names.length > 26 ? `${at + 1}` : String.fromCharCode(65 + at)]));
}

export function inkOn(fill) {
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(fill.slice(at, at + 2), 16));
  return 0.299 * red + 0.587 * green + 0.114 * blue > 135 ? "#10151b" : "#ffffff";
}

export class Looks {
  /** `plant` is from plant_facts in twin/dashboard/player/facts.py. */
  constructor(plant, mode = "letters") {
    this.plant = plant;
    this.mode = mode;
    this.paints = new Map(plant.colors.map(([name, color]) => [name, plant.unknownColors.includes(name) ? striped(color) : color]));
    this.bodies = new Map(plant.bodies);
    this.paintInitials = initials([...this.paints.keys()]);
    this.bodyInitials = initials([...this.bodies.keys()]);
    this.bodyTags = tags([...this.bodies.keys()]);
  }

  paint(color) {
    return this.paints.get(color) ?? "#808790";
  }

  lettering(zoom) {
    const { full, large } = LETTERING[this.mode] ?? LETTERING.other;
    return zoom >= full ? "full" : zoom >= large ? "large" : "none";
  }

  of({ order, enteredAt, leftAt }, now) {
    switch (this.mode) {
      case "body":
        return { fill: this.bodies.get(order.body), text: this.bodyInitials.get(order.body) };
      case "due": {
        const days = Date.parse(order.due) / DAY - Math.floor((leftAt ?? now) / DAY);
        return { fill: DUE[Math.sign(days) + 1][1], text: days > 0 ? `+${days}` : `${days}` };
      }
      case "dwell": {
        if (enteredAt == null) return { fill: DWELL[0][1], text: "?" };
        const dwell = Math.max(0, (leftAt ?? now) - enteredAt);
        const step = [0.5, 1.25, 2].filter((share) => dwell > share * this.plant.usualDwell).length;
        return { fill: DWELL[step][1], text: `${(dwell / 3600000).toFixed(dwell < 3.6e7 ? 1 : 0)}` };
      }
      case "sequence": {
        const tag = this.bodies.size > 1 ? this.bodyTags.get(order.body) : undefined;
        return { fill: this.paint(order.color), text: `${order.sequence}`, tag, marked: order.constraints.length > 0 };
      }
      default:
        return { fill: this.paint(order.color), text: this.paintInitials.get(order.color), tag: this.bodies.size > 1 ? this.bodyTags.get(order.body) : undefined };
    }
  }

  /** What the fills and the text mean, for cars with these letterings: a caption, and [name, fill] pairs. */
  legend(letterings) {
    const lettered = `${this.bodies.size > 1 && letterings.has("full") ? "Tag: body type. " : ""}Initials: paint.`;
    return {
      paint: [letterings.has("full") ? lettered : "Each car wears its order's paint.", []],
      letters: [letterings.has("none") ? "Point at a car that is too small for its paint's initials." : lettered, []],
      body: ["Cars of one body type can swap orders. Each shows its type's initials.", []],
      due: ["Days until due:", DUE],
      dwell: ["Hours in the buffer:", DWELL],
      sequence: [`${this.bodies.size > 1 ? "The tag is the body type. " : ""}The number is the order's${this.plant.constraints.length ? ", underlined if a rule applies" : ""}.`, []],
    }[this.mode];
  }
}
