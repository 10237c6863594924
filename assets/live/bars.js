// The two bars above the picture: whether it is live, and what is wrong.

import { html, setText, show } from "../player/dom.js";
import * as format from "../player/format.js";

const STATES = {
  live: "● Live",
  quiet: "■ Not live",
  behind: "◌ Catching up",
  offline: "■ No connection",
  failed: "■ Failed",
  waiting: "○ No plant",
  stopped: "○ Stopped",
  starting: "◌ Starting",
};

export class StatusBar {
  constructor(watcher) {
    this.simulated = watcher.simulated;
    this.state = html("b", { class: "state", role: "status" });
    this.synthetic = html("span", { class: "badge warning" }, watcher.simulated ? "Simulated feed: synthetic data" : "Holds synthetic data");
    this.clock = html("b", { class: "clock", title: "The plant's clock at its last event" });
    this.about = html("span", { class: "note" });
    const link = (path, text, title, more = {}) => html("a", { class: "button", title, href: `${path}?${new URLSearchParams({ scenario: watcher.source, ...more })}` }, text);
    const stop = async () => (await watcher.act("stop")) && location.assign("/live");
    this.links = html(
      "div",
      { class: "row push" },
      link("/", "Rewind", "Play the journal in the twin", { strategy: "recorded" }),
      link("/trends", "Trends", "The journal, day by day", { strategy: "recorded" }),
      link("/compare", "Compare", "What other strategies would have done with the same cars", { steer: 1 }),
      watcher.simulated && html("button", { name: "stop", onclick: stop }, "Stop simulation"),
    );
    this.element = html("div", { class: "status-bar" }, this.state, this.clock, this.synthetic, this.about, this.links);
  }

  draw({ state, age, synthetic }, scene) {
    setText(this.state, state === "live" && this.simulated ? "● Simulated" : STATES[state]);
    this.synthetic.hidden = !(synthetic || this.simulated);
    this.clock.hidden = this.about.hidden = this.links.hidden = !scene;
    if (!scene) return;
    setText(this.clock, `${format.day(scene.time)} ${format.clock(scene.time)}`);
    setText(this.about, [age && `last event ${age} ago`, format.count(scene.events, "event"), scene.strategy].filter(Boolean).join(" · "));
  }
}

export class AlarmStrip {
  #items = new Map();

  constructor() {
    this.calm = html("li", { class: "alarm calm" }, html("b", {}, "✓ No alarms"));
    this.element = html("ul", { class: "alarms", "aria-label": "Alarms" });
  }

  /** `showCars` is called with the keys of the cars that a clicked alarm is about. */
  draw(alarms, hasBoard, showCars) {
    this.element.hidden = !hasBoard && !alarms.length;
    const items = alarms.map(({ key, level, title, detail, cars }) => {
      if (!this.#items.has(key)) this.#items.set(key, html("li", { "data-alarm": key }, html("b", { role: "alert" }), html("span")));
      const item = this.#items.get(key);
      Object.assign(item, { className: `alarm ${level} ${cars.length ? "has-cars" : ""}`, title: detail, onclick: cars.length ? () => showCars(cars) : null });
      setText(item.firstChild, `${level === "critical" ? "■" : "▲"} ${title}`);
      setText(item.lastChild, detail);
      return item;
    });
    const shown = items.length ? items : [this.calm];
    const { children } = this.element;
    if (shown.length !== children.length || shown.some((item, place) => item !== children[place])) show(this.element, shown);
  }
}
