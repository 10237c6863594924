// What needs the operator: the alarms.

import { laneWord } from "../player/buffers.js";
import { html, setText } from "../player/dom.js";
import * as format from "../player/format.js";
import { itemOf, keep } from "./parts.js";

export class AlarmStrip {
  constructor(watcher) {
    this.watcher = watcher;
    this.calm = html("li", { class: "alarm calm" }, html("b"));
    this.element = html("ul", { class: "alarms", "aria-label": "Alarms" });
  }

  draw(alarms, holds, hasBoard) {
    this.element.hidden = !hasBoard && !alarms.length;
    const blocks = new Set(holds.filter((hold) => hold.car).map((hold) => hold.car)).size;
    const locks = (word) => {
      const locked = holds.filter(({ car, buffer }) => !car && laneWord(this.watcher.scene.plant, buffer) === word);
      const closed = new Set(locked.map(({ buffer, lane }) => buffer + lane)).size;
      return closed && `${format.count(closed, word)} closed to entry`;
    };
    const standing = [locks("lane"), locks("place"), blocks && `${format.count(blocks, "car")} blocked`].filter(
      Boolean,
    );
    setText(this.calm.firstChild, standing.length ? `No alarms, but ${standing.join(" and ")}` : "✓ No alarms");
    this.calm.classList.toggle("held", standing.length > 0);
    keep(this.element, alarms.length ? alarms.map((alarm) => this.#item(alarm)) : [this.calm]);
  }

  #item(alarm) {
    const identity = [alarm.key, alarm.number, alarm.seenBy].join();
    const item = itemOf(this.element, identity, () => this.#build(alarm));
    item.alarm = alarm;
    setText(item.querySelector("b"), `${alarm.level === "critical" ? "■" : "▲"} ${alarm.title}`);
    setText(item.querySelector(".detail"), alarm.detail);
    const lasted = alarm.ends ? ` ${alarm.lasted} ago` : ` for ${alarm.lasted}`;
    setText(item.querySelector(".lasted"), alarm.lasted ? lasted : "");
    return item;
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
