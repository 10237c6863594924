// The player's controls, and their keys.

import { html, setText, show, svg } from "./dom.js";
import * as format from "./format.js";
import { LOOKS, looksOf } from "./looks.js";
import { lastAtMost } from "./source.js";
import { viewsOf } from "./views.js";

const SPEEDS = [1, 2, 4, 10, 30, 100, 400];
const ICONS = {
  play: "M4 2l10 6-10 6z",
  pause: "M3 2h4v12H3zM9 2h4v12H9z",
  back: "M3 3h2v10H3zM13 3v10L6 8z",
  forward: "M11 3h2v10h-2zM3 3v10l7-5z",
};
const KEYS = [
  ["Space", "play or pause"],
  ["← →", "one event back or forward; with Shift, 20"],
  ["Home, End", "the start or the end"],
  ["+ −", "faster or slower"],
  ["[ ]", "the day before or after"],
  ["H", "the next rule break; with Shift, the one before"],
  ["S", "the next stop of a shop"],
  ["D", "the first difference between two runs"],
  ["C", "show something else on the cars, such as their paint in letters"],
  ["V", "the next view of the line"],
  ["I", "open or close the details"],
  ["/", "find a car or an order, and follow it"],
  ["↑ ↓", "from car to car, once the picture has the focus"],
];

const icon = (name) => svg("svg", { viewBox: "0 0 16 16", class: "icon" }, svg("path", { d: ICONS[name] }));
const button = (name, title, onclick, content, kind) => html("button", { name, title, "aria-label": typeof content === "string" && content !== "?" ? null : title, onclick, class: kind }, content);

function choice(name, title, options, onchange) {
  const entries = options.map(([value, label]) => html("option", { value }, label));
  return html("select", { name, title, "aria-label": title, onchange: ({ target }) => onchange(target.value) }, entries);
}

