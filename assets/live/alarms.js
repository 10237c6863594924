// What needs the operator: the alarms, and the locks and blocks that stand.

import { laneWord } from "../player/buffers.js";
import { html, setText, show } from "../player/dom.js";
import * as format from "../player/format.js";

/** Replaces a list's items only if they differ, so that no button loses the focus or a click. */
export function keep(list, items) {
  const { children } = list;
  if (items.length !== children.length || items.some((item, place) => item !== children[place])) show(list, items);
}

export class AlarmStrip {
  #items = new Map();

  constructor(watcher) {
    this.watcher = watcher;
    this.calm = html("li", { class: "alarm calm" }, html("b"));
    this.element = html("ul", { class: "alarms", "aria-label": "Alarms" });
  }

  draw(alarms, holds, hasBoard) {
    this.element.hidden = !hasBoard && !alarms.length;
    const blocks = new Set(holds.filter((hold) => hold.car).map((hold) => hold.car)).size;
    const locks = (word) => {
      const its = holds.filter(({ car, buffer }) => !car && laneWord(this.watcher.scene.plant, buffer) === word);
      const closed = new Set(its.map(({ buffer, lane }) => buffer + lane)).size;
      return closed && `${format.count(closed, word)} closed to entry`;
    };
    const standing = [locks("lane"), locks("place"), blocks && `${format.count(blocks, "car")} blocked`].filter(
      Boolean,
    );
    setText(this.calm.firstChild, standing.length ? `No alarms, but ${standing.join(" and ")}` : "✓ No alarms");
    this.calm.classList.toggle("held", standing.length > 0);
    this.#items = new Map(alarms.map((alarm) => this.#item(alarm)));
    keep(this.element, alarms.length ? [...this.#items.values()] : [this.calm]);
  }

  #item(alarm) {
    const identity = [alarm.key, alarm.number, alarm.seenBy].join();
    const item = this.#items.get(identity) ?? this.#build(alarm);
    item.alarm = alarm;
    setText(item.querySelector("b"), `${alarm.level === "critical" ? "■" : "▲"} ${alarm.title}`);
    setText(item.querySelector(".detail"), alarm.detail);
    const lasted = alarm.ends ? ` ${alarm.lasted} ago` : ` for ${alarm.lasted}`;
    setText(item.querySelector(".lasted"), alarm.lasted ? lasted : "");
    return [identity, item];
  }

  #build({ key, number, level, title, link, place, cars, seenBy, closes, ends }) {
    const button = (name, text, onclick) => html("button", { name, onclick }, text);
    const lasted = html("span", { class: "lasted", title: "On the plant's clock" });
    const words = [html("span", {}, html("b", { role: "alert" }), lasted), html("span", { class: "detail" })];
    const close = () => this.watcher.act("lock", { buffer: place, lane: closes });
    const acknowledge = () => this.watcher.act("acknowledge", { alarm: number, title, ends });
    const item = html(
      "li",
      { class: `alarm ${level} ${seenBy ? "seen" : ""}`, "data-alarm": key },
      html(link ? "a" : "div", { class: "words", href: link, title: link && "Open that moment" }, words),
      html(
        "div",
        { class: "answers" },
        closes && html("button", { name: "close", class: "primary", onclick: close }, "Close the lane"),
        !closes && cars.length > 0 && button("show", "Show car", () => this.watcher.showCar(item.alarm.cars[0])),
        place === "paint" && button("show", "Show cars", () => this.watcher.board.choose(place)),
        seenBy ? html("span", {}, `✓ ${seenBy}`) : number && button("acknowledge", "Acknowledge", acknowledge),
      ),
    );
    return item;
  }
}

export class HoldList {
  constructor(watcher) {
    this.watcher = watcher;
    this.element = html("ul", { class: "holds", "aria-label": "Locks and blocks" });
  }

  draw(holds) {
    const described = JSON.stringify(holds);
    if (described === this.described) return;
    this.described = described;
    this.element.hidden = !holds.length;
    show(
      this.element,
      holds.map((hold) => this.#item(hold)),
    );
  }

  #item({ buffer, title, lane, car, hold, who, since, reason, repeated }) {
    const onclick = () =>
      this.watcher.act(car ? "unblock" : "unlock", { buffer, hold, ...(car ? { car_id: car } : { lane }) });
    const about = html("span", { class: "note" }, `by ${who} since ${since}${repeated ? ", and by the plant" : ""}`);
    return html(
      "li",
      {},
      html("p", {}, html("b", {}, title), reason ? `: ${reason} ` : " ", about),
      html("button", { name: "lift", onclick }, car ? "Release" : "Open"),
    );
  }
}
