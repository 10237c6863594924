// The panels of one live buffer. They draw what twin/dashboard/pages/live/board/buffer_scene.py describes.

import { has, laneWord } from "../player/buffers.js";
import { html, setText, show, swatch } from "../player/dom.js";
import * as format from "../player/format.js";
import { ConstraintWindows, panel } from "../player/panels.js";
import { Why } from "../player/why.js";
import { Outlook } from "./outlook.js";
import { minute, scrollList } from "./parts.js";
import { ShiftKpis } from "./shift.js";

export class BufferPanels {
  /** `name` is "body" or "sequence". */
  constructor(name, plant, picture, showCar) {
    Object.assign(this, { picture, exists: has(plant, name), word: laneWord(plant, name) });
    const isBody = name === "body";
    const whose = plant.reports.includes("sequence") ? ` of the ${isBody ? "Body" : "Sequence"} Buffer` : "";
    this.constraints = new ConstraintWindows(plant.constraints);
    if (!isBody) setText(this.constraints.element.firstChild, "Rules at Final Assembly");
    else if (!this.exists) setText(this.constraints.element.firstChild, "Rules on the way to paint");
    this.kpis = new ShiftKpis(this.exists, isBody ? "To paint" : "To assembly", plant.reports.includes("paint"));
    const onward = isBody ? ", if nothing changes" : " into Final Assembly";
    this.outlook = new Outlook(picture.looks, this.word, onward, showCar);
    this.why = new Why(picture.looks, `Next car out${whose}`);
    this.next = html("div", { class: "next" });
    this.summary = html("p", { class: "summary" });
    this.reasons = html("details", {}, html("summary", {}, "Step by step"), this.why.body);
    this.why.element.append(this.next, this.summary, this.reasons);
    this.ahead = html("div", { class: "ahead", "data-buffer": name }, this.why.element, this.outlook.element);
    this.ahead.hidden = !this.exists;
    this.hitList = scrollList("Rule breaks");
    this.hits = panel("shift-hits", "", "The cars of this shift that broke a rule, newest first.", this.hitList);
    this.shares = html("p");
    this.byKind = html("p", { class: "note" });
    this.movements = scrollList("Movements");
    const hint =
      "For each movement of the plant: would the controller have done the same? After ✗ stands its own choice. The shares are of this shift.";
    this.account = html("a", { class: "account" }, "The pilot's account");
    this.listening = panel("listening", "Listening", hint, this.shares, this.byKind, this.account, this.movements);
    this.listening.hidden = !this.exists;
  }

  /** `last` is the car that left last. */
  draw({ rules, windows, shift, outlook, next, listening }, last) {
    const broken = last?.broken ?? [];
    if (this.isDrawn && last?.key !== this.last?.key) this.constraints.flash(broken);
    Object.assign(this, { last, isDrawn: true });
    this.constraints.showOnly(rules);
    this.constraints.draw(windows, broken);
    // All of the plant's rules may count at the other buffer.
    this.constraints.element.hidden = this.hits.hidden = windows.length > 0 && rules.length === 0;
    this.kpis.draw(shift);
    this.outlook.draw(outlook, !this.hits.hidden);
    this.#drawNext(next);
    this.#drawHits(shift);
    this.#drawListening(listening);
  }

  #drawNext({ none, car, lane, order, color, why }) {
    this.next.hidden = this.reasons.hidden = Boolean(none);
    setText(this.summary, none ?? why.summary);
    if (none) return;
    const paint = html("span", {}, swatch(this.picture.looks.paint(color)), ` ${color}`);
    show(
      this.next,
      html("b", { class: "lane-number" }, html("small", {}, this.word), `${lane}`),
      html("div", {}, html("b", { title: car }, car), paint, html("span", { class: "note" }, `with order ${order}`)),
    );
    this.why.draw({ ...why, summary: null, table: null });
  }

  #drawHits({ hits, hitCount }) {
    setText(this.hits.firstChild, `Rule breaks: ${format.count(hitCount, "car")}`);
    const line = ({ time, car, broken }) =>
      html(
        "li",
        { title: `${car}: ${broken.join(", ")}` },
        html("time", {}, minute(time)),
        html("span", {}, broken.join(", ")),
      );
    show(this.hitList, hits.length ? hits.map(line) : html("li", { class: "note" }, "None in this shift."));
  }

  #drawListening({ asks, entries, exits, movements }) {
    setText(this.listening.firstChild, asks ? "Following" : "Listening");
    const simulated = new URLSearchParams(location.search).get("feed") === "simulated";
    this.account.href = `/trends?scenario=${simulated ? "live-simulated" : "live"}`;
    // Rounded down, so that 100% means every single one.
    const share = ({ agreed, judged }) => (judged ? `${Math.floor((100 * agreed) / judged)}%` : "–");
    const all = { agreed: entries.agreed + exits.agreed, judged: entries.judged + exits.judged };
    const parts = ` of ${format.count(all.judged, "move")} ${asks ? "as advised" : "agree"}`;
    show(this.shares, html("b", { class: "share" }, share(all)), html("span", { class: "note" }, parts));
    const byKind = `This shift: entries ${share(entries)} · exits ${share(exits)}`;
    setText(this.byKind, this.word === "lane" ? byKind : "This shift, exits only: any place will do.");
    const line = ({ time, did, instead, inFull }) => {
      const verdict = html("span", { class: instead ? "differs" : "fine" }, instead ? `✗ ${instead}` : "✓ same");
      return html("li", { title: inFull }, html("time", {}, minute(time)), html("span", {}, did), verdict);
    };
    show(this.movements, movements.map(line));
  }
}