export class Transport {
  constructor(player, extras) {
    this.player = player;
    const { days, kpis } = player.overview;
    this.dayStarts = days.map((day) => day.position);
    this.playButton = button("play", "Play or pause (Space)", () => player.toggle(), [icon("play"), icon("pause")], "primary");
    this.speed = choice("speed", "Speed", SPEEDS.map((speed) => [speed, `${format.count(speed, "event")}/s`]), (speed) => player.setSpeed(Number(speed)));
    this.day = choice("day", "Jump to a day", days.map((day) => [day.position, `${format.day(day.date)} ${format.year(day.date)}`]), (start) => player.seek(Number(start)));
    this.look = choice("look", "What the cars show", looksOf(player.plant).map((mode) => [mode, `Cars: ${LOOKS[mode]}`]), (mode) => player.setLook(mode));
    this.clock = html("b", { class: "clock" });
    this.counter = html("span", { class: "note counter" });
    this.scrubber = html("input", { type: "range", name: "scrubber", min: 0, max: player.length, "aria-label": "Position in the run", oninput: ({ target }) => player.seek(Number(target.value)) });
    this.search = html("input", { type: "search", placeholder: "Car or order", "aria-label": "Find a car or an order", oninput: () => this.search.setCustomValidity("") });
    const list = (title, entries) => [html("h2", {}, title), html("dl", {}, entries.map(([term, text]) => [html("dt", {}, term), html("dd", {}, text)]))];
    this.help = html(
      "dialog",
      { class: "help", onclick: () => this.help.close() },
      list("Terms", kpis.map((kpi) => [kpi.label, `${kpi.term}. ${kpi.meaning}`])),
      list("Under the slider", [["grey", "a day starts"], ["amber, above", "the Body Shop stands"], ["blue, below", "the Paint Shop stands"], ["red", "a car breaks a rule"]]),
      list("Keys", KEYS.map(([key, does]) => [html("kbd", {}, key), does])),
    );
    const hit = button("hit", "Jump to the next rule break (H)", () => this.#jumpToHit(1), "Next rule break");
    this.hitButton = hit;
    this.marks = svg("svg", { class: "marks", viewBox: "0 0 1000 6", preserveAspectRatio: "none", "aria-hidden": true });
    this.drawMarks();
    const difference = player.pair && button("difference", "Jump to the first decision where the runs differ (D)", () => this.#jumpToDifference(), player.pair.difference ? "First difference" : "No difference");
    if (difference) difference.disabled = !player.pair.difference;
    this.stopStarts = player.overview.stops.map(({ positions }) => positions[0] + 1).sort((one, other) => one - other);
    const stop = !player.pair && this.stopStarts.length > 0 && button("stop", "Jump to the next stop of a shop (S)", () => this.#jumpToStop(), "Next stop");
    const details = player.settings.brief && html("button", { name: "details", title: "Steps and costs, rules, all figures and rule breaks (I)", onclick: () => player.setDetails(!player.details) }, "Details");
    const jumps = [hit, stop, html("form", { onsubmit: (event) => this.#find(event) }, this.search), this.look, extras, details, button("keys", "Terms and keys (?)", () => this.help.showModal(), "?")];
    const plain = player.settings.plain;
    this.element = html(
      "div",
      { class: "panel transport" },
      button("back", "Step back (←)", () => player.step(-1), icon("back")),
      this.playButton,
      button("forward", "Step forward (→)", () => player.step(1), icon("forward")),
      !plain && [this.speed, this.day],
      html("div", { class: "timeline" }, html("div", {}, this.clock, this.counter), this.scrubber, this.marks),
      difference,
      !plain && jumps,
      this.help,
    );
  }

  draw({ position, time }) {
    const { playing, speed, look, overview, target } = this.player;
    this.element.classList.toggle("playing", playing);
    setText(this.clock, `${format.day(time)} ${format.clock(time)}`);
    const held = position === this.player.settings.end ? ": answer to go on" : "";
    this.counter.classList.remove("stalled");
    setText(this.counter, position > overview.events ? "the line runs empty" : `event ${format.number(position)} of ${format.number(overview.events)}${held}`);
    const values = [[this.scrubber, target], [this.speed, speed], [this.look, look], [this.day, this.dayStarts[Math.max(0, lastAtMost(this.dayStarts, position))]]];
    for (const [control, value] of values) if (control.value !== `${value}`) control.value = value;
  }

  sayStalled() {
    this.counter.classList.add("stalled");
    setText(this.counter, "waiting for the server…");
  }

  press(event) {
    const { player } = this;
    const typing = event.target.closest?.("input:not([name=scrubber], [type=radio]), select, textarea, dialog, .dash-dropdown, [role=dialog], [role=slider]");
    if (typing || event.ctrlKey || event.metaKey || (event.altKey && event.key.startsWith("Arrow"))) return;
    if (event.key === " " && event.target.closest?.("button, a, summary")) return;
    const stride = event.shiftKey ? 20 : 1;
    const next = (list, current, by) => list[Math.min(list.length - 1, Math.max(0, list.indexOf(current) + by))];
    const [looks, views] = [looksOf(player.plant), Object.keys(viewsOf(player.plant))];
    const action = {
      " ": () => player.toggle(),
      ArrowRight: () => player.step(stride),
      ArrowLeft: () => player.step(-stride),
      Home: () => player.jump(0),
      End: () => player.jump(player.length),
      "+": () => player.setSpeed(next(SPEEDS, player.speed, 1)),
      "-": () => player.setSpeed(next(SPEEDS, player.speed, -1)),
      "]": () => player.seek(this.#neighbor(this.dayStarts, 1)),
      "[": () => player.seek(this.#neighbor(this.dayStarts, -1)),
      h: () => this.#jumpToHit(1),
      H: () => this.#jumpToHit(-1),
      s: () => this.#jumpToStop(),
      d: () => this.#jumpToDifference(),
      c: () => player.settings.plain || player.setLook(looks[(looks.indexOf(player.look) + 1) % looks.length]),
      v: () => player.setView(views[(views.indexOf(player.view) + 1) % views.length]),
      i: () => player.settings.plain || player.setDetails(!player.details),
      "/": () => this.search.focus(),
      "?": () => this.help.showModal(),
    }[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  }

  /** The nearest of the sorted `positions` after or before the player's; past the last, the first. */
  #neighbor(positions, direction) {
    const here = this.player.target;
    return positions.at((direction > 0 ? lastAtMost(positions, here) + 1 : lastAtMost(positions, here - 1)) % positions.length);
  }

  #jumpToHit(direction) {
    const positions = this.player.hits;
    if (positions.length) this.player.jump(this.#neighbor(positions, direction));
  }

  #jumpToStop() {
    if (this.stopStarts.length) this.player.jump(this.#neighbor(this.stopStarts, 1));
  }

  #jumpToDifference() {
    if (this.player.pair?.difference) this.player.jump(this.player.pair.difference);
  }

  async #find(event) {
    event.preventDefault();
    if (await this.player.find(this.search.value)) return this.search.blur();
    this.search.setCustomValidity("No car or order of this run has that id.");
    this.search.reportValidity();
  }

  drawMarks() {
    const { length, hits, sources } = this.player;
    const x = (position) => Math.round((1000 * position) / length);
    const ticks = (positions, top, height) => [...new Set(positions.map(x))].map((at) => `M${at} ${top}v${height}`).join("");
    const stops = sources.at(-1).overview.stops.map(({ shop, positions: [from, to] }) =>
      svg("rect", { class: `stop ${shop}`, x: x(from), y: shop === "body_shop" ? 0 : 2, width: Math.max(3, x(to) - x(from)), height: 2 }),
    );
    show(this.marks, svg("path", { class: "days", d: ticks(this.dayStarts, 0, 6) }), stops, svg("path", { class: "hits", d: ticks(hits, 4, 2) }));
    this.hitButton.disabled = !hits.length;
  }
}
